package ipm

import (
	"math"

	"github.com/optimd/optimd/solver/internal/gemm"
	"github.com/optimd/optimd/solver/internal/kernel"
)

const (
	// A corrector aims at steps longer by ambition. Another follows if it gains the share
	// acceptance of that, and the steps are still shorter than goodStep.
	ambition, acceptance, goodStep = 0.5, 0.1, 0.9
	// Products t·z within these multiples of σμ count as centred.
	lowProduct, highProduct = 0.3, 3.0
	// A corrector is tried with blendPoints weights, from 1 down to leastWeight at most.
	blendPoints, leastWeight = 9, 0.1
	// A blend lengthens a step by the factor hope at most.
	hope = 2.0
)

// maxCorrectors allows more correctors the cheaper a solve is beside a factorisation.
func (m *method) maxCorrectors() int32 {
	solve := m.system.solveCost() + 2*float64(len(m.form.a.Index)) + 10*float64(len(m.t))
	return 1 + int32(math.Log2(1+m.system.factorCost()/(1+solve)))
}

// recentre adds Gondzio's correctors. Each looks at a longer step than is possible, and
// pulls the products t·z that would stray there back toward the centre.
func (m *method) recentre() {
	d, trial := &m.step, &m.trial
	low, high := lowProduct*m.taken.Sigma*m.mu, highProduct*m.taken.Sigma*m.mu
	for limit := m.maxCorrectors(); m.taken.Correctors < limit && !m.control.Interrupted(); {
		primal, dual := d.lengths()
		if min(primal, dual) >= goodStep {
			return
		}
		farPrimal, farDual := min(1, primal+ambition), min(1, dual+ambition)
		for k, t := range m.t {
			product := (t + farPrimal*d.t[k]) * (m.z[k] + farDual*d.z[k])
			trial.target[k] = d.target[k] + max(min(max(product, low), high)-product, -high)
		}
		trial.centre = d.centre
		m.newton(trial)
		m.blend()
		newPrimal, newDual := trial.lengths()
		gain := newPrimal + newDual - primal - dual
		if !(gain > 0 && newPrimal*newDual > primal*dual) {
			return
		}
		*d, *trial = *trial, *d
		m.taken.Correctors++
		if gain < acceptance*(farPrimal+farDual-primal-dual) {
			return
		}
	}
}

// rate is how fast an entry of t or z falls, relative to itself, along the direction
// in hand and along the trial.
type rate struct {
	old, new float64
	index    int
}

// blend moves the trial back toward the direction in hand, as far as gives the longest
// steps (Colombo and Gondzio). An LP takes separate weights for its primal and dual.
func (m *method) blend() {
	old, trial := &m.step, &m.trial
	if min(trial.lengths()) >= goodStep {
		return
	}
	// Entries slower than these cannot block the steps that are hoped for.
	slowT := -1 / min(1, hope*max(old.primal.length, trial.primal.length))
	slowZ := -1 / min(1, hope*max(old.dual.length, trial.dual.length))
	m.ratesT = fastRates(m.ratesT[:0], old.t, trial.t, m.t, slowT)
	m.ratesZ = fastRates(m.ratesZ[:0], old.z, trial.z, m.z, slowZ)
	primal, dual := old.lengths()
	least := max(leastWeight, primal*dual)
	weightT, weightZ := 1.0, 1.0
	for k := 1; k < blendPoints; k++ {
		weight := 1 - (1-least)*float64(k)/(blendPoints-1)
		t, z := blockingAt(m.ratesT, weight, slowT), blockingAt(m.ratesZ, weight, slowZ)
		primal, dual = trial.lengths()
		betterT, betterZ := t.length > primal && primal < 1, z.length > dual && dual < 1
		if len(m.qx) > 0 {
			betterT = min(1, t.length, z.length) > min(primal, dual)
			betterZ = betterT
		}
		if !betterT && !betterZ {
			break
		}
		if betterT {
			trial.primal, weightT = t, weight
		}
		if betterZ {
			trial.dual, weightZ = z, weight
		}
	}
	if weightT == 1 && weightZ == 1 {
		return
	}
	mix(weightT, old.x, trial.x)
	mix(weightT, old.t, trial.t)
	mix(weightZ, old.y, trial.y)
	mix(weightZ, old.z, trial.z)
	for k, t := range m.t {
		trial.target[k] = m.z[k]*trial.t[k] + t*trial.z[k]
	}
}

// fastRates appends the rates of the entries that can fall faster than slow.
func fastRates(rates []rate, old, trial, values []float64, slow float64) []rate {
	old, trial = old[:len(values)], trial[:len(values)]
	for k, v := range values {
		if old[k] < slow*v || trial[k] < slow*v {
			rates = append(rates, rate{old[k] / v, trial[k] / v, k})
		}
	}
	return rates
}

func blockingAt(rates []rate, weight, slow float64) blocking {
	fastest, at := slow, 0
	for _, r := range rates {
		if v := r.old + weight*(r.new-r.old); v < fastest {
			fastest, at = v, r.index
		}
	}
	return blocking{1 / math.Abs(fastest), at}
}

// mix sets trial to weight·trial + (1 − weight)·old.
func mix(weight float64, old, trial []float64) {
	if weight != 1 {
		gemm.Scale(weight, trial)
		kernel.Axpy(1-weight, old, trial)
	}
}
