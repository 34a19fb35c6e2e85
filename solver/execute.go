package solver

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/internal/verify"
	"github.com/optimd/optimd/solver/model"
)

// execute runs the plan and returns its checked result in the user's terms.
func (p *plan) execute(ctx context.Context, options model.Options, observer model.Observer) (*model.Result, error) {
	if result := crossedBounds(p.original, options.Explain); result != nil {
		result.Method = p.method.Name
		return result, verify.Result(p.original, result, 0)
	}
	if observer != nil && p.epigraph != nil {
		observer = p.epigraph.Observer(observer)
	}
	c := run.New(ctx, options, observer, p.method.Parameters...)
	result, err := p.attempt(c)
	if err != nil {
		return nil, err
	}
	if next := p.successor(result); next != nil && c.Allows() {
		c.UseParameters(next.method.Parameters)
		if c.Iterations() > 0 {
			c.Count() // the step from the last method's point to this one's start
		}
		second, err := next.attempt(c)
		if err != nil {
			return nil, err
		}
		if second.Status == model.Optimal || result.Status == model.NotConvex {
			result = second
		}
	}
	result.Iterations = c.Iterations()
	if options.Sensitivity || options.Explain {
		if err := annotate(c, p.narrow, result); err != nil {
			return nil, err
		}
	}
	if p.epigraph != nil {
		p.epigraph.Restrict(result)
		p.measureOriginal(result, c.Accepted())
	}
	return result, nil
}

// attempt runs the method once, and withdraws a claim that the verifier refuses.
func (p *plan) attempt(c *run.Control) (*model.Result, error) {
	result, err := p.method.Solve(c, p.handed)
	if err != nil {
		return nil, err
	}
	if result.Method == "" {
		result.Method = p.method.Name
	}
	switch err := verify.Until(c.Interrupted, p.smooth, result, c.Accepted()); {
	case errors.Is(err, verify.ErrInterrupted):
		result.Status, result.Message = c.Status(), "the solve ended before its answer was checked"
	case err != nil:
		result.Message = fmt.Sprintf("%s ended %v, but the check failed: %v", result.Method, result.Status, err)
		result.Status, result.Ray = model.NumericalTrouble, nil
	}
	// Only a method for NLPs can end at an optimum that is not global.
	convex := p.handed.Kind() != model.KindNLP || p.narrow.Kind() == model.KindLP
	result.Global = result.Status == model.Optimal && (result.Global || convex)
	return result, nil
}

// successor returns the plan that takes over a QP that is not convex, or formulas
// that lost their accuracy by being multiplied out. It is nil if there is none.
func (p *plan) successor(result *model.Result) *plan {
	multipliedOut := p.original.Kind() == model.KindNLP && result.Status == model.NumericalTrouble
	if p.handed.Kind() >= model.KindNLP || result.Status != model.NotConvex && !multipliedOut {
		return nil
	}
	return p.planFor(p.method.Name, model.KindNLP)
}

// measureOriginal replaces the values of the epigraph form by those of the user's own
// formulas. An optimum must still hold when each new variable is set to what it stands for.
func (f *forms) measureOriginal(result *model.Result, tolerance float64) {
	point := model.Result{X: result.X}
	_ = verify.Result(f.original, &point, tolerance) // it claims nothing, so it cannot fail
	result.Objective, result.RowValues, result.Feasible = point.Objective, point.RowValues, point.Feasible
	result.Residuals.Primal = point.Residuals.Primal
	if result.Status != model.Optimal {
		return
	}
	if err := verify.Result(f.smooth, f.epigraph.Extend(result), tolerance); err != nil {
		result.Status, result.Global = model.NumericalTrouble, false
		result.Message = fmt.Sprintf("the optimum of the epigraph form is none of the problem as written: %v", err)
	}
}

// crossedBounds returns the result for a lower bound above its upper, or nil.
func crossedBounds(problem model.Problem, explain bool) *model.Result {
	variables, rows := boundsOf(problem)
	if variables == nil {
		return nil
	}
	find := func(what string, lower, upper []float64, names []string) *model.Result {
		for k := range lower {
			if lower[k] <= upper[k] {
				continue
			}
			name := strconv.Itoa(k)
			if len(names) > 0 {
				name = strconv.Quote(names[k])
			}
			result := &model.Result{
				Status:  model.Infeasible,
				Message: fmt.Sprintf("%s %s has its lower bound %g above its upper bound %g", what, name, lower[k], upper[k]),
				Crossed: &model.Bound{Row: what == "row", Index: int32(k), Lower: true, Upper: true},
			}
			if explain {
				result.Conflict = &model.Conflict{Members: []model.Bound{*result.Crossed}, Irreducible: true}
			}
			return result
		}
		return nil
	}
	if result := find("variable", variables.Lower, variables.Upper, variables.Names); result != nil {
		return result
	}
	return find("row", rows.Lower, rows.Upper, rows.Names)
}

// boundsOf returns nil for a point problem.
func boundsOf(problem model.Problem) (*model.Variables, *model.Rows) {
	switch p := problem.(type) {
	case *model.LP:
		return &p.Variables, &p.Rows
	case *model.QP:
		return &p.Variables, &p.Rows
	case *model.NLP:
		return &p.Variables, &p.Rows
	default:
		return nil, nil
	}
}
