package simplex

import (
	"math"

	"github.com/optimd/optimd/solver/internal/kernel"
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

	x        []float64 // by variable, in the user's units
	dual     []float64 // by variable: the violation of its reduced cost
	shares   []share   // by slot
	position []int32   // of each basic variable in iterate.Basis
	allSlots []int32   // 0, 1, 2, …
	sums     measures
	// peak is the largest that the sums have been since they were last computed
	// afresh, which bounds their rounding error.
	peak measures
}

// share is what a basic variable adds to the measures, and the factors that give it.
// A retired slot has no factors.
type share struct {
	x, violation float64
	scale, cost  float64
	counted      float64 // 1 for a variable of the user's, 0 for a slack
	lower, upper float64 // scaled
	variable     int32
}

// measures are in the user's units.
type measures struct{ objective, squares, primal, dual float64 }

func newWatch(s *solver) *watch {
	total := len(s.x)
	w := &watch{s: s, x: make([]float64, total+1), dual: make([]float64, total), position: make([]int32, total)}
	w.shares, w.allSlots = make([]share, len(s.values)), make([]int32, len(s.values))
	for slot := range w.allSlots {
		w.allSlots[slot] = int32(slot)
	}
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
	s := w.s
	w.sums = measures{}
	for j, scale := range s.scale {
		w.x[j], w.dual[j] = 0, w.dualViolation(int32(j))
		w.sums.dual += w.dual[j]
		if s.slotOf[j] == none {
			w.x[j] = s.x[j] * scale
		}
	}
	x := w.x[:s.n]
	w.sums.objective, w.sums.squares = kernel.Dot(x, s.lp.Cost), kernel.Dot(x, x)
	for slot, j := range s.basic {
		if j == none {
			w.shares[slot] = w.retired()
		} else {
			w.open(int32(slot), j)
		}
	}
	w.follow(w.allSlots[:len(s.basic)])
	w.peak = w.sums
}

// retired returns the share of a retired slot, which writes to a spare place in x.
func (w *watch) retired() share { return share{variable: int32(len(w.dual))} }

// open starts the share of a variable that has become basic. Its slot must be followed next.
func (w *watch) open(slot, j int32) {
	t := &w.shares[slot]
	t.x, t.violation, t.scale, t.cost, t.counted = w.x[j], 0, w.s.scale[j], 0, 0
	t.lower, t.upper, t.variable = w.s.trueLower[j], w.s.trueUpper[j], j
	if w.s.auxiliary {
		t.lower, t.upper = w.s.lower[j], w.s.upper[j]
	}
	if int(j) < w.s.n {
		t.cost, t.counted = w.s.lp.Cost[j], 1
	}
}

func (w *watch) dualViolation(j int32) float64 {
	if violation := dualViolation(w.s.d[j], w.s.move[j]); violation > w.s.dualTolerance {
		return violation / w.s.scale[j]
	}
	return 0
}

// moved follows a change of a nonbasic variable.
func (w *watch) moved(j int32) {
	if w == nil || int(j) >= w.s.n {
		return
	}
	x := w.s.x[j] * w.s.scale[j]
	w.sums.objective += w.s.lp.Cost[j] * (x - w.x[j])
	w.sums.squares += (x - w.x[j]) * (x + w.x[j])
	w.x[j] = x
}

// movedBasics follows a step of the basic variables in the given slots.
func (w *watch) movedBasics(slots []int32) {
	if w != nil {
		w.follow(slots)
	}
}

func (w *watch) followGo(slots []int32) {
	for _, slot := range slots {
		t := &w.shares[slot]
		v := basicValue{x: w.s.values[slot].x, lower: t.lower, upper: t.upper}
		x, violation := v.x*t.scale, v.violation()*t.scale
		w.sums.objective += float64(t.cost * (x - t.x))
		w.sums.squares += float64(t.counted * (x - t.x) * (x + t.x))
		w.sums.primal += violation - t.violation
		t.x, t.violation, w.x[t.variable] = x, violation, x
	}
}

// pivoted follows a step along s.column, after which the leaving variable is nonbasic.
// It is the entering one if the basis stayed.
func (w *watch) pivoted(entering, leaving int32) {
	if entering != leaving {
		slot := w.s.vacated
		w.sums.primal -= w.shares[slot].violation
		w.shares[slot] = w.retired()
		slot = w.s.slotOf[entering]
		w.open(slot, entering)
		w.follow(w.allSlots[slot : slot+1])
		position := w.position[leaving]
		w.position[entering], w.iterate.Basis[position] = position, entering
	}
	w.follow(w.s.column.Index)
	w.moved(leaving)
	w.repriced([]int32{entering, leaving})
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
		w.pivoted(pivot.Entering, pivot.Leaving)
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
	if s.auxiliary {
		// The objective of the dual method's first phase is minus the dual infeasibility.
		it.DualInfeasibility = larger(-math.Copysign(1, s.costScale)*w.sums.objective, 0)
	}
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
