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
	// roundoff is the relative error of one operation.
	roundoff = 1e-16

	// defaultTolerance bounds the relative residuals and the relative error of the objective.
	defaultTolerance = 1e-8
	// acceptableTolerance is accepted instead when progress slows, and stalledTolerance
	// when it ends.
	acceptableTolerance, stalledTolerance = 1e-7, 4e-7
	// The primal residual is held to a tolerance primalStrictness times smaller, relative
	// to x or leastX. It is cheap to remove, and nothing else reveals rows so
	// ill-conditioned that a tiny violation of each admits a quite different optimum.
	primalStrictness, leastX = 100, 1e-4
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

// noteProgress counts the fall of a measure as progress, unless its relative size is
// already small enough.
func (j *judge) noteProgress(mark int, size, relative float64) {
	if size < progress*j.marks[mark] && relative > j.tolerance {
		j.marks[mark], j.idle = size, 0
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
// The last counts what the residuals are worth at the current prices, and at the change
// of them that the last direction asked for. On an ill-conditioned problem a tiny residual
// can move the objective a long way.
func (m *method) relativeErrors() (primal, dual, objective float64) {
	primal = largest(m.primal)
	for k, r := range m.bound {
		primal = larger(primal, math.Abs(r)-100*roundoff*m.t[k])
	}
	primal *= primalStrictness / (leastX + largest(m.x))
	dual = largest(m.dual) / (1 + max(largest(m.aty), largest(m.qx)))
	var worth float64
	for _, prices := range [...]*point{&m.point, &m.step.point} {
		onPrimal, onDual := m.worthAt(prices)
		worth += onPrimal + onDual
	}
	return primal, dual, (m.gap+worth)/m.objectiveSize() + m.objectiveNoise()
}

// worthAt returns what the primal and the dual residuals add to the duality gap at p.
func (m *method) worthAt(p *point) (primal, dual float64) {
	return math.Abs(kernel.Dot(p.y, m.primal)) + math.Abs(kernel.Dot(p.z, m.bound)), math.Abs(kernel.Dot(p.x, m.dual))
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
	m.noteProgress(0, norm(m.primal)+norm(m.bound), primal)
	m.noteProgress(1, norm(m.dual), dual)
	m.noteProgress(2, m.gap, m.gap/m.objectiveSize())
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
