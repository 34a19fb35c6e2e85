package ipm

import (
	"math"

	"github.com/optimd/optimd/solver/internal/kernel"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/internal/verify"
	"github.com/optimd/optimd/solver/model"
)

const undecided model.Status = 0

const (
	roundoff = 1e-16

	// defaultTolerance bounds the relative residuals and the relative error of the objective.
	defaultTolerance = 1e-8
	// acceptableTolerance is accepted instead when progress slows, and stalledTolerance
	// when it ends.
	acceptableTolerance, stalledTolerance = 1e-7, 4e-7
	// verifierSlack is how much larger than the tolerance the verifier's residuals may be.
	// They are relative to single rows and columns, and so stricter.
	verifierSlack = 5
	// patience is the number of iterations without progress that ends a run. It is
	// shorter once the best point is acceptable.
	patience, acceptablePatience = 15, 3
	// progress is the factor by which a measure must fall to count as progress.
	progress = 0.9
)

// judge decides when a run ends, and keeps its best point.
type judge struct {
	tolerance float64
	// unit is the absolute part of the objective's size: 1 in the source's terms, unless
	// all its coefficients are smaller.
	unit float64
	// goal, if not nil, ends the run as Optimal in place of the usual test.
	goal func(*method) bool

	bestX, bestY []float64
	bestError    float64
	// marks are the lowest primal residual, dual residual and gap so far, and idle counts
	// the iterations since one of them fell.
	marks [3]float64
	idle  int
	// proof is the verified result that ended the run.
	proof *model.Result
}

func newJudge(c *run.Control, f *form, x, y []float64) judge {
	unit := max(largest(f.source.Cost), largest(f.source.Q.Value))
	if unit == 0 || unit > 1 {
		unit = 1
	}
	inf := math.Inf(1)
	return judge{
		tolerance: c.Tolerance(defaultTolerance), unit: unit / math.Abs(f.costScale),
		bestX: x, bestY: y, bestError: inf, marks: [3]float64{inf, inf, inf},
	}
}

// forgetProgress makes a restarted run compete only with itself.
func (j *judge) forgetProgress() {
	fill(j.marks[:], math.Inf(1))
	j.idle = 0
}

// objectiveSize is what errors of the objective are relative to.
func (m *method) objectiveSize() float64 {
	const cancellation = 1e-6
	return m.unit + math.Abs(m.objective()) + cancellation*(math.Abs(m.linear)+math.Abs(m.quadratic))
}

// relativeErrors returns the primal and dual residuals and the error of the objective.
// The last counts what the residuals are worth at the current prices, since on an
// ill-conditioned problem a tiny residual can move the objective a long way.
func (m *method) relativeErrors() (primal, dual, objective float64) {
	primal = largest(m.primal)
	for k, r := range m.bound {
		primal = larger(primal, math.Abs(r)-1e-14*m.t[k])
	}
	primal /= 1 + largest(m.x)
	dual = largest(m.dual) / (1 + max(largest(m.aty), largest(m.qx)))
	worth := math.Abs(kernel.Dot(m.y, m.primal)) + math.Abs(kernel.Dot(m.z, m.bound)) + math.Abs(kernel.Dot(m.x, m.dual))
	return primal, dual, (m.gap+worth)/m.objectiveSize() + m.objectiveNoise()
}

// objectiveNoise is the rounding error of xᵀQx, relative to the objective's parts. Where
// it is large, the residuals are noise too.
func (m *method) objectiveNoise() float64 {
	var terms float64
	if m.form.q.Columns > 0 {
		for j, d := range m.form.diagonal {
			terms += d * m.x[j] * m.x[j]
		}
	}
	return roundoff * terms / (m.objectiveSize() + math.Abs(m.linear) + math.Abs(m.quadratic))
}

// verdict returns the status with which the run ends at this iterate, or undecided.
func (m *method) verdict() model.Status {
	primal, dual, objective := m.relativeErrors()
	worst := max(primal, dual, objective)
	if math.IsNaN(worst) || math.IsInf(worst, 0) {
		return m.settle()
	}
	if m.goal != nil && m.goal(m) {
		return model.Optimal
	}
	if worst <= max(m.tolerance, acceptableTolerance) && m.goal == nil {
		r := m.result(model.Optimal, m.x, m.y)
		err := verify.Result(m.form.source, r, m.control.Accepted())
		worst = max(worst, max(r.Residuals.Primal, r.Residuals.Dual, r.Residuals.Gap)/verifierSlack)
		if err == nil && worst <= m.tolerance {
			m.proof = r
			return model.Optimal
		}
	}
	m.idle++
	if worst < progress*m.bestError {
		m.idle = 0
	}
	if worst < m.bestError {
		m.bestError = worst
		copy(m.bestX, m.x)
		copy(m.bestY, m.y)
	}
	if status := m.findRay(); status != undecided {
		return status
	}
	for k, v := range [...]float64{norm(m.primal) + norm(m.bound), norm(m.dual), m.gap} {
		if relative := [...]float64{primal, dual, m.gap / m.objectiveSize()}[k]; v < progress*m.marks[k] && relative > m.tolerance {
			m.marks[k], m.idle = v, 0
		}
	}
	if m.idle >= patience || m.idle >= acceptablePatience && m.bestError <= acceptableTolerance {
		return m.settle()
	}
	return undecided
}

// settle ends a run that cannot go on: as Optimal if its best point is good enough.
func (m *method) settle() model.Status {
	if m.goal == nil && m.bestError <= max(stalledTolerance, m.tolerance) {
		if r := m.result(model.Optimal, m.bestX, m.bestY); verify.Result(m.form.source, r, m.control.Accepted()) == nil {
			m.proof = r
			return model.Optimal
		}
	}
	return model.Stalled
}

func (m *method) result(status model.Status, x, y []float64) *model.Result {
	return &model.Result{Status: status, X: m.form.sourcePoint(x), RowDuals: m.form.sourceMultipliers(y, m.form.costScale)}
}
