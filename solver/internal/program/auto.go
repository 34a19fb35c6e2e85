package program

import (
	"github.com/optimd/optimd/solver/internal/ipm"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/internal/simplex"
	"github.com/optimd/optimd/solver/internal/verify"
	"github.com/optimd/optimd/solver/model"
)

// The cost of the interior-point method follows from the pattern of the matrix, but that
// of the simplex method does not: a pivot can take a thousand times longer on one LP than
// on another of the same shape. So auto starts to pivot, forecasts the work that is left
// from how that goes, and changes over once a whole interior-point solve would be less.
// Work is counted, never timed, in units of about a nanosecond.
const (
	// interiorIterations is a typical count, with an allowance for crossover.
	interiorIterations = 25
	// The work of one interior-point iteration for each entry of A, row or column, entry
	// of the factor, and operation of the dense kernels.
	workPerEntry, workPerLine, workPerFactorEntry, workPerFlop = 20, 100, 15, 1.0 / 60
	// factorMarkup is what the factor is guessed to multiply that work by, until the
	// forecast is high enough to pay for an ordering that tells.
	factorMarkup = 2

	// leastSample is the number of pivots from which a rate is taken.
	leastSample = 20
	// maxPivotsPerViolation is forecast while the violations do not become fewer.
	maxPivotsPerViolation = 8
	// stallShare of the pivots so far is forecast on top, so that a solve that stalls
	// with few violations is given up in the end.
	stallShare = 0.1
)

// automatic is the engine that chooses among the others.
func automatic(c *run.Control, qp *model.QP, safe bool) (*model.Result, error) {
	switch {
	case !linear(qp):
		return interiorPoint(c, qp, safe)
	case safe:
		return dualSimplex(c, qp, safe)
	}
	f := &forecast{control: c, qp: qp}
	vertex, err := simplex.Solve(c, &qp.LP, simplex.Config{Continue: f.favoursSimplex})
	if err != nil || settled(c, vertex) {
		if f.interior != nil {
			f.interior.Release(c)
		}
		return named(DualName, vertex), err
	}
	if f.interior != nil || f.order() {
		interior, err := solveInterior(c, qp, f.interior.Solve)
		if err == nil && settled(c, interior) {
			return interior, nil
		}
	}
	if vertex.Status == model.NumericalTrouble {
		return named(DualName, vertex), nil
	}
	// The interior-point method failed, or its factor does not fit.
	resumed := *qp
	resumed.Basis = vertex.Basis
	return dualSimplex(c, &resumed, false)
}

// settled reports whether an engine has an answer, or has run into the caller's limit.
func settled(c *run.Control, result *model.Result) bool {
	return verify.Claims(result.Status) || !c.Allows()
}

// forecast follows a simplex solve.
type forecast struct {
	control *run.Control
	qp      *model.QP
	last    simplex.Progress
	// interior is the ordered problem, once that was worth finding. If it could not be
	// found, refused is set.
	interior *ipm.Prepared
	refused  bool
}

// favoursSimplex reports whether to go on pivoting.
func (f *forecast) favoursSimplex(now simplex.Progress) bool {
	if f.refused || now.Pivots-f.last.Pivots < leastSample {
		return true
	}
	left := workLeft(f.last, now)
	f.last = now

	a := &f.qp.A
	perIteration := workPerEntry*float64(len(a.Index)) + workPerLine*float64(a.Rows+a.Columns)
	if f.interior == nil {
		worthOrdering := left >= factorMarkup*interiorIterations*perIteration && now.Work >= columnProducts(a)
		if !worthOrdering || !f.order() {
			return true
		}
	}
	perIteration += workPerFactorEntry*float64(f.interior.Entries()) + workPerFlop*f.interior.Flops()
	return left < interiorIterations*perIteration
}

// columnProducts counts the terms of AAᵀ, but for those of dense columns, which are kept
// out of it. An ordering takes several times that much work, so the simplex method gets
// as much first.
func columnProducts(a *model.Matrix) (products int64) {
	const dense = 200
	for j := range a.Columns {
		length := int64(a.Start[j+1] - a.Start[j])
		products += length * min(length, dense)
	}
	return products
}

// order prepares the interior-point method, and reports whether that could be done.
func (f *forecast) order() bool {
	if !f.refused {
		var err error
		f.interior, err = ipm.Prepare(f.control, f.qp, ipm.Config{})
		f.refused = err != nil
	}
	return !f.refused
}

// workLeft forecasts the rest of a simplex solve from its latest stretch.
func workLeft(before, now simplex.Progress) float64 {
	pivots := float64(now.Pivots - before.Pivots)
	removedPerPivot := min(max(float64(before.Violated-now.Violated)/pivots, 1.0/maxPivotsPerViolation), 1)
	pivotsLeft := float64(now.Violated)/removedPerPivot + stallShare*float64(now.Pivots)
	return pivotsLeft * float64(now.Work-before.Work) / pivots
}
