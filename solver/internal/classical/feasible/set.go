// Package feasible holds the classical methods that keep x in a simple convex set: gradient
// projection, and Frank and Wolfe's conditional gradient.
package feasible

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/internal/classical/smooth"
	"github.com/optimd/optimd/solver/model"
)

// set is a feasible set with the two sub-problems that the methods pose. Each fills in a
// step d from x and the multipliers y of the rows, and returns Optimal if it could.
type set interface {
	// project minimises ⟨g, d⟩ + ‖d‖²/2α, which gives x + d = P(x − αg).
	project(x, g []float64, alpha float64, d, y []float64) model.Status
	// extreme minimises ⟨g, d⟩.
	extreme(x, g, d, y []float64) model.Status
}

// Takes reports whether the constraints of an NLP are linear, or are one ball.
func Takes(problem model.Problem) bool {
	p := problem.(*model.NLP)
	return linearRows(p) != nil || ballOf(p) != nil
}

func setOf(p *smooth.Problem) set {
	lp := linearRows(p.NLP)
	if lp == nil {
		return ballOf(p.NLP)
	}
	general := newPolyhedron(p, lp)
	switch {
	case p.M == 0:
		return box{lp.Variables}
	case p.M == 1 && len(lp.A.Value) > 0 && allFree(p.NLP):
		return newSlab(general)
	default:
		return general
	}
}

// linearRows returns the constraints of p as an LP, or nil.
func linearRows(p *model.NLP) *model.LP {
	constraints := *p
	constraints.Objective, constraints.Maximize = expr.None, false
	lp, _ := constraints.Narrow().(*model.LP)
	return lp
}

func allFree(p *model.NLP) bool { return smooth.Unconstrained(&model.NLP{Variables: p.Variables}) }

// enter returns the projection of the start on the set, or else the result of the solve.
func enter(p *smooth.Problem, s set) (*smooth.Point, *model.Result) {
	const attempts = 12
	at, zero, d, y := p.NewPoint(), make([]float64, p.N), make([]float64, p.N), make([]float64, p.M)
	for attempt := range attempts + 1 {
		p.Guess(at.X, attempt%attempts, smooth.Nudge*float64(attempt%attempts))
		if !p.Eval(at) || p.Violation(at) > 0 {
			if status := s.project(at.X, zero, 1, d, y); status != model.Optimal {
				return nil, p.Conclude(status, at, nil)
			}
			floats.Add(at.X, d)
		}
		if p.Clamp(at.X); p.Eval(at) && p.Differentiate(at) {
			return at, nil
		}
	}
	p.Blame(at.X)
	return nil, nil
}

// reach stands in for a missing bound in a linear sub-problem: x_j may move this far.
func reach(x float64) float64 { return 1 + math.Abs(x) }

// box is a set given by bounds alone.
type box struct{ model.Variables }

func (b box) project(x, g []float64, alpha float64, d, _ []float64) model.Status {
	for j := range d {
		d[j] = min(max(-alpha*g[j], b.Lower[j]-x[j]), b.Upper[j]-x[j])
	}
	return model.Optimal
}

func (b box) extreme(x, g, d, _ []float64) model.Status {
	for j := range d {
		switch {
		case g[j] > 0:
			d[j] = b.Lower[j] - x[j]
		case g[j] < 0:
			d[j] = b.Upper[j] - x[j]
		default:
			d[j] = 0
		}
		if math.IsInf(d[j], 0) {
			d[j] = math.Copysign(reach(x[j]), d[j])
		}
	}
	return model.Optimal
}

// slab is a hyperplane, a half-space, or the space between two parallel hyperplanes.
type slab struct {
	*polyhedron
	normal []float64
}

func newSlab(h *polyhedron) slab {
	s := slab{h, make([]float64, h.lp.A.Columns)}
	for j := range s.normal {
		_, value := h.lp.A.Column(j)
		s.normal[j] = floats.Sum(value)
	}
	return s
}

func (s slab) project(x, g []float64, alpha float64, d, y []float64) model.Status {
	value := floats.Dot(s.normal, x) - alpha*floats.Dot(s.normal, g)
	excess := value - min(max(value, s.lp.Rows.Lower[0]), s.lp.Rows.Upper[0])
	y[0] = excess / (alpha * floats.Dot(s.normal, s.normal))
	floats.AddScaledTo(d, g, y[0], s.normal)
	floats.Scale(-alpha, d)
	return model.Optimal
}

// ball is the row ½q‖x − centre‖² + constant, bounded on the side that makes it one.
type ball struct {
	centre     []float64
	q, squared float64 // the squared radius is negative if the ball is empty
}

// ballOf returns the ball that is the only constraint of p, or nil.
func ballOf(p *model.NLP) *ball {
	if p.Rows.Len() != 1 || !allFree(p) {
		return nil
	}
	row, _ := (&model.NLP{Graph: p.Graph, Objective: p.Constraints[0], Variables: p.Variables}).Narrow().(*model.QP)
	if row == nil || len(row.Q.Value) != len(row.Cost) {
		return nil
	}
	b := &ball{centre: make([]float64, len(row.Cost)), q: row.Q.Value[0]}
	for j, c := range row.Cost {
		if index, value := row.Q.Column(j); len(index) != 1 || int(index[0]) != j || math.Abs(value[0]/b.q-1) > 1e-14 {
			return nil
		}
		b.centre[j] = -c / b.q
	}
	squaredAt := func(bound float64) float64 { return 2*(bound-row.Constant)/b.q + floats.Dot(b.centre, b.centre) }
	inner, outer := squaredAt(p.Rows.Lower[0]), squaredAt(p.Rows.Upper[0])
	if b.squared = max(inner, outer); min(inner, outer) > 0 || math.IsInf(b.squared, 1) {
		return nil
	}
	return b
}

func (b *ball) project(x, g []float64, alpha float64, d, y []float64) model.Status {
	if b.squared < 0 {
		copy(x, b.centre)
		return model.LocallyInfeasible
	}
	for j := range d {
		d[j] = x[j] - alpha*g[j] - b.centre[j]
	}
	shrink := 1.0
	if distance, radius := smooth.Norm(d), math.Sqrt(b.squared); distance > radius {
		shrink = radius / distance
	}
	y[0] = (1/shrink - 1) / (alpha * b.q)
	for j := range d {
		d[j] = (shrink-1)*d[j] - alpha*g[j]
	}
	return model.Optimal
}

func (b *ball) extreme(x, g, d, y []float64) model.Status {
	norm := smooth.Norm(g)
	if y[0] = 0; norm == 0 || b.squared == 0 {
		clear(d)
		return model.Optimal
	}
	scale := math.Sqrt(b.squared) / norm
	y[0] = 1 / (scale * b.q)
	for j := range d {
		d[j] = b.centre[j] - scale*g[j] - x[j]
	}
	return model.Optimal
}
