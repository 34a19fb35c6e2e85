package simplex

import (
	"math"
	"slices"

	"github.com/optimd/optimd/solver/internal/lu"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// Crossover finds an optimal basis from a nearly optimal point and its duals, as an
// interior-point method leaves them.
//
// This is Megiddo's method. The basis is drawn from the variables strictly between
// their bounds. Dual pushes then take the reduced costs of the other basic variables
// to zero, and primal pushes take the other interior variables to a bound. Each push
// keeps the point optimal and needs at most one pivot. The simplex method then mends
// what the inexact start has left.
func Crossover(c *run.Control, lp *model.LP, x, rowDuals []float64) (*model.Result, error) {
	s := newSolver(c, lp, Config{Phase: model.PhaseCrossover})
	excess := s.partition(x, rowDuals)
	if !s.guessBasis() {
		return s.finish(halted)
	}
	// In a push, a small pivot does more harm than a small violation.
	s.leastPivot = 1e-5
	if !s.pushDuals(excess) || !s.pushPrimals() || s.drift > fewUpdates && !s.refactor(false) {
		return s.finish(halted)
	}
	s.leastPivot, s.boundsChanged, s.costsChanged, s.cleaning = 0, true, true, true
	s.restore()
	return s.finish(s.optimize(false))
}

// partition takes a variable to be on its bound if it is nearer to that than its reduced
// cost is to zero, and otherwise makes it a candidate for the basis. It shifts the bounds
// of the first kind and the costs of the second, so that the point is exactly optimal,
// and returns the reduced costs.
func (s *solver) partition(x, rowDuals []float64) []float64 {
	d := make([]float64, len(s.x))
	for i, y := range rowDuals {
		d[s.n+i] = -y * s.costScale * s.scale[s.n+i]
	}
	for j := range s.n {
		s.x[j], d[j] = x[j]/s.scale[j], s.cost[j]
		index, value := s.a.Column(j)
		for k, i := range index {
			s.x[s.n+int(i)] -= value[k] * s.x[j]
			d[j] += value[k] * d[s.n+int(i)]
		}
	}
	for k, v := range s.x {
		j := int32(k)
		distance, pressure := v-s.lower[j], d[j]
		if s.upper[j]-v < distance {
			distance, pressure = s.upper[j]-v, -d[j]
		}
		interior := !s.fixed(j) && distance > max(pressure, s.primalTolerance/100)
		if interior || pressure < 0 && !s.fixed(j) {
			s.cost[j] -= d[j]
			d[j] = 0
		}
		if interior {
			s.move[j] = mayDoEither
			s.candidates = append(s.candidates, j)
			continue
		}
		s.rest(j, v)
		if s.move[j] != mayFall {
			s.lower[j] = v
		}
		if s.move[j] != mayRise {
			s.upper[j] = v
		}
		s.x[j] = v
	}
	return d
}

// guessBasis starts from a basis among the candidates that is well conditioned. Where it finds
// a huge entry of B⁻¹ it pivots on that: the slack of its row replaces the variable of its
// slot. It returns false if cut short.
func (s *solver) guessBasis() bool {
	const (
		minPivot = 1e-3
		huge     = 1e5
		rounds   = 50
	)
	usual := s.factor.MinPivot
	defer func() { s.factor.MinPivot = usual }()
	s.factor.MinPivot = minPivot
	for round := 0; ; round++ {
		basic, err := s.factor.Factorize(s.candidates)
		if s.err = err; err != nil {
			return false
		}
		s.candidates = append(s.candidates[:0], basic...)
		if round == rounds || !s.pivotOnHugeEntries(huge) {
			s.startFrom(basic)
			return true
		}
		s.factor.MinPivot = usual
	}
}

// pivotOnHugeEntries exchanges candidates, which must be the factorised basis, for as
// long as the updated factors can be trusted. It reports whether it exchanged any.
func (s *solver) pivotOnHugeEntries(huge float64) bool {
	for trusted := true; trusted && !s.stale() && !s.control.Interrupted(); {
		// A random right-hand side shows the largest row of B⁻¹.
		for i := range s.m {
			s.factor.LoadColumn(0, int32(s.n+i), s.uniform()-0.5)
		}
		s.factor.Ftran(&s.column)
		slot, _ := largestEntry(&s.column)
		if slot == none {
			break
		}
		s.factor.LoadSlot(0, slot, 1)
		s.factor.Btran(&s.row)
		row, entry := largestEntry(&s.row)
		slack := int32(s.n) + row
		if math.Abs(entry) < huge || slices.Contains(s.candidates, slack) {
			break
		}
		s.factor.LoadColumn(0, slack, 1)
		s.factor.Ftran(&s.column)
		s.factor.Update(slot, entry)
		s.candidates[slot] = none
		s.candidates = append(s.candidates, slack)
		trusted = math.Abs(entry) < huge*huge
	}
	s.candidates = slices.DeleteFunc(s.candidates, func(j int32) bool { return j == none })
	return s.factor.Updates() > 0
}

// largestEntry returns the entry of the first side with the largest magnitude.
func largestEntry(v *lu.Vector) (index int32, entry float64) {
	index = none
	for k, pair := range v.Value {
		if math.Abs(pair[0]) > math.Abs(entry) {
			index, entry = v.Index[k], pair[0]
		}
	}
	return index, entry
}

// pushDuals starts from the interior duals, by taking from the cost of each basic
// variable its excess, the reduced cost that it has there. It then gives the excess
// back, variable by variable.
func (s *solver) pushDuals(excess []float64) bool {
	var waiting []int32
	for _, j := range s.basic {
		s.cost[j] -= excess[j]
		if math.Abs(excess[j]) > s.dualTolerance/100 {
			waiting = append(waiting, j)
		}
	}
	s.computeDuals()
	s.watch.begin(model.PhaseCrossover)
	for _, j := range waiting {
		for done := false; !done && s.slotOf[j] != none; {
			if !s.control.Allows() {
				return false
			}
			if done = s.pushDual(j, excess[j]) || s.factor.Updates() == 0; (!done || s.stale()) && !s.refresh() {
				return false
			}
		}
	}
	return true
}

func (s *solver) refresh() bool {
	if !s.refactor(false) {
		return false
	}
	s.watch.begin(model.PhaseCrossover)
	return true
}

// pushDual adds its excess to the cost of a basic variable. If another reduced
// cost reaches zero on the way, that variable takes its place, and x stays as it is.
// It returns false for a pivot that cannot be trusted.
func (s *solver) pushDual(j int32, excess float64) bool {
	slot, sign := s.slotOf[j], math.Copysign(1, excess)
	s.factor.LoadSlot(0, slot, 1)
	s.factor.Btran(&s.row)
	s.price(sign)
	entering, _ := s.chooseEntering(0, math.Abs(excess))
	if entering == none {
		s.pivotRow.subtractFrom(s.d, math.Abs(excess))
		s.cost[j] += excess
		return true
	}
	s.factor.LoadColumn(0, entering, 1)
	s.factor.Ftran(&s.column)
	alpha, pivot := s.pivotRow.alpha[entering], s.columnAt(slot)
	if !s.trusts(sign*alpha, pivot) {
		s.pivotRow.clear()
		return false
	}
	step := s.d[entering] / alpha
	if step < 0 {
		s.shiftCost(entering, -s.d[entering])
		step = 0
	}
	s.pivotRow.subtractFrom(s.d, step)
	s.cost[j], s.d[j] = s.cost[j]+excess, excess-sign*step
	s.rest(j, s.values[slot].x)
	s.exchange(slot, entering, s.x[entering], pivot)
	s.count(model.SimplexStep{Entering: entering, Leaving: j, Pivot: pivot}, 0)
	return true
}

// pushPrimals moves each nonbasic interior variable to its nearer bound, or to zero if
// it has none. If a basic variable reaches a bound first, the two change places.
func (s *solver) pushPrimals() bool {
	for k, move := range s.move {
		j := int32(k)
		if move != mayDoEither {
			continue
		}
		if !s.control.Allows() {
			return false
		}
		from := s.x[j]
		s.rest(j, from)
		distance := s.x[j] - from
		if distance == 0 {
			continue
		}
		s.factor.LoadColumn(0, j, 1)
		s.factor.Ftran(&s.column)
		direction := math.Copysign(1, distance)
		block := s.chooseBlocking(j, direction, math.Abs(distance), false)
		if block.slot == none {
			s.moveBasics(distance)
			s.count(model.SimplexStep{Entering: j, Leaving: j}, distance)
		} else {
			leaving := s.basic[block.slot]
			s.factor.LoadSlot(0, block.slot, 1)
			s.factor.Btran(&s.row)
			s.x[j] = from
			s.advance(j, direction*block.step, block)
			s.count(model.SimplexStep{Entering: j, Leaving: leaving, Pivot: block.pivot}, block.step)
		}
		if s.stale() && !s.refresh() {
			return false
		}
	}
	return true
}
