package nlp

import (
	"math"
	"slices"

	"github.com/optimd/optimd/solver/internal/kernel"
)

// elastic lets each row be broken at a price. The problem becomes
//
//	minimise f + ρ·Σ(p + q) + ½·pull·‖D(x − centre)‖²  subject to  c(w) − p + q = 0,  p, q ≥ 0,
//
// with D = 1/max(1, |centre|). It always has an interior, and multipliers of at most ρ.
// Restoration uses it without f. As an exact penalty it has no centre.
//
// The sum has kinks, which can be local minima of no meaning. ½ρ·Σ(p² + q²) has none.
type elastic struct {
	centre []float64
	// The pairs (p, q) are the last variables, and their bounds the last bounds.
	first, firstBound int
	rho, pull         float64
	squared           bool
}

// The price of a unit of violation starts at firstPenalty and may rise to maxPenalty.
const firstPenalty, maxPenalty = 100, 1e10

// withElastics returns the elastic form of p.
func (p *problem) withElastics(rho float64) *problem {
	wider := *p
	wider.elastic = &elastic{first: p.size(), firstBound: len(p.bounds), rho: rho}
	wider.extras, wider.bounds = slices.Clip(p.extras), slices.Clip(p.bounds)
	for i := range int32(p.m) {
		for _, sign := range [...]float64{-1, 1} {
			wider.addBounds(wider.size(), 0, math.Inf(1), 0)
			wider.extras = append(wider.extras, extra{i, sign})
		}
	}
	return &wider
}

func (e *elastic) stiffness(j int) float64 { return e.pull / max(1, e.centre[j]*e.centre[j]) }

func (e *elastic) value(w []float64) float64 {
	sum := 0.0
	for j, centre := range e.centre {
		sum += e.stiffness(j) * (w[j] - centre) * (w[j] - centre)
	}
	if e.squared {
		return (e.rho*kernel.Dot(w[e.first:], w[e.first:]) + sum) / 2
	}
	return e.rho*sumOfMagnitudes(w[e.first:]) + sum/2
}

// completeGradient adds the elastic terms to the gradient of f.
func (e *elastic) completeGradient(w, gradient []float64) {
	for j, centre := range e.centre {
		gradient[j] += e.stiffness(j) * (w[j] - centre)
	}
	for j := e.first; j < len(w); j++ {
		if gradient[j] = e.rho; e.squared {
			gradient[j] *= w[j]
		}
	}
}

func (e *elastic) curvature(diagonal []float64) {
	for j := range e.centre {
		diagonal[j] = e.stiffness(j)
	}
	if e.squared {
		fill(diagonal[e.first:], e.rho)
	}
}

// centreElastics sets p and q to their best values for the rest of the point, whose c must
// match its w.
func (b *barrier) centreElastics() {
	pairs, first := b.at.w[b.elastic.first:], b.elastic.firstBound
	half := b.mu / (2 * b.elastic.rho)
	for i, c := range b.at.c {
		c += pairs[2*i] - pairs[2*i+1]
		smaller := half + half*half/(math.Hypot(half, c/2)+math.Abs(c)/2)
		if b.elastic.squared {
			smaller = half / (math.Abs(c) + math.Sqrt(half)) // near enough
		}
		pairs[2*i], pairs[2*i+1] = smaller+max(c, 0), smaller+max(-c, 0)
	}
	for k, v := range pairs {
		b.at.slack[first+k], b.z[first+k] = v, b.mu/v
	}
	clear(b.y)
	b.refresh()
}

// raisePenalty raises ρ if the solution of the barrier problem breaks the rows by more than
// μ can explain, and reports whether it did.
func (b *barrier) raisePenalty() bool {
	e := b.elastic
	if e == nil || b.parent != nil {
		return false
	}
	if kernel.Largest(b.at.w[e.first:]) <= max(b.mu, b.tolerance) && (b.mu > b.muFloor() || b.borrowed() <= gapFactor*b.allowedGap()) {
		return false
	}
	e.rho *= 10
	b.search.reset()
	b.refresh()
	return true
}
