package linear

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/optimd/optimd/solver/model"
)

// point returns the basic solution in the user's variables. The slice is reused.
func (t *tableau) point() []float64 {
	for j := range t.x {
		t.x[j] = t.columns[j].origin
	}
	for i, j := range t.basic {
		if j < len(t.x) {
			t.x[j] += t.columns[j].sign * t.value(i)
		}
	}
	return t.x
}

// infeasibility returns the sum of the artificial variables.
func (t *tableau) infeasibility() float64 {
	sum := 0.0
	for i, j := range t.basic {
		if j >= t.artificials {
			sum += t.value(i)
		}
	}
	return sum
}

// multipliers returns sense·c_B·B⁻¹, read off the reduced costs of the first basis.
func (t *tableau) multipliers(sense float64) []float64 {
	y := make([]float64, len(t.first))
	for i, j := range t.first {
		if d := difference(t.cost(j), t.z[len(t.basic)][j]); d != 0 {
			y[i] = sense * d * t.columns[j].entry * t.columns[j].sign
		}
	}
	return y
}

func (t *tableau) result(status model.Status) *model.Result {
	r := &model.Result{Status: status}
	if t.z == nil { // a refresh was cut short
		r.X = t.x
		return r
	}
	r.X = t.point()
	switch status {
	case model.Optimal:
		r.RowDuals, r.Basis = t.multipliers(senseOf(t.lp)), t.basis()
	case model.Unbounded:
		r.Ray = t.ray()
	}
	return r
}

// ray returns how x moves as the unbounded column rises.
func (t *tableau) ray() []float64 {
	ray, s := make([]float64, len(t.x)), t.unbounded
	if s < len(ray) {
		ray[s] = t.columns[s].sign
	}
	for i, j := range t.basic {
		if j < len(ray) && t.size(i, s) > negligible {
			ray[j] = -t.columns[j].sign * t.z[i][s]
		}
	}
	return ray
}

func (t *tableau) basis() *model.Basis {
	n := len(t.x)
	places := slices.Repeat([]model.BasisStatus{model.AtLower}, n+len(t.basic))
	for j, v := range t.columns[:t.artificials] {
		switch {
		case v.free:
			places[v.index] = model.AtZero
		case j < n && v.sign < 0, j >= n && v.sign*v.entry > 0:
			places[v.index] = model.AtUpper
		}
	}
	for _, j := range t.basic {
		if j >= n {
			j = n + t.columns[j].row
		}
		places[j] = model.Basic
	}
	return &model.Basis{Variables: places[:n:n], Rows: places[n:]}
}

// report shows the present tableau, the pivot that led to it, and the next one.
func (t *tableau) report(r, s int) {
	if !t.c.Watched() {
		return
	}
	x, it := t.point(), &t.iterate
	*it = model.Iterate{
		Phase: t.phase, Objective: t.lp.Constant + floats.Dot(t.lp.Cost, x), XNorm: floats.Norm(x, 2), Step: t.theta,
		PrimalInfeasibility: t.infeasibility(), Basis: slices.Grow(it.Basis[:0], 1), Detail: &t.last,
	}
	for _, j := range t.basic {
		it.Basis = append(it.Basis, t.columns[j].index)
	}
	for j, v := range t.columns[:t.artificials] {
		if v.width > 0 {
			it.DualInfeasibility = max(it.DualInfeasibility, -t.z[len(t.basic)][j])
		}
	}
	if t.c.FullDetail() {
		it.X, t.last.Tableau = x, t.show(r, s)
		if t.phase == model.PhaseMain {
			it.RowDuals = t.multipliers(senseOf(t.lp))
		}
	}
	t.c.Report(it)
	t.theta, t.last = 0, model.SimplexStep{Entering: model.NoIndex, Leaving: model.NoIndex}
}

// show copies the tableau. The second phase leaves out the nonbasic artificials.
func (t *tableau) show(r, s int) *model.Tableau {
	shown := &t.shown
	*shown = model.Tableau{
		Columns: shown.Columns[:0], Basic: t.iterate.Basis, Values: shown.Values[:0],
		PivotRow: int32(r), PivotColumn: int32(s),
	}
	t.nonzero = t.nonzero[:0]
	for j, v := range t.columns {
		if j < t.artificials || t.phase == model.PhaseFeasibility || slices.Contains(t.basic, j) {
			shown.Columns, t.nonzero = append(shown.Columns, v.index), append(t.nonzero, j)
		}
	}
	for _, row := range t.z {
		for _, j := range t.nonzero {
			shown.Values = append(shown.Values, row[j]+0) // adding 0 turns −0 into 0
		}
		shown.Values = append(shown.Values, row[len(t.columns)]+0)
	}
	return shown
}
