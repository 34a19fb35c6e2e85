package model

import "github.com/optimd/optimd/solver/expr"

// QP returns the same problem with an empty Q. It shares p's slices.
func (p *LP) QP() *QP {
	n := p.Variables.Len()
	return &QP{LP: *p, Q: Matrix{Rows: n, Columns: n, Start: make([]int32, n+1)}}
}

// NLP returns the same problem as formulas. It shares p's bounds and names.
func (p *LP) NLP() *NLP { return p.QP().NLP() }

// NLP returns the same problem as formulas. It shares p's bounds and names.
func (p *QP) NLP() *NLP {
	g := &expr.Graph{}
	for j := range p.Variables.Len() {
		g.Variable(j) // so that node j is x[j]
	}
	var terms []expr.Ref
	addTerm := func(coefficient float64, factor expr.Ref) {
		if coefficient != 1 {
			factor = g.Apply(expr.Mul, g.Constant(coefficient), factor)
		}
		terms = append(terms, factor)
	}
	sum := func(constant float64) expr.Ref {
		if constant != 0 || len(terms) == 0 {
			terms = append(terms, g.Constant(constant))
		}
		total := g.Apply(expr.Sum, terms...)
		terms = terms[:0]
		return total
	}

	for j, c := range p.Cost {
		if c != 0 {
			addTerm(c, expr.Ref(j))
		}
	}
	for j := range p.Q.Columns {
		index, value := p.Q.Column(j)
		for k, i := range index {
			if int(i) == j {
				addTerm(value[k]/2, g.Apply(expr.Pow, expr.Ref(j), g.Constant(2)))
			} else {
				addTerm(value[k], g.Apply(expr.Mul, expr.Ref(j), expr.Ref(i)))
			}
		}
	}
	nlp := &NLP{Maximize: p.Maximize, Graph: g, Objective: sum(p.Constant), Variables: p.Variables, Rows: p.Rows}

	byRow := p.A.Transpose()
	nlp.Constraints = make([]expr.Ref, p.Rows.Len())
	for i := range nlp.Constraints {
		index, value := byRow.Column(i)
		for k, j := range index {
			addTerm(value[k], expr.Ref(j))
		}
		nlp.Constraints[i] = sum(0)
	}
	return nlp
}
