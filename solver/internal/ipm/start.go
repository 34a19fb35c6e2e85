package ipm

import (
	"slices"

	"github.com/optimd/optimd/solver/internal/kernel"
	"github.com/optimd/optimd/solver/model"
)

// room tracks whether the start was large enough. An infeasible method converges fast
// only from a point that dominates the solution, and creeps otherwise.
type room struct {
	// reach is the size beyond which a variable with one bound is not pushed further.
	reach float64
	// cramped counts the last iterations that took a short step and left the gap as it was.
	cramped, restarts int
	lastGap           float64
}

const (
	// startShift lets the least-squares problems have dependent rows.
	startShift = 1e-8
	// leastShift keeps the start off the bounds when the least-squares point is on them.
	leastShift = 1e-2
	// A bound is far if it is farRatio times beyond all of x, and beyond most boxes up
	// to widestBox. It is likely idle, and must not set the scale of the rest.
	farRatio, widestBox = 1e3, 1e8
	reachRatio          = 100.0
	// safeBoost and restartBoost multiply the shift of z.
	safeBoost, restartBoost = 100.0, 1000.0

	// A step is cramped if it is shorter than crampedStep, and takes less than crampedGain
	// times its length off the gap.
	crampedStep, crampedGain       = 0.2, 0.45
	crampedIterations, maxRestarts = 3, 2
)

// start sets Mehrotra's starting point: least-squares solutions of the primal and
// dual equations, with slacks and multipliers shifted to be positive and balanced.
// It returns false if the solve is interrupted.
func (m *method) start() bool {
	f, s, lowers := m.form, m.system, len(m.form.lower)
	fill(s.theta, 1)
	if !s.factor(shifts{row: startShift, share: diagonalShare}) {
		return false
	}
	// x is the solution of Ax = b nearest to the point within the bounds nearest to 0.
	clear(m.rhs)
	for j, lower := range f.lower {
		m.rhs[j] = larger(0, lower)
	}
	for j, upper := range f.upper {
		m.rhs[j] = smaller(m.rhs[j], upper)
	}
	if s.solve(m.rhs, f.b, m.x, m.y); m.control.Interrupted() {
		return false
	}

	// y makes the reduced gradient c + Qx − Aᵀy least.
	gradient := m.dual
	copy(gradient, f.c)
	if len(m.qx) > 0 {
		f.hessianTimes(m.x, m.qx)
		kernel.Axpy(1, m.qx, gradient)
	}
	clear(m.rhs)
	kernel.Axpy(-1, gradient, m.rhs)
	clear(m.primal)
	s.solve(m.rhs, m.primal, m.rhs, m.y)
	for j, lower := range f.lower {
		index, value := f.a.Column(j)
		m.t[j], m.z[j] = m.x[j]-lower, gradient[j]-sparseDot(index, value, m.y)
	}
	for j, upper := range f.upper {
		m.t[lowers+j] = upper - m.x[j]
		m.z[j], m.z[lowers+j] = larger(0, m.z[j]), larger(0, -m.z[j])
	}
	if m.safe {
		m.shiftInside(safeBoost)
	} else {
		m.shiftInside(1)
	}
	return !m.control.Interrupted()
}

// shiftInside adds to t and z what makes them positive and their products similar.
func (m *method) shiftInside(boost float64) {
	var lowestT, lowestZ float64
	for k, t := range m.t {
		lowestT, lowestZ = smaller(lowestT, t), smaller(lowestZ, m.z[k])
	}
	shiftT, shiftZ := max(-1.5*lowestT, leastShift), max(-1.5*lowestZ, leastShift)
	far := max(farRatio*(shiftT+largest(m.x)), min(m.medianBox(), widestBox))
	var gap, sumT, sumZ float64
	for k, t := range m.t {
		t, z := smaller(t, far)+shiftT, m.z[k]+shiftZ
		gap, sumT, sumZ = gap+t*z, sumT+t, sumZ+z
	}
	if gap > 0 {
		shiftT, shiftZ = shiftT+gap/sumZ/2, boost*(shiftZ+gap/sumT/2)
	}
	for k, t := range m.t {
		m.t[k], m.z[k] = t+shiftT, m.z[k]+shiftZ
		if t > far {
			m.z[k] *= far / t
		}
	}
	m.reach = reachRatio * (shiftT + largest(m.x))
}

// medianBox returns the median width in a sample of the boxes, or zero if there are none.
func (m *method) medianBox() float64 {
	var widths [31]float64
	f := m.form
	if len(f.upper) == 0 {
		return 0
	}
	for k := range widths {
		j := k * len(f.upper) / len(widths)
		widths[k] = f.upper[j] - f.lower[j]
	}
	slices.Sort(widths[:])
	return widths[len(widths)/2]
}

// isCramped reports whether the primal residual has kept the steps short for a while,
// which means that the multipliers must become much larger.
func (m *method) isCramped() bool {
	primal, dual := m.step.lengths()
	expected := 1 - crampedGain*min(m.taken.PrimalStep, m.taken.DualStep)
	if m.cramped++; min(primal, dual) > crampedStep || m.gap < expected*m.lastGap || m.bestError < stalledTolerance {
		m.cramped = 0
	}
	m.lastGap = m.gap
	if m.cramped < crampedIterations || m.restarts == maxRestarts {
		return false
	}
	onPrimal, onDual := m.worthAt(&m.step.point)
	return onPrimal > onDual
}

// restart takes the full affine step, across the bounds, and starts afresh from there.
func (m *method) restart() {
	m.predict()
	m.move(1, 1)
	m.shiftInside(restartBoost)
	m.taken = model.InteriorStep{PrimalStep: 1, DualStep: 1}
	m.cramped, m.restarts = 0, m.restarts+1
	m.forgetProgress()
}
