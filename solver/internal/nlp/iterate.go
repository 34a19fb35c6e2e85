package nlp

import (
	"math"

	"github.com/optimd/optimd/solver/internal/kernel"
	"github.com/optimd/optimd/solver/model"
)

// ending says why an iteration ended.
type ending uint8

const (
	running ending = iota
	converged
	// restored ends a restoration phase that has done its job.
	restored
	// infeasible means that the violation has a positive local minimum.
	infeasible
	// saddle means that the iterates keep returning to a point that is no minimum.
	saddle
	stalled
	diverged
	limited
)

// iterate is the main loop, for the problem itself and for restoration alike.
func (b *barrier) iterate() (ending, error) {
	var m monitor
	for {
		end := b.judge(&m)
		if end == converged || end == stalled {
			var err error
			if end, err = b.examine(&m, end); err != nil {
				return end, err
			}
			if end == running { // it stepped away from a saddle
				b.record()
				continue
			}
		}
		if end != running {
			return end, nil
		}
		if !b.control.Allows() {
			return limited, nil
		}
		moved, err := b.advance()
		switch {
		case err != nil:
			return limited, err
		case moved:
			b.record()
		case b.control.Interrupted():
			return limited, nil
		default:
			if end, err := b.recover(&m); end != running || err != nil {
				return end, err
			}
		}
	}
}

// recover deals with a failed line search.
func (b *barrier) recover(m *monitor) (ending, error) {
	const maxFruitless = 3
	if b.isAcceptable() {
		m.stuck = true
		return running, nil
	}
	if b.elastic == nil && kernel.Largest(b.at.c) > b.tolerance/100 {
		return b.restore()
	}
	// The violation is not the trouble, so the filter or the multipliers are.
	if m.fruitless++; m.fruitless > maxFruitless {
		return stalled, nil
	}
	b.search.reset()
	if b.elastic != nil {
		b.centreElastics()
		return running, nil
	}
	b.setMu(max(b.muFloor(), muShare*b.mu))
	for k, slack := range b.at.slack {
		b.z[k] = b.mu / slack
	}
	return running, b.estimateMultipliers(math.MaxFloat64)
}

// isStationary reports whether a point at which the iteration has stalled is acceptable after
// all. Where no multipliers exist at the solution, Newton's lag behind the best ones.
func (b *barrier) isStationary() (bool, error) {
	if b.isAcceptable() {
		return true, nil
	}
	if b.elastic != nil || !b.isFeasible(b.at) {
		return false, nil
	}
	err := b.estimateMultipliers(math.MaxFloat64)
	return err == nil && b.isAcceptable(), err
}

// examine decides whether a point at which the iteration has converged or stalled is the
// end, or else steps away from it.
func (b *barrier) examine(m *monitor, end ending) (ending, error) {
	if end == stalled {
		if ok, err := b.isStationary(); !ok {
			if b.parent == nil && kernel.Largest(b.at.w[:b.n]) > 1/epsilon && b.isRunningAway() {
				return diverged, err
			}
			return stalled, err
		}
	}
	if b.parent == nil && (b.isSystem() || b.control.Iterations() > 0 && b.isConvex()) {
		return converged, nil
	}
	here := b.at.f
	b.save(&b.search.watchdog.saved)
	curvature, err := b.leaveSaddle()
	if b.parent == nil {
		b.curvature = curvature
	}
	switch {
	case err != nil || b.control.Interrupted():
		return limited, err
	case curvature != model.Saddle:
		return converged, nil
	case !b.control.Allows():
		return limited, nil
	case m.escapes > 0 && here >= m.lastSaddle-curvedGain*(b.unit()+math.Abs(here)):
		b.revert(&b.search.watchdog.saved)
		return saddle, nil
	}
	*m = monitor{escapes: m.escapes + 1, lastSaddle: here}
	return running, nil
}

// record counts and reports the step that was just taken.
func (b *barrier) record() {
	b.control.Count()
	b.report()
}

func (b *barrier) report() {
	b.remember(b)
	if !b.control.Watched() {
		return
	}
	unit := b.unit()
	x := b.solution(b.at.w)
	it := model.Iterate{
		Objective: b.at.objective, XNorm: math.Sqrt(kernel.Dot(x, x)), Step: b.length,
		PrimalInfeasibility: b.violation(b.at, false), DualInfeasibility: kernel.Largest(b.dualResidual()) / unit,
		Gap: kernel.Dot(b.z, b.at.slack) / unit, Detail: &b.last,
	}
	if b.parent != nil {
		it.Phase = model.PhaseRestoration
	}
	if b.control.FullDetail() {
		it.X, it.RowDuals = x, b.rowDuals(nil)
	}
	b.control.Report(&it)
}

// unit is the size in f of one unit of the objective.
func (b *barrier) unit() float64 {
	if b.parent != nil {
		return 1
	}
	return math.Abs(b.weight)
}

// rowDuals appends y in the user's terms, or zeros where it says nothing of the objective.
func (b *barrier) rowDuals(duals []float64) []float64 {
	factor := 0.0
	if b.parent == nil && !b.isSystem() {
		factor = -1 / b.weight
	}
	for i, y := range b.y {
		duals = append(duals, 0+factor*b.scale[i]*y) // adding 0 turns −0 into 0
	}
	return duals
}
