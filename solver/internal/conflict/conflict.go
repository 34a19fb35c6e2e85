// Package conflict finds an irreducible infeasible set: bounds of rows and variables
// that no point satisfies, though some point does once any one of them is lifted.
//
// The bounds on which a Farkas ray presses are infeasible by themselves, and those of a
// basic ray are nearly always irreducible (Gleeson and Ryan, 1990). A deletion filter
// (Chinneck and Dravnieks, 1991) makes sure: it lifts one member at a time and solves
// again from the last basis. If the rest is still infeasible, the set shrinks to the
// support of the new ray. Every ray and point on the way passes the verifier.
package conflict

import (
	"math"
	"slices"

	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/internal/simplex"
	"github.com/optimd/optimd/solver/internal/verify"
	"github.com/optimd/optimd/solver/model"
)

// noise is the size, beside its terms, below which a multiplier is rounding error.
const noise = 1e-11

// Find returns a conflict of an LP that ray proves infeasible. On a limit it returns the
// smallest set that it has reached, which is not marked irreducible.
func Find(c *run.Control, lp *model.LP, ray []float64) (*model.Conflict, error) {
	whole := &system{lp: *lp}
	s := newSystem(lp, whole.support(ray))
	conflict := &model.Conflict{Irreducible: true}
	// The first solve finds the basis from which the others start.
	if _, err := s.shrink(c); err != nil {
		return nil, err
	}
	for _, member := range s.members() {
		bound := s.bound(member)
		if math.IsInf(*bound, 0) {
			continue
		}
		if c.Interrupted() {
			conflict.Irreducible = false
			break
		}
		value := *bound
		s.lift(member)
		status, err := s.shrink(c)
		if err != nil {
			return nil, err
		}
		if status != model.Infeasible {
			*bound = value
			conflict.Irreducible = conflict.Irreducible && status == model.Optimal
		}
	}
	for _, member := range s.members() {
		conflict.Members = append(conflict.Members, s.original(member))
	}
	return conflict, nil
}

// shrink decides whether the system is feasible, which is the status Optimal. If it is
// not, it lifts the bounds that the proof does without.
func (s *system) shrink(c *run.Control) (model.Status, error) {
	for _, config := range []simplex.Config{{}, {Safe: true}, {Safe: true, Primal: true}} {
		lp := s.lp
		if !config.Safe {
			lp.Basis = s.start()
		}
		result, err := simplex.Solve(c, &lp, config)
		if err != nil {
			return 0, err
		}
		if !verify.Claims(result.Status) || verify.Result(&lp, result, 0) != nil {
			continue
		}
		if result.Status == model.Infeasible {
			s.basis = result.Basis
			needed := s.support(result.Ray)
			for _, member := range s.members() {
				if _, found := slices.BinarySearchFunc(needed, member, compare); !found {
					s.lift(member)
				}
			}
		}
		return result.Status, nil
	}
	return model.NumericalTrouble, nil
}

// support returns, in order, the bounds on which a verified ray presses. Those that
// only its rounding errors press on are left out, if it still holds without them.
func (s *system) support(ray []float64) []model.Bound {
	var largest float64
	for _, y := range ray {
		largest = max(largest, math.Abs(y))
	}
	clean := slices.Clone(ray)
	for i, y := range clean {
		if math.Abs(y) < noise*largest {
			clean[i] = 0
		}
	}
	members := s.pressed(clean, noise)
	part := newSystem(&s.lp, members)
	proof := model.Result{Status: model.Infeasible}
	for _, i := range part.rows {
		proof.Ray = append(proof.Ray, clean[i])
	}
	if verify.Result(&part.lp, &proof, 0) == nil {
		return members
	}
	return s.pressed(ray, 0)
}

// pressed returns the finite bounds that carry a multiplier of the ray: y on the rows
// and −Aᵀy, where it exceeds the given share of its terms, on the variables.
func (s *system) pressed(ray []float64, share float64) []model.Bound {
	var members []model.Bound
	add := func(row bool, k int, multiplier float64) {
		member := model.Bound{Row: row, Index: int32(k), Lower: multiplier > 0, Upper: multiplier < 0}
		if multiplier != 0 && !math.IsInf(*s.bound(member), 0) {
			members = append(members, member)
		}
	}
	for i, y := range ray {
		add(true, i, y)
	}
	for j := range s.lp.A.Columns {
		var sum, terms float64
		index, value := s.lp.A.Column(j)
		for k, i := range index {
			sum += value[k] * ray[i]
			terms += math.Abs(value[k] * ray[i])
		}
		if math.Abs(sum) > share*terms {
			add(false, j, -sum)
		}
	}
	return members
}

// compare orders rows before variables, and each by index. A system holds at most one
// side of either.
func compare(a, b model.Bound) int {
	switch {
	case a.Row == b.Row:
		return int(a.Index - b.Index)
	case a.Row:
		return -1
	default:
		return 1
	}
}
