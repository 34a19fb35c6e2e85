package smooth

import (
	"math"

	"github.com/optimd/optimd/solver/model"
)

// The patience of a method, in steps, by how fast it can be expected to converge.
const (
	FirstOrder  = 20000
	SecondOrder = 400
)

// Iterates have diverged beyond these sizes of x and of f.
const (
	hugeX = 1e18
	hugeF = 1e60
)

// Progress ends a run that is going nowhere, so that no method needs a limit.
type Progress struct {
	p                 *Problem
	steps, due, limit int64
	best              float64 // the least measure so far
	before, f         float64 // that measure, and f, when the steps last had doubled
	size              float64 // of x when the number of steps last was a power of two
	// Status says why Continues returned false.
	Status model.Status
}

// NewProgress returns a watch that lets a method take at least patience steps. A user
// who sets an iteration limit is granted that many.
func (p *Problem) NewProgress(patience int64) *Progress {
	patience = max(patience, min(p.C.Options().MaxIterations, math.MaxInt64>>8))
	return &Progress{p: p, due: (patience + 1) / 2, limit: 32 * patience, best: math.Inf(1), before: math.Inf(1)}
}

// Continues reports whether to take another step from a point whose distance from the
// goal is measure.
func (w *Progress) Continues(at *Point, measure float64) bool {
	if measure < w.best {
		w.best = measure
	}
	w.steps++
	switch {
	case Diverges(at), w.escapes(at):
		w.Status = model.Diverged
	case !w.p.C.Allows():
		w.Status = w.p.C.Status()
	case w.steps > w.limit, w.steps > w.due && !w.advanced(at), math.IsNaN(measure):
		w.Status = model.Stalled
	case w.steps > w.due:
		w.before, w.f, w.due = min(w.best, math.MaxFloat64), at.F, 2*w.due
	}
	return w.Status == 0
}

// advanced reports whether the last doubling of the steps brought the least measure down
// by a third, which even a rate of 1/k does, or f by a hundredth.
func (w *Progress) advanced(at *Point) bool {
	return math.IsInf(w.before, 1) || w.best < w.before*2/3 || at.F < w.f-math.Abs(w.f)/100
}

// escapes reports whether x has been growing at a steady pace, in a direction in which f
// falls for ever. A method with bounded steps would never get as far as hugeX.
func (w *Progress) escapes(at *Point) bool {
	const steady = 512
	if w.steps&(w.steps-1) != 0 {
		return false
	}
	before := w.size
	w.size = Largest(at.X)
	return w.steps >= steady && w.size > 1.3*before && w.p.Differentiate(at) && w.p.runsAway(at, nil)
}

// Diverges reports whether a point is too far out to come back.
func Diverges(at *Point) bool { return !(Largest(at.X) < hugeX && at.F > -hugeF) }
