package conflict

import (
	"math"

	"github.com/optimd/optimd/solver/model"
)

// system is some of the bounds of an LP, as an LP without costs. Each member is one side
// of a row or variable.
type system struct {
	lp model.LP
	// rows and columns give the indices in the LP that the system was taken from.
	rows, columns []int32
	// basis is that of the last proof of infeasibility, or nil.
	basis *model.Basis
}

// newSystem keeps the rows among the members, which are in order, and the columns that
// those rows touch.
func newSystem(lp *model.LP, members []model.Bound) *system {
	s := &system{}
	newRow, newColumn := make([]int32, lp.Rows.Len()), make([]int32, lp.Variables.Len()) // an index plus one, or zero
	for _, member := range members {
		if member.Row {
			s.rows = append(s.rows, member.Index)
			newRow[member.Index] = int32(len(s.rows))
		}
	}
	a := model.Matrix{Rows: len(s.rows), Start: []int32{0}}
	for j := range lp.A.Columns {
		index, value := lp.A.Column(j)
		for k, i := range index {
			if newRow[i] > 0 {
				a.Index, a.Value = append(a.Index, newRow[i]-1), append(a.Value, value[k])
			}
		}
		if end := int32(len(a.Index)); end > a.Start[a.Columns] {
			a.Start, s.columns = append(a.Start, end), append(s.columns, int32(j))
			a.Columns++
			newColumn[j] = int32(a.Columns)
		}
	}
	s.lp = model.LP{Cost: make([]float64, a.Columns), A: a}
	s.lp.Rows.Lower, s.lp.Rows.Upper = noBounds(a.Rows)
	s.lp.Variables.Lower, s.lp.Variables.Upper = noBounds(a.Columns)

	whole := system{lp: *lp}
	for _, member := range members {
		value := *whole.bound(member)
		if member.Row {
			member.Index = newRow[member.Index] - 1
		} else {
			member.Index = newColumn[member.Index] - 1
		}
		if member.Index >= 0 {
			*s.bound(member) = value
		}
	}
	return s
}

func noBounds(n int) (lower, upper []float64) {
	lower, upper = make([]float64, n), make([]float64, n)
	for k := range n {
		lower[k], upper[k] = math.Inf(-1), math.Inf(1)
	}
	return lower, upper
}

// bound returns the place that holds a member's value.
func (s *system) bound(member model.Bound) *float64 {
	lower, upper := s.lp.Variables.Lower, s.lp.Variables.Upper
	if member.Row {
		lower, upper = s.lp.Rows.Lower, s.lp.Rows.Upper
	}
	if member.Lower {
		return &lower[member.Index]
	}
	return &upper[member.Index]
}

func (s *system) lift(member model.Bound) {
	*s.bound(member) = math.Inf(1)
	if member.Lower {
		*s.bound(member) = math.Inf(-1)
	}
}

// members returns the bounds that have not been lifted, in order.
func (s *system) members() []model.Bound {
	var members []model.Bound
	collect := func(row bool, lower, upper []float64) {
		for k := range lower {
			member := model.Bound{Row: row, Index: int32(k), Lower: !math.IsInf(lower[k], 0), Upper: !math.IsInf(upper[k], 0)}
			if member.Lower || member.Upper {
				members = append(members, member)
			}
		}
	}
	collect(true, s.lp.Rows.Lower, s.lp.Rows.Upper)
	collect(false, s.lp.Variables.Lower, s.lp.Variables.Upper)
	return members
}

// original returns a member in the indices of the LP that the system was taken from.
func (s *system) original(member model.Bound) model.Bound {
	if member.Row {
		member.Index = s.rows[member.Index]
	} else {
		member.Index = s.columns[member.Index]
	}
	return member
}

// start returns the last basis, with each nonbasic line on the bound that it has now.
func (s *system) start() *model.Basis {
	if s.basis != nil {
		seat(s.basis.Rows, s.lp.Rows.Lower, s.lp.Rows.Upper)
		seat(s.basis.Variables, s.lp.Variables.Lower, s.lp.Variables.Upper)
	}
	return s.basis
}

func seat(statuses []model.BasisStatus, lower, upper []float64) {
	for k, status := range statuses {
		switch {
		case status == model.Basic:
		case !math.IsInf(lower[k], 0):
			statuses[k] = model.AtLower
		case !math.IsInf(upper[k], 0):
			statuses[k] = model.AtUpper
		default:
			statuses[k] = model.AtZero
		}
	}
}
