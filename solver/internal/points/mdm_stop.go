package points

import (
	"fmt"
	"math"

	"github.com/optimd/optimd/solver/model"
)

// ending reports whether the method ends at the present iterate, and how. step is the
// one that it would take.
func (m *mdm) ending(step float64) (status model.Status, ended bool) {
	estimate := m.estimate()
	miss := m.relativeError(estimate)
	if m.delta < 0 && miss <= m.tolerance {
		return model.Optimal, true
	}
	if m.delta >= 0 {
		miss = estimate
		// The same bound in the frame, where it neither underflows nor overflows.
		if delta := m.delta * m.view.Scale / m.unit; estimate < delta || estimate == 0 {
			m.accept(delta)
			return model.Optimal, true
		}
	}
	steps := m.control.Iterations()
	if miss <= m.record/2 {
		m.record, m.recordStep = miss, steps
	}
	switch {
	case !m.control.Allows():
		return m.control.Status(), true
	case step == 0:
		m.trouble = "rounding hides any further step"
	case m.control.Options().MaxIterations == 0 && steps-m.recordStep >= m.patience:
		m.trouble = fmt.Sprintf("its error did not halve in %d steps (with an iteration limit it runs to that limit)", m.patience)
	default:
		return 0, false
	}
	return model.Stalled, true
}

// relativeError returns the error of the objective that an estimate Δ allows.
func (m *mdm) relativeError(estimate float64) float64 {
	if estimate == 0 {
		return 0
	}
	if m.ball {
		// The radius that x needs is √top, and top − R_k² ≤ 2Δ.
		return min(1, 2*estimate/(m.top+math.Sqrt(m.top*m.level)))
	}
	// No point of the hull is nearer than ‖x‖ − Δ/‖x‖, or than 0.
	distance := norm(m.y)
	return min(distance, estimate/distance, 2*m.reach) / m.reach
}

// accept tells the verifier the accuracy that the caller's bound on Δ implies. For a
// nearest point, the verifier's size of the cloud may be a quarter of the reach.
func (m *mdm) accept(delta float64) {
	if m.estimate() == 0 {
		return
	}
	if m.ball {
		m.control.Accept(m.relativeError(delta) + finest)
	} else {
		m.control.Accept(4*m.relativeError(delta) + finest)
	}
}
