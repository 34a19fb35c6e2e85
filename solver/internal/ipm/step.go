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
	// damping is added to the cost of each variable with one bound.
	damping float64
	// primal and dual say how far t and z can move before an entry reaches zero.
	primal, dual blocking
}

// blocking is the longest step, which may be infinite, and the entry that ends it.
type blocking struct {
	length float64
	index  int
}

func (d *direction) lengths() (primal, dual float64) {
	return min(1, d.primal.length), min(1, d.dual.length)
}

// newton computes the direction that removes the residuals and meets d.target.
func (m *method) newton(d *direction) {
	m.formRightSide(d)
	m.system.solve(m.rhs, m.primal, d.x, d.y)
	if m.careful {
		m.system.refine(m.rhs, m.primal, d.x, d.y, m.allowed)
	}
	m.complete(d)
}

// formRightSide eliminates dt and dz from the dual equations.
func (m *method) formRightSide(d *direction) {
	target, lowers := d.target, len(m.form.lower)
	rhs, dual, z, bound, inverse := m.rhs, m.dual, m.z[:len(target)], m.bound[:len(target)], m.inverseT[:len(target)]
	for j, v := range target[:lowers] {
		rhs[j] = (v-z[j]*bound[j])*inverse[j] - dual[j] - d.damping
	}
	for k := lowers; k < len(target); k++ {
		rhs[k-lowers] -= (target[k]-z[k]*bound[k])*inverse[k] - d.damping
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
	dz, target, z, inverseT, inverseZ := d.z[:n], d.target[:n], m.z[:n], m.inverseT[:n], m.inverseZ[:n]
	var fastestT, fastestZ float64
	var atT, atZ int
	for k, dt := range d.t {
		change := (target[k] - z[k]*dt) * inverseT[k]
		dz[k] = change
		if rate := dt * inverseT[k]; rate < fastestT {
			fastestT, atT = rate, k
		}
		if rate := change * inverseZ[k]; rate < fastestZ {
			fastestZ, atZ = rate, k
		}
	}
	d.primal, d.dual = blocking{1 / math.Abs(fastestT), atT}, blocking{1 / math.Abs(fastestZ), atZ}
}

// gapAfter returns tᵀz after steps of the given lengths.
func (m *method) gapAfter(d *direction, primal, dual float64) float64 {
	return max(0, m.gap+primal*kernel.Dot(d.t, m.z)+dual*kernel.Dot(m.t, d.z)+primal*dual*kernel.Dot(d.t, d.z))
}

// predict computes the affine-scaling direction, which aims at μ = 0.
func (m *method) predict() {
	for k, t := range m.t {
		m.step.target[k] = -t * m.z[k]
	}
	m.step.damping = 0
	m.newton(&m.step)
}

const minSigma = 1e-6
const leastGap = 1e-3

// correct replaces the predictor by Mehrotra's direction, which aims at σμ with
// σ = (μ_aff/μ)³ and makes up for the predictor's second-order term.
func (m *method) correct() {
	m.taken.Sigma, m.taken.Correctors = 0, 0
	if len(m.t) == 0 {
		return
	}
	d := &m.step
	primal, dual := d.lengths()
	share := min(1, m.gapAfter(d, primal, dual)/m.gap)
	m.taken.Sigma = min(1, max(minSigma, share*share*share, leastGap*m.tolerance*m.objectiveSize()/m.gap))
	centre := m.taken.Sigma * m.mu
	d.damping = centre / m.reach
	m.trial.damping = d.damping
	// After a very short predictor, its full second-order term is far too large.
	weight := 1.0
	if shortest := min(primal, dual); shortest < shortPredictor {
		weight = shortest / shortPredictor
	}
	for k, dt := range d.t {
		d.target[k] += centre - weight*dt*d.z[k]
	}
	m.newton(d)
}

const (
	shortPredictor = 0.01
	// A corrector aims at steps longer by ambition, and is kept if it gains the share
	// acceptance of that.
	ambition, acceptance = 0.3, 0.1
	// Products t·z within these multiples of σμ count as centred.
	lowProduct, highProduct = 0.1, 10.0
	goodStep                = 0.9
	extraCorrectors         = 1.0
)

// maxCorrectors allows more correctors the cheaper a solve is beside a factorisation.
func (m *method) maxCorrectors() int32 {
	solve := m.system.solveCost() + 2*float64(len(m.form.a.Index)) + 10*float64(len(m.t))
	return int32(min(8, extraCorrectors+math.Log2(1+m.system.factorCost()/solve)))
}

// recentre adds Gondzio's correctors. Each looks at a longer step than is possible, and
// pulls the products t·z that would stray there back toward the centre.
func (m *method) recentre() {
	centre := m.taken.Sigma * m.mu
	for limit := m.maxCorrectors(); m.taken.Correctors < limit && !m.control.Interrupted(); {
		d := &m.step
		primal, dual := d.lengths()
		if min(primal, dual) >= goodStep {
			return
		}
		farPrimal, farDual := min(1, primal+ambition), min(1, dual+ambition)
		low, high := lowProduct*centre, highProduct*centre
		for k, t := range m.t {
			product := (t + farPrimal*d.t[k]) * (m.z[k] + farDual*d.z[k])
			m.trial.target[k] = d.target[k] + max(min(max(product, low), high)-product, -high)
		}
		m.newton(&m.trial)
		newPrimal, newDual := m.trial.lengths()
		gain := newPrimal + newDual - primal - dual
		if !(gain > 0 && newPrimal*newDual > primal*dual) {
			return
		}
		m.step, m.trial = m.trial, m.step
		m.taken.Correctors++
		if gain < acceptance*(farPrimal+farDual-primal-dual) {
			return
		}
	}
}

const (
	// A step goes between these shares of the way to the boundary.
	leastShare, mostShare = 0.9, 0.99999
	// blockingProduct is the multiple of the new μ that the blocking product t·z keeps.
	blockingProduct = 0.05
	equalSteps      = 1
)

func (m *method) check() {
	d := &m.step
	if !m.careful {
		m.formRightSide(d)
		if m.careful = m.system.refine(m.rhs, m.primal, d.x, d.y, m.allowed) > 0; m.careful {
			m.complete(d)
		}
	}
}

// advance takes the step, with lengths by Mehrotra's rule.
func (m *method) advance() {
	d := &m.step
	primal, dual := d.lengths()
	if len(m.t) > 0 {
		floor := blockingProduct * m.gapAfter(d, primal, dual) / float64(len(m.t))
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
	kernel.Axpy(primal, d.x, m.x)
	kernel.Axpy(primal, d.t, m.t)
	kernel.Axpy(dual, d.y, m.y)
	kernel.Axpy(dual, d.z, m.z)
	m.taken.PrimalStep, m.taken.DualStep = primal, dual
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
	shorter := min(primal, dual)
	return equalSteps == 0 || equalSteps == 1 && norm(after) <= max((1-shorter)*norm(m.dual), unequalGap*m.gapAfter(&m.step, primal, dual)/(1+norm(m.x)))
}

const unequalGap = 1.0
