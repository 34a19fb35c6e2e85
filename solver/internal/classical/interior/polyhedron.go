package interior

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/optimd/optimd/solver/internal/classical/smooth"
	"github.com/optimd/optimd/solver/internal/program"
	"github.com/optimd/optimd/solver/model"
)

// polyhedron is the linear part of a problem: its bounds and linear rows.
type polyhedron struct {
	p *smooth.Problem
	// origin holds the constant terms and the coefficients of the linear rows.
	origin *smooth.Point
	sides  region
	// inner lies in the relative interior, once an LP has had to find such a point.
	inner      *smooth.Point
	projection *smooth.Newton
}

func newPolyhedron(p *smooth.Problem) *polyhedron {
	return &polyhedron{p: p, origin: p.LinearPart(), sides: regionOf(p).filter(p, true)}
}

// place computes the linear rows at a point, and reports whether it is inside. A row's slack
// must be more than a rounding error, which an implied equality can have too.
func (h *polyhedron) place(at *smooth.Point) bool {
	const blurred = 1e-10
	h.p.Slopes(h.origin, at.Values)
	floats.Add(at.Rows, h.origin.Rows)
	for k, v := range at.Values {
		if h.p.IsEquation(k) && math.Abs(h.p.Excess(at, k)) > blurred*(1+math.Abs(v)) {
			return false
		}
	}
	return !slices.ContainsFunc(h.sides, func(s side) bool {
		return s.slack(at) <= 0 || s.k >= h.p.N && s.slack(at) < 100*blurred*(1+math.Abs(s.bound))
	})
}

// pullInside leaves a point that is inside alone. It projects any other on the equations,
// and then pulls it toward an inner point as far as needed. It returns Optimal on success.
func (h *polyhedron) pullInside(at *smooth.Point) model.Status {
	if h.place(at) {
		return model.Optimal
	}
	if h.inner == nil {
		if status := h.findInner(); status != model.Optimal {
			return status
		}
	}
	p, d := h.p, make([]float64, h.p.N+h.p.M)
	floats.SubTo(d[:p.N], at.X, h.inner.X)
	if !h.projection.Solve(d) {
		return model.Stalled
	}
	p.Slopes(h.origin, d)
	step := h.sides.longestStep(h.inner, d)
	if step > 1+1e-3 {
		step = 1
	} else {
		step *= 0.9
	}
	floats.AddScaledTo(at.X, h.inner.X, step, d[:p.N])
	if h.place(at); !h.sides.holds(at) {
		return model.Stalled
	}
	return model.Optimal
}

// findInner solves the LP of Freund, Roundy and Todd: max Σ t_i over 0 ≤ t ≤ 1, λ ≥ 1,
// with each inequality written as a_i·x + t_i ≤ b_i·λ. Any slack can be magnified to 1, so
// t_i = 0 marks an implied equality, and x/λ has room in all the other inequalities.
func (h *polyhedron) findInner() model.Status {
	p := h.p
	constraints := slices.Clone(h.sides)
	for k, bound := range p.Lower {
		if p.IsEquation(k) {
			constraints = append(constraints, side{k: k, sign: 1, bound: bound})
		}
	}
	r, err := program.Auto(p.C.Inner(0), h.homogeneous(constraints))
	switch p.Fail(err); {
	case err == nil && r.Status == model.Infeasible:
		return model.LocallyInfeasible
	case err != nil || r.Status != model.Optimal:
		return model.Stalled
	}
	h.tighten(constraints, r.X[p.N+1:], r.RowDuals)
	h.inner = p.NewPoint()
	for j := range h.inner.X {
		h.inner.X[j] = min(max(r.X[j]/r.X[p.N], p.Lower[j]), p.Upper[j])
	}
	h.place(h.inner)
	if h.projection = p.NewProjector(); h.projection == nil {
		return model.Stalled
	}
	if _, ok := h.projection.Factor(h.origin, 1); !ok {
		return model.Stalled
	}
	return model.Optimal
}

// homogeneous returns that LP, in x, λ and t. The inequalities precede the equations.
func (h *polyhedron) homogeneous(constraints region) *model.LP {
	n, size := h.p.N, h.p.N+1+len(h.sides)
	lp := &model.LP{
		Maximize: true, Cost: make([]float64, size),
		Variables: model.Variables{Lower: slices.Repeat([]float64{math.Inf(-1)}, size), Upper: slices.Repeat([]float64{math.Inf(1)}, size)},
		Rows:      model.Rows{Lower: make([]float64, len(constraints)), Upper: make([]float64, len(constraints))},
	}
	lp.Variables.Lower[n] = 1
	var rows, columns []int32
	var entries []float64
	for e, s := range constraints {
		add := func(j int, v float64) {
			rows, columns, entries = append(rows, int32(e)), append(columns, int32(j)), append(entries, v)
		}
		add(n, -s.sign*(s.bound-h.origin.Values[s.k]))
		if s.k < n {
			add(s.k, s.sign)
		} else {
			index, value := h.p.Row(h.origin, s.k-n)
			for k, j := range index {
				add(int(j), s.sign*value[k])
			}
		}
		if t := n + 1 + e; t < size {
			add(t, 1)
			lp.Cost[t], lp.Variables.Lower[t], lp.Variables.Upper[t], lp.Rows.Lower[e] = 1, 0, 1, math.Inf(-1)
		}
	}
	lp.A = model.NewMatrix(len(constraints), size, rows, columns, entries)
	return lp
}

// tighten turns the implied equalities into equations. Their multipliers may then come
// out with the wrong sign. But the LP's duals combine the constraints to 0 = 0 with a
// weight of at least 1 on each implied equality, so adding enough of them puts that right.
func (h *polyhedron) tighten(constraints region, room, duals []float64) {
	p := h.p
	var implied region
	null := make([]float64, p.M)
	for e, s := range constraints {
		if e < len(room) && room[e] > 0.5 {
			continue
		}
		if s.k >= p.N {
			null[s.k-p.N] += s.sign * duals[e]
		}
		if e < len(room) {
			s.weight = max(1, duals[e])
			implied = append(implied, s)
			p.Lower[s.k], p.Upper[s.k] = s.bound, s.bound
		}
	}
	if len(implied) == 0 {
		return
	}
	h.sides = regionOf(p).filter(p, true)
	gradient := make([]float64, p.N)
	p.Repair = func(at *smooth.Point, y []float64) {
		p.Combine(gradient, at, 1, y)
		needed := 0.0
		for _, s := range implied {
			if s.k < p.N {
				needed = max(needed, s.sign*gradient[s.k]/s.weight)
			} else {
				needed = max(needed, -s.sign*y[s.k-p.N]/s.weight)
			}
		}
		floats.AddScaled(y, needed, null)
	}
}
