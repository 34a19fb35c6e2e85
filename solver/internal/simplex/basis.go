package simplex

import (
	"math"

	"github.com/optimd/optimd/solver/internal/lu"
	"github.com/optimd/optimd/solver/model"
)

// rest makes a variable nonbasic at the bound nearer to v, or at zero if it has none.
func (s *solver) rest(j int32, v float64) {
	lower, upper := s.lower[j], s.upper[j]
	switch {
	case lower == upper:
		s.x[j], s.move[j] = lower, 0
	case math.IsInf(lower, -1) && math.IsInf(upper, 1):
		s.x[j], s.move[j] = 0, mayDoEither
	case math.IsInf(upper, 1) || v <= lower || v < upper && v-lower <= upper-v:
		if math.IsInf(lower, -1) {
			s.x[j], s.move[j] = upper, mayFall
		} else {
			s.x[j], s.move[j] = lower, mayRise
		}
	default:
		s.x[j], s.move[j] = upper, mayFall
	}
}

// loadBasis takes the candidates for the basis, and the places of the other
// variables, from the caller's statuses.
func (s *solver) loadBasis(b *model.Basis) {
	load := func(first, count int, statuses []model.BasisStatus, sign float64) {
		for k := range count {
			j, status := int32(first+k), model.AtZero
			if k < len(statuses) {
				status = statuses[k]
			}
			switch status {
			case model.Basic:
				s.candidates = append(s.candidates, j)
				s.rest(j, 0)
			case model.AtLower:
				s.rest(j, math.Inf(-1)*sign)
			case model.AtUpper:
				s.rest(j, math.Inf(1)*sign)
			default:
				s.rest(j, 0)
			}
		}
	}
	load(0, s.n, b.Variables, 1)
	load(s.n, s.m, b.Rows, -1)
}

// start factorises the first basis, which it draws from the candidates. Every
// variable must have a nonbasic place, in case it is left out.
func (s *solver) start() bool {
	var basic []int32
	if s.err = lu.ErrInterrupted; !s.control.Interrupted() {
		basic, s.err = s.factor.Factorize(s.candidates)
	}
	if s.err != nil {
		if len(s.candidates) == s.m {
			s.adopt(s.candidates)
		}
		return false
	}
	s.startFrom(basic)
	return true
}

// startFrom computes all that follows from a first basis, which has been factorised.
func (s *solver) startFrom(basic []int32) {
	s.adopt(basic)
	s.guard.reset(basic)
	s.nonbasic.build(s)
	s.computePrimals()
	s.computeDuals()
}

// adopt lays out the basic variables in the slots of a new factorisation.
func (s *solver) adopt(basic []int32) {
	s.basic = append(s.basic[:0], basic...)
	for k, j := range basic {
		s.slotOf[j], s.move[j], s.d[j] = int32(k), 0, 0
		s.values[k] = basicValue{s.x[j], s.lower[j], s.upper[j], s.weight[j]}
	}
}

// refactor factorises the basis afresh. Slacks replace any columns that have turned out
// dependent. The solution is recomputed, unless this is only a routine call and that
// was done lately. It returns false if cut short.
func (s *solver) refactor(routine bool) bool {
	s.candidates = s.candidates[:0]
	for k, j := range s.basic {
		if j != none {
			s.x[j], s.weight[j], s.slotOf[j] = s.values[k].x, s.values[k].weight, none
			s.candidates = append(s.candidates, j)
		}
	}
	basic, err := s.factor.Factorize(s.candidates)
	if s.err = err; err != nil {
		s.adopt(s.candidates)
		return false
	}
	s.adopt(basic)
	s.work += int64(s.factor.Effort() + s.overhead())
	repaired := false
	for _, j := range s.candidates {
		if s.slotOf[j] == none {
			s.rest(j, s.x[j])
			repaired = true
		}
	}
	if repaired {
		s.guard.reset(basic)
		s.nonbasic.build(s)
		s.pivotMoreStrictly()
		// Some pivot was no more than rounding error.
		s.leastPivot = min(max(3*s.leastPivot, 1e-8), 1e-6)
		s.watch.relist()
	}
	const routineRuns = 3
	if s.routines++; !routine || repaired || s.config.Safe || s.routines > routineRuns {
		s.computePrimals()
		s.computeDuals()
		s.routines, s.drift = 0, 0
	}
	return true
}

func (s *solver) pivotMoreStrictly() { s.factor.Threshold = min(0.9, 2*s.factor.Threshold) }

// stale reports whether a new factorisation would pay for itself.
func (s *solver) stale() bool { return s.factor.Stale(s.overhead()) }

// overhead estimates the steps of the passes over the problem that follow a factorisation.
func (s *solver) overhead() int { return 1000 + 12*s.m + s.n + len(s.a.Index)/3 }

// computePrimals solves B·x_B = −N·x_N.
func (s *solver) computePrimals() {
	for j, x := range s.x {
		if x != 0 && s.slotOf[j] == none {
			s.factor.LoadColumn(0, int32(j), -x)
		}
	}
	for k := range s.basic {
		s.values[k].x = 0
	}
	s.factor.FtranAside(&s.aside)
	for k, slot := range s.aside.Index {
		s.values[slot].x = s.aside.Value[k][0]
	}
}

// solveForDuals leaves y = B⁻ᵀc_B in s.row.
func (s *solver) solveForDuals(cost []float64) {
	for k, j := range s.basic {
		if j != none && cost[j] != 0 {
			s.factor.LoadSlot(0, int32(k), cost[j])
		}
	}
	s.factor.Btran(&s.row)
}

// computeDuals computes the reduced costs d = c − Aᵀy.
func (s *solver) computeDuals() {
	s.solveForDuals(s.cost)
	copy(s.d, s.cost)
	s.nonbasic.addRows(s.d, &s.row, -1)
	for _, j := range s.basic {
		if j != none {
			s.d[j] = 0
		}
	}
}

// restore puts back the true costs and bounds, and recomputes what depends on them.
func (s *solver) restore() {
	if s.boundsChanged {
		s.restoreBounds()
		s.computePrimals()
	}
	if s.costsChanged {
		s.restoreCosts()
	}
}

func (s *solver) restoreCosts() {
	copy(s.cost, s.trueCost)
	s.costsChanged = false
	s.computeDuals()
}

func (s *solver) restoreBounds() {
	copy(s.lower, s.trueLower)
	copy(s.upper, s.trueUpper)
	s.boundsChanged = false
	s.applyBounds()
}

// applyBounds moves the nonbasic variables onto working bounds that have changed.
func (s *solver) applyBounds() {
	s.displaced = true
	for j, slot := range s.slotOf {
		if slot == none {
			s.rest(int32(j), s.x[j])
		} else {
			s.values[slot].lower, s.values[slot].upper = s.lower[j], s.upper[j]
		}
	}
}

// exchange makes a variable basic with the value x, in place of the one in the
// given slot, which the caller has put to rest. It returns the new slot.
func (s *solver) exchange(slot, entering int32, x, pivot float64) int32 {
	leaving := s.basic[slot]
	opened := s.factor.Update(slot, pivot)
	s.vacated = slot
	s.drift++
	s.guard.exchange(entering, leaving)
	s.basic[slot], s.values[slot], s.slotOf[leaving] = none, basicValue{weight: 1}, none
	s.basic = append(s.basic, entering)
	s.values[opened] = basicValue{x, s.lower[entering], s.upper[entering], 1}
	s.slotOf[entering], s.move[entering], s.d[entering] = opened, 0, 0
	s.nonbasic.exchange(s, entering, leaving)
	return opened
}

func (s *solver) fixed(j int32) bool { return s.trueLower[j] == s.trueUpper[j] }

// value returns the current value of any variable.
func (s *solver) value(j int) float64 {
	if slot := s.slotOf[j]; slot != none {
		return s.values[slot].x
	}
	return s.x[j]
}

// columnAt returns the entry of the pivot column in a slot.
func (s *solver) columnAt(slot int32) float64 {
	index := s.column.Index
	low, high := 0, len(index)
	for low < high {
		if middle := (low + high) / 2; index[middle] > slot {
			low = middle + 1
		} else {
			high = middle
		}
	}
	if low == len(index) || index[low] != slot {
		return 0
	}
	return s.column.Value[low][0]
}
