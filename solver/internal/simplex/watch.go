package simplex

import (
	"math"

	"github.com/optimd/optimd/solver/internal/kernel"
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

	// By variable, in the user's units: the values and violations last seen.
	x, primal, dual []float64
	position        []int32 // of each basic variable in iterate.Basis
	sums            measures
	// peak is the largest that the sums have been since they were last computed
	// afresh, which bounds their rounding error.
	peak measures
}

// measures are in the user's units.
type measures struct{ objective, squares, primal, dual float64 }

func newWatch(s *solver) *watch {
	total := len(s.x)
	numbers := make([]float64, 3*total)
	w := &watch{s: s, x: lu.Carve(&numbers, total), primal: lu.Carve(&numbers, total), dual: numbers, position: make([]int32, total)}
	w.iterate.Basis = make([]int32, 0, s.m)
	if s.control.WantsPoint() {
		w.iterate.X = w.x[:s.n:s.n]
	}
	if s.control.FullDetail() {
		w.iterate.RowDuals = make([]float64, s.m)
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
	clear(w.primal)
	w.sums = measures{}
	s := w.s
	for j, scale := range s.scale {
		w.x[j], w.dual[j] = s.x[j]*scale, w.dualViolation(int32(j))
		w.sums.dual += w.dual[j]
	}
	for slot, j := range s.basic {
		if j != none {
			w.x[j], w.primal[j] = s.values[slot].x*s.scale[j], s.values[slot].violation()*s.scale[j]
			w.sums.primal += w.primal[j]
		}
	}
	w.sumPoint()
	w.peak = w.sums
}

func (w *watch) sumPoint() {
	x := w.x[:w.s.n]
	w.sums.objective, w.sums.squares = kernel.Dot(x, w.s.lp.Cost), kernel.Dot(x, x)
}

func (w *watch) dualViolation(j int32) float64 {
	if violation := dualViolation(w.s.d[j], w.s.move[j]); violation > w.s.dualTolerance {
		return violation / w.s.scale[j]
	}
	return 0
}

// moved follows a change of one variable.
func (w *watch) moved(j int32) {
	if w == nil {
		return
	}
	s := w.s
	x, violation := s.x[j]*s.scale[j], 0.0
	if slot := s.slotOf[j]; slot != none {
		x, violation = s.values[slot].x*s.scale[j], s.values[slot].violation()*s.scale[j]
	}
	if int(j) < s.n {
		w.sums.objective += s.lp.Cost[j] * (x - w.x[j])
		w.sums.squares += (x - w.x[j]) * (x + w.x[j])
	}
	w.sums.primal += violation - w.primal[j]
	w.x[j], w.primal[j] = x, violation
}

// movedBasics follows a step of the basic variables in the given slots.
func (w *watch) movedBasics(slots []int32) {
	if w == nil {
		return
	}
	s := w.s
	if len(slots) < s.n/16 {
		for _, slot := range slots {
			if j := s.basic[slot]; j != none {
				w.moved(j)
			}
		}
		return
	}
	// With this many changes, vector sums over the whole point are faster.
	basic, values, scale := s.basic, s.values, s.scale
	x, primal, sum := w.x[:len(scale)], w.primal[:len(scale)], w.sums.primal
	for _, slot := range slots {
		if j := basic[slot]; j != none {
			v := &values[slot]
			violation := v.violation() * scale[j]
			sum += violation - primal[j]
			x[j], primal[j] = v.x*scale[j], violation
		}
	}
	w.sums.primal = sum
	w.sumPoint()
	w.peak.squares = w.sums.squares
}

// repriced follows a change of some reduced costs.
func (w *watch) repriced(variables []int32) {
	if w == nil {
		return
	}
	for _, j := range variables {
		violation := w.dualViolation(j)
		w.sums.dual += violation - w.dual[j]
		w.dual[j] = violation
	}
}

// count records an iteration in which the entering variable moved by step, along
// the column in s.column.
func (s *solver) count(pivot model.SimplexStep, step float64) {
	s.pivots++
	s.work += int64(300 + s.factor.SolveEffort(len(s.row.Index)+len(s.column.Index)))
	s.displaced = false
	s.control.Count()
	if w := s.watch; w != nil {
		w.movedBasics(s.column.Index)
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

// closeTrace makes the last iterate the answer. If the point has moved since the last
// pivot, as it does when true bounds come back, that move counts as one more iteration.
func (s *solver) closeTrace(end outcome) {
	s.watch.begin(model.PhaseMain)
	if end == halted || !s.displaced || !s.control.Allows() {
		return
	}
	s.control.Count()
	if s.watch != nil {
		s.watch.report(model.SimplexStep{Entering: none, Leaving: none}, 0)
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
	if it.RowDuals != nil {
		clear(it.RowDuals)
		// Solving for the duals must leave no mark on the course of the method.
		waste := s.factor.Waste
		s.solveForDuals(s.trueCost)
		s.unscaleRows(it.RowDuals, 1/s.costScale)
		s.factor.Waste = waste
	}
	s.control.Report(it)
}
