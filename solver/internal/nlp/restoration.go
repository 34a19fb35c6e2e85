package nlp

import (
	"math"
	"slices"
)

const (
	// elasticCost is ρ, the price of a unit of violation.
	elasticCost = 1000
	// Restoration must leave at most restoredShare of the violation that it found.
	restoredShare = 0.9
	// Multipliers above trustedMultiplier are not used as first guesses.
	trustedMultiplier = 1000
)

// elastic is the objective of the restoration problem,
//
//	minimise ρ·Σ(p + q) + ½√μ·‖D(x − centre)‖²  subject to  c(w) − p + q = 0,  p, q ≥ 0,
//
// with D = 1/max(1, |centre|). The pairs (p, q) follow the main problem's variables.
type elastic struct {
	centre []float64
	first  int
	pull   float64 // √μ
}

func (e *elastic) setMu(mu float64) { e.pull = math.Sqrt(mu) }

func (e *elastic) stiffness(j int) float64 { return e.pull / max(1, e.centre[j]*e.centre[j]) }

func (e *elastic) value(w []float64) float64 {
	sum := 0.0
	for j, centre := range e.centre {
		sum += e.stiffness(j) * (w[j] - centre) * (w[j] - centre)
	}
	return elasticCost*sumOfMagnitudes(w[e.first:]) + sum/2
}

func (e *elastic) gradient(w, gradient []float64) {
	for j, centre := range e.centre {
		gradient[j] = e.stiffness(j) * (w[j] - centre)
	}
	for j := e.first; j < len(w); j++ {
		gradient[j] = elasticCost
	}
}

func (e *elastic) curvature(diagonal []float64) {
	for j := range e.centre {
		diagonal[j] = e.stiffness(j)
	}
}

// newRestoration starts the iteration on the restoration problem at b's point.
func (b *barrier) newRestoration() *barrier {
	if b.restorer == nil {
		p := *b.problem
		p.weight, p.elastic = 0, &elastic{centre: make([]float64, p.n), first: p.size()}
		p.extras, p.bounds = slices.Clip(p.extras), slices.Clip(p.bounds)
		for i := range int32(p.m) {
			for _, sign := range [...]float64{-1, 1} {
				p.addBounds(p.size(), 0, math.Inf(1))
				p.extras = append(p.extras, extra{i, sign})
			}
		}
		b.restorer = newBarrier(b.attempt, &p, b.mu)
		b.restorer.parent = b
	}
	r := b.restorer
	r.setMu(max(b.mu, largest(b.at.c)))
	r.regularizer, r.search.filterResets, r.drift = regularizer{}, 0, 0
	r.elastic.setMu(r.mu)
	copy(r.elastic.centre, b.at.w)
	copy(r.at.w, b.at.w)
	copy(r.at.slack, b.at.slack)
	for k, z := range b.z {
		r.z[k] = min(z, elasticCost)
	}
	r.centreElastics(b.at.c)
	r.search.calibrate(r.at.theta)
	r.search.large *= thetaLarge
	return r
}

// centreElastics sets p and q to their best values for the main problem's residuals c.
func (b *barrier) centreElastics(c []float64) {
	pairs, first := b.at.w[b.elastic.first:], len(b.parent.bounds)
	half := b.mu / (2 * elasticCost)
	for i, v := range c {
		smaller := half + half*half/(math.Hypot(half, v/2)+math.Abs(v)/2)
		pairs[2*i], pairs[2*i+1] = smaller+max(v, 0), smaller+max(-v, 0)
	}
	for k, v := range pairs {
		b.at.slack[first+k], b.z[first+k] = v, b.mu/v
	}
	clear(b.y)
	b.refresh()
}

// restore lowers the violation until the filter accepts the point. If that cannot be done,
// b is left where it was least.
func (b *barrier) restore() (ending, error) {
	s := &b.search
	s.reference = reference{measures: b.measuresOf(b.at)}
	s.add(s.measures)
	s.shortened, s.softSteps, s.watchdog.trials = 0, 0, 0
	r := b.newRestoration()
	end, err := r.iterate()
	if end == restored || end == converged {
		b.leaveRestoration(r)
		if end == converged && b.isFeasible(b.at) {
			s.reset() // only the filter stands in the way
			return restored, err
		}
	} else {
		b.refresh()
	}
	if end == converged {
		return infeasible, err
	}
	return end, err
}

// project sets the trial point of the main problem to the current one of its restoration.
func (b *barrier) project() *point {
	main, to := b.parent, b.parent.trial
	copy(to.w, b.at.w)
	copy(to.slack, b.at.slack)
	copy(to.rows, b.at.rows)
	main.complete(to, b.at.objective)
	return to
}

// isRestored reports whether the main iteration can go on from the current point.
func (b *barrier) isRestored() bool {
	s, m := &b.parent.search, b.parent.measuresOf(b.project())
	return m.theta <= restoredShare*s.theta && s.admits(m) && s.improvedBy(m)
}

// leaveRestoration moves to the point of r, as if that were one Newton step.
func (b *barrier) leaveRestoration(r *barrier) {
	to := r.project()
	for j := range b.step.w {
		b.step.w[j] = to.w[j] - b.at.w[j]
	}
	step := b.dualStep(&b.step)
	for k, change := range b.step.z {
		b.z[k] += step * change
	}
	if largest(b.z) > trustedMultiplier {
		fill(b.z, 1)
	}
	b.at, b.trial = to, b.at
	b.boundMultipliers()
	clear(b.y)
	b.refresh()
	b.drift = math.Inf(1)
}

func fill(v []float64, value float64) {
	for k := range v {
		v[k] = value
	}
}
