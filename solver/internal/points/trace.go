package points

import (
	"math"

	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// tracer fills in what the iterates of all three methods share.
type tracer struct {
	iterate model.Iterate
	x       []float64
}

// state is an iterate in the frame.
type state struct {
	y       []float64
	support []int32
	weights []float64
	// level is the mean score under the weights, and top the highest score.
	level, top float64
}

// report hands an iterate to the observer. For a nearest point ‖x_k‖ is measured from
// the target, as the methods shift that to the origin. The gap is Σu_i·g_i − min g_i,
// which is Wolfe's ‖x‖² − min⟨x,p_i⟩.
func (t *tracer) report(c *cloud, s state, step float64, detail model.Detail) {
	if t.x == nil {
		t.x = make([]float64, c.n)
	}
	c.locate(t.x, s.y)
	objective := c.objective(s.y, s.level) * c.unit
	t.iterate = model.Iterate{
		Objective: objective, XNorm: objective, Step: step,
		Gap: c.squared(max(0, s.top-s.level) / 2), Basis: s.support, Detail: detail,
	}
	if c.ball {
		t.iterate.XNorm = safeNorm(t.x)
	}
	full := c.control.FullDetail()
	if full || len(s.support) <= run.SmallSet {
		t.iterate.Weights = s.weights
	}
	if full || c.n == 2 {
		t.iterate.X = t.x
	}
	c.control.Report(&t.iterate)
}

// safeNorm is for vectors in the user's units, whose squares may be out of range.
func safeNorm(v []float64) float64 {
	if size := norm(v); safeSquare < size*size && size*size < 1/safeSquare {
		return size
	}
	size := 0.0
	for _, value := range v {
		size = math.Hypot(size, value)
	}
	return size
}
