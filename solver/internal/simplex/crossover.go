package simplex

import (
	"math"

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
	// guessPivot keeps nearly dependent columns out of the first basis.
	const guessPivot = 1e-4
	s := newSolver(c, lp, Config{Phase: model.PhaseCrossover})
	excess := s.partition(x, rowDuals)
	minPivot := s.factor.MinPivot
	s.factor.MinPivot = guessPivot
	if !s.start() {
		return s.finish(halted)
	}
	s.factor.MinPivot = minPivot
	if !s.pushDuals(excess) || !s.pushPrimals() || !s.refactor() {
		return s.finish(halted)
	}
	s.boundsChanged, s.costsChanged, s.cleaning = true, true, true
	s.restore()
	return s.finish(s.optimize(false))
}

// partition puts each variable on its bound if it is nearer to that than its reduced
// cost is to zero, and otherwise makes it a candidate for the basis. It returns the
// reduced costs of the first kind.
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
		switch {
		case s.fixed(j):
			s.rest(j, v)
		case distance > max(pressure, s.primalTolerance/100):
			s.move[j], d[j] = mayDoEither, 0
			s.candidates = append(s.candidates, j)
		default:
			s.rest(j, v)
			if pressure < 0 {
				d[j] = 0
			}
		}
	}
	return d
}

// pushDuals starts from the interior duals, by taking from the cost of each basic
// variable its excess, the reduced cost that it has there. It then gives the excess
// back, variable by variable.
func (s *solver) pushDuals(excess []float64) bool {
	var waiting []int32
	for _, j := range s.basic {
		if excess[j] != 0 {
			s.cost[j] -= excess[j]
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
			if done = s.pushDual(j) || s.factor.Updates() == 0; (!done || s.stale()) && !s.refresh() {
				return false
			}
		}
	}
	return true
}

func (s *solver) refresh() bool {
	if !s.refactor() {
		return false
	}
	s.watch.begin(model.PhaseCrossover)
	return true
}

// pushDual moves the cost of a basic variable back to the true one. If another reduced
// cost reaches zero on the way, that variable takes its place, and x stays as it is.
// It returns false for a pivot that cannot be trusted.
func (s *solver) pushDual(j int32) bool {
	slot, excess := s.slotOf[j], s.trueCost[j]-s.cost[j]
	sign := math.Copysign(1, excess)
	s.factor.LoadSlot(0, slot, 1)
	s.factor.Btran(&s.row)
	s.price(sign)
	entering, _ := s.chooseEntering(0, math.Abs(excess))
	if entering == none {
		s.pivotRow.subtractFrom(s.d, math.Abs(excess))
		s.cost[j] = s.trueCost[j]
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
	s.cost[j], s.d[j] = s.trueCost[j], excess-sign*step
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
