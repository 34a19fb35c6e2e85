package nlp

import (
	"math"

	"github.com/optimd/optimd/solver/internal/kernel"
	"github.com/optimd/optimd/solver/model"
)

// The barrier parameter falls to min(muShare·μ, μ^muPower) once the error of its problem
// is below muError·μ.
const (
	muShare = 0.2
	muPower = 1.5
	muError = 10
)

// barrier is the interior-point iteration on one problem, with the Lagrangian
// f + yᵀc − Σ z·slack.
type barrier struct {
	*problem
	*attempt
	// parent is the iteration that this one restores feasibility for, or nil.
	parent *barrier

	at, trial *point
	y, z      []float64
	// mu is the barrier parameter, and tau the share of a slack that one step may use up.
	mu, tau float64
	// relaxation is the relative amount by which the bounds have given way.
	relaxation float64

	// gradient is ∇f, and stationarity ∇f + Aᵀy.
	gradient, stationarity []float64
	// sigma is the diagonal Σ, and slope the gradient of φ.
	sigma, slope []float64
	// scratch is as long as w, and rowScratch as c.
	scratch, rowScratch []float64

	step, corrected direction
	regularizer     regularizer
	search          lineSearch
	// last describes the step that led here. drift is what one more like it would gain.
	last          model.FilterStep
	length, drift float64
}

// direction is a Newton step.
type direction struct{ w, y, z []float64 }

func newBarrier(a *attempt, p *problem, mu float64) *barrier {
	b := &barrier{problem: p, attempt: a, at: p.newPoint(), trial: p.newPoint(), mu: mu, tau: max(0.99, 1-mu)}
	size, bounds := p.size(), len(p.bounds)
	space := newArena(7*size + 4*p.m + 3*bounds)
	b.y, b.z, b.rowScratch = space.take(p.m), space.take(bounds), space.take(p.m)
	b.gradient, b.stationarity, b.sigma, b.slope, b.scratch = space.take(size), space.take(size), space.take(size), space.take(size), space.take(size)
	b.step = direction{space.take(size), space.take(p.m), space.take(bounds)}
	b.corrected = direction{space.take(size), space.take(p.m), space.take(bounds)}
	return b
}

// advance takes one step. It reports false if it finds none that is acceptable.
func (b *barrier) advance() (bool, error) {
	if before := b.mu; b.lowerMu() < before && len(b.bounds) > 0 {
		if b.relax() {
			b.refresh()
		} else {
			b.complete(b.at, b.at.objective)
		}
	}
	b.last = model.FilterStep{Mu: b.mu}
	if b.elastic == nil && b.search.crawling >= crawlLimit && b.search.watchdog.trials == 0 {
		return false, nil
	}
	if ok, err := b.newtonStep(); !ok || err != nil {
		return false, err
	}
	return b.searchLine(), nil
}

// lowerMu lowers μ for as long as the current point solves the barrier problem, and returns it.
func (b *barrier) lowerMu() float64 {
	if b.parent != nil && b.length == 0 {
		return b.mu // restoration is centred at its start, and so passes the test unfairly
	}
	forced, e := b.search.tinySteps > 1, b.errors()
	for forced || e.scaled(b.complementarity(b.mu)) <= max(muError*b.mu, b.tolerance) {
		next := max(b.muFloor(), min(muShare*b.mu, math.Pow(b.mu, muPower)))
		if b.raisePenalty() || next >= b.mu {
			break
		}
		b.setMu(next)
		if forced = false; b.parent != nil {
			b.elastic.pull = math.Sqrt(b.mu)
			b.refresh()
			e = b.errors()
		}
	}
	return b.mu
}

// setMu starts a new barrier problem.
func (b *barrier) setMu(mu float64) {
	b.mu, b.tau = mu, max(0.99, 1-max(mu, 1e-10))
	b.search.reset()
}

// differentiate computes the first derivatives at the point last evaluated, and reports
// whether they are finite.
func (b *barrier) differentiate(at *point) bool {
	if !b.tape.WeightedGradient(b.weight, nil, b.gradient) {
		return false
	}
	if b.elastic != nil {
		b.elastic.completeGradient(at.w, b.gradient)
	}
	jacobian := &b.kkt.jacobian
	if !b.tape.Jacobian(jacobian.Value) {
		return false
	}
	for i, scale := range b.scale {
		if _, values := jacobian.Column(i); scale != 1 {
			for e := range values {
				values[e] *= scale
			}
		}
	}
	return true
}

// refresh brings the tape and all derived quantities to the current point, and reports
// whether they are finite.
func (b *barrier) refresh() bool {
	ok := b.evaluate(b.at) && b.differentiate(b.at)
	b.findStationarity()
	return ok
}

func (b *barrier) findStationarity() {
	copy(b.stationarity, b.gradient)
	b.kkt.addTransposed(b.problem, b.stationarity, b.y)
}

// dualResidual returns ∇f + Aᵀy − Σ ±z in scratch.
func (b *barrier) dualResidual() []float64 {
	copy(b.scratch, b.stationarity)
	for k, bound := range b.bounds {
		b.scratch[bound.index] -= bound.sign * b.z[k]
	}
	return b.scratch
}

// kktErrors measures the optimality conditions other than complementarity.
type kktErrors struct {
	primal, dual float64
	// Large multipliers, as at a degenerate solution, are allowed larger errors by these factors.
	dualUnit, complementarityUnit float64
}

func (b *barrier) errors() kktErrors {
	const ordinary = 100 // the mean size of multipliers up to which errors count in full
	sumZ := sumOfMagnitudes(b.z)
	return kktErrors{
		primal: kernel.Largest(b.at.c), dual: kernel.Largest(b.dualResidual()),
		dualUnit:            max(1, (sumOfMagnitudes(b.y)+sumZ)/float64(max(1, len(b.y)+len(b.z)))/ordinary),
		complementarityUnit: max(1, sumZ/float64(max(1, len(b.z)))/ordinary),
	}
}

func (e kktErrors) scaled(complementarity float64) float64 {
	return max(e.primal, e.dual/e.dualUnit, complementarity/e.complementarityUnit)
}

// complementarity returns the largest |z·slack − mu|.
func (b *barrier) complementarity(mu float64) (worst float64) {
	for k, z := range b.z {
		if miss := math.Abs(z*b.at.slack[k] - mu); miss > worst {
			worst = miss
		}
	}
	return worst
}

// take moves to the trial point, which lies the given step along d and has just been
// evaluated. It reports false, and stays, if the derivatives there are not finite.
func (b *barrier) take(d *direction, step, dualStep float64) bool {
	if !b.differentiate(b.trial) {
		return false
	}
	b.at, b.trial = b.trial, b.at
	kernel.Axpy(step, d.y, b.y)
	kernel.Axpy(dualStep, d.z, b.z)
	b.boundMultipliers()
	b.findStationarity()
	b.length, b.last.DualStep, b.drift = step, dualStep, step*math.Abs(kernel.Dot(b.dualResidual(), d.w))
	return true
}

// boundMultipliers keeps each z within a fixed factor of μ/slack, so that Σ cannot stray
// arbitrarily far from the Hessian of the barrier.
func (b *barrier) boundMultipliers() {
	const factor = 1e10
	for k, z := range b.z {
		if product := z * b.at.slack[k]; product > factor*b.mu {
			b.z[k] = factor * b.mu / b.at.slack[k]
		} else if product < b.mu/factor {
			b.z[k] = b.mu / factor / b.at.slack[k]
		}
	}
}

// dualStep completes d with the change of z, and returns the longest step for z.
func (b *barrier) dualStep(d *direction) float64 {
	step := 1.0
	for k, bound := range b.bounds {
		z := b.z[k]
		d.z[k] = (b.mu-z*bound.sign*d.w[bound.index])/b.at.slack[k] - z
		if fall := -d.z[k]; step*fall > b.tau*z {
			step = b.tau * z / fall
		}
	}
	return step
}
