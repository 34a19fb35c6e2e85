package simplex

import (
	"math"

	"github.com/optimd/optimd/solver/model"
)

// dualMethod is the dual simplex method with steepest-edge pricing. It keeps the
// reduced costs feasible and drives out the violations of the basic variables.
type dualMethod struct {
	*solver
	// implied is set while there are implied bounds.
	implied bool
	// skipped says that a violated row was passed over for want of a good pivot.
	skipped bool
	// degenerate counts the pivots in a row that made no progress.
	degenerate int
}

// leavingRow is the basic variable that is to leave.
type leavingRow struct {
	slot      int32
	sign      float64 // +1 if it is above its upper bound, −1 if below its lower
	violation float64
	weight    float64
}

// minWeight keeps rounding errors from making a row look very attractive.
const minWeight = 1e-4

// dual runs both phases. A start that is far from the optimum is worth preparing:
// exact weights, a perturbation from the outset, and implied bounds.
func (s *solver) dual(far bool) outcome {
	d := dualMethod{solver: s}
	d.initWeights(far)
	if !s.cleaning && s.needsPhase1() {
		if far {
			s.perturbCosts(widePerturbation)
		}
		if d.phase1() == halted {
			return halted
		}
	}
	if !far {
		return d.run()
	}
	s.makeDualFeasible()
	s.perturbCosts(widePerturbation)
	d.implied = s.implyBounds()
	end := d.run()
	if end == optimal || !d.implied || s.err != nil {
		return end
	}
	// Only at a feasible point are the implied bounds sure to play no part.
	s.restoreBounds()
	s.computePrimals()
	if end == stuck {
		return s.dual(false)
	}
	return end
}

// run pivots until no basic variable is violated or a ray proves that one must be.
func (d *dualMethod) run() outcome {
	d.makeDualFeasible()
	d.review()
	for !d.wandering() {
		row := d.chooseLeaving()
		var step outcome
		switch {
		case row.slot == none && (d.drift <= fewUpdates || d.auxiliary):
			if d.skipped {
				return stuck
			}
			return optimal
		case row.slot == none:
			step = d.rebuild(false)
		case !d.control.Allows():
			return halted
		default:
			step = d.iterate(row)
		}
		if step != proceed {
			return step
		}
	}
	return stuck
}

// iterate tries to pivot the row out of the basis.
func (d *dualMethod) iterate(row leavingRow) outcome {
	d.price(row.sign)
	entering, passed := d.chooseEntering(row.violation, math.MaxFloat64)
	if entering == none {
		d.pivotRow.clear()
		if d.drift == 0 && !d.auxiliary && d.provesInfeasible(row.sign) {
			return infeasible
		}
		return d.retry(row)
	}
	d.solveColumn(entering)
	pivot := d.columnAt(row.slot)
	if !d.trusts(row.sign*d.pivotRow.alpha[entering], pivot) {
		d.pivotRow.clear()
		return d.retry(row)
	}
	d.pivot(row, entering, pivot, passed)
	if d.guard.cycled() || d.degenerate > stallLimit {
		d.degenerate = 0
		d.perturbCosts(narrowPerturbation)
	}
	if d.stale() {
		return d.rebuild(true)
	}
	return proceed
}

// retry answers a failed pivot with fresh factors, or else with another row.
func (d *dualMethod) retry(row leavingRow) outcome {
	if d.drift > 0 {
		return d.rebuild(false)
	}
	if d.implied {
		return stuck
	}
	d.ranking.drop(row.slot)
	d.skipped = true
	return proceed
}

func (d *dualMethod) rebuild(routine bool) outcome {
	if !d.refactor(routine) {
		return halted
	}
	if d.drift == 0 {
		d.makeDualFeasible()
	}
	d.review()
	return d.mayContinue()
}

// review ranks all rows.
func (d *dualMethod) review() {
	d.ranking.reset(d.arena, len(d.values))
	for k := range d.basic {
		v := &d.values[k]
		d.ranking.set(int32(k), v.violation(), v.weight, d.primalTolerance)
	}
	d.skipped = false
	if d.auxiliary {
		d.watch.begin(model.PhaseFeasibility)
	} else {
		d.watch.begin(model.PhaseMain)
	}
}

// chooseLeaving picks the row with the largest violation²/weight, and leaves its row
// ρ of B⁻¹ in s.row. That gives the exact weight ‖ρ‖², and if the updated weight was
// far too low the choice is made again.
func (d *dualMethod) chooseLeaving() leavingRow {
	for {
		slot := d.ranking.best()
		if slot == none {
			return leavingRow{slot: none}
		}
		weight := d.solveRowNorm(slot)
		v := &d.values[slot]
		updated := v.weight
		v.weight = larger(weight, minWeight)
		if !(updated < weight/4) {
			return leavingRow{slot, math.Copysign(1, v.x-v.upper), v.violation(), weight}
		}
		d.ranking.set(slot, v.violation(), v.weight, d.primalTolerance)
	}
}

// solveColumn computes the pivot column B⁻¹a and, for the weights, τ = B⁻¹ρ.
func (d *dualMethod) solveColumn(entering int32) {
	d.factor.LoadColumn(0, entering, 1)
	d.factor.LoadRows(1, &d.row)
	d.factor.Ftran(&d.column)
}

// pivot takes the dual step, flips the bounds that it passed, takes the primal step
// and changes the basis.
func (d *dualMethod) pivot(row leavingRow, entering int32, pivot float64, passed []breakpoint) {
	leaving := d.basic[row.slot]
	dualStep := d.d[entering] / d.pivotRow.alpha[entering]
	if dualStep <= 0 {
		// The reduced cost is on the wrong side within the tolerance. Shifting the
		// cost makes it zero, where a step backward would spoil the others.
		d.shiftCost(entering, -d.d[entering])
		dualStep = 0
	}
	if d.degenerate++; dualStep > d.dualTolerance/1000 {
		d.degenerate = 0
	}
	d.pivotRow.subtractFrom(d.d, dualStep)
	d.d[leaving] = -row.sign * dualStep
	flips := d.flip(passed)

	v := &d.values[row.slot]
	bound := v.lower
	if row.sign > 0 {
		bound = v.upper
	}
	step, weight := (v.x-bound)/pivot, row.weight/(pivot*pivot)
	d.updateRows(step, weight, -2/pivot)
	d.rest(leaving, bound)
	d.ranking.drop(row.slot)
	opened := d.exchange(row.slot, entering, d.x[entering]+step, pivot)
	v = &d.values[opened]
	v.weight = larger(weight, minWeight)
	d.ranking.set(opened, v.violation(), v.weight, d.primalTolerance)
	d.count(model.SimplexStep{Entering: entering, Leaving: leaving, Pivot: pivot, BoundFlips: flips}, step)
}

// updateRowsGo moves the basic variables a step along the pivot column α, updates
// their weights by w += α²·square + α·τ·cross, and ranks them again.
func (s *solver) updateRowsGo(step, square, cross float64) {
	for k, slot := range s.column.Index {
		alpha, tau := s.column.Value[k][0], s.column.Value[k][1]
		if alpha == 0 {
			continue
		}
		v := &s.values[slot]
		v.x -= float64(step * alpha)
		v.weight = larger(v.weight+float64(alpha*(float64(alpha*square)+float64(tau*cross))), minWeight)
		s.ranking.set(slot, v.violation(), v.weight, s.primalTolerance)
	}
}

// flip moves to their other bounds those of the passed variables whose reduced costs
// now have the wrong sign, and returns how many there were.
func (d *dualMethod) flip(passed []breakpoint) (flips int32) {
	for _, b := range passed {
		if j := b.item; dualViolation(d.d[j], d.move[j]) > 0 {
			d.factor.LoadColumn(0, j, d.flipBound(j))
			d.watch.moved(j)
			flips++
		}
	}
	if flips == 0 {
		return 0
	}
	d.factor.FtranAside(&d.aside)
	for k, slot := range d.aside.Index {
		v := &d.values[slot]
		v.x -= d.aside.Value[k][0]
		d.ranking.set(slot, v.violation(), v.weight, d.primalTolerance)
	}
	d.watch.movedBasics(d.aside.Index)
	return flips
}

// flipBound moves a nonbasic variable to its other bound and returns the change.
func (s *solver) flipBound(j int32) float64 {
	old := s.x[j]
	s.x[j] = s.lower[j]
	if s.move[j] == mayRise {
		s.x[j] = s.upper[j]
	}
	s.move[j] ^= mayDoEither
	return s.x[j] - old
}
