// Package convexity tells when the formulas of a nonlinear program are known to be convex
// or concave within the bounds on its variables.
//
// One pass over the tape gives each node a range and a shape by the rules of composition:
// a convex function that rises over the range of a convex argument is convex, and so on.
// The products and squares of affine terms in a sum are also judged together, as one
// quadratic form. The rules are sound but not complete: what they cannot prove is Unknown.
//
// A function counts as +∞ outside its domain if it is convex and as −∞ if it is concave,
// so the domain of a function with a known shape is a convex set.
package convexity

import (
	"math"

	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/internal/tape"
	"github.com/optimd/optimd/solver/model"
)

// Shape is what is known of a function's curvature.
type Shape uint8

// The shapes. An affine function is both convex and concave.
const (
	Unknown Shape = 0
	Convex  Shape = 1
	Concave Shape = 2
	Affine        = Convex | Concave
)

// IsConvex reports whether the function is known to be convex.
func (s Shape) IsConvex() bool { return s&Convex != 0 }

// IsConcave reports whether the function is known to be concave.
func (s Shape) IsConcave() bool { return s&Concave != 0 }

// times returns the shape of a multiple.
func (s Shape) times(factor float64) Shape {
	if factor < 0 {
		return s&Convex<<1 | s&Concave>>1
	}
	return s
}

// Analysis holds the shapes of a problem's functions.
type Analysis struct {
	control *run.Control
	tape    *tape.Tape
	problem *model.NLP
	// shapes and ranges are indexed by the positions of the tape.
	shapes []Shape
	ranges []interval
	// effort is what the tests of quadratic forms may still spend, in products.
	effort int
}

// Analyze examines p, which t was compiled from. If the solve is interrupted, some shapes
// stay Unknown.
func Analyze(c *run.Control, t *tape.Tape, p *model.NLP) *Analysis {
	n, nodes := t.Variables(), t.Nodes()
	a := &Analysis{
		control: c, tape: t, problem: p, effort: baseEffort + effortPerNode*len(nodes),
		shapes: make([]Shape, n+len(nodes)), ranges: make([]interval, n+len(nodes)),
	}
	for k, j := range t.Kept {
		a.shapes[k], a.ranges[k] = Affine, interval{p.Variables.Lower[j], p.Variables.Upper[j]}
	}
	for k := range nodes {
		if k%4096 == 4095 && c.Interrupted() {
			break
		}
		a.shapes[n+k], a.ranges[n+k] = a.judge(&nodes[k])
	}
	return a
}

// Of returns the shape of row i, or of the objective as written if i is the number of rows.
func (a *Analysis) Of(i int) Shape {
	root := a.tape.Root(i)
	shape := &a.shapes[a.tape.Variables()+root]
	if *shape == Unknown && !a.control.Interrupted() {
		*shape = a.quadraticShape(&a.tape.Nodes()[root])
	}
	return *shape
}

// Row reports whether the points that satisfy row i are known to form a convex set.
func (a *Analysis) Row(i int) bool {
	shape, rows := a.Of(i), &a.problem.Rows
	return shape != Unknown && (shape.IsConvex() || math.IsInf(rows.Upper[i], 1)) && (shape.IsConcave() || math.IsInf(rows.Lower[i], -1))
}

// Constraints reports whether Row holds for all rows. Their total violation is then convex too.
func (a *Analysis) Constraints() bool {
	for i := range a.problem.Constraints {
		if !a.Row(i) {
			return false
		}
	}
	return true
}

// Problem reports whether every local optimum is known to be global.
func (a *Analysis) Problem() bool {
	if !a.Constraints() {
		return false
	}
	objective := a.Of(len(a.problem.Constraints))
	if a.problem.Maximize {
		return objective.IsConcave()
	}
	return objective.IsConvex()
}

func (a *Analysis) judge(node *tape.Node) (Shape, interval) {
	args, coefficients := a.tape.Arguments(node)
	switch node.Op {
	case tape.Linear:
		shape, span := Affine, interval{node.Shift, node.Shift}
		for e, at := range args {
			shape &= a.shapes[at].times(coefficients[e])
			span = span.plus(a.ranges[at].times(coefficients[e]))
		}
		return shape, span
	case expr.Mul:
		return a.productShape(args[0], args[1]) | a.productShape(args[1], args[0]), a.ranges[args[0]].product(a.ranges[args[1]])
	case expr.Max, expr.Min:
		return a.extremum(node.Op, args)
	}
	if len(args) > 1 {
		return Unknown, everything
	}
	inner, span := a.shapes[args[0]].times(node.Scale), a.ranges[args[0]].times(node.Scale).plus(interval{node.Shift, node.Shift})
	outer := profileOf(node, span)
	shape := outer.compose(inner)
	if shape == Unknown && node.Scale > 0 && node.Shift >= 0 && a.isSmoothMaximum(node, args[0]) {
		shape = Convex
	}
	return shape, outer.image
}

func (a *Analysis) extremum(op expr.Op, args []int32) (Shape, interval) {
	shape, span := Convex, a.ranges[args[0]]
	pick := math.Max
	if op == expr.Min {
		shape, pick = Concave, math.Min
	}
	for _, at := range args {
		shape &= a.shapes[at]
		span = interval{pick(span.low, a.ranges[at].low), pick(span.high, a.ranges[at].high)}
	}
	return shape, span
}

// nodeAt returns the node at a position, or nil for a variable.
func (a *Analysis) nodeAt(position int32) *tape.Node {
	if k := int(position) - a.tape.Variables(); k >= 0 {
		return &a.tape.Nodes()[k]
	}
	return nil
}

// argumentOf returns the first argument of a node.
func (a *Analysis) argumentOf(node *tape.Node) int32 {
	args, _ := a.tape.Arguments(node)
	return args[0]
}

// productShape knows two products: u·log(c·u), and u²/v with v > 0, for affine u and v.
func (a *Analysis) productShape(left, right int32) Shape {
	node := a.nodeAt(right)
	if node == nil || node.Op != expr.Log && node.Op != tape.Reciprocal {
		return Unknown
	}
	inner := a.argumentOf(node)
	if a.shapes[inner] != Affine || !(node.Scale > 0) {
		return Unknown
	}
	if node.Op == expr.Log && inner == left && node.Shift == 0 {
		return Convex
	}
	square := a.nodeAt(left)
	if node.Op == tape.Reciprocal && square != nil && square.Op == tape.Square && a.shapes[a.argumentOf(square)] == Affine &&
		a.ranges[inner].low*node.Scale+node.Shift >= 0 {
		return Convex
	}
	return Unknown
}

// isSmoothMaximum reports whether node, applied to the given position, is the logarithm of
// a positive sum of exponentials or the root of a positive sum of squares, all convex.
func (a *Analysis) isSmoothMaximum(node *tape.Node, position int32) bool {
	term := tape.Square
	if node.Op == expr.Log {
		term = expr.Exp
	} else if node.Op != expr.Sqrt && (node.Op != tape.Power || node.Exponent != 0.5) {
		return false
	}
	fits := func(at int32) bool {
		node := a.nodeAt(at)
		return node != nil && node.Op == term && a.shapes[a.argumentOf(node)] == Affine
	}
	sum := a.nodeAt(position)
	if sum == nil || sum.Op != tape.Linear {
		return fits(position)
	}
	args, coefficients := a.tape.Arguments(sum)
	if a.effort -= len(args); a.effort < 0 {
		return false
	}
	for e, at := range args {
		if !(coefficients[e] >= 0) || !fits(at) {
			return false
		}
	}
	return sum.Shift >= 0
}
