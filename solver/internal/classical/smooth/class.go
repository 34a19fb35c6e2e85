package smooth

import (
	"math"

	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/model"
)

// Unconstrained reports whether an NLP has no rows and no bounds.
func Unconstrained(problem model.Problem) bool {
	p := problem.(*model.NLP)
	for j, lower := range p.Variables.Lower {
		if !unbounded(lower, p.Variables.Upper[j]) {
			return false
		}
	}
	return p.Rows.Len() == 0
}

// EquationsOnly reports whether every row of an NLP is an equation, and every variable
// free or fixed.
func EquationsOnly(problem model.Problem) bool {
	p := problem.(*model.NLP)
	for j, lower := range p.Variables.Lower {
		if upper := p.Variables.Upper[j]; lower != upper && !unbounded(lower, upper) {
			return false
		}
	}
	for i, lower := range p.Rows.Lower {
		if lower != p.Rows.Upper[i] {
			return false
		}
	}
	return true
}

// LinearEquations reports whether every equation of an NLP is linear.
func LinearEquations(problem model.Problem) bool {
	p := problem.(*model.NLP)
	equations := model.NLP{Graph: p.Graph, Objective: expr.None, Variables: p.Variables}
	for i, lower := range p.Rows.Lower {
		if lower == p.Rows.Upper[i] {
			equations.Constraints = append(equations.Constraints, p.Constraints[i])
			equations.Rows.Lower = append(equations.Rows.Lower, lower)
		}
	}
	equations.Rows.Upper = equations.Rows.Lower
	return equations.Narrow().Kind() == model.KindLP
}

func unbounded(lower, upper float64) bool { return math.IsInf(lower, -1) && math.IsInf(upper, 1) }
