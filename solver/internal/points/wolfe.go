package points

import (
	"math"

	"github.com/optimd/optimd/solver/internal/kernel"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// Wolfe solves a point problem by the method of P. Wolfe, "Finding the nearest point
// in a polytope" (1976). Each minor cycle is an iteration, and so is the full step
// that ends a major cycle.
func Wolfe(control *run.Control, problem model.Problem) (*model.Result, error) {
	return solve(control, problem, func(c *cloud) (*model.Result, error) {
		all, err := c.calibrateInto()
		if err != nil {
			return nil, err
		}
		k, err := newCorral(c, c.bestVertex(all))
		if err != nil {
			return nil, err
		}
		w := &wolfe{corral: k, all: all, entering: model.NoIndex}
		return k.result(w.run()), nil
	})
}

// bestVertex returns the point with the least Q: the one nearest to the target. For a
// ball all tie.
func (c *cloud) bestVertex(work []float64) int32 {
	if c.ball {
		return 0
	}
	mirrored := c.view
	mirrored.Scale = -mirrored.Scale
	c.measureInto(work, nil, &mirrored, kernel.SquaredDistance, c.base)
	for i := range work {
		work[i] = -work[i]
	}
	least := -kernel.Max(work)
	first, _ := highest(work, rounding*(least+norm(c.base)*math.Sqrt(least)))
	return first
}

type wolfe struct {
	*corral
	// all has every point's score, if priced is set.
	all    []float64
	priced bool
	// entering is the point added since the last iterate.
	entering int32
	tracer   tracer
	detail   model.WolfeStep
}

// run does major cycles until no point improves x.
func (w *wolfe) run() model.Status {
	w.report(0, model.NoIndex)
	for progress := newProgress(); ; {
		j, top := w.price()
		if top <= w.level+w.slack() || w.within(w.tolerance) || progress.stalled(w.corral, top) {
			return model.Optimal
		}
		if !w.control.Allows() {
			return w.control.Status()
		}
		w.enter(j, w.all[j])
		w.entering = j
		if !w.minorCycles() {
			return w.control.Status()
		}
	}
}

// price returns the point with the highest score: argmin ⟨x,p_i⟩, or the farthest.
func (w *wolfe) price() (j int32, top float64) {
	if !w.priced {
		w.score(w.all, nil, w.y)
		w.priced = true
	}
	return highest(w.all, w.noise())
}

// minorCycles drops points until the affine minimum lies within the set's hull, and
// moves x there. It returns false if a limit comes first.
func (w *wolfe) minorCycles() bool {
	for w.waiting() {
		if step, leaving := w.absorb(); leaving != model.NoIndex {
			w.completed(step, leaving)
		}
		if !w.control.Allows() {
			return false
		}
	}
	for w.aim(); w.control.Allows(); {
		theta, leaving := w.advance(w.findDirection())
		w.rescore()
		if leaving == model.NoIndex {
			finished := w.refine()
			w.completed(theta, leaving)
			return finished
		}
		w.completed(theta, leaving)
	}
	return false
}

func (w *wolfe) completed(theta float64, leaving int32) {
	w.control.Count()
	w.priced = false
	w.report(theta, leaving)
	w.entering = model.NoIndex
}

func (w *wolfe) report(theta float64, leaving int32) {
	if !w.control.Watched() {
		return
	}
	_, top := w.price()
	w.detail = model.WolfeStep{Minor: leaving != model.NoIndex, Entering: w.entering, Leaving: leaving}
	w.tracer.report(w.cloud, w.state(top), theta, &w.detail)
}
