package ipm

import (
	"math"

	"github.com/optimd/optimd/solver/internal/kernel"
	"github.com/optimd/optimd/solver/internal/verify"
	"github.com/optimd/optimd/solver/model"
)

const (
	// A ray is worth verifying if its leaks, each weighted by 1 plus the size of its
	// variable or multiplier, are below nearRay times its margin. The weights keep a
	// problem whose solution is merely large from passing for one without any.
	nearRay = 1e-3
	// divergence is the ratio of the objective to b at which rounding hides all of b.
	divergence = 1e14
	// lostObjective is the relative rounding error of the objective at which x counts
	// as having run off along the kernel of Q.
	lostObjective = 1e-3
)

// findRay looks for a ray in the iterate and the last step: y grows along one when the
// problem is infeasible, and x when it is unbounded. A ray of x proves nothing without a
// feasible point, so it may end the run as Diverged instead.
func (m *method) findRay() model.Status {
	if m.goal != nil {
		return undecided
	}
	f := m.form
	if m.proof = m.farkasRay(); m.proof != nil {
		return model.Infeasible
	}
	if m.nearImprovingRay() {
		if m.proof = proveUnbounded(f.source, f.sourcePoint(m.x), f.sourceDirection(m.step.x)); m.proof != nil {
			return model.Unbounded
		}
		if -m.linear > divergence*(1+norm(f.b)) {
			return model.Diverged
		}
	}
	if m.objectiveNoise() > lostObjective {
		return model.Diverged
	}
	return undecided
}

// farkasRay returns the proof of infeasibility in y or its last step, or nil.
func (m *method) farkasRay() *model.Result {
	f := m.form
	margin, leak := m.farkasMargin(m.y, m.aty)
	if leak < nearRay*margin {
		if proof := proveInfeasible(f.source, f.sourceMultipliers(m.y, 1)); proof != nil {
			return proof
		}
	}
	if !(leak < margin) {
		return nil
	}
	// The step lacks the part of y that answers to the costs, so it may be nearer.
	aty := m.rhs
	for j := range aty {
		index, value := f.a.Column(j)
		aty[j] = sparseDot(index, value, m.step.y)
	}
	if margin, leak = m.farkasMargin(m.step.y, aty); leak < nearRay*margin {
		return proveInfeasible(f.source, f.sourceMultipliers(m.step.y, 1))
	}
	return nil
}

// farkasMargin returns by how much yᵀb exceeds all yᵀAx within the bounds, but for the
// leak of the entries of Aᵀy that press on absent bounds.
func (m *method) farkasMargin(y, aty []float64) (margin, leak float64) {
	f := m.form
	margin = kernel.Dot(y, f.b)
	for j, upper := range f.upper {
		margin -= max(aty[j]*f.lower[j], aty[j]*upper)
	}
	for j := len(f.upper); j < len(f.lower); j++ {
		margin -= aty[j] * f.lower[j]
		leak += (aty[j] + math.Abs(aty[j])) / 2 * (1 + m.t[j])
	}
	for j := len(f.lower); j < len(aty); j++ {
		leak += math.Abs(aty[j]) * (1 + math.Abs(m.x[j]))
	}
	return margin, leak
}

// nearImprovingRay reports whether the last step lowers the cost, and nearly keeps
// within the rows and bounds however far it is continued.
func (m *method) nearImprovingRay() bool {
	f, d := m.form, m.step.x
	margin := -kernel.Dot(f.c, d)
	if !(margin > 0 && m.linear < 0 && m.quadratic < -nearRay*m.linear) {
		return false
	}
	leak := 0.0
	for j := range f.upper {
		leak += math.Abs(d[j]) * (1 + m.z[j] + m.z[len(f.lower)+j])
	}
	for j := len(f.upper); j < len(f.lower); j++ {
		leak += (math.Abs(d[j]) - d[j]) / 2 * (1 + m.z[j])
	}
	return leak < nearRay*margin && (1+norm(m.y))*(norm(f.b)+norm(m.primal)) < -nearRay*m.linear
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
