package expr

import (
	"math"

	"github.com/optimd/optimd/internal/lexer"
)

// The parser is Dijkstra's shunting yard: values and open operators wait on two
// stacks, so nesting uses no call stack.

// precedence orders the operators from loose to tight.
type precedence uint8

const (
	precedenceBracket precedence = iota
	precedenceOr
	precedenceAnd
	precedenceNot
	precedenceComparison
	precedenceSum
	precedenceTermSign // negates a whole product
	precedenceProduct
	precedenceSign
	precedencePower
	precedenceAtom
)

// operand is a node, or a number that is not yet in the graph if node is None.
type operand struct {
	value      float64
	node       Ref
	multiplies bool // a name or a bracket that follows it
}

// operator waits for the end of its arguments, which start at operands[first].
type operator struct {
	offset     int // of a bracket
	first      int32
	op         Op // zero for a plain bracket
	precedence precedence
	swapped    bool // a > b is b < a
	bracketed  bool // it is a bracket, or inside one
}

// log2 is a function of formulas that the graph does not have.
const log2 = endOfOps

var functions = map[string]Op{
	"sqrt": Sqrt, "exp": Exp, "log": Log, "ln": Log, "log10": Log10, "log2": log2, "pow": Pow, "mod": Mod,
	"sin": Sin, "cos": Cos, "tan": Tan, "asin": Asin, "acos": Acos, "atan": Atan, "atan2": Atan2,
	"arcsin": Asin, "arccos": Acos, "arctan": Atan,
	"sinh": Sinh, "cosh": Cosh, "tanh": Tanh, "asinh": Asinh, "acosh": Acosh, "atanh": Atanh,
	"arcsinh": Asinh, "arccosh": Acosh, "arctanh": Atanh,
	"abs": Abs, "min": Min, "max": Max, "floor": Floor, "ceil": Ceil, "if": If,
}

// top returns the innermost open operator, or the zero value.
func (p *Parser) top() operator {
	if len(p.pending) == 0 {
		return operator{}
	}
	return p.pending[len(p.pending)-1]
}

// open starts an operator that already has `given` arguments.
func (p *Parser) open(op Op, level precedence, given int) {
	p.pending = append(p.pending, operator{op: op, precedence: level, first: int32(len(p.operands) - given), bracketed: p.top().bracketed})
}

func (p *Parser) openBracket(function Op, offset int) {
	p.pending = append(p.pending, operator{op: function, offset: offset, first: int32(len(p.operands)), bracketed: true})
}

// openInfix starts an operator that groups to the left.
func (p *Parser) openInfix(op Op, level precedence) {
	p.reduceAbove(level - 1)
	p.open(op, level, 1)
}

// openNegation reads -2 x as (-2)·x, but -x·log(x) as -(x·log(x)). The value is
// the same either way; these forms are the smallest and keep products recognisable.
func (p *Parser) openNegation() {
	if p.token.Kind == lexer.Number || p.top().precedence > precedenceTermSign {
		p.open(Neg, precedenceSign, 0)
	} else {
		p.open(Neg, precedenceTermSign, 0)
	}
}

var comparisons = map[lexer.Kind]Op{
	lexer.Less: Less, lexer.Greater: Less, lexer.LessEqual: LessEqual, lexer.GreaterEqual: LessEqual,
	lexer.Equal: Equal, lexer.NotEqual: NotEqual,
}

func (p *Parser) openComparison() error {
	p.reduceAbove(precedenceComparison)
	switch top := p.top(); {
	case !top.bracketed:
		return p.errorf("unexpected %v: in a formula a comparison belongs inside brackets, as in if(x > 0, a, b)", p.token)
	case top.precedence == precedenceComparison:
		return p.errorf("join the comparisons of a condition with and")
	}
	p.open(comparisons[p.token.Kind], precedenceComparison, 1)
	p.pending[len(p.pending)-1].swapped = p.token.Kind == lexer.Greater || p.token.Kind == lexer.GreaterEqual
	return nil
}

func (p *Parser) closeBracket() error {
	if p.reduceAbove(precedenceBracket); len(p.pending) == 0 {
		return p.errorf("this bracket closes nothing")
	}
	bracket := &p.pending[len(p.pending)-1]
	count := len(p.operands) - int(bracket.first)
	switch op := bracket.op; {
	case op == 0:
		p.pending = p.pending[:len(p.pending)-1]
	case op == log2 && count == 1:
		bracket.op = Log
		p.reduce()
		p.open(Div, precedenceProduct, 1)
		p.operands = append(p.operands, operand{node: None, value: math.Ln2})
		p.reduce()
	case op.Takes(count):
		p.reduce()
	default:
		takes := "1 argument"
		if op.Takes(2) {
			takes = "2 arguments"
		} else if op.Takes(3) {
			takes = "3 arguments"
		}
		return p.lexer.Errorf(lexer.Token{Offset: bracket.offset}, "this function takes %s, not %d", takes, count)
	}
	p.operands[len(p.operands)-1].multiplies = true
	return nil
}

func (p *Parser) reduceAbove(level precedence) {
	for p.top().precedence > level {
		p.reduce()
	}
}

// reduce applies the innermost open operator.
func (p *Parser) reduce() {
	top := p.top()
	p.pending = p.pending[:len(p.pending)-1]
	args := p.operands[top.first:]
	if top.swapped {
		args[0], args[1] = args[1], args[0]
	}
	result := operand{node: None}
	var folded bool
	if result.value, folded = fold(top.op, args); !folded {
		p.args = p.args[:0]
		for _, arg := range args {
			p.args = append(p.args, p.place(arg))
		}
		result.node = p.graph.Apply(top.op, p.args...)
	}
	p.operands = append(p.operands[:top.first], result)
}

// fold computes an operation on numbers. One that is undefined stays in the
// graph, since it may lie in a branch that is never taken.
func fold(op Op, args []operand) (float64, bool) {
	for _, arg := range args {
		if arg.node != None {
			return 0, false
		}
	}
	if op == Neg {
		return -args[0].value, true
	}
	values := make([]float64, len(args))
	for k, arg := range args {
		values[k] = arg.value
	}
	v := op.Of(values...)
	return v, !math.IsNaN(v) && !math.IsInf(v, 0)
}

func (p *Parser) place(o operand) Ref {
	if o.node == None {
		return p.graph.Constant(o.value)
	}
	return o.node
}
