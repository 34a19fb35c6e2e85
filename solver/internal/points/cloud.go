package points

import (
	"cmp"
	"math"
	"slices"

	"github.com/optimd/optimd/solver/internal/kernel"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

const (
	// rounding is the error of a score or a weight, relative to its terms.
	rounding = 8 * 0x1p-52
	// finest is the least tolerance that rounding leaves room for.
	finest = 8 * rounding
)

// cloud is a problem in its frame. The methods hold their iterate x there as a vector
// y: the centre of a ball, or x − t for a nearest point, which so keeps its digits
// when x is near t.
type cloud struct {
	control *run.Control
	points  *model.Points
	m, n    int
	ball    bool
	target  []float64

	// view gives the points in the frame, and reach is the largest norm there.
	view  kernel.Cloud
	reach float64
	// anchor is the point at the origin of a nearest-point problem.
	anchor int32
	// base is y at the frame's origin, and unit is the user's length for ‖y‖ = 1.
	base []float64
	unit float64
	// The scores are scorer's measure of the points and y.
	scorer  kernel.Cloud
	measure kernel.Measure

	team      team
	measuring measuring
	combining combining
}

// solve runs a method on a problem, with a team if the cloud is large.
func solve(control *run.Control, problem model.Problem, method func(*cloud) (*model.Result, error)) (result *model.Result, err error) {
	c := &cloud{control: control}
	switch p := problem.(type) {
	case *model.EnclosingBall:
		c.points, c.ball, c.measure = &p.Points, true, kernel.SquaredDistance
	case *model.NearestPoint:
		c.points, c.target, c.measure = &p.Points, p.Target, kernel.Product
	}
	c.m, c.n = c.points.Len(), c.points.Dimension
	if c.m >= math.MaxInt32 {
		return nil, &model.LimitError{Limit: "points", Reason: "a cloud must have fewer than 2147483647"}
	}
	if !c.ball && len(c.target) == 0 {
		c.target = make([]float64, c.n)
	}
	c.view, c.base = kernel.Cloud{Coordinates: c.points.Coordinates, Scale: 1}, make([]float64, c.n)
	c.placeOrigin()
	c.team.control, c.team.size = control, 1
	if size := c.m * c.n; size >= teamSize {
		c.team.size = min(control.Threads(), size/(4*partSize))
	}
	c.team.lead(func() { result, err = method(c) })
	return result, err
}

// tolerance returns the caller's tolerance or the fallback, as a share of the cloud's
// reach or the ball's radius. The verifier's is relative to as little as a quarter of
// the reach, and a factor of two is kept in hand.
func (c *cloud) tolerance(fallback float64) float64 {
	margin := 8.0
	if c.ball {
		margin = 2
	}
	return max(c.control.Tolerance(fallback)/margin, finest)
}

// moveTo sets y to point i.
func (c *cloud) moveTo(y []float64, i int32) {
	c.view.Point(y, int(i))
	kernel.Axpy(1, c.base, y)
}

// locate sets x to the iterate y in the user's coordinates.
func (c *cloud) locate(x, y []float64) {
	from := c.target
	if c.ball {
		from = c.view.Origin
	}
	for j := range x {
		x[j] = from[j] + y[j]*c.unit
	}
}

// squared converts a difference of scores to the user's units.
func (c *cloud) squared(score float64) float64 { return score / c.view.Scale * c.unit }

// result returns the combination of points with the given weights. If inside, that
// is the target to rounding, and x is the target itself.
func (c *cloud) result(status model.Status, points []int32, weights []float64, inside bool) *model.Result {
	order, sum := make([]int32, 0, len(points)), 0.0
	for k, w := range weights {
		if w > 0 {
			order, sum = append(order, int32(k)), sum+w
		}
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Compare(points[a], points[b]) })
	r := &model.Result{Status: status, X: make([]float64, c.n), Support: order, Weights: make([]float64, len(order))}
	for k, at := range order {
		r.Support[k], r.Weights[k] = points[at], weights[at]/sum
	}
	if inside {
		copy(r.X, c.target)
		return r
	}
	// Summed from its heaviest point, a combination of one point is that point.
	heaviest := r.Support[slices.Index(r.Weights, slices.Max(r.Weights))]
	local := kernel.Cloud{Coordinates: c.points.Coordinates, Origin: c.points.At(int(heaviest)), Scale: c.view.Scale}
	local.Accumulate(r.X, 0, r.Support, r.Weights)
	for j, p := range local.Origin {
		r.X[j] = p + r.X[j]/local.Scale
	}
	return r
}

// norm is for vectors of the frame, whose squares are in range.
func norm(v []float64) float64 { return math.Sqrt(kernel.Dot(v, v)) }
