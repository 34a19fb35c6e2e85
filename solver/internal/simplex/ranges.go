package simplex

import (
	"math"

	"github.com/optimd/optimd/solver/internal/lu"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// ErrInterrupted is returned by Ranges when time is up or the solve is stopped.
var ErrInterrupted = lu.ErrInterrupted

// Ranges finds how far each cost and each right-hand side may move, alone, before the
// given optimal basis stops being optimal.
func Ranges(c *run.Control, lp *model.LP, basis *model.Basis) (*model.Sensitivity, error) {
	s := newSolver(c.Inner(0), lp, Config{})
	defer s.release()
	s.loadBasis(basis)
	if !s.start() {
		return nil, s.err
	}
	r := &model.Sensitivity{
		CostLower: make([]float64, s.n), CostUpper: make([]float64, s.n),
		BoundLower: make([]float64, s.m), BoundUpper: make([]float64, s.m),
	}
	for j := range s.n + s.m {
		if c.Interrupted() {
			return nil, ErrInterrupted
		}
		if j < s.n {
			r.CostLower[j], r.CostUpper[j] = s.costChanges(int32(j)).around(lp.Cost[j], 1/(s.costScale*s.scale[j]))
		} else {
			r.BoundLower[j-s.n], r.BoundUpper[j-s.n] = s.boundRange(int32(j)).around(0, -s.scale[j])
		}
	}
	return r, nil
}

// interval is a range of numbers t.
type interval struct{ from, to float64 }

var everything = interval{math.Inf(-1), math.Inf(1)}

// keep narrows the interval so that t·rate does not exceed room.
func (v *interval) keep(rate, room float64) {
	// Smaller entries of the tableau are rounding error.
	const negligible = 1e-9
	switch room = max(room, 0); {
	case rate > negligible:
		v.to = min(v.to, room/rate)
	case rate < -negligible:
		v.from = max(v.from, room/rate)
	}
}

// around returns the ends of the range of centre + t·unit.
func (v interval) around(centre, unit float64) (lower, upper float64) {
	a, b := centre+v.from*unit, centre+v.to*unit
	return min(a, b), max(a, b)
}

// costChanges returns the changes of a cost that leave all reduced costs feasible.
func (s *solver) costChanges(j int32) interval {
	changes := everything
	keepSign := func(k int32, alpha float64) {
		if s.move[k]&mayRise != 0 {
			changes.keep(alpha, s.d[k])
		}
		if s.move[k]&mayFall != 0 {
			changes.keep(-alpha, -s.d[k])
		}
	}
	if s.slotOf[j] == none {
		keepSign(j, -1)
		return changes
	}
	s.factor.LoadSlot(0, s.slotOf[j], 1)
	s.factor.Btran(&s.row)
	s.price(1)
	s.pivotRow.list()
	for _, k := range s.pivotRow.index {
		keepSign(k, s.pivotRow.alpha[k])
	}
	s.pivotRow.clear()
	return changes
}

// boundRange returns the values of the active, or else the nearer, bound of a slack
// that leave all variables within their bounds.
func (s *solver) boundRange(j int32) interval {
	lower, upper, x := s.lower[j], s.upper[j], s.value(int(j))
	switch {
	case math.IsInf(lower, -1) && math.IsInf(upper, 1):
		return everything
	case s.slotOf[j] == none:
	case lower == upper:
		return interval{lower, upper}
	case x-lower <= upper-x:
		return interval{math.Inf(-1), max(x, lower)}
	default:
		return interval{min(x, upper), math.Inf(1)}
	}
	changes := everything
	switch s.move[j] {
	case mayRise:
		changes.to = upper - lower
	case mayFall:
		changes.from = lower - upper
	}
	s.factor.LoadColumn(0, j, 1)
	s.factor.Ftran(&s.column)
	for k, slot := range s.column.Index {
		v, alpha := &s.values[slot], s.column.Value[k][0]
		changes.keep(alpha, v.x-v.lower)
		changes.keep(-alpha, v.upper-v.x)
	}
	return interval{x + changes.from, x + changes.to}
}
