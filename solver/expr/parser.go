package expr

import (
	"fmt"
	"math"
	"strings"

	"github.com/optimd/optimd/internal/lexer"
)

// Parser adds formulas such as "2 x^2 + sin(y)" to a graph. The formulas of one
// parser share their variables and named sub-expressions.
type Parser struct {
	graph     *Graph
	nodeOf    map[string]Ref
	variables []string
	closed    bool // to new variables

	lexer    lexer.Lexer
	token    lexer.Token
	operands []operand
	pending  []operator
	args     []Ref
}

// NewParser returns a parser that adds to g. If variables is empty, a variable
// is declared by its first use. Otherwise variables[j] names x[j], and any other
// name is an error.
func NewParser(g *Graph, variables []string) *Parser {
	p := &Parser{graph: g, nodeOf: make(map[string]Ref, len(variables)), closed: len(variables) > 0}
	for _, name := range variables {
		_, repeated := p.nodeOf[name]
		if p.declare(name); repeated {
			p.nodeOf[name] = None
		}
	}
	return p
}

func (p *Parser) declare(name string) Ref {
	r := p.graph.Variable(len(p.variables))
	name = strings.Clone(name) // so that the formula can be freed
	p.nodeOf[name], p.variables = r, append(p.variables, name)
	return r
}

// Variables returns the names of the variables, in the order of their indices.
// The caller must not change them.
func (p *Parser) Variables() []string { return p.variables }

// Define makes name stand for node r in later formulas. It fails if the name is in use.
func (p *Parser) Define(name string, r Ref) error {
	if _, used := p.nodeOf[name]; used {
		return fmt.Errorf("the name %s is already in use", lexer.Quote(name))
	}
	p.nodeOf[name] = r
	return nil
}

// Parse adds one formula and returns its node. A part without variables becomes
// one Constant. An error gives the line and column, and shows the place with a caret.
func (p *Parser) Parse(formula string) (Ref, error) {
	p.lexer, p.operands, p.pending = lexer.Lexer{Source: formula}, p.operands[:0], p.pending[:0]
	p.advance()
	for wantOperand := true; wantOperand || p.token.Kind != lexer.End; {
		var err error
		if wantOperand {
			wantOperand, err = p.readOperand()
		} else {
			wantOperand, err = p.readOperator()
		}
		if err == nil {
			err = p.checkSize()
		}
		if err != nil {
			return None, err
		}
	}
	if p.reduceAbove(precedenceBracket); len(p.pending) > 0 {
		return None, p.lexer.Errorf(lexer.Token{Offset: p.top().offset}, "this bracket is never closed")
	}
	return p.place(p.operands[0]), nil
}

// maxNesting is the most brackets and operators that may be open at once.
const maxNesting = 1 << 22

func (p *Parser) checkSize() error {
	switch {
	case len(p.pending) > maxNesting:
		return p.errorf("the formula is nested more than %d deep", maxNesting)
	case max(len(p.graph.nodes), len(p.graph.args))+len(p.operands) > MaxNodes:
		return p.errorf("the formulas have more than %d operations", MaxNodes)
	}
	return nil
}

func (p *Parser) advance() {
	for p.token = p.lexer.Next(); p.token.Kind == lexer.Newline; {
		p.token = p.lexer.Next()
	}
}

func (p *Parser) errorf(format string, args ...any) error {
	return p.lexer.Errorf(p.token, format, args...)
}

// readOperand reads a value, or something that opens one and so wants another.
func (p *Parser) readOperand() (wantOperand bool, err error) {
	t := p.token
	p.advance()
	switch {
	case t.Kind == lexer.Number:
		v := t.Value()
		if math.IsInf(v, 0) {
			return false, p.lexer.Errorf(t, "the number %v is too large", t)
		}
		p.operands = append(p.operands, operand{node: None, value: v, multiplies: true})
		return false, nil
	case t.Kind == lexer.Plus:
	case t.Kind == lexer.Minus:
		p.openNegation()
	case t.Is("not"):
		p.open(Not, precedenceNot, 0)
	case t.Kind == lexer.Open:
		p.openBracket(0, t.Offset)
	case t.Kind == lexer.Name && p.token.Kind == lexer.Open:
		op, known := functions[strings.ToLower(t.Text)]
		if !known {
			return false, p.lexer.Errorf(t, "%v is not a function; to multiply, write * before the bracket", t)
		}
		p.openBracket(op, p.token.Offset)
		p.advance()
	case t.IsName() && !t.Is("and") && !t.Is("or"):
		return false, p.readName(t)
	default:
		return false, p.lexer.Errorf(t, "expected a number, a name or a bracket, found %v", t)
	}
	return true, nil
}

func (p *Parser) readName(t lexer.Token) error {
	name := t.Name()
	r, known := p.nodeOf[name]
	isPi := t.Is("pi") || t.Is("π")
	switch {
	case isPi && (!known || !p.closed):
		p.operands = append(p.operands, operand{node: None, value: math.Pi, multiplies: t.Text == "π"})
		return nil
	case known && r == None:
		return p.lexer.Errorf(t, "several variables are named %v", t)
	case known:
	case t.IsInfinity() || t.Is("nan"):
		return p.lexer.Errorf(t, "%v cannot be part of a formula; only a bound may be infinite", t)
	case t.Text == "e" && p.token.Kind == lexer.Power && p.lexer.Peek().Kind != lexer.Number:
		return p.lexer.Errorf(t, `write exp(…) for the exponential, or "e" in quotes for a variable of that name`)
	case t.Kind == lexer.Name && functions[name] != 0 && (p.token.IsName() || p.token.Kind == lexer.Number):
		return p.lexer.Errorf(t, "the function %s needs brackets round its argument", name)
	case p.closed:
		return p.lexer.Errorf(t, "%v is not one of the variables", t)
	default:
		r = p.declare(name)
	}
	if p.graph.Op(r) == Constant {
		p.operands = append(p.operands, operand{node: None, value: p.graph.Value(r)})
	} else {
		p.operands = append(p.operands, operand{node: r})
	}
	return nil
}

// readOperator reads what follows a value.
func (p *Parser) readOperator() (wantOperand bool, err error) {
	t := p.token
	switch {
	case t.Kind == lexer.Plus || t.Kind == lexer.Minus:
		if p.reduceAbove(precedenceSum); p.top().precedence != precedenceSum {
			p.open(Sum, precedenceSum, 1)
		}
		return true, nil // the sign is read again, as that of the next term
	case t.Kind == lexer.Times:
		p.openInfix(Mul, precedenceProduct)
	case t.Kind == lexer.Divide:
		p.openInfix(Div, precedenceProduct)
	case t.Kind == lexer.Power:
		p.open(Pow, precedencePower, 1)
	case t.Kind == lexer.Superscript:
		p.open(Pow, precedencePower, 1)
		p.operands = append(p.operands, operand{node: None, value: min(max(t.Value(), -math.MaxFloat64), math.MaxFloat64)})
		p.reduce()
		p.operands[len(p.operands)-1].multiplies = true
		p.advance()
		return false, nil
	case t.Is("and"):
		p.openInfix(And, precedenceAnd)
	case t.Is("or"):
		p.openInfix(Or, precedenceOr)
	case t.Kind.IsComparison():
		err = p.openComparison()
	case t.Kind == lexer.Comma:
		if p.reduceAbove(precedenceBracket); p.top().op == 0 {
			err = p.errorf("a comma belongs between the arguments of a function; write decimals with a point")
		}
	case t.Kind == lexer.Close:
		err = p.closeBracket()
		p.advance()
		return false, err
	case (t.IsName() || t.Kind == lexer.Open) && p.operands[len(p.operands)-1].multiplies:
		p.openInfix(Mul, precedenceProduct)
		return true, nil
	case t.IsName() || t.Kind == lexer.Open || t.Kind == lexer.Number:
		err = p.errorf("expected an operator before %v; to multiply, write *", t)
	default:
		err = p.errorf("expected an operator, found %v", t)
	}
	p.advance()
	return true, err
}
