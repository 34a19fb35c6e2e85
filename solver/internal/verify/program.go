package verify

import (
	"math"

	"github.com/optimd/optimd/solver/model"
)

// sums is a matrix-vector product. Scale has the same sums over magnitudes.
type sums struct{ value, scale []float64 }

func newSums(n int) sums {
	both := make([]float64, 2*n)
	return sums{both[:n:n], both[n:]}
}

func (s sums) add(i int, term float64) {
	s.value[i] += term
	s.scale[i] += math.Abs(term)
}

func times(a *model.Matrix, x []float64) sums {
	s := newSums(a.Rows)
	for j, xj := range x {
		if xj == 0 {
			continue
		}
		index, value := a.Column(j)
		for k, i := range index {
			s.add(int(i), value[k]*xj)
		}
	}
	return s
}

func transposeTimes(a *model.Matrix, y []float64) sums {
	s := newSums(a.Columns)
	for j := range a.Columns {
		index, value := a.Column(j)
		var sum, scale float64
		for k, i := range index {
			term := value[k] * y[i]
			sum += term
			scale += math.Abs(term)
		}
		s.value[j], s.scale[j] = sum, scale
	}
	return s
}

func symmetricTimes(lower *model.Matrix, x []float64) sums {
	s := newSums(len(x))
	for j := range lower.Columns {
		index, value := lower.Column(j)
		for k, i := range index {
			s.add(int(i), value[k]*x[j])
			if int(i) != j {
				s.add(j, value[k]*x[i])
			}
		}
	}
	return s
}

// program checks a result of an LP or QP. For a Q that is not convex, it proves
// only that an optimum is stationary.
func program(p *model.LP, q *model.Matrix, r *model.Result, tolerance float64) error {
	r.Residuals.Tolerance = tolerance
	noPoint := vector("x", r.X, p.Variables.Len())
	noDuals := vector("rowDuals", r.RowDuals, p.Rows.Len())
	if noPoint == nil {
		m := measurement{p: p, q: q, r: r, ax: times(&p.A, r.X), qx: symmetricTimes(q, r.X)}
		m.primal()
		if noDuals == nil {
			m.dual()
		}
	}
	switch {
	case !Claims(r.Status):
		return nil
	case r.Status == model.Infeasible && r.Crossed != nil:
		return crossed(r.Crossed, &p.Variables, &p.Rows)
	case r.Status == model.Infeasible:
		return farkas(p, r.Ray)
	case noPoint != nil:
		return noPoint
	case r.Status == model.Unbounded && r.Feasible:
		return recession(p, q, r.X, r.Ray)
	case r.Status == model.Unbounded:
		return feasibility(r)
	case noDuals != nil:
		return noDuals
	default:
		return optimality(r)
	}
}

type measurement struct {
	p              *model.LP
	q              *model.Matrix
	r              *model.Result
	ax, qx         sums
	objectiveScale float64
}

func (m *measurement) primal() {
	p, r := m.p, m.r
	worst := 0.0
	r.Objective, m.objectiveScale = p.Constant, math.Abs(p.Constant)
	for j, x := range r.X {
		worst = max(worst, violation(x, p.Variables.Lower[j], p.Variables.Upper[j])/(1+math.Abs(x)))
		r.Objective += (p.Cost[j] + m.qx.value[j]/2) * x
		m.objectiveScale += (math.Abs(p.Cost[j]) + m.qx.scale[j]/2) * math.Abs(x)
	}
	for i, value := range m.ax.value {
		scale := m.ax.scale[i]
		scale = min(scale, primalCancellation*(1+math.Abs(value))+Tolerance*scale)
		worst = max(worst, violation(value, p.Rows.Lower[i], p.Rows.Upper[i])/(1+scale))
	}
	r.RowValues, r.Residuals.Primal = m.ax.value, worst
	r.Feasible = worst <= r.Residuals.Tolerance
}

// unitOfCost is the absolute part of the dual tolerances. It is 1 unless the whole
// objective is smaller, which would make every point look optimal.
func unitOfCost(p *model.LP, q *model.Matrix) float64 {
	if size := largest(p.Cost, q.Value); size > 0 {
		return min(1, size)
	}
	return 1
}

// dual measures weak duality. A multiplier that presses on a finite bound adds its
// product with the slack to the gap. One that presses on no bound is a dual residual.
func (m *measurement) dual() {
	p, r := m.p, m.r
	aty := transposeTimes(&p.A, r.RowDuals)
	unit, sense := unitOfCost(p, m.q), senseOf(p.Maximize)
	// Duals solve a linear system, so each carries some of the largest one's error.
	floor := unit + Tolerance*largest(p.Cost, m.qx.scale, aty.scale)
	ceiling := dualCancellation * (unit + largest(p.Cost, m.qx.value))
	var worst, gap float64
	account := func(multiplier, scale, value, valueScale, lower, upper float64) {
		worst = max(worst, lastBit*scale/ceiling)
		size := math.Abs(multiplier) - rounding*scale
		if rounding*scale > Tolerance*ceiling {
			size = math.Abs(multiplier) - Tolerance*ceiling
		}
		if size <= 0 {
			return
		}
		relative := size / min(floor+scale, ceiling)
		slack := math.Abs(value - activeBound(sense*multiplier, lower, upper))
		negligible := relative <= Tolerance/1000 && slack > math.Abs(value)
		if math.IsInf(slack, 1) || negligible {
			worst, slack = max(worst, relative), math.Abs(value)
		}
		gap += size * max(0, slack-rounding*valueScale)
	}
	for i, y := range r.RowDuals {
		account(y, 0, m.ax.value[i], m.ax.scale[i], p.Rows.Lower[i], p.Rows.Upper[i])
	}
	r.ReducedCosts = aty.value
	for j, x := range r.X {
		r.ReducedCosts[j] = p.Cost[j] + m.qx.value[j] - aty.value[j]
		scale := math.Abs(p.Cost[j]) + m.qx.scale[j] + aty.scale[j]
		account(r.ReducedCosts[j], scale, x, math.Abs(x), p.Variables.Lower[j], p.Variables.Upper[j])
	}
	r.Residuals.Dual = worst
	r.Residuals.Gap = gap / (unit + math.Abs(r.Objective) + Tolerance*m.objectiveScale)
}
