// Package tape compiles the formulas of a nonlinear program for repeated
// evaluation with exact first and second derivatives.
//
// Compilation folds constants, flattens sums and multiples into linear nodes, and
// stores equal sub-expressions once. What is left is a list of nodes in evaluation
// order, whose edges carry the partial derivatives at the current point. The
// gradient is one reverse sweep over those edges. The Jacobian and the Hessian are
// sweeps too, and the place of every product in them is worked out once, so an
// evaluation neither searches nor allocates.
//
// Values agree with those of expr.Graph.Eval up to rounding.
package tape

import (
	"errors"
	"slices"

	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// ErrInterrupted says that the solve's time ran out, or it was stopped, during
// compilation.
var ErrInterrupted = errors.New("interrupted while compiling the formulas")

// The operations that a tape has beside those of package expr. It has no Constant,
// Sub, Div or Neg.
const (
	// Linear is Shift + Σ coefficient·argument, and a constant if it has no argument.
	Linear = expr.Sum
	// Square, Reciprocal and Power raise to the power 2, −1 and Node.Exponent.
	Square expr.Op = iota + 64
	Reciprocal
	Power
)

// Node is one operation. One with a single argument t applies to Scale·t + Shift.
// The arguments of If are in the order then, else, condition.
type Node struct {
	Scale, Shift, Exponent float64
	// The edges first to live-1 carry derivatives; those from there to end-1 only
	// choose among pieces.
	first, live, end int32
	Op               expr.Op
	linear           bool
}

// Options steers Compile.
type Options struct {
	// DropFixed turns the variables whose bounds are equal into constants. The
	// tape's variables are then those listed in Tape.Kept.
	DropFixed bool
	// WideSum, if not zero, is the number of terms from which a sum may be cut. The Hessian
	// then has two more rows and columns for each of Tape.Cuts, in place of a dense term.
	WideSum int
}

// Tape is a compiled NLP with its values at one point. The objective is as the user
// wrote it, whether minimised or maximised, and zero if there is none. A Tape serves
// one goroutine at a time.
type Tape struct {
	// Kept gives the problem's index of each of the tape's variables.
	Kept []int32

	problem *model.NLP
	options Options
	// Positions below n are the variables, and n+k is nodes[k]. The last nodes are
	// Linear: one for each row, then one for the objective.
	n, m  int
	nodes []Node
	// Edge e leads to position arg[e], and slope[e] is the partial derivative along it.
	arg   []int32
	slope []float64
	// value and adjoint are indexed by position, curve (second derivatives) by node.
	value, adjoint, curve []float64
	derived               bool

	jacobian jacobianProgram
	hessian  hessianProgram
}

// Compile prepares p for Eval, Gradient and Jacobian. The error is ErrInterrupted or
// that of a refused reservation.
func Compile(c *run.Control, p *model.NLP, options Options) (*Tape, error) {
	t := &Tape{problem: p, options: options, m: len(p.Constraints)}
	if err := t.translate(c); err != nil {
		return nil, err
	}
	if c.Interrupted() {
		return nil, ErrInterrupted
	}
	positions := t.n + len(t.nodes)
	numbers := make([]float64, 2*positions+len(t.nodes))
	t.value, t.adjoint, t.curve = numbers[:positions], numbers[positions:2*positions], numbers[2*positions:]
	if err := t.compileJacobian(c); err != nil {
		return nil, err
	}
	return t, nil
}

// Variables returns the length of x.
func (t *Tape) Variables() int { return t.n }

// Nodes returns the operations. Node k has the position Variables()+k. The caller
// must not change them.
func (t *Tape) Nodes() []Node { return t.nodes }

// Arguments returns the positions that a node reads, with their coefficients if it is
// Linear.
func (t *Tape) Arguments(node *Node) ([]int32, []float64) {
	return t.arg[node.first:node.end], t.slope[node.first:node.end]
}

// Root returns the index in Nodes of row i, or of the objective if i is the number of
// rows. That node is Linear.
func (t *Tape) Root(i int) int { return len(t.nodes) - 1 - t.m + i }

// IsLinear reports whether row i is linear. The number of rows stands for the objective.
func (t *Tape) IsLinear(i int) bool { return t.nodes[t.Root(i)].linear }

// IsSmooth reports whether no formula has a kink or a jump. |u|^p has none for p > 1.
func (t *Tape) IsSmooth() bool {
	for k := range t.nodes {
		node := &t.nodes[k]
		if piecewise(node.Op) && node.Op != expr.Abs {
			return false
		}
		if node.Shift == 0 && (node.Op == Square || node.Op == Power && node.Exponent > 1) {
			continue
		}
		for _, a := range t.arg[node.first:node.end] {
			if int(a) >= t.n && t.nodes[int(a)-t.n].Op == expr.Abs {
				return false
			}
		}
	}
	return true
}

func (node *Node) isCurved() bool { return node.Op != Linear && !piecewise(node.Op) }

// piecewise reports whether op is linear between its kinks and jumps.
func piecewise(op expr.Op) bool {
	return op == expr.Mod || op == expr.Abs || op == expr.Min || op == expr.Max || op == expr.If || stepwise(op)
}

// stepwise reports whether op is constant between its jumps.
func stepwise(op expr.Op) bool {
	switch op {
	case expr.Floor, expr.Ceil, expr.Less, expr.LessEqual, expr.Equal, expr.NotEqual, expr.And, expr.Or, expr.Not:
		return true
	}
	return false
}

// finite reports whether v has no NaN and no infinity.
func finite(v []float64) bool {
	sum := 0.0
	for _, x := range v {
		sum += x * 0
	}
	return sum == 0
}

// pollEvery is the number of cheap steps between two looks at the clock.
const pollEvery = 1 << 14

// none stands for an absent position, slot or list.
const none = -1

func nones(n int) []int32 { return slices.Repeat([]int32{none}, n) }
