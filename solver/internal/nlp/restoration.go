package nlp

import (
	"math"

	"github.com/optimd/optimd/solver/internal/kernel"
)

const (
	// restorationPenalty is the price of a unit of violation, beside a pull of √μ toward the
	// point where restoration began.
	restorationPenalty = 1000
	// Restoration must leave at most restoredShare of the violation that it found.
	restoredShare = 0.9
	// Multipliers above trustedMultiplier are not used as first guesses.
	trustedMultiplier = 1000
)

// newRestoration starts the iteration on the restoration problem at b's point.
func (b *barrier) newRestoration(squared bool) *barrier {
	if b.restorer == nil {
		p := b.withElastics(restorationPenalty)
		p.weight, p.elastic.centre = 0, make([]float64, p.n)
		b.restorer = newBarrier(b.attempt, p, b.mu)
		b.restorer.parent = b
	}
	r := b.restorer
	r.setMu(max(b.mu, kernel.Largest(b.at.c)))
	r.regularizer, r.search.filterResets, r.length, r.drift = regularizer{}, 0, 0, 0
	r.elastic.rho, r.elastic.pull, r.elastic.squared = restorationPenalty, math.Sqrt(r.mu), squared
	if squared {
		r.elastic.rho /= kernel.Largest(b.at.c)
	}
	copy(r.elastic.centre, b.at.w)
	copy(r.bounds, b.bounds)
	clear(r.at.w)
	r.at.copyFrom(b.at)
	for k, z := range b.z {
		r.z[k] = min(z, restorationPenalty)
	}
	r.centreElastics()
	r.search.calibrate(r.at.theta)
	r.search.large *= thetaLarge
	return r
}

// restore lowers the violation until the filter accepts the point: first its sum, and from a
// local minimum of that its sum of squares. If neither succeeds, b is left where it is least.
func (b *barrier) restore() (ending, error) {
	s := &b.search
	s.reference = reference{measures: b.measuresOf(b.at)}
	s.add(s.measures)
	s.shortened, s.crawling, s.softSteps, s.watchdog.trials = 0, 0, 0, 0
	failure := stalled
	for _, squared := range [...]bool{false, true} {
		r := b.newRestoration(squared)
		end, err := r.iterate()
		if end == limited {
			return end, err
		}
		feasible := b.isFeasible(r.at) && end != diverged
		if end != restored && end != converged && !feasible {
			b.refresh()
			break
		}
		b.leaveRestoration(r)
		if end == restored {
			return running, nil
		}
		if feasible {
			s.reset() // only the filter stands in the way
			return running, nil
		}
		failure = infeasible
	}
	return failure, nil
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
	if kernel.Largest(b.z) > trustedMultiplier {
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
