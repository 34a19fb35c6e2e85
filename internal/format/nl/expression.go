package nl

import (
	"slices"

	"github.com/optimd/optimd/internal/format/text"
	"github.com/optimd/optimd/solver/expr"
)

// The operator codes that are not one operation of the graph.
const (
	codeExcess       = 6 // max(a - b, 0)
	codeGreaterEqual = 28
	codeGreater      = 29
	codeQuotient     = 55 // a/b rounded towards zero
	codeCount        = 59 // of the operands that are true
	codePiecewise    = 64
	codeAll          = 70
	codeAny          = 71
	codeSameTruth    = 73
	codeSquare       = 77
)

// listed marks an operator whose count of operands is on the next line.
const listed = -1

var operators = [...]struct {
	op       expr.Op
	operands int
}{
	0: {expr.Sum, 2}, 1: {expr.Sub, 2}, 2: {expr.Mul, 2}, 3: {expr.Div, 2}, 4: {expr.Mod, 2}, 5: {expr.Pow, 2},
	11: {expr.Min, listed}, 12: {expr.Max, listed}, 13: {expr.Floor, 1}, 14: {expr.Ceil, 1}, 15: {expr.Abs, 1}, 16: {expr.Neg, 1},
	20: {expr.Or, 2}, 21: {expr.And, 2}, 22: {expr.Less, 2}, 23: {expr.LessEqual, 2}, 24: {expr.Equal, 2},
	30: {expr.NotEqual, 2}, 34: {expr.Not, 1}, 35: {expr.If, 3},
	37: {expr.Tanh, 1}, 38: {expr.Tan, 1}, 39: {expr.Sqrt, 1}, 40: {expr.Sinh, 1}, 41: {expr.Sin, 1}, 42: {expr.Log10, 1},
	43: {expr.Log, 1}, 44: {expr.Exp, 1}, 45: {expr.Cosh, 1}, 46: {expr.Cos, 1}, 47: {expr.Atanh, 1}, 48: {expr.Atan2, 2},
	49: {expr.Atan, 1}, 50: {expr.Asinh, 1}, 51: {expr.Asin, 1}, 52: {expr.Acosh, 1}, 53: {expr.Acos, 1},
	54: {expr.Sum, listed}, 72: {expr.If, 3}, 76: {expr.Pow, 2}, 78: {expr.Pow, 2},

	codeExcess: {0, 2}, codeGreaterEqual: {0, 2}, codeGreater: {0, 2}, codeQuotient: {0, 2}, codeCount: {0, listed},
	codePiecewise: {0, listed}, codeAll: {0, listed}, codeAny: {0, listed}, codeSameTruth: {0, 2}, codeSquare: {0, 1},
}

// operation is an operator that waits for operands[from:to].
type operation struct{ code, from, to int }

// readExpression reads prefix notation with a stack of its own, so depth is no limit.
func (r *reader) readExpression() expr.Ref {
	r.pending, r.operands = r.pending[:0], r.operands[:0]
	for {
		r.readItem()
		if r.err == nil && r.g.Len()+len(r.pending) > expr.MaxNodes {
			r.err, r.at = tooLarge(), len(r.data)
		}
		for r.err == nil && len(r.pending) > 0 {
			top := r.pending[len(r.pending)-1]
			if len(r.operands) < top.to {
				break
			}
			r.pending = r.pending[:len(r.pending)-1]
			r.operands = append(r.operands[:top.from], r.apply(top.code, r.operands[top.from:]))
		}
		if r.err != nil {
			return expr.None
		}
		if len(r.pending) == 0 {
			return r.operands[0]
		}
	}
}

func (r *reader) readItem() {
	isBinary := r.scanner.order != nil
	switch letter := r.letter(); {
	case letter == 'o':
		r.readOperator()
	case letter == 'v':
		r.operands = append(r.operands, r.readVariable())
	case letter == 's' && isBinary:
		r.operands = append(r.operands, r.g.Constant(float64(int16(r.bits(2)))))
	case letter == 'l' && isBinary:
		r.operands = append(r.operands, r.g.Constant(float64(r.integer())))
	case letter == 'n' || letter == 's' || letter == 'l':
		r.operands = append(r.operands, r.g.Constant(r.finite()))
	case letter == 'f' || letter == 'h':
		r.fail("imported functions and strings are not supported")
	default:
		r.fail("expected an operator, a variable or a number, found %s", text.Quote(string([]byte{letter})))
	}
}

func (r *reader) readOperator() {
	code := r.integer()
	if code < 0 || code >= len(operators) || operators[code].operands == 0 {
		r.fail("operator o%d is not supported", code)
		return
	}
	count := operators[code].operands
	if count == listed {
		r.line()
		if count = r.count(); count == 0 && operators[code].op != expr.Sum {
			r.fail("operator o%d has no operands", code)
		}
	}
	if code == codePiecewise { // slopes, the breaks between them, and the argument
		count *= 2
	}
	r.pending = append(r.pending, operation{code, len(r.operands), len(r.operands) + count})
}

func (r *reader) apply(code int, args []expr.Ref) expr.Ref {
	g := r.g
	if len(args) == 0 {
		return g.Constant(0)
	}
	switch code {
	case codeExcess:
		return g.Apply(expr.Max, g.Apply(expr.Sub, args...), g.Constant(0))
	case codeGreaterEqual:
		return g.Apply(expr.LessEqual, args[1], args[0])
	case codeGreater:
		return g.Apply(expr.Less, args[1], args[0])
	case codeQuotient:
		q := g.Apply(expr.Div, args...)
		return g.Apply(expr.If, g.Apply(expr.Less, q, g.Constant(0)), g.Apply(expr.Ceil, q), g.Apply(expr.Floor, q))
	case codeCount:
		return g.Apply(expr.Sum, r.truths(args)...)
	case codeAll:
		return g.Apply(expr.Min, r.truths(args)...)
	case codeAny:
		return g.Apply(expr.Max, r.truths(args)...)
	case codeSameTruth:
		return g.Apply(expr.Equal, r.truths(args)...)
	case codeSquare:
		return g.Apply(expr.Pow, args[0], g.Constant(2))
	case codePiecewise:
		return r.piecewise(args[:len(args)-1], args[len(args)-1])
	}
	return g.Apply(operators[code].op, args...)
}

// truths turns each of args into 0 or 1, in place.
func (r *reader) truths(args []expr.Ref) []expr.Ref {
	zero := r.g.Constant(0)
	for k, arg := range args {
		args[k] = r.g.Apply(expr.NotEqual, arg, zero)
	}
	return args
}

// piecewise returns the continuous function of x that is 0 at 0 and has the
// listed slopes and breaks: s₀x + Σ (sₖ − sₖ₋₁)·(max(x, bₖ) − max(0, bₖ)).
func (r *reader) piecewise(list []expr.Ref, x expr.Ref) expr.Ref {
	g := r.g
	if slices.ContainsFunc(list, func(c expr.Ref) bool { return g.Op(c) != expr.Constant }) {
		r.fail("the slopes and breaks of a piecewise-linear term must be numbers")
		return expr.None
	}
	terms := []expr.Ref{g.Apply(expr.Mul, list[0], x)}
	offset := 0.0
	for k := 1; k < len(list); k += 2 {
		change := g.Value(list[k+1]) - g.Value(list[k-1])
		terms = append(terms, g.Apply(expr.Mul, g.Constant(change), g.Apply(expr.Max, x, list[k])))
		offset -= change * max(0, g.Value(list[k]))
	}
	return g.Apply(expr.Sum, append(terms, g.Constant(offset))...)
}
