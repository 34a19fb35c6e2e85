package simplex

import (
	"math"

	"github.com/optimd/optimd/solver/internal/lu"
	"github.com/optimd/optimd/solver/model"
)

// primalMethod is the primal simplex method with projected steepest-edge pricing. In
// phase 1 its costs are the slopes of the sum of the violations.
type primalMethod struct {
	*solver
	// reference marks the variables in whose space the edges are measured.
	reference []bool
	// edge is B⁻ᵀ times the pivot column, within the reference space, by row.
	edge []float64
	// violated counts the basic variables out of bounds. It is zero in phase 2.
	violated int
	phase1   bool
	// perturbed says that bounds are widened as their variables become basic.
	perturbed bool
	// skipped says that an improving column was passed over for want of a good pivot.
	skipped bool
	// degenerate counts the pivots in a row that made no progress.
	degenerate int
}

// primal pivots until no reduced cost improves the objective or a ray does for ever.
func (s *solver) primal() outcome {
	p := primalMethod{solver: s, reference: lu.Make[bool](s.arena, len(s.x)), edge: lu.Make[float64](s.arena, s.m)}
	p.resetWeights()
	p.review()
	for !p.wandering() {
		entering := p.ranking.best()
		var step outcome
		switch {
		case entering == none && (p.drift == 0 || p.drift <= fewUpdates && !p.phase1):
			step = p.conclude()
		case entering == none:
			step = p.rebuild(false)
		case !p.control.Allows():
			return halted
		default:
			step = p.iterate(entering)
		}
		if step != proceed {
			return step
		}
	}
	return stuck
}

// conclude judges a basis that no column improves.
func (p *primalMethod) conclude() outcome {
	if p.phase1 {
		p.solveForDuals(p.cost)
		if p.provesInfeasible(1) {
			return infeasible
		}
		if p.dualTolerance > tightestTolerance {
			// The reduced costs that were let pass spoil the proof.
			p.dualTolerance = max(p.dualTolerance/100, tightestTolerance)
			p.review()
			return proceed
		}
	}
	if p.phase1 || p.skipped {
		return stuck
	}
	return optimal
}

// iterate tries to bring a variable into the basis.
func (p *primalMethod) iterate(entering int32) outcome {
	direction := -math.Copysign(1, p.d[entering])
	p.factor.LoadColumn(0, entering, 1)
	p.factor.Ftran(&p.column)
	block := p.chooseBlocking(entering, direction, p.upper[entering]-p.lower[entering], p.phase1)
	switch {
	case math.IsInf(block.step, 1):
		if p.drift == 0 && !p.phase1 && p.improvesForEver(entering, direction) {
			return unbounded
		}
		return p.retry(entering)
	case block.slot == none:
		step := p.flipBound(entering)
		p.moveBasics(step)
		p.rank(entering)
		p.count(model.SimplexStep{Entering: entering, Leaving: entering, BoundFlips: 1}, step)
	default:
		weight := p.solveRow(entering, block.slot)
		p.price(1)
		if !p.trusts(p.pivotRow.alpha[entering], block.pivot) {
			p.pivotRow.clear()
			return p.retry(entering)
		}
		p.pivot(entering, direction, block, weight)
	}
	if p.phase1 {
		p.updateSlopes()
	}
	if p.guard.cycled() || p.degenerate > stallLimit {
		p.perturbBounds()
	}
	if p.stale() {
		return p.rebuild(true)
	}
	return proceed
}

// retry answers a failed pivot with fresh factors, or else with another column.
func (p *primalMethod) retry(entering int32) outcome {
	if p.drift > 0 {
		return p.rebuild(false)
	}
	p.ranking.drop(entering)
	p.skipped = true
	return proceed
}

func (p *primalMethod) rebuild(routine bool) outcome {
	if !p.refactor(routine) {
		return halted
	}
	if p.drift == 0 {
		p.review()
	} else {
		p.watch.begin(p.phase())
	}
	return p.mayContinue()
}

// review chooses the phase for a freshly computed solution, and ranks all columns.
func (p *primalMethod) review() {
	p.choosePhase()
	p.ranking.reset(p.arena, len(p.d))
	for j := range p.d {
		p.rank(int32(j))
	}
	p.skipped = false
	p.watch.begin(p.phase())
}

func (p *primalMethod) phase() model.Phase {
	if p.phase1 {
		return model.PhaseFeasibility
	}
	return model.PhaseMain
}

func (p *primalMethod) rank(j int32) {
	p.ranking.set(j, dualViolation(p.d[j], p.move[j]), p.weight[j], p.dualTolerance)
}

// resetWeights makes the nonbasic variables the reference space.
func (p *primalMethod) resetWeights() {
	for j, slot := range p.slotOf {
		p.reference[j], p.weight[j] = slot == none, 1
	}
}

// solveRow computes the leaving row of B⁻¹ and, with it, the vector for the update of
// the weights. It returns the exact weight of the entering variable.
func (p *primalMethod) solveRow(entering, slot int32) (weight float64) {
	if p.reference[entering] {
		weight = 1
	}
	for k, i := range p.column.Index {
		if p.reference[p.basic[i]] {
			alpha := p.column.Value[k][0]
			weight += alpha * alpha
			p.factor.LoadSlot(1, i, alpha)
		}
	}
	p.factor.LoadSlot(0, slot, 1)
	p.factor.Btran(&p.row)
	return weight
}

// pivot takes the primal and the dual step and changes the basis.
func (p *primalMethod) pivot(entering int32, direction float64, block blocking, weight float64) {
	leaving, dualStep := p.basic[block.slot], p.d[entering]/block.pivot
	if p.degenerate++; block.step > p.primalTolerance/1000 {
		p.degenerate = 0
	}
	step := direction * block.step
	p.updateColumns(entering, block.pivot, dualStep, weight)
	if p.perturbed {
		p.widenBounds(entering)
	}
	p.advance(entering, step, block)
	p.d[leaving], p.weight[leaving] = -dualStep, larger(weight/(block.pivot*block.pivot), minWeight)
	if p.phase1 && p.cost[leaving] != 0 {
		p.shiftCost(leaving, -p.cost[leaving])
		p.violated--
	}
	p.ranking.drop(entering)
	p.rank(leaving)
	p.count(model.SimplexStep{Entering: entering, Leaving: leaving, Pivot: block.pivot}, step)
}

// updateColumns updates the reduced costs and weights along the pivot row, by the
// recurrence of Goldfarb and Reid, ranks those columns again and clears the row.
func (p *primalMethod) updateColumns(entering int32, pivot, dualStep, weight float64) {
	for k, i := range p.row.Index {
		p.edge[i] = p.row.Value[k][1]
	}
	var own float64
	if p.reference[entering] {
		own = 1
	}
	row, edge, inverse := &p.pivotRow, p.edge, 1/pivot
	row.list()
	for _, j := range row.index {
		alpha := row.alpha[j]
		row.alpha[j] = 0
		if math.Abs(alpha) < 1e-14 {
			continue
		}
		var product float64
		index, value := p.a.Column(int(j))
		for k, i := range index {
			product += value[k] * edge[i]
		}
		ratio := alpha * inverse
		least := own*ratio*ratio + minWeight
		if p.reference[j] {
			least++
		}
		p.weight[j] = larger(p.weight[j]+ratio*(ratio*weight-2*product), least)
		p.d[j] -= dualStep * alpha
		p.rank(j)
	}
	p.watch.repriced(row.index)
	for _, i := range p.row.Index {
		p.edge[i] = 0
	}
}
