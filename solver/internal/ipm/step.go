package ipm

import (
	"math"

	"github.com/optimd/optimd/solver/internal/kernel"
)

// direction is a solution of the Newton equations.
type direction struct {
	point
	// target is the right side of z·dt + t·dz = target.
	target []float64
	// centre is the product t·z that the direction aims at.
	centre float64
	// primal and dual say how far t and z can move before an entry reaches zero.
	primal, dual blocking
	refinement   refinement
}

// blocking is the longest step, which may be infinite, and the entry that ends it.
type blocking struct {
	length float64
	index  int
}

func (d *direction) lengths() (primal, dual float64) {
	return min(1, d.primal.length), min(1, d.dual.length)
}

const (
	// σ is held within these bounds.
	minSigma, maxSigma = 1e-6, 0.4
	// Below leastGap times the tolerance, the gap falls only by the factor slowSigma.
	// Haste would gain nothing, and make the residuals harder to remove.
	leastGap, slowSigma = 1e-3, 0.1
	// A predictor shorter than shortPredictor has its second-order term scaled down.
	shortPredictor = 0.2

	// A step goes between these shares of the way to the boundary.
	leastShare, mostShare = 0.9, 0.99999
	// blockingProduct is the multiple of the new μ that the blocking product t·z keeps.
	blockingProduct, safeBlockingProduct = 0.01, 0.3
)

// predict computes the affine-scaling direction, which aims at μ = 0.
func (m *method) predict() {
	for k, t := range m.t {
		m.step.target[k] = -t * m.z[k]
	}
	m.step.centre = 0
	m.newton(&m.step)
}

// correct replaces the predictor by Mehrotra's direction, which aims at σμ with
// σ = (μ_aff/μ)³ and makes up for the predictor's second-order term.
func (m *method) correct() {
	m.taken.Sigma, m.taken.Correctors = 0, 0
	if len(m.t) == 0 {
		return
	}
	d := &m.step
	primal, dual := d.lengths()
	share := m.gapAfter(primal, dual) / m.gap
	floor := min(slowSigma, leastGap*m.tolerance*m.objectiveSize()/m.gap)
	m.taken.Sigma = min(maxSigma, max(minSigma, floor, share*share*share))
	centre, weight := m.taken.Sigma*m.mu, min(1, min(primal, dual)/shortPredictor)
	for k, dt := range d.t {
		d.target[k] += centre - weight*dt*d.z[k]
	}
	d.centre = centre
	m.newton(d)
}

// advance takes the step, with lengths by Mehrotra's rule.
func (m *method) advance() {
	d := &m.step
	primal, dual := d.lengths()
	if len(m.t) > 0 {
		floor := blockingProduct
		if m.safe {
			floor = safeBlockingProduct
		}
		floor *= m.gapAfter(primal, dual) / float64(len(m.t))
		length := func(b blocking, own, other, change []float64, otherLength float64) float64 {
			share := 1 - floor/(own[b.index]*(other[b.index]+otherLength*change[b.index]))
			if !(share > leastShare && share <= 1) {
				share = leastShare
			}
			return min(1, b.length*min(share, mostShare))
		}
		primal, dual = length(d.primal, m.t, m.z, d.z, dual), length(d.dual, m.z, m.t, d.t, primal)
	}
	if len(m.qx) > 0 && primal != dual && !m.unequalStepsHelp(primal, dual) {
		primal = min(primal, dual)
		dual = primal
	}
	m.move(primal, dual)
	m.taken.PrimalStep, m.taken.DualStep = primal, dual
}

func (m *method) move(primal, dual float64) {
	kernel.Axpy(primal, m.step.x, m.x)
	kernel.Axpy(primal, m.step.t, m.t)
	kernel.Axpy(dual, m.step.y, m.y)
	kernel.Axpy(dual, m.step.z, m.z)
}

// unequalStepsHelp reports whether a QP's dual residual, which unequal steps turn into
// (1 − dual)·r + (primal − dual)·Q·dx, stays as small as equal steps would leave it, or
// too small to matter beside the gap.
func (m *method) unequalStepsHelp(primal, dual float64) bool {
	after := m.rhs
	m.form.hessianTimes(m.step.x, after)
	for j, r := range m.dual {
		after[j] = (1-dual)*r + (primal-dual)*after[j]
	}
	return norm(after) <= max((1-min(primal, dual))*norm(m.dual), m.gapAfter(primal, dual)/(1+norm(m.x)))
}

// gapAfter returns tᵀz after steps of the given lengths along the direction in hand.
func (m *method) gapAfter(primal, dual float64) float64 {
	d := &m.step
	return max(0, m.gap+primal*kernel.Dot(d.t, m.z)+dual*kernel.Dot(m.t, d.z)+primal*dual*kernel.Dot(d.t, d.z))
}

// newton computes the direction that removes the residuals and meets d.target.
func (m *method) newton(d *direction) {
	m.formRightSide(d)
	if m.system.solve(m.rhs, m.primal, d.x, d.y); m.control.Interrupted() {
		return
	}
	if m.careful {
		d.refinement = m.system.refine(m.rhs, m.primal, d.x, d.y, m.allowed)
	}
	m.complete(d)
}

// formRightSide eliminates dt and dz from the dual equations.
//
// A variable with one bound also gets a small cost, which cancels the barrier's push
// once it is beyond reach. Otherwise x would run off along any ray of zero cost.
func (m *method) formRightSide(d *direction) {
	target, boxes, lowers, near := d.target, len(m.form.upper), len(m.form.lower), 1/m.reach
	rhs, dual, z, bound, inverse := m.rhs, m.dual, m.z[:len(target)], m.bound[:len(target)], m.inverseT[:len(target)]
	for j := range boxes {
		k := lowers + j
		rhs[j] = (target[j]-z[j]*bound[j])*inverse[j] - (target[k]-z[k]*bound[k])*inverse[k] - dual[j]
	}
	for j := boxes; j < lowers; j++ {
		rhs[j] = (target[j]-z[j]*bound[j])*inverse[j] - dual[j] - d.centre*smaller(near, inverse[j])
	}
	for j := lowers; j < len(rhs); j++ {
		rhs[j] = -dual[j]
	}
}

// complete recovers dt and dz from dx, and finds the longest steps.
func (m *method) complete(d *direction) {
	lowers, n := len(m.form.lower), len(d.t)
	copy(d.t, m.bound)
	kernel.Axpy(1, d.x[:lowers], d.t)
	kernel.Axpy(-1, d.x[:n-lowers], d.t[lowers:])
	dz, target, z, inverseT := d.z[:n], d.target[:n], m.z[:n], m.inverseT[:n]
	var fastestT, fastestZ float64
	var atT, atZ int
	for k, dt := range d.t {
		change := (target[k] - z[k]*dt) * inverseT[k]
		dz[k] = change
		if rate := dt * inverseT[k]; rate < fastestT {
			fastestT, atT = rate, k
		}
		if change < fastestZ*z[k] {
			fastestZ, atZ = change/z[k], k
		}
	}
	d.primal, d.dual = blocking{1 / math.Abs(fastestT), atT}, blocking{1 / math.Abs(fastestZ), atZ}
}
