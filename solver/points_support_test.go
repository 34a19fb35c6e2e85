package solver_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/optimd/optimd/solver"
	"github.com/optimd/optimd/solver/model"
)

var (
	pointsExactMethods = []string{"auto", "wolfe"}
	pointsAllMethods   = []string{"auto", "wolfe", "mdm"}
)

func pointsOf(rows ...[]float64) model.Points {
	return model.Points{Dimension: len(rows[0]), Coordinates: slices.Concat(rows...)}
}

// pointsMade returns m points in Rⁿ, each filled in by fill.
func pointsMade(m, n int, fill func(i int, p []float64)) model.Points {
	cloud := model.Points{Dimension: n, Coordinates: make([]float64, m*n)}
	for i := range m {
		fill(i, cloud.At(i))
	}
	return cloud
}

func pointsRandom(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 7)) }

func pointsGaussian(random *rand.Rand, m, n int) model.Points {
	return pointsMade(m, n, func(_ int, p []float64) {
		for j := range p {
			p[j] = random.NormFloat64()
		}
	})
}

// pointsMapped returns scale·v + shift, entry by entry.
func pointsMapped(v []float64, scale, shift float64) []float64 {
	out := make([]float64, len(v))
	for k := range v {
		out[k] = scale*v[k] + shift
	}
	return out
}

// pointsTurned applies one random orthogonal map to the points of all the lists.
func pointsTurned(random *rand.Rand, n int, lists ...[]float64) {
	for range 3 {
		mirror := pointsGaussian(random, 1, n).Coordinates
		for _, list := range lists {
			for p := range slices.Chunk(list, n) {
				along := 2 * pointsDot(p, mirror) / pointsDot(mirror, mirror)
				for j := range p {
					p[j] -= along * mirror[j]
				}
			}
		}
	}
}

func pointsDot(x, y []float64) (sum float64) {
	for j := range x {
		sum += x[j] * y[j]
	}
	return sum
}

func pointsBall(cloud model.Points) model.Problem { return &model.EnclosingBall{Points: cloud} }

func pointsNearest(cloud model.Points, target ...float64) model.Problem {
	return &model.NearestPoint{Points: cloud, Target: target}
}

func pointsSolve(t *testing.T, problem model.Problem, options model.Options, observer model.Observer) *model.Result {
	t.Helper()
	result, err := solver.Solve(context.Background(), problem, options, observer)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func pointsOptimum(t *testing.T, problem model.Problem, method string) *model.Result {
	t.Helper()
	result := pointsSolve(t, problem, model.Options{Method: method}, nil)
	if result.Status != model.Optimal {
		t.Fatalf("%s ended %v: %s", method, result.Status, result.Message)
	}
	return result
}

// pointsAccuracy is the error allowed in an objective, relative to the cloud's size.
func pointsAccuracy(method string) float64 {
	if method == "mdm" {
		return 1e-9
	}
	return 1e-11
}

func pointsExpect(t *testing.T, what string, tolerance float64, got []float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance }) {
		t.Fatalf("%s: got %v, want %v", what, got, want)
	}
}

func pointsExpectObjective(t *testing.T, r *model.Result, want, tolerance float64) {
	t.Helper()
	pointsExpect(t, r.Method+"'s objective", tolerance, []float64{r.Objective}, want)
}

// pointsWatcher is an observer made of one function.
type pointsWatcher func(*model.Iterate)

func (pointsWatcher) Started(model.Started)       {}
func (w pointsWatcher) Iterate(it *model.Iterate) { w(it) }

// pointsTrace solves a problem and returns copies of its iterates.
func pointsTrace(t *testing.T, problem model.Problem, options model.Options) (trace []model.Iterate, result *model.Result) {
	t.Helper()
	result = pointsSolve(t, problem, options, pointsWatcher(func(it *model.Iterate) {
		kept := *it
		kept.Basis, kept.Weights, kept.X = slices.Clone(it.Basis), slices.Clone(it.Weights), slices.Clone(it.X)
		switch detail := it.Detail.(type) {
		case *model.WolfeStep:
			kept.Detail = new(*detail)
		case *model.MDMStep:
			kept.Detail = new(*detail)
		case *model.WorkingSetStep:
			kept.Detail = new(*detail)
		}
		if kept.Iteration != int64(len(trace)) {
			t.Errorf("iterate %d is numbered %d", len(trace), kept.Iteration)
		}
		trace = append(trace, kept)
	}))
	if int64(len(trace)) != result.Iterations+1 {
		t.Fatalf("%d iterates for %d iterations", len(trace), result.Iterations)
	}
	return trace, result
}
