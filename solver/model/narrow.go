package model

import (
	"math"
	"slices"

	"github.com/optimd/optimd/solver/expr"
)

// Narrow returns the valid problem p as an *LP or *QP if its rows are linear and
// its objective at most quadratic. Otherwise, or if multiplying out would make it
// vastly larger, it returns p.
func (p *NLP) Narrow() Problem {
	e := newExpansion(p.Graph)
	if p.Objective != expr.None && e.degree[p.Objective] > quadratic {
		return p
	}
	if slices.ContainsFunc(p.Constraints, func(r expr.Ref) bool { return e.degree[r] > linear }) {
		return p
	}
	e.atOrigin = p.Graph.Eval(make([]float64, p.Variables.Len()), nil)
	e.weight, e.seen = make([]float64, p.Graph.Len()), make([]bool, p.Graph.Len())

	qp := &QP{LP: LP{Maximize: p.Maximize, Variables: p.Variables, Cost: make([]float64, p.Variables.Len())}}
	if !e.expandRows(p, &qp.LP) || !e.expandObjective(p, qp) {
		return p
	}
	if len(qp.Q.Value) == 0 {
		return &qp.LP
	}
	return qp
}

// The degree of a node as a polynomial in x.
const (
	constant uint8 = iota
	linear
	quadratic
	general
)

// expansion multiplies out the polynomials of a graph. A polynomial of degree two
// is its Taylor series at the origin, so values and slopes there are all it needs.
type expansion struct {
	g        *expr.Graph
	degree   []uint8
	atOrigin []float64
	weight   []float64
	seen     []bool
	nodes    []expr.Ref
	budget   int // of work, which shared sub-expressions could make quadratic
}

type term struct {
	node        expr.Ref
	coefficient float64
}

func newExpansion(g *expr.Graph) *expansion {
	e := &expansion{g: g, degree: make([]uint8, g.Len()), budget: 1<<19 + 8*g.Len()}
	for r := range e.degree {
		e.degree[r] = e.degreeOf(expr.Ref(r))
	}
	return e
}

func (e *expansion) degreeOf(r expr.Ref) uint8 {
	op, args := e.g.Op(r), e.g.Args(r)
	highest := constant
	for _, arg := range args {
		highest = max(highest, e.degree[arg])
	}
	switch {
	case op == expr.Variable:
		return linear
	case highest == constant, op == expr.Sum, op == expr.Sub, op == expr.Neg:
		return highest
	case op == expr.Mul:
		return min(general, e.degree[args[0]]+e.degree[args[1]])
	case op == expr.Div && e.degree[args[1]] == constant:
		return highest
	case op == expr.Pow && e.g.Op(args[1]) == expr.Constant:
		if power := e.g.Value(args[1]); power == 1 || power == 2 {
			return min(general, highest*uint8(power))
		}
	}
	return general
}

// slopes appends the derivative of root, at the origin, by each node below it that
// is not constant.
func (e *expansion) slopes(terms []term, root expr.Ref) []term {
	e.nodes = append(e.nodes[:0], root)
	for k := 0; k < len(e.nodes); k++ {
		args := e.g.Args(e.nodes[k])
		e.budget -= 1 + len(args)
		for _, arg := range args {
			if !e.seen[arg] && e.degree[arg] != constant {
				e.seen[arg] = true
				e.nodes = append(e.nodes, arg)
			}
		}
	}
	slices.Sort(e.nodes)
	e.weight[root] = 1
	for _, r := range slices.Backward(e.nodes) {
		weight := e.weight[r]
		e.weight[r], e.seen[r] = 0, false
		terms = append(terms, term{r, weight})
		for k, arg := range e.g.Args(r) {
			if e.degree[arg] != constant {
				e.weight[arg] += weight * e.g.Partial(r, k, e.atOrigin)
			}
		}
	}
	return terms
}

// coefficients returns the linear terms of root, reusing terms.
func (e *expansion) coefficients(terms []term, root expr.Ref) []term {
	return slices.DeleteFunc(e.slopes(terms[:0], root), func(t term) bool { return e.g.Op(t.node) != expr.Variable })
}

type entries struct {
	row, column []int32
	value       []float64
}

func (t *entries) add(i, j int, v float64) {
	if n := len(t.value); n == cap(t.value) { // append alone would copy a long list many times
		t.row, t.column, t.value = slices.Grow(t.row, n), slices.Grow(t.column, n), slices.Grow(t.value, n)
	}
	t.row, t.column, t.value = append(t.row, int32(i)), append(t.column, int32(j)), append(t.value, v)
}

func (e *expansion) expandRows(p *NLP, lp *LP) bool {
	lp.Rows = Rows{Lower: slices.Clone(p.Rows.Lower), Upper: slices.Clone(p.Rows.Upper), Names: p.Rows.Names}
	var a entries
	var terms []term
	for i, root := range p.Constraints {
		terms = e.coefficients(terms, root)
		for _, t := range terms {
			a.add(i, e.g.Index(t.node), t.coefficient)
		}
		if e.budget < 0 || !finite(e.atOrigin[root]) {
			return false
		}
		lp.Rows.Lower[i] -= e.atOrigin[root]
		lp.Rows.Upper[i] -= e.atOrigin[root]
	}
	lp.A = NewMatrix(p.Rows.Len(), p.Variables.Len(), a.row, a.column, a.value)
	return finite(lp.A.Value...)
}

func (e *expansion) expandObjective(p *NLP, qp *QP) bool {
	if p.Objective == expr.None {
		return true
	}
	qp.Constant = e.atOrigin[p.Objective]
	// The products are counted first, since there may be too many to multiply out.
	type product struct {
		weight      float64
		left, right []term
	}
	var products []product
	var terms []term
	for _, t := range e.slopes(nil, p.Objective) {
		op, args := e.g.Op(t.node), e.g.Args(t.node)
		if op == expr.Variable {
			qp.Cost[e.g.Index(t.node)] += t.coefficient
		}
		if op != expr.Mul && op != expr.Pow || e.degree[t.node] != quadratic || e.degree[args[0]] != linear {
			continue
		}
		terms = e.coefficients(terms, args[0])
		left := slices.Clone(terms)
		right := left
		if op == expr.Mul {
			terms = e.coefficients(terms, args[1])
			right = slices.Clone(terms)
		}
		if e.budget -= len(left) * len(right); e.budget < 0 {
			return false
		}
		products = append(products, product{t.coefficient, left, right})
	}
	var q entries
	for _, p := range products {
		e.addProduct(&q, p.weight, p.left, p.right)
	}
	n := p.Variables.Len()
	qp.Q = NewMatrix(n, n, q.row, q.column, q.value)
	return finite(qp.Constant) && finite(qp.Cost...) && finite(qp.Q.Value...)
}

// addProduct adds the Hessian of weight·(left·x)(right·x) to the lower triangle q.
func (e *expansion) addProduct(q *entries, weight float64, left, right []term) {
	for _, l := range left {
		for _, r := range right {
			i, j := e.g.Index(l.node), e.g.Index(r.node)
			v := weight * l.coefficient * r.coefficient
			if i == j {
				v *= 2
			}
			q.add(max(i, j), min(i, j), v)
		}
	}
}

func finite(values ...float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
}
