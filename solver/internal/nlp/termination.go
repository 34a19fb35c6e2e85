package nlp

import (
	"math"

	"github.com/optimd/optimd/solver/internal/kernel"
	"github.com/optimd/optimd/solver/internal/verify"
	"github.com/optimd/optimd/solver/model"
)

const (
	// defaultTolerance bounds the scaled error of the KKT conditions.
	defaultTolerance = 1e-8
	// The duality gap, and what one more step could gain, must be below gapFactor times the
	// tolerance, relative to the objective.
	gapFactor = 10
	// A point that passes the verifier is taken after nearSteps steps in a row within
	// nearFactor times the tolerance, or when no more progress is made.
	nearFactor, nearSteps = 100, 10
	// Iterates beyond hugeValue have diverged.
	hugeValue = 1e20
	// minMu is where μ stops, though the gap asks for less.
	minMu = 1e-20
	// patience is the number of steps without progress after which an iteration has stalled.
	patience = 200
	// So it has after more than maxTinySteps in a row that vanish in rounding.
	maxTinySteps = 3
	// It has also stalled after baseSteps, and stepsPerUnknown for each variable and row,
	// unless the caller allows more.
	baseSteps, stepsPerUnknown = 3000, 5
)

// monitor watches the progress of an iteration.
type monitor struct {
	near, fruitless int
	// stuck says that no step could be found from an acceptable point.
	stuck bool
	// The records so far, and the step at which one was last broken.
	mu, theta, phi, miss float64
	lastProgress         int64
	// escapes counts the saddles left behind, and lastSaddle is f at the last of them.
	escapes    int
	lastSaddle float64
}

// judge tells whether the iteration ends at the current point.
func (b *barrier) judge(m *monitor) ending {
	b.steps++
	miss := b.errors().scaled(b.complementarity(0))
	if m.near++; miss > nearFactor*b.tolerance {
		m.near = 0
	}
	switch {
	case b.parent != nil && m.lastProgress > 0 && b.isRestored():
		return restored
	case b.parent == nil && b.isSystem() && b.violation(b.at, true) <= b.tolerance && b.isAcceptable():
		return converged
	case (miss <= b.tolerance && b.gap() <= b.allowedGap() || m.near >= nearSteps) &&
		b.borrowed() <= gapFactor*b.allowedGap() && b.isAcceptable():
		return converged
	case kernel.Largest(b.at.w[:b.n]) > hugeValue || b.at.f < -hugeValue && (b.isFeasible(b.at) || b.at.f < -hugeValue*hugeValue):
		return diverged
	case m.stuck || b.search.tinySteps > maxTinySteps || b.elastic != nil && b.elastic.rho > maxPenalty || !m.progresses(b, miss):
		return stalled
	}
	if miss <= b.tolerance && b.mu <= b.muFloor() {
		b.refusals++
	}
	return running
}

// progresses reports whether a record has been broken lately. The steps of restoration
// phases count against the iteration that called for them.
func (m *monitor) progresses(b *barrier, miss float64) bool {
	const share, gain = 0.9, 1e-6
	theta, phi := b.at.theta, b.at.phi(b.mu)
	switch {
	case m.lastProgress == 0 || b.mu < m.mu:
		m.mu, m.theta, m.phi, m.miss = b.mu, theta, phi, miss
	case theta < share*m.theta && theta > b.tolerance:
		m.theta, m.phi = theta, phi
	case phi < m.phi-gain*math.Abs(m.phi) && theta <= b.search.large:
		m.phi = phi
	case miss < share*m.miss:
		m.miss = miss
	default:
		return b.steps-m.lastProgress <= patience
	}
	m.lastProgress = b.steps
	return b.steps <= max(b.control.Options().MaxIterations+1, baseSteps+stepsPerUnknown*int64(b.n+b.m))
}

// gap bounds what the objective could still gain, if the problem is convex nearby.
func (b *barrier) gap() float64 {
	const near = 1e-5
	gap := b.drift
	for k, slack := range b.at.slack {
		bound, term := &b.bounds[k], b.z[k]*slack
		slope := bound.sign * b.stationarity[bound.index]
		if int(bound.index) >= b.n { // the row's own multiplier, which the damping may turn round
			if bound.damping > 0 {
				slope = math.Abs(slope)
			}
			term = max(term, slope*min(slack, max(1, math.Abs(b.at.w[bound.index]))))
		} else if slack < near { // z cannot follow a slope that grows without limit
			term = max(term, slope*slack)
		}
		gap += term
	}
	return gap
}

// borrowed estimates what the objective owes to the violation that is left.
func (b *barrier) borrowed() float64 {
	sum := kernel.Dot(b.y, b.at.c)
	if b.elastic != nil && b.parent == nil {
		pairs := b.at.w[b.elastic.first:]
		for i, y := range b.y {
			sum += y * (pairs[2*i] - pairs[2*i+1])
		}
	}
	return math.Abs(sum)
}

func (b *barrier) allowedGap() float64 {
	return gapFactor * b.tolerance * (b.unit() + math.Abs(b.at.f))
}

// muFloor is the μ at which the barrier problem's solution is accurate enough. It falls
// further each time that such a solution is refused.
func (b *barrier) muFloor() float64 {
	floor := min(b.tolerance/(muError+1), b.allowedGap()/float64(2*len(b.bounds)+1))
	return max(minMu, floor*math.Pow(muShare, float64(b.refusals)))
}

// isAcceptable reports whether the current point would do as the answer.
func (b *barrier) isAcceptable() bool {
	const loose = 10
	if b.parent != nil {
		return b.errors().scaled(b.complementarity(0)) <= loose*nearFactor*b.tolerance && !b.isRunningAway()
	}
	if !b.isFeasible(b.at) || !b.isSystem() && (!(b.gap() <= loose*b.allowedGap()) || b.isRunningAway()) {
		return false
	}
	claim := model.Result{Status: model.Optimal, X: b.solution(b.at.w), RowDuals: b.rowDuals(nil)}
	return verify.Result(b.source, &claim, b.control.Accepted()) == nil
}

// isRunningAway reports whether a large variable has a small residual only because it is
// large, as for −log x: doubling it would still gain, and neither curvature nor rounding
// explains the residual.
func (b *barrier) isRunningAway() bool {
	const large, gain, explained = 1e3, 1e-4, 1e-4
	if kernel.Largest(b.at.w[:b.n]) < large {
		return false
	}
	terms, hessian := b.corrected.w, &b.kkt.hessian
	clear(terms)
	for i, y := range b.y {
		index, values := b.kkt.jacobian.Column(i)
		for e, j := range index {
			terms[j] += math.Abs(values[e] * y)
		}
	}
	for j, residual := range b.dualResidual()[:b.n] {
		x, mass := b.at.w[j], terms[j]+math.Abs(b.gradient[j])
		if index, values := hessian.Column(j); len(index) > 0 && int(index[0]) == j {
			mass += math.Abs(values[0] * x)
		}
		if math.Abs(x) >= large && -residual*x > gain*(b.unit()+math.Abs(b.at.f)) && math.Abs(residual) > explained*mass {
			return true
		}
	}
	return false
}

// violation returns the most by which a point breaks a row as the user wrote it, relative
// to the row's value if asked.
func (s *solver) violation(at *point, relative bool) (worst float64) {
	for i, value := range at.rows {
		if excess := max(s.source.Rows.Lower[i]-value, value-s.source.Rows.Upper[i]); excess > worst {
			if relative {
				excess /= 1 + math.Abs(value)
			}
			worst = max(worst, excess)
		}
	}
	return worst
}

func (s *solver) feasibilityTolerance() float64 { return max(verify.Tolerance, s.control.Accepted()) }

func (s *solver) isFeasible(at *point) bool { return s.violation(at, true) <= s.feasibilityTolerance() }
