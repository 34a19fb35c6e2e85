package ipm

import (
	"math"
	"slices"

	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/internal/verify"
	"github.com/optimd/optimd/solver/model"
)

// auxiliaryTolerance lets an auxiliary LP go on until its ray is clean or it stalls.
const auxiliaryTolerance = 1e-14

// diagnose looks for the ray behind a run that failed, through two LPs that always have
// an optimum. It returns nil if it finds none.
func diagnose(c *run.Control, f *form) (*model.Result, error) {
	qp := f.source
	var proof *model.Result
	var feasible []float64
	err := solveAuxiliary(c, elastic(f), qp, func(m *method) bool {
		if m.settledSign() {
			if proof = proveInfeasible(qp, m.form.sourceMultipliers(m.y, 1)); proof != nil {
				return true
			}
		}
		r := &model.Result{X: m.form.sourcePoint(m.x)[:qp.Variables.Len()]}
		if verify.Result(qp, r, 0) == nil && r.Residuals.Primal <= defaultTolerance {
			feasible = r.X
		}
		return feasible != nil && m.objective()*m.form.costScale <= defaultTolerance
	})
	if err != nil || proof != nil || feasible == nil {
		return proof, err
	}
	err = solveAuxiliary(c, recession(qp), qp, func(m *method) bool {
		if m.settledSign() {
			proof = proveUnbounded(qp, feasible, m.form.sourcePoint(m.x))
		}
		return proof != nil
	})
	return proof, err
}

// settledSign reports whether the objective is known better than to its own size.
func (m *method) settledSign() bool {
	_, _, objective := m.relativeErrors()
	return objective*m.objectiveSize() < math.Abs(m.objective())/2
}

// solveAuxiliary runs the method on lp until goal holds. Its iterates are reported as
// the feasibility phase of qp.
func solveAuxiliary(c *run.Control, lp, qp *model.QP, goal func(*method) bool) error {
	part, done := c.WithObserver(func(it *model.Iterate) {
		it.Phase = model.PhaseFeasibility
		it.X, it.RowDuals = it.X[:min(len(it.X), qp.Variables.Len())], it.RowDuals[:min(len(it.RowDuals), qp.Rows.Len())]
	})
	defer done()
	p, err := Prepare(part, lp, Config{Safe: true})
	if err != nil {
		return err
	}
	defer p.Release(part)
	m, err := p.newMethod(part)
	if err != nil {
		return err
	}
	defer m.system.factors.Release()
	m.goal, m.tolerance = goal, auxiliaryTolerance
	m.run()
	return nil
}

// elastic returns the LP that minimises the scaled violation of the rows. If its optimum
// is positive, its duals are a Farkas ray.
func elastic(f *form) *model.QP {
	qp := f.source
	a := model.Matrix{Rows: qp.Rows.Len(), Start: slices.Clone(qp.A.Start), Index: slices.Clone(qp.A.Index), Value: slices.Clone(qp.A.Value)}
	if len(a.Start) == 0 {
		a.Start = []int32{0}
	}
	lp := model.LP{Cost: make([]float64, qp.Variables.Len()), Rows: qp.Rows}
	lp.Variables.Lower, lp.Variables.Upper = slices.Clone(qp.Variables.Lower), slices.Clone(qp.Variables.Upper)
	for k, i := range f.row {
		for side, bound := range [...]float64{qp.Rows.Lower[i], qp.Rows.Upper[i]} {
			if math.IsInf(bound, 0) {
				continue
			}
			a.Index, a.Value = append(a.Index, i), append(a.Value, float64(1-2*side)/f.rowScale[k])
			a.Start = append(a.Start, int32(len(a.Index)))
			lp.Cost = append(lp.Cost, 1)
			lp.Variables.Lower, lp.Variables.Upper = append(lp.Variables.Lower, 0), append(lp.Variables.Upper, math.Inf(1))
		}
	}
	a.Columns = len(lp.Cost)
	lp.A = a
	return &model.QP{LP: lp}
}

// recession returns the LP that seeks the best direction d in the unit box along which
// no bound is ever met and Q·d = 0.
func recession(qp *model.QP) *model.QP {
	cone := func(bounds []float64, open float64, extra int) []float64 {
		sides := make([]float64, len(bounds)+extra)
		for k, bound := range bounds {
			if math.IsInf(bound, 0) {
				sides[k] = open
			}
		}
		return sides
	}
	m, n := qp.Rows.Len(), qp.Variables.Len()
	lp := model.LP{Maximize: qp.Maximize, Cost: qp.Cost, A: qp.A}
	lp.Variables = model.Variables{Lower: cone(qp.Variables.Lower, -1, 0), Upper: cone(qp.Variables.Upper, 1, 0)}
	extra := 0
	if len(qp.Q.Index) > 0 {
		extra = n
		var rows, columns []int32
		var values []float64
		for j := range int32(n) {
			index, value := qp.A.Column(int(j))
			for k, i := range index {
				rows, columns, values = append(rows, i), append(columns, j), append(values, value[k])
			}
			index, value = qp.Q.Column(int(j))
			for k, i := range index {
				rows, columns, values = append(rows, int32(m)+i), append(columns, j), append(values, value[k])
				if i != j {
					rows, columns, values = append(rows, int32(m)+j), append(columns, i), append(values, value[k])
				}
			}
		}
		lp.A = model.NewMatrix(m+n, n, rows, columns, values)
	}
	lp.Rows = model.Rows{Lower: cone(qp.Rows.Lower, math.Inf(-1), extra), Upper: cone(qp.Rows.Upper, math.Inf(1), extra)}
	return &model.QP{LP: lp}
}
