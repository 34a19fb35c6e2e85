package feasible

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/optimd/optimd/solver/internal/classical/smooth"
	"github.com/optimd/optimd/solver/model"
)

// face solves the QP min ⟨g, d⟩ + ½‖d‖² exactly, given nearly the right active bounds, by
// the primal-dual active-set method. The active bounds carry over from one QP to the next.
type face struct {
	p      *smooth.Problem
	qp     *model.QP
	origin *smooth.Point // for the coefficients of the rows
	system *smooth.Newton
	// active is +1 or −1 for each variable and row that is held at its upper or lower bound.
	active              []float64
	factored            bool
	values, multipliers []float64
}

func newFace(p *smooth.Problem, qp *model.QP) *face {
	f := &face{
		p: p, qp: qp, origin: p.LinearPart(), system: p.NewProjector(),
		active: make([]float64, p.N+p.M), values: make([]float64, p.N+p.M), multipliers: make([]float64, p.N+p.M),
	}
	if f.system == nil {
		return nil
	}
	return f
}

func (f *face) bounds(k int) (lower, upper float64) {
	if i := k - f.p.N; i >= 0 {
		return f.qp.Rows.Lower[i], f.qp.Rows.Upper[i]
	}
	return f.qp.Variables.Lower[k], f.qp.Variables.Upper[k]
}

func (f *face) activeBound(k int) float64 {
	lower, upper := f.bounds(k)
	if f.active[k] > 0 {
		return upper
	}
	return lower
}

// guess makes those bounds active whose multiplier in r exceeds their slack.
func (f *face) guess(r *model.Result) {
	values := append(r.X[:f.p.N:f.p.N], r.RowValues...)
	for k, dual := range append(r.ReducedCosts[:f.p.N:f.p.N], r.RowDuals...) {
		f.active[k] = -math.Copysign(1, dual)
		if !f.p.IsEquation(k) && math.Abs(dual) <= math.Abs(values[k]-f.activeBound(k)) {
			f.active[k] = 0
		}
	}
	f.factored = false
}

// settle projects on the face, holds the bounds that this breaks and lets go of those that
// pull the wrong way. It reports whether a few such rounds led to the solution.
func (f *face) settle() bool {
	const rounds, accuracy = 6, 1e-12
	for range rounds {
		if !f.project() {
			return false
		}
		noise, consistent := accuracy*max(smooth.Largest(f.qp.Cost), smooth.Largest(f.values)), true
		for k, v := range f.values {
			switch lower, upper := f.bounds(k); {
			case f.active[k] == 0 && v > upper+noise:
				f.active[k], f.factored = 1, false
			case f.active[k] == 0 && v < lower-noise:
				f.active[k], f.factored = -1, false
			case !f.p.IsEquation(k) && f.active[k]*f.multipliers[k] < -noise:
				f.active[k], f.factored = 0, false
			case f.active[k] != 0 && math.Abs(v-f.activeBound(k)) > noise:
				consistent = false
			}
		}
		if f.factored {
			return consistent
		}
	}
	return false
}

// project solves the QP with the active bounds as equations and the others left out.
func (f *face) project() bool {
	p, n := f.p, f.p.N
	if !f.factored {
		for k, side := range f.active {
			if f.system.Stiffness[k] = 0; side != 0 {
				f.system.Stiffness[k] = math.Inf(1)
			}
		}
		if _, f.factored = f.system.Factor(f.origin, 1); !f.factored {
			return false
		}
	}
	clear(f.values)
	for j, side := range f.active[:n] {
		if side != 0 {
			f.values[j] = f.activeBound(j)
		}
	}
	p.Slopes(f.origin, f.values)
	solution := f.multipliers
	floats.ScaleTo(solution[:n], -1, f.qp.Cost)
	for k := n; k < len(solution); k++ {
		solution[k] = f.activeBound(k) - f.values[k]
	}
	if !f.system.Solve(solution) {
		return false
	}
	floats.Add(f.values[:n], solution[:n])
	p.Slopes(f.origin, f.values)
	p.Combine(solution[:n], f.origin, 0, solution[n:])
	for j, g := range f.qp.Cost {
		solution[j] = -(g + f.values[j] + solution[j])
	}
	return true
}
