// Package reform rewrites max, min and abs to smooth epigraph forms where that is
// exact, and carries results and iterates back to the user's problem.
//
// If a larger value of max(f, g) can only hurt (it raises a minimised objective, or
// tightens a row), then a new variable t with the rows t ≥ f and t ≥ g can take its
// place. The same holds for |f| = max(f, −f), and with the signs turned for min.
package reform

import (
	"math"
	"slices"

	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/model"
)

// Epigraph is a problem with its rewritten form, in which the new variables and
// rows follow the user's. Saved results refer to the order of the new rows, which is
// that of the nodes replaced and then of their arguments.
type Epigraph struct {
	Original, Smooth *model.NLP
	replaced         []expr.Ref // the node of Original that each new variable stands for
}

// wish says which way the problem would like a node's value to move.
type wish uint8

const (
	lower wish = 1 << iota
	higher
	both = lower | higher
)

func (w wish) times(factor float64) wish {
	switch {
	case factor > 0 || w == both:
		return w
	case factor < 0:
		return w ^ both
	default:
		return both
	}
}

// Rewrite returns the epigraph form of p, or nil if nothing in p can be rewritten.
func Rewrite(p *model.NLP) *Epigraph {
	if !hasKinks(p.Graph) {
		return nil
	}
	start := p.Graph.Eval(startOf(&p.Variables), nil)
	e := &Epigraph{Original: p, replaced: replaceable(p, start)}
	if len(e.replaced) == 0 {
		return nil
	}
	e.build(start)
	return e
}

func hasKinks(g *expr.Graph) bool {
	for r := range expr.Ref(g.Len()) {
		if op := g.Op(r); op == expr.Abs || op == expr.Max || op == expr.Min {
			return true
		}
	}
	return false
}

func startOf(v *model.Variables) []float64 {
	x := make([]float64, v.Len())
	for j := range x {
		if len(v.Start) > 0 && !math.IsNaN(v.Start[j]) {
			x[j] = v.Start[j]
		}
		x[j] = min(max(x[j], v.Lower[j]), v.Upper[j])
	}
	return x
}

// replaceable passes wishes down from the objective and rows through the monotone
// operations, and returns the kinks that are pressed from their convex side only.
func replaceable(p *model.NLP, values []float64) []expr.Ref {
	g := p.Graph
	varies := make([]bool, g.Len())
	for r := range expr.Ref(g.Len()) {
		varies[r] = g.Op(r) == expr.Variable || slices.ContainsFunc(g.Args(r), func(a expr.Ref) bool { return varies[a] })
	}
	wishes := rootWishes(p)
	var found []expr.Ref
	for r := expr.Ref(g.Len() - 1); r >= 0; r-- {
		op, args, w := g.Op(r), g.Args(r), wishes[r]
		if w == 0 || !varies[r] {
			continue
		}
		replaced := (op == expr.Abs || op == expr.Max) && w == lower || op == expr.Min && w == higher
		if replaced {
			found = append(found, r)
		}
		for k, arg := range args {
			slope := 0.0 // has the sign of the derivative everywhere, or is 0
			switch op {
			case expr.Sum, expr.Exp, expr.Sinh, expr.Asinh:
				slope = 1
			case expr.Max, expr.Min: // one that stays has a plateau, where a new variable could rest
				if replaced {
					slope = 1
				}
			case expr.Sub, expr.Neg:
				slope = g.Partial(r, k, values)
			case expr.Mul, expr.Div:
				if other := args[1-k]; !varies[other] && (op == expr.Mul || k == 0) {
					slope = values[other]
				}
			}
			wishes[arg] |= w.times(slope)
		}
	}
	slices.Reverse(found)
	return found
}

func rootWishes(p *model.NLP) []wish {
	wishes := make([]wish, p.Graph.Len())
	if p.Objective != expr.None {
		wishes[p.Objective] = lower
		if p.Maximize {
			wishes[p.Objective] = higher
		}
	}
	for i, root := range p.Constraints {
		if !math.IsInf(p.Rows.Upper[i], 1) {
			wishes[root] |= lower
		}
		if !math.IsInf(p.Rows.Lower[i], -1) {
			wishes[root] |= higher
		}
	}
	return wishes
}

func (e *Epigraph) build(start []float64) {
	p, g := e.Original, &expr.Graph{}
	v, rows := p.Variables, p.Rows
	e.Smooth = &model.NLP{
		Maximize: p.Maximize, Graph: g, Objective: expr.None,
		Constraints: make([]expr.Ref, len(p.Constraints)),
		Variables:   model.Variables{Lower: slices.Clip(v.Lower), Upper: slices.Clip(v.Upper), Start: slices.Clip(v.Start), Names: slices.Clip(v.Names)},
		Rows:        model.Rows{Lower: slices.Clip(rows.Lower), Upper: slices.Clip(rows.Upper), Names: slices.Clip(rows.Names)},
	}
	if len(v.Start) == 0 {
		e.Smooth.Variables.Start = slices.Repeat([]float64{math.NaN()}, v.Len())
	}
	copyOf := make([]expr.Ref, p.Graph.Len())
	pending := e.replaced
	var args []expr.Ref
	for r := range expr.Ref(p.Graph.Len()) {
		args = args[:0]
		for _, arg := range p.Graph.Args(r) {
			args = append(args, copyOf[arg])
		}
		switch op := p.Graph.Op(r); {
		case len(pending) > 0 && pending[0] == r:
			copyOf[r], pending = e.addBound(op, args, start[r]), pending[1:]
		case op == expr.Constant:
			copyOf[r] = g.Constant(p.Graph.Value(r))
		case op == expr.Variable:
			copyOf[r] = g.Variable(p.Graph.Index(r))
		default:
			copyOf[r] = g.Apply(op, args...)
		}
	}
	if p.Objective != expr.None {
		e.Smooth.Objective = copyOf[p.Objective]
	}
	for i, root := range p.Constraints {
		e.Smooth.Constraints[i] = copyOf[root]
	}
}

// addBound adds the variable that stands for op(pieces...), and a row for each piece.
func (e *Epigraph) addBound(op expr.Op, pieces []expr.Ref, start float64) expr.Ref {
	g, v, rows := e.Smooth.Graph, &e.Smooth.Variables, &e.Smooth.Rows
	t := g.Variable(v.Len())
	inward := 1.0 // the side of the pieces on which t starts, strictly inside its rows
	if op == expr.Min {
		inward = -1
	}
	if math.IsInf(start, 0) {
		start = math.NaN()
	}
	v.Lower, v.Upper = append(v.Lower, math.Inf(-1)), append(v.Upper, math.Inf(1))
	v.Start = append(v.Start, start+inward*(1+math.Abs(start)/100))
	if len(v.Names) > 0 {
		v.Names = append(v.Names, op.String()+"(…)")
	}
	if op == expr.Abs {
		pieces = []expr.Ref{pieces[0], g.Apply(expr.Neg, pieces[0])}
	}
	named := len(e.Original.Rows.Names) > 0
	for _, piece := range pieces {
		below, above := piece, t
		if op == expr.Min {
			below, above = t, piece
		}
		e.Smooth.Constraints = append(e.Smooth.Constraints, g.Apply(expr.Sub, below, above))
		rows.Lower, rows.Upper = append(rows.Lower, math.Inf(-1)), append(rows.Upper, 0)
		if named {
			rows.Names = append(rows.Names, "argument of "+op.String())
		}
	}
	return t
}
