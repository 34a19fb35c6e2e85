package expr

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/optimd/optimd/internal/lexer"
)

// Format returns node r as a formula that a Parser reads back to the same values.
//
// x[j] is written as variables[j]. A node in named is written as that name; any
// other is written out at each use, so name those that are shared many times.
func (g *Graph) Format(r Ref, variables []string, named map[Ref]string) string {
	p := printer{g: g, variables: variables, named: named, todo: []piece{{node: r, least: precedenceSum}}}
	for len(p.todo) > 0 {
		last := len(p.todo) - 1
		next := p.todo[last]
		p.todo = p.todo[:last]
		if next.text != "" {
			p.out.WriteString(next.text)
			continue
		}
		p.expand(next.node, next.least)
		slices.Reverse(p.todo[last:])
	}
	return p.out.String()
}

type printer struct {
	g         *Graph
	variables []string
	named     map[Ref]string
	todo      []piece // the last is written first
	out       strings.Builder
}

// piece is text, or else a node that needs brackets if it binds less tightly than least.
type piece struct {
	text  string
	node  Ref
	least precedence
}

func (p *printer) text(s string) { p.todo = append(p.todo, piece{text: s}) }
func (p *printer) node(r Ref, least precedence) {
	p.todo = append(p.todo, piece{node: r, least: least})
}

// op returns the operation of r, or Variable if r is written as a name.
func (p *printer) op(r Ref) Op {
	if _, isNamed := p.named[r]; isNamed {
		return Variable
	}
	return p.g.Op(r)
}

var precedenceOf = map[Op]precedence{
	Or: precedenceOr, And: precedenceAnd, Not: precedenceNot, Sum: precedenceSum, Sub: precedenceSum,
	Less: precedenceComparison, LessEqual: precedenceComparison, Equal: precedenceComparison, NotEqual: precedenceComparison,
	Mul: precedenceProduct, Div: precedenceProduct, Neg: precedenceSign, Pow: precedencePower,
}

// expand lists the pieces of node r in reading order.
func (p *printer) expand(r Ref, least precedence) {
	op, args := p.op(r), p.g.Args(r)
	if op == Sum && len(args) == 1 {
		p.node(args[0], least)
		return
	}
	level, isOperator := precedenceOf[op]
	if p.isNegativeNumber(r) {
		level = precedenceSign
	} else if !isOperator {
		level = precedenceAtom
	}
	if level < least {
		p.text("(")
		defer p.text(")")
	}
	switch {
	case op == Variable:
		name, isNamed := p.named[r]
		if !isNamed {
			name = p.variables[p.g.Index(r)]
		}
		p.text(lexer.Spell(name))
	case op == Constant:
		p.text(formatNumber(p.g.Value(r)))
	case op == Sum:
		p.node(args[0], precedenceSum)
		for _, term := range args[1:] {
			p.term(term)
		}
	case op == Neg:
		p.text("-")
		p.node(args[0], precedencePower)
	case op == Not:
		p.text("not ")
		p.node(args[0], precedenceNot)
	case op == Pow:
		p.node(args[0], precedenceAtom)
		p.text("^")
		p.node(args[1], precedencePower)
	case op == Mul && p.op(args[0]) == Constant:
		p.multiple(p.g.Value(args[0]), args[1])
	case isOperator:
		p.node(args[0], level)
		if level == precedenceComparison {
			p.todo[len(p.todo)-1].least++ // comparisons do not chain
		}
		p.text(" " + op.String() + " ")
		p.node(args[1], level+1)
	default:
		separator := op.String() + "("
		for _, arg := range args {
			p.text(separator)
			p.node(arg, precedenceOr)
			separator = ", "
		}
		p.text(")")
	}
}

func (p *printer) isNegativeNumber(r Ref) bool {
	return p.op(r) == Constant && math.Signbit(p.g.Value(r))
}

// term lists a term of a sum after the first, with its sign as the operator.
func (p *printer) term(r Ref) {
	switch op, args := p.op(r), p.g.Args(r); {
	case p.isNegativeNumber(r):
		p.text(" - " + formatNumber(-p.g.Value(r)))
	case op == Neg:
		p.text(" - ")
		p.node(args[0], precedenceProduct)
	case op == Mul && p.isNegativeNumber(args[0]):
		p.text(" - ")
		p.multiple(-p.g.Value(args[0]), args[1])
	default:
		p.text(" + ")
		p.node(r, precedenceProduct)
	}
}

// multiple lists c·r, with no operator before a name or its power.
func (p *printer) multiple(c float64, r Ref) {
	if op := p.op(r); op == Variable || op == Pow && p.op(p.g.Args(r)[0]) == Variable {
		p.text(formatNumber(c) + " ")
	} else {
		p.text(formatNumber(c) + " * ")
	}
	p.node(r, precedenceSign)
}

func formatNumber(v float64) string {
	switch {
	case math.IsNaN(v):
		return "(0/0)"
	case math.IsInf(v, 1):
		return "(1/0)"
	case math.IsInf(v, -1):
		return "-(1/0)"
	case v == math.Trunc(v) && math.Abs(v) < 1e15:
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}
