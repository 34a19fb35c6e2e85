package tape

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/model"
)

// Expand returns x in the problem's own variables, the fixed ones included.
func (t *Tape) Expand(x []float64) []float64 {
	full := slices.Clone(t.problem.Variables.Lower)
	for k, j := range t.Kept {
		full[j] = x[k]
	}
	return full
}

// Fault returns a *model.InputError that names the row, or the objective, and the function
// whose value or derivative is not finite at x. The point is described by where, as in
// "at the start".
func (t *Tape) Fault(x []float64, where string) error {
	p := t.problem
	values := p.Graph.Eval(t.Expand(x), nil)
	roots := append(slices.Clone(p.Constraints), p.Objective)
	for i, root := range roots {
		if root != expr.None && !isFinite(values[root]) {
			return t.blame(i, "cannot be evaluated %s: %s", where, describe(p.Graph, origin(p.Graph, root, values), values))
		}
	}
	steep := t.steepNodes(values)
	for i, root := range roots {
		if root != expr.None && steep[root] != expr.None {
			return t.blame(i, "has no finite derivative %s, because of %s", where, call(p.Graph, steep[root], values))
		}
	}
	return model.Invalid("variables.start", "the functions or their derivatives are not finite %s", where)
}

func (t *Tape) blame(i int, format string, args ...any) error {
	reason := fmt.Sprintf(format, args...)
	if i == t.m {
		return model.Invalid("objective", "the objective %s", reason)
	}
	return model.Invalid(fmt.Sprintf("constraints[%d]", i), "row %s %s", t.RowName(i), reason)
}

// RowName returns the quoted name of row i, or its number if it has none.
func (t *Tape) RowName(i int) string {
	if names := t.problem.Rows.Names; len(names) > 0 && names[i] != "" {
		return strconv.Quote(names[i])
	}
	return strconv.Itoa(i)
}

func isFinite(v float64) bool { return v*0 == 0 }

// origin descends from a node that is not finite to the one that is the cause.
func origin(g *expr.Graph, r expr.Ref, values []float64) expr.Ref {
	for {
		args := g.Args(r)
		if g.Op(r) == expr.If && !math.IsNaN(values[args[0]]) {
			if args = args[1:]; values[g.Args(r)[0]] == 0 {
				args = args[1:]
			}
		}
		k := slices.IndexFunc(args, func(a expr.Ref) bool { return !isFinite(values[a]) })
		if k < 0 {
			return r
		}
		r = args[k]
	}
}

// steepNodes gives, for each node, one below it with an infinite slope, or expr.None.
func (t *Tape) steepNodes(values []float64) []expr.Ref {
	g := t.problem.Graph
	steep, varies := make([]expr.Ref, g.Len()), make([]bool, g.Len())
	for r := range expr.Ref(g.Len()) {
		steep[r] = expr.None
		if g.Op(r) == expr.Variable {
			_, varies[r] = slices.BinarySearch(t.Kept, int32(g.Index(r)))
		}
		for k, a := range g.Args(r) {
			if !varies[a] {
				continue
			}
			varies[r] = true
			if slope := g.Partial(r, k, values); !isFinite(slope) {
				steep[r] = r
			} else if slope != 0 && steep[r] == expr.None {
				steep[r] = steep[a]
			}
		}
	}
	return steep
}

func describe(g *expr.Graph, r expr.Ref, values []float64) string {
	if math.IsNaN(values[r]) {
		return call(g, r, values) + " is undefined"
	}
	return call(g, r, values) + " is infinite"
}

// call writes node r with the values of its arguments, as in "sqrt(-5)".
func call(g *expr.Graph, r expr.Ref, values []float64) string {
	const shown = 4
	args := g.Args(r)
	var words []string
	for _, a := range args[:min(len(args), shown)] {
		words = append(words, strconv.FormatFloat(values[a], 'g', 6, 64))
	}
	if len(args) > shown {
		words = append(words, "…")
	}
	switch op := g.Op(r); op {
	case expr.Constant, expr.Variable:
		return "a " + op.String()
	case expr.Sum, expr.Sub, expr.Mul, expr.Div, expr.Pow:
		return "(" + strings.Join(words, ") "+op.String()+" (") + ")"
	default:
		return op.String() + "(" + strings.Join(words, ", ") + ")"
	}
}
