package ipm

import (
	"math"

	"github.com/optimd/optimd/solver/internal/kernel"
	"github.com/optimd/optimd/solver/internal/verify"
	"github.com/optimd/optimd/solver/model"
)

const (
	// nearRay is the leak, relative to the margin, below which a ray is worth verifying.
	nearRay = 1e-5
	// divergence is the ratio of the objective to b at which rounding hides all of b.
	divergence = 1e14
)

// findRay looks for a ray in the iterate: y grows along one when the problem is
// infeasible, and x when it is unbounded. A ray of x proves nothing without a feasible
// point, so it may end the run as Diverged instead.
func (m *method) findRay() model.Status {
	if m.goal != nil {
		return undecided
	}
	f := m.form
	if m.nearFarkasRay() {
		for _, y := range [][]float64{m.y, m.step.y} {
			if m.proof = proveInfeasible(f.source, f.sourceMultipliers(y, 1)); m.proof != nil {
				return model.Infeasible
			}
		}
	}
	if m.nearImprovingRay() {
		if m.proof = proveUnbounded(f.source, f.sourcePoint(m.x), f.sourceDirection(m.step.x)); m.proof != nil {
			return model.Unbounded
		}
		if -m.linear > divergence*(1+norm(f.b)) {
			return model.Diverged
		}
	}
	return undecided
}

// nearFarkasRay reports whether yᵀb exceeds all yᵀAx within the bounds, but for small
// entries of Aᵀy that press on absent bounds.
func (m *method) nearFarkasRay() bool {
	f := m.form
	margin, leak := kernel.Dot(m.y, f.b), 0.0
	for j, upper := range f.upper {
		margin -= max(m.aty[j]*f.lower[j], m.aty[j]*upper)
	}
	for j := len(f.upper); j < len(f.lower); j++ {
		margin -= m.aty[j] * f.lower[j]
		leak = larger(leak, m.aty[j])
	}
	return margin > 0 && larger(leak, largest(m.aty[len(f.lower):])) < nearRay*margin
}

// nearImprovingRay reports whether x is so large that b is negligible beside cᵀx.
func (m *method) nearImprovingRay() bool {
	return m.linear < 0 && m.quadratic < -nearRay*m.linear && norm(m.form.b)+norm(m.primal)+1 < -nearRay*m.linear
}

// noiseLevels are the relative sizes below which the entries of a ray are tried as zeros.
var noiseLevels = [...]float64{0, 1e-12, 1e-9, 1e-6}

// withCleanRay returns r once its ray, rid of more and more noise, passes the
// verifier, or nil if it never does.
func withCleanRay(qp *model.QP, r *model.Result) *model.Result {
	size := largest(r.Ray)
	for k := range r.Ray {
		r.Ray[k] /= size
	}
	for _, level := range noiseLevels {
		changed := level == 0
		for k, v := range r.Ray {
			if v != 0 && math.Abs(v) < level {
				r.Ray[k], changed = 0, true
			}
		}
		if changed && verify.Result(qp, r, 0) == nil {
			return r
		}
	}
	return nil
}

// proveInfeasible returns the result that the multipliers prove, or nil.
func proveInfeasible(qp *model.QP, multipliers []float64) *model.Result {
	return withCleanRay(qp, &model.Result{Status: model.Infeasible, Ray: multipliers})
}

// proveUnbounded returns the result that the point and direction prove, or nil.
func proveUnbounded(qp *model.QP, x, direction []float64) *model.Result {
	for j, v := range direction {
		if v > 0 && !math.IsInf(qp.Variables.Upper[j], 1) || v < 0 && !math.IsInf(qp.Variables.Lower[j], -1) {
			direction[j] = 0
		}
	}
	return withCleanRay(qp, &model.Result{Status: model.Unbounded, X: x, Ray: direction})
}
