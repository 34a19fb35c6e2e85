package points

import (
	"math"

	"github.com/optimd/optimd/solver/internal/kernel"
)

// measuring is the job of measuring listed points, or all if points is nil.
type measuring struct {
	view    *kernel.Cloud
	measure kernel.Measure
	out, v  []float64
	points  []int32
	perPart int
}

func (j *measuring) do(_, part int) {
	first := part * j.perPart
	last := min(first+j.perPart, len(j.out))
	if j.points == nil {
		j.view.Scan(j.measure, j.out[first:last], first, j.v)
	} else {
		j.view.Gather(j.measure, j.out[first:last], j.points[first:last], j.v)
	}
}

// measureInto fills out with a measure of the listed points, or of all if points is nil.
func (c *cloud) measureInto(out []float64, points []int32, view *kernel.Cloud, measure kernel.Measure, v []float64) {
	perPart := max(4, partSize/c.n&^3)
	c.measuring = measuring{view: view, measure: measure, out: out, v: v, points: points, perPart: perPart}
	c.team.share(&c.measuring, pieces(len(out), perPart))
}

// score fills out with the scores at y of the listed points, or of all if points is nil.
func (c *cloud) score(out []float64, points []int32, y []float64) {
	c.measureInto(out, points, &c.scorer, c.measure, y)
}

// combining is the job of adding a combination of points to y. A part is a range of
// coordinates, so no sum depends on the number of workers.
type combining struct {
	view       *kernel.Cloud
	y, weights []float64
	points     []int32
	perPart    int
}

func (j *combining) do(_, part int) {
	first := part * j.perPart
	j.view.Accumulate(j.y[first:min(first+j.perPart, len(j.y))], first, j.points, j.weights)
}

// combine adds Σ weights[k]·a_points[k] to y.
func (c *cloud) combine(y []float64, points []int32, weights []float64) {
	const pageOfCoordinates = 512
	perPart := c.n
	if c.team.size > 1 && len(points)*c.n >= 4*partSize {
		perPart = pageOfCoordinates
	}
	c.combining = combining{view: &c.view, y: y, weights: weights, points: points, perPart: perPart}
	c.team.share(&c.combining, pieces(c.n, perPart))
}

// calibrateInto calibrates the frame for a method that keeps a score for every point,
// and returns room for those scores, with spare capacity for one more.
func (c *cloud) calibrateInto() ([]float64, error) {
	if err := c.control.Reserve("the scores of the points", 8*int64(c.m)); err != nil {
		return nil, err
	}
	scores := make([]float64, c.m, c.m+1)
	_, err := c.calibrate(func() float64 {
		c.measureInto(scores, nil, &c.view, kernel.SquaredDistance, c.base)
		return kernel.Max(scores)
	})
	return scores, err
}

// highest returns the top score, and the lowest index that ties with it to within noise.
func highest(scores []float64, noise float64) (index int32, top float64) {
	top = kernel.Max(scores)
	return int32(kernel.FirstAtLeast(scores, top-noise)), top
}

// scoreSize returns the size of the terms of a score, for points up to extent from
// the frame's origin. It is also the change of a score when the objective changes by
// that extent, or the radius by its own size.
func (c *cloud) scoreSize(y []float64, level, extent float64) float64 {
	if c.ball {
		return 2 * max(level, c.reach*c.reach/4) // the final radius is at least half the reach
	}
	return 2 * extent * norm(y)
}

// objective returns R_k or the distance, in the frame.
func (c *cloud) objective(y []float64, level float64) float64 {
	if c.ball {
		return math.Sqrt(level)
	}
	return norm(y)
}
