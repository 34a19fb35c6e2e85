package ipm

import (
	"math"
	"slices"

	"github.com/optimd/optimd/solver/internal/kernel"
)

// start sets Mehrotra's starting point: least-squares solutions of the primal and
// dual equations, with slacks and multipliers shifted to be positive and balanced.
// It returns false if the solve is interrupted.
func (m *method) start() bool {
	f, s, lowers := m.form, m.system, len(m.form.lower)
	fill(s.theta, 1)
	if !s.factor(0, startRowWeight, diagonalShare) {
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
	s.solve(m.rhs, f.b, m.x, m.y)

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
	m.shiftInside()
	return true
}

const startRowWeight = 1e-8
const farRatio = 1e3
const startFloor = 1e-2

func (m *method) shiftInside() {
	var lowestT, lowestZ float64
	for k, t := range m.t {
		lowestT, lowestZ = smaller(lowestT, t), smaller(lowestZ, m.z[k])
	}
	shiftT, shiftZ := max(-1.5*lowestT, startFloor), max(-1.5*lowestZ, startFloor)
	// A bound far beyond all of x is likely idle, and must not set the scale of the rest.
	copy(m.inverseT, m.t)
	far := farRatio * (shiftT + largest(m.x))
	if m.restarts == 0 && boxShare > 0 && len(m.form.upper) > 0 {
		u := m.inverseT[len(m.form.lower):]
		slices.Sort(u)
		far = max(far, min(u[len(u)/2], 1e8)*boxShare)
	}
	var gap, sumT, sumZ float64
	for k, t := range m.t {
		t, z := math.Min(t, far)+shiftT, m.z[k]+shiftZ
		gap, sumT, sumZ = gap+t*z, sumT+t, sumZ+z
	}
	shiftT, shiftZ = shiftT+gap/sumZ/2, shiftZ+gap/sumT/2
	if m.restarts > 0 {
		if m.primalSide {
			shiftZ *= boostZ
		} else {
			shiftT *= boostT
		}
	}
	for k, t := range m.t {
		m.t[k], m.z[k] = t+shiftT, m.z[k]+shiftZ
		if t > far {
			m.z[k] *= far / t
		}
	}
	m.reach = reachRatio * (shiftT + largest(m.x))
}

const reachRatio = 100.0
const boxShare = 1.0
const crampedStep = 0.2
const crampedShare = 0.9
const boostT, boostZ = 0.0, 1000.0
const crampedIterations = 3
const maxRestarts = 2

func (m *method) isCramped() bool {
	if min(m.taken.PrimalStep, m.taken.DualStep) > crampedStep || m.control.Iterations() == 0 || m.bestError < 1e-6 {
		m.cramped, m.crampedGap = 0, m.gap
		return false
	}
	m.cramped++
	m.primalSide = math.Abs(kernel.Dot(m.step.y, m.primal))+math.Abs(kernel.Dot(m.step.z, m.bound)) > math.Abs(kernel.Dot(m.step.x, m.dual))
	return (m.primalSide || boostT > 0) && m.cramped >= crampedIterations && m.gap > crampedShare*m.crampedGap && m.restarts < maxRestarts
}

func (m *method) restart() {
	m.cramped, m.restarts = 0, m.restarts+1
	d := &m.step
	kernel.Axpy(1, d.x, m.x)
	kernel.Axpy(1, d.t, m.t)
	kernel.Axpy(1, d.y, m.y)
	kernel.Axpy(1, d.z, m.z)
	m.shiftInside()
	m.taken.PrimalStep, m.taken.DualStep = 1, 1
	m.marks, m.idle = [3]float64{math.Inf(1), math.Inf(1), math.Inf(1)}, 0
}
