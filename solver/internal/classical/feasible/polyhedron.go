package feasible

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/optimd/optimd/solver/internal/classical/smooth"
	"github.com/optimd/optimd/solver/internal/program"
	"github.com/optimd/optimd/solver/internal/simplex"
	"github.com/optimd/optimd/solver/model"
)

// polyhedron is a set of linear rows and bounds, whose sub-problems are a QP and an LP.
type polyhedron struct {
	p  *smooth.Problem
	lp *model.LP
	// projection and linear are the sub-problems. The second keeps its last basis.
	projection model.QP
	linear     model.LP
	face       *face
	// unbounded records that the linear one has had no solution.
	unbounded bool
}

func newPolyhedron(p *smooth.Problem, lp *model.LP) *polyhedron {
	copied := func() model.LP {
		return model.LP{
			A: lp.A, Cost: make([]float64, p.N),
			Variables: model.Variables{Lower: slices.Clone(lp.Variables.Lower), Upper: slices.Clone(lp.Variables.Upper)},
			Rows:      model.Rows{Lower: slices.Clone(lp.Rows.Lower), Upper: slices.Clone(lp.Rows.Upper)},
		}
	}
	diagonal := make([]int32, p.N)
	for j := range diagonal {
		diagonal[j] = int32(j)
	}
	identity := model.NewMatrix(p.N, p.N, diagonal, diagonal, slices.Repeat([]float64{1}, p.N))
	return &polyhedron{p: p, lp: lp, projection: model.QP{LP: copied(), Q: identity}, linear: copied()}
}

// project solves its QP for d/α, which keeps its size as α shrinks. It tries the faces near
// the last one first, and makes an answer of the general solver exact in the same way.
func (h *polyhedron) project(x, g []float64, alpha float64, d, y []float64) model.Status {
	qp, lp := &h.projection, h.lp
	copy(qp.Cost, g)
	clear(y) // Ax, for now
	for j, v := range x {
		qp.Variables.Lower[j], qp.Variables.Upper[j] = (lp.Variables.Lower[j]-v)/alpha, (lp.Variables.Upper[j]-v)/alpha
		index, value := lp.A.Column(j)
		for k, i := range index {
			y[i] += value[k] * v
		}
	}
	for i, v := range y {
		qp.Rows.Lower[i], qp.Rows.Upper[i] = (lp.Rows.Lower[i]-v)/alpha, (lp.Rows.Upper[i]-v)/alpha
	}
	if h.face == nil {
		if h.face = newFace(h.p, qp); h.face == nil {
			return model.Stalled
		}
	}
	if !h.face.settle() {
		r, err := program.Auto(h.p.C.Inner(0), qp)
		if status := h.outcome(r, err); status != model.Optimal {
			return status
		}
		if h.face.guess(r); !h.face.settle() {
			floats.ScaleTo(d, alpha, r.X)
			floats.ScaleTo(y, -1, r.RowDuals)
			return model.Optimal
		}
	}
	floats.ScaleTo(d, alpha, h.face.values[:h.p.N])
	copy(y, h.face.multipliers[h.p.N:])
	return model.Optimal
}

// extreme solves its LP by the primal simplex method from the last vertex. Where the set
// is unbounded, a box around x takes the place of the missing bounds.
func (h *polyhedron) extreme(x, g, d, y []float64) model.Status {
	lp, size := &h.linear, max(smooth.Largest(g), math.SmallestNonzeroFloat64)
	for j, v := range x {
		lp.Cost[j] = g[j] / size
		if h.unbounded && math.IsInf(h.lp.Variables.Lower[j], -1) {
			lp.Variables.Lower[j] = v - reach(v)
		}
		if h.unbounded && math.IsInf(h.lp.Variables.Upper[j], 1) {
			lp.Variables.Upper[j] = v + reach(v)
		}
	}
	r, err := simplex.Solve(h.p.C.Inner(0), lp, simplex.Config{Primal: true})
	if err == nil && r.Status == model.Unbounded && !h.unbounded {
		h.unbounded = true
		return h.extreme(x, g, d, y)
	}
	status := h.outcome(r, err)
	if status == model.Optimal {
		lp.Basis = r.Basis
		floats.SubTo(d, r.X, x)
		floats.ScaleTo(y, -size, r.RowDuals)
	}
	return status
}

// outcome turns the end of a sub-problem into a status of the method.
func (h *polyhedron) outcome(r *model.Result, err error) model.Status {
	switch h.p.Fail(err); {
	case err == nil && r.Status == model.Optimal:
		return model.Optimal
	case err == nil && r.Status == model.Infeasible:
		return model.LocallyInfeasible
	default:
		return model.Stalled
	}
}
