package simplex

import (
	"math"

	"github.com/optimd/optimd/solver/internal/lu"
	"github.com/optimd/optimd/solver/model"
)

// watch turns pivots into iterates. It keeps the measures of an iterate as sums that
// change only with the variables that a pivot moves, and changes nothing that the
// methods read. A nil *watch, that of an unwatched solve, does nothing.
type watch struct {
	s             *solver
	iterate, copy model.Iterate
	step          model.SimplexStep
	started       bool

	terms    []term  // by variable
	position []int32 // of each basic variable in iterate.Basis
	sums     measures
	// peak is the largest that the sums have been since they were last computed
	// afresh, which bounds their rounding error.
	peak measures
}

// term is the share of one variable in the measures.
type term struct {
	x, violation float64 // scaled, as last seen
	cost, square float64 // the factors that give its objective and squared norm
	scale, dual  float64
}

// measures are in the user's units.
type measures struct{ objective, squares, primal, dual float64 }

func newWatch(s *solver) *watch {
	w := &watch{s: s, terms: make([]term, len(s.x)), position: make([]int32, len(s.x))}
	for j, scale := range s.scale {
		w.terms[j].scale = scale
		if j < s.n {
			w.terms[j].cost, w.terms[j].square = s.lp.Cost[j]*scale, scale*scale
		}
	}
	w.iterate.Basis = make([]int32, 0, s.m)
	if s.control.FullDetail() {
		w.iterate.X, w.iterate.RowDuals = make([]float64, s.n), make([]float64, s.m)
	}
	return w
}

// begin follows a recomputed solution. The first one is reported as the start.
func (w *watch) begin(phase model.Phase) {
	if w == nil {
		return
	}
	switch {
	case w.s.config.Phase != 0:
		phase = w.s.config.Phase
	case w.s.cleaning:
		phase = model.PhaseCleanup
	}
	w.iterate.Phase = phase
	w.recompute()
	if !w.started {
		w.started = true
		w.relist()
		if w.s.control.Iterations() == 0 {
			w.report(model.SimplexStep{Entering: none, Leaving: none}, 0)
		}
	}
}

// relist follows a basis that changed other than by a pivot.
func (w *watch) relist() {
	if w == nil {
		return
	}
	w.iterate.Basis = w.iterate.Basis[:0]
	for _, j := range w.s.basic {
		if j != none {
			w.position[j] = int32(len(w.iterate.Basis))
			w.iterate.Basis = append(w.iterate.Basis, j)
		}
	}
}

func (w *watch) recompute() {
	s := w.s
	var sums measures
	for j := range w.terms {
		t := &w.terms[j]
		t.x, t.violation, t.dual = s.x[j], 0, 0
		if slot := s.slotOf[j]; slot != none {
			t.x, t.violation = s.values[slot].x, s.values[slot].violation()
		} else if violation := dualViolation(s.d[j], s.move[j]); violation > s.dualTolerance {
			t.dual = violation / t.scale
		}
		sums.objective += t.cost * t.x
		sums.squares += t.square * t.x * t.x
		sums.primal += t.scale * t.violation
		sums.dual += t.dual
	}
	w.sums, w.peak = sums, sums
}

// moved follows a change of one variable.
func (w *watch) moved(j int32) {
	if w == nil {
		return
	}
	t, x, violation := &w.terms[j], w.s.x[j], 0.0
	if slot := w.s.slotOf[j]; slot != none {
		x, violation = w.s.values[slot].x, w.s.values[slot].violation()
	}
	w.sums.objective += t.cost * (x - t.x)
	w.sums.squares += t.square * (x - t.x) * (x + t.x)
	w.sums.primal += t.scale * (violation - t.violation)
	t.x, t.violation = x, violation
}

// movedBasics follows a step of the basic variables along the first side of column.
func (w *watch) movedBasics(column *lu.Vector) {
	if w == nil {
		return
	}
	basic, values, terms := w.s.basic, w.s.values, w.terms
	var objective, squares, primal float64
	for _, slot := range column.Index {
		j := basic[slot]
		if j == none {
			continue
		}
		t, v := &terms[j], &values[slot]
		change, violation := v.x-t.x, v.violation()
		objective += t.cost * change
		squares += t.square * change * (v.x + t.x)
		primal += t.scale * (violation - t.violation)
		t.x, t.violation = v.x, violation
	}
	w.sums.objective += objective
	w.sums.squares += squares
	w.sums.primal += primal
}

// repriced follows a change of some reduced costs.
func (w *watch) repriced(variables []int32) {
	if w == nil {
		return
	}
	s, sum := w.s, w.sums.dual
	for _, j := range variables {
		t, violation := &w.terms[j], dualViolation(s.d[j], s.move[j])
		if violation <= s.dualTolerance {
			violation = 0
		}
		violation /= t.scale
		sum += violation - t.dual
		t.dual = violation
	}
	w.sums.dual = sum
}

// count records an iteration in which the entering variable moved by step, along
// the column in s.column.
func (s *solver) count(pivot model.SimplexStep, step float64) {
	s.pivots++
	s.control.Count()
	if w := s.watch; w != nil {
		w.movedBasics(&s.column)
		w.moved(pivot.Entering)
		w.moved(pivot.Leaving)
		w.repriced([]int32{pivot.Entering, pivot.Leaving})
		if pivot.Entering != pivot.Leaving {
			position := w.position[pivot.Leaving]
			w.position[pivot.Entering], w.iterate.Basis[position] = position, pivot.Entering
		}
		pivot.Pivot *= s.userUnit(pivot.Leaving) / s.userUnit(pivot.Entering)
		w.report(pivot, math.Abs(step)*s.scale[pivot.Entering])
	}
}

// userUnit is the user's value of a variable, or of a row, when ours is 1.
func (s *solver) userUnit(j int32) float64 {
	if int(j) >= s.n {
		return -s.scale[j]
	}
	return s.scale[j]
}

func (w *watch) report(step model.SimplexStep, theta float64) {
	// A sum that has fallen this far below its peak has lost too many digits.
	const cancelled = 1e-6
	if w.sums.squares < cancelled*w.peak.squares || w.sums.primal < cancelled*w.peak.primal || w.sums.dual < cancelled*w.peak.dual {
		w.recompute()
	}
	w.peak.squares, w.peak.primal = larger(w.peak.squares, w.sums.squares), larger(w.peak.primal, w.sums.primal)
	w.peak.dual = larger(w.peak.dual, w.sums.dual)

	// Observers may change the iterate, so they get a copy.
	s, it := w.s, &w.copy
	*it, w.step = w.iterate, step
	it.Detail, it.Step = &w.step, theta
	it.Objective, it.XNorm = s.lp.Constant+w.sums.objective, math.Sqrt(larger(w.sums.squares, 0))
	it.PrimalInfeasibility, it.DualInfeasibility = larger(w.sums.primal, 0), larger(w.sums.dual/math.Abs(s.costScale), 0)
	if it.X != nil {
		for j := range it.X {
			it.X[j] = s.value(j) * s.scale[j]
		}
		clear(it.RowDuals)
		// Solving for the duals must leave no mark on the course of the method.
		waste := s.factor.Waste
		s.solveForDuals(s.trueCost)
		s.unscaleRows(it.RowDuals, 1/s.costScale)
		s.factor.Waste = waste
	}
	s.control.Report(it)
}
