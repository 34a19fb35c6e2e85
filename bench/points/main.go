// Command points measures the enclosing-ball and nearest-point solvers on seeded
// Gaussian clouds: their time in passes over the cloud, how the time grows with the
// number of points, and the peak memory of a server.
//
//	go run ./bench/points
//	go build -o bin/ ./cmd/optimd && go run ./bench/points -optimd bin/optimd
//
// It exits with status 1 if a solve is not optimal or a goal is missed.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"

	"github.com/optimd/optimd/solver/model"
)

// shape is the size of a cloud, with the most passes that each problem may take on it.
type shape struct {
	points, dimension     int
	ballGoal, nearestGoal float64
}

var shapes = []shape{{1_000_000, 3, 8, 15}, {100_000, 50, 40, 40}, {20_000, 500, 40, 100}, {5_000, 2_000, 40, 250}}

func (s shape) String() string { return fmt.Sprintf("%d×%d", s.points, s.dimension) }

// task is one problem on one cloud.
type task struct {
	name    string
	cloud   *model.Points
	problem model.Problem
	goal    float64
}

// task returns a problem on a standard Gaussian cloud. For the nearest point to the
// origin, the first coordinate is shifted by 1 + half its largest magnitude.
func (s shape) task(kind model.Kind, seed uint64) task {
	random := rand.New(rand.NewPCG(seed, uint64(s.dimension)))
	cloud := model.Points{Dimension: s.dimension, Coordinates: make([]float64, s.points*s.dimension)}
	for k := range cloud.Coordinates {
		cloud.Coordinates[k] = random.NormFloat64()
	}
	if kind == model.KindEnclosingBall {
		return task{"enclosing ball", &cloud, &model.EnclosingBall{Points: cloud}, s.ballGoal}
	}
	largest := 0.0
	for i := range s.points {
		largest = max(largest, math.Abs(cloud.At(i)[0]))
	}
	for i := range s.points {
		cloud.At(i)[0] += 1 + largest/2
	}
	return task{"nearest point", &cloud, &model.NearestPoint{Points: cloud}, s.nearestGoal}
}

var kinds = []model.Kind{model.KindEnclosingBall, model.KindNearestPoint}

// bench holds the settings of a run, and counts the goals that it missed.
type bench struct {
	out    io.Writer
	shapes []shape
	seed   uint64
	runs   int
	optimd string
	missed int
}

func (b *bench) verdict(met bool) string {
	if met {
		return "met"
	}
	b.missed++
	return "MISSED"
}

func (b *bench) run() error {
	if b.runs < 1 {
		return errors.New("-runs must be at least 1")
	}
	for _, table := range []func() error{b.passes, b.growth, b.memory} {
		if err := table(); err != nil {
			return err
		}
	}
	if b.missed > 0 {
		return fmt.Errorf("goals missed: %d", b.missed)
	}
	return nil
}

func main() {
	b := bench{out: os.Stdout, shapes: shapes}
	flag.Uint64Var(&b.seed, "seed", 1, "seed of the clouds")
	flag.IntVar(&b.runs, "runs", 5, "solves of each problem, of which the median time counts")
	flag.StringVar(&b.optimd, "optimd", "", "`path` of an optimd binary, to measure its peak memory (Linux)")
	flag.Parse()
	if err := b.run(); err != nil {
		fmt.Fprintln(os.Stderr, "points:", err)
		os.Exit(1)
	}
}
