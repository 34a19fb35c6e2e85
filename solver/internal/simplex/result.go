package simplex

import (
	"math"

	"github.com/optimd/optimd/solver/internal/verify"
	"github.com/optimd/optimd/solver/model"
)

// result returns the current point, duals and basis in the user's terms.
func (s *solver) result() *model.Result {
	numbers, statuses := make([]float64, s.n+s.m), make([]model.BasisStatus, s.n+s.m)
	r := &model.Result{
		X: numbers[:s.n:s.n], Objective: s.lp.Constant,
		Basis: &model.Basis{Variables: statuses[:s.n:s.n], Rows: statuses[s.n:]},
	}
	for j := range r.X {
		r.X[j] = s.value(j) * s.scale[j]
		r.Objective += s.lp.Cost[j] * r.X[j]
	}
	if s.err != nil && len(s.basic) == 0 {
		r.Basis = nil
	}
	if s.err == nil {
		r.RowDuals = numbers[s.n:]
		s.solveForDuals(s.trueCost)
		s.unscaleRows(r.RowDuals, 1/s.costScale)
	}
	for j := range statuses {
		statuses[j] = s.status(int32(j), r.RowDuals)
	}
	return r
}

// unscaleRows stores a multiple of the vector in s.row, for the user's rows.
func (s *solver) unscaleRows(y []float64, multiple float64) {
	for k, i := range s.row.Index {
		y[i] = s.row.Value[k][0] * multiple / s.scale[s.n+int(i)]
	}
	for i := range y {
		// The dual of a row with a basic slack is only rounding error, unless that
		// slack is the one that the vector is about.
		if s.slotOf[s.n+i] != none && math.Abs(y[i]*s.scale[s.n+i]) < 1e-9*math.Abs(multiple) {
			y[i] = 0
		}
	}
}

// status returns the place of a variable or row in the user's terms. An equation is
// at the bound that its dual presses on.
func (s *solver) status(j int32, rowDuals []float64) model.BasisStatus {
	isRow := int(j) >= s.n
	switch move := s.move[j]; {
	case s.slotOf[j] != none:
		return model.Basic
	case move == mayDoEither:
		return model.AtZero
	case move == 0 && isRow && rowDuals != nil && rowDuals[int(j)-s.n]*s.costScale < 0:
		return model.AtUpper
	case move == 0 || (move == mayRise) != isRow:
		return model.AtLower
	default:
		return model.AtUpper
	}
}

// provesInfeasible reports whether sign times the vector in s.row is a Farkas ray of
// the user's problem, and keeps it if so.
func (s *solver) provesInfeasible(sign float64) bool {
	claim := model.Result{Status: model.Infeasible, Ray: make([]float64, s.m)}
	s.unscaleRows(claim.Ray, sign)
	if verify.Result(s.lp, &claim, 0) != nil {
		// A multiplier of a missing bound may be rounding error.
		for i, y := range claim.Ray {
			if y > 0 && math.IsInf(s.lp.Rows.Lower[i], -1) || y < 0 && math.IsInf(s.lp.Rows.Upper[i], 1) {
				claim.Ray[i] = 0
			}
		}
		if verify.Result(s.lp, &claim, 0) != nil {
			return false
		}
	}
	s.ray = claim.Ray
	return true
}

// improvesForEver keeps the edge in s.column as a ray, if the objective falls along
// it by more than rounding error.
func (s *solver) improvesForEver(entering int32, direction float64) bool {
	ray := make([]float64, s.n)
	var slope, size float64
	add := func(j int32, rate float64) {
		if int(j) < s.n {
			ray[j] = rate * s.scale[j]
			slope += rate * s.trueCost[j]
			size += math.Abs(rate * s.trueCost[j])
		}
	}
	add(entering, direction)
	for k, slot := range s.column.Index {
		add(s.basic[slot], -direction*s.column.Value[k][0])
	}
	s.ray = ray
	return slope < -1e-10*size
}

// accurate reports whether an optimum of the scaled problem is within the tolerance
// in the user's units too.
func (s *solver) accurate() bool {
	const allowed = 3 * feasibilityTolerance
	for k, j := range s.basic {
		if v := &s.values[k]; j != none && v.violation() > allowed*(1/s.scale[j]+math.Abs(v.x)) {
			return false
		}
	}
	// The unit of cost is 1, unless all costs are smaller.
	var unit float64
	for _, c := range s.lp.Cost {
		unit = larger(unit, math.Abs(c))
	}
	unit = min(unit, 1) * math.Abs(s.costScale)
	// gap estimates what the objective could still gain.
	var gap, objective float64
	for j, move := range s.move {
		objective += s.trueCost[j] * s.value(j)
		violation := dualViolation(s.d[j], move)
		if violation == 0 {
			continue
		}
		if violation > allowed*(s.scale[j]*unit+math.Abs(s.trueCost[j])) {
			return false
		}
		if s.boxed(int32(j)) && violation > tightestTolerance {
			gap += violation * (s.upper[j] - s.lower[j])
		}
	}
	return gap <= feasibilityTolerance*(unit+math.Abs(objective))
}

// tighten lowers the tolerances, and reports whether there was room to.
func (s *solver) tighten() bool {
	if max(s.primalTolerance, s.dualTolerance) <= tightestTolerance {
		return false
	}
	s.primalTolerance = max(s.primalTolerance/30, tightestTolerance)
	s.dualTolerance = max(s.dualTolerance/30, tightestTolerance)
	s.cleaning = true
	return true
}
