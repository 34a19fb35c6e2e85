package simplex

import (
	"math"
	"slices"
)

// stallLimit is the number of degenerate pivots in a row that brings a perturbation.
const stallLimit = 50

// Sizes of the cost perturbation, in dual tolerances. A wide one saves more pivots than
// removing it costs, but only from a far start.
const (
	narrowPerturbation = 10.0
	widePerturbation   = 2000.0
)

// initWeights sets the steepest-edge weights to 1, which is exact for a basis of slacks.
// If asked, it computes them, for as long as that is cheap.
func (s *solver) initWeights(exact bool) {
	budget := 20 * len(s.a.Index)
	exact = exact && slices.ContainsFunc(s.basic, func(j int32) bool { return int(j) < s.n })
	for k, j := range s.basic {
		s.values[k].weight = 1
		if exact && j != none && budget > 0 && !s.control.Interrupted() {
			s.values[k].weight = larger(s.solveRowNorm(int32(k)), minWeight)
			budget -= 4 * len(s.row.Index)
		}
	}
}

// solveRowNorm leaves a row ρ of B⁻¹ in s.row, and returns ‖ρ‖².
func (s *solver) solveRowNorm(slot int32) (weight float64) {
	s.factor.LoadSlot(0, slot, 1)
	s.factor.Btran(&s.row)
	for _, rho := range s.row.Value {
		weight += rho[0] * rho[0]
	}
	return weight
}

// boxed reports whether a variable has two finite working bounds.
func (s *solver) boxed(j int32) bool { return s.upper[j]-s.lower[j] <= math.MaxFloat64 }

// needsPhase1 reports whether a reduced cost is infeasible beyond the help of a flip.
func (s *solver) needsPhase1() bool {
	for j, move := range s.move {
		if dualViolation(s.d[j], move) > s.dualTolerance && !s.boxed(int32(j)) {
			return true
		}
	}
	return false
}

// phase1 minimises the sum of the dual infeasibilities. That is the same problem with
// each finite bound at 0 and each infinite one at ±1, in which every variable is boxed
// and so every basis is dual feasible.
func (d *dualMethod) phase1() outcome {
	// Free variables get more room, so that they enter the basis first.
	const freeBound = 1000
	for j := range d.lower {
		noLower, noUpper := math.IsInf(d.lower[j], -1), math.IsInf(d.upper[j], 1)
		d.lower[j], d.upper[j] = 0, 0
		switch {
		case noLower && noUpper:
			d.lower[j], d.upper[j] = -freeBound, freeBound
		case noLower:
			d.lower[j] = -1
		case noUpper:
			d.upper[j] = 1
		}
		d.x[j] = 0
	}
	d.applyBounds()
	d.computePrimals()
	d.auxiliary = true
	end := d.run()
	d.auxiliary = false
	d.restoreBounds()
	if d.err != nil {
		return halted
	}
	d.computePrimals()
	if end == halted {
		return halted
	}
	// What infeasibility remains is shifted away. Phase 2 then finds a feasible point
	// or proves that there is none, and the primal method the ray, if there is one.
	return optimal
}

// makeDualFeasible flips the boxed variables whose reduced costs have the wrong sign,
// and shifts the costs of the others.
func (s *solver) makeDualFeasible() {
	flipped := false
	for k, move := range s.move {
		j := int32(k)
		switch {
		case dualViolation(s.d[j], move) <= s.dualTolerance:
		case move == mayDoEither:
			s.shiftCost(j, -s.d[j])
		case s.boxed(j):
			s.flipBound(j)
			flipped = true
		default:
			s.shiftCost(j, -s.d[j]-math.Copysign((1+s.uniform())*s.dualTolerance, s.d[j]))
		}
	}
	if flipped {
		s.displaced = true
		s.computePrimals()
	}
}

// shiftCost changes the cost of a nonbasic variable.
func (s *solver) shiftCost(j int32, amount float64) {
	s.cost[j] += amount
	s.d[j] += amount
	s.costsChanged = s.costsChanged || amount != 0
}

// perturbCosts moves the reduced costs of the nonbasic variables away from zero by
// small random amounts, which breaks the ties in the ratio test.
func (s *solver) perturbCosts(tolerances float64) {
	size := tolerances * s.dualTolerance
	for j, move := range s.move {
		if move == mayRise || move == mayFall {
			amount := size * (1 + math.Abs(s.cost[j])) * (1 + s.uniform())
			if move == mayFall {
				amount = -amount
			}
			s.shiftCost(int32(j), amount)
		}
	}
}
