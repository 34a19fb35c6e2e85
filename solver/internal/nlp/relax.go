package nlp

import "math"

// Where the constraints leave no interior, the barrier problem has no solution and the
// multipliers grow without limit. So each bound gives way by a relative amount that falls
// with μ, from maxRelaxation to minRelaxation, and x is clipped when it is handed out. Only
// a multiplier above 1/relaxationPerMu presses a variable across its true bound.
const (
	relaxationPerMu              = 1e-7
	minRelaxation, maxRelaxation = 1e-11, 1e-8
)

// relax moves the bounds to their places for the current μ. After the start they only move in.
func (b *barrier) relax() (moved bool) {
	floor := minRelaxation * math.Pow(muShare, float64(b.refusals))
	next := min(max(relaxationPerMu*b.mu, floor), maxRelaxation)
	if b.elastic != nil || next >= b.relaxation && b.relaxation > 0 {
		return false
	}
	for k := range b.bounds {
		bound, slack := &b.bounds[k], &b.at.slack[k]
		loss := (b.relaxation - next) * bound.give
		bound.at += bound.sign * loss
		if loss > 0 && *slack < b.relaxation*bound.give { // beyond the true bound
			*slack *= next / b.relaxation
			b.at.w[bound.index], moved = bound.at+bound.sign**slack, true
		} else {
			*slack = max(*slack-loss, next*bound.give, minSlack)
		}
	}
	b.relaxation = next
	return moved
}

// solution returns x in the user's variables and within their bounds.
func (s *solver) solution(w []float64) []float64 {
	x, variables := s.formulas.Expand(w), &s.source.Variables
	for j, v := range x {
		x[j] = min(max(v, variables.Lower[j]), variables.Upper[j])
	}
	return x
}
