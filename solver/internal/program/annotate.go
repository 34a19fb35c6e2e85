package program

import (
	"github.com/optimd/optimd/solver/internal/conflict"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/internal/simplex"
	"github.com/optimd/optimd/solver/internal/verify"
	"github.com/optimd/optimd/solver/model"
)

// Annotate serves Options.Sensitivity and Options.Explain for a verified result of any
// method. Where a request does not apply, the result's message says why.
func Annotate(c *run.Control, problem model.Problem, result *model.Result) error {
	if c.Options().Sensitivity {
		if err := addSensitivity(c.Inner(0), problem, result, c.Accepted()); err != nil {
			return err
		}
	}
	if c.Options().Explain {
		return addConflict(c.Inner(0), problem, result)
	}
	return nil
}

func note(result *model.Result, text string) {
	if result.Message != "" {
		result.Message += "; "
	}
	result.Message += text
}

func addSensitivity(c *run.Control, problem model.Problem, result *model.Result, tolerance float64) error {
	lp, isLP := problem.(*model.LP)
	switch {
	case !isLP:
		note(result, "no sensitivity ranges: they are defined for linear programs only")
		return nil
	case result.Status != model.Optimal:
		note(result, "no sensitivity ranges: there is no optimum")
		return nil
	}
	if result.Basis == nil {
		if err := moveToVertex(c, lp, result, tolerance); err != nil {
			return err
		}
	}
	if result.Basis != nil {
		ranges, err := simplex.Ranges(c, lp, result.Basis)
		if err != nil && !c.Interrupted() {
			return err
		}
		result.Sensitivity = ranges
	}
	switch {
	case result.Sensitivity != nil:
	case c.Interrupted():
		note(result, "no sensitivity ranges: the solve was ended before they were found")
	default:
		note(result, "no sensitivity ranges: no optimal basis was found")
	}
	return nil
}

// moveToVertex replaces an optimum by one with a basis, if it finds one.
func moveToVertex(c *run.Control, lp *model.LP, result *model.Result, tolerance float64) error {
	vertex, err := simplex.Crossover(c, lp, result.X, result.RowDuals)
	if err != nil {
		return err
	}
	if vertex.Status == model.Optimal && verify.Result(lp, vertex, tolerance) == nil {
		vertex.Method, vertex.Message, vertex.Iterations = result.Method, result.Message, result.Iterations
		vertex.Global, vertex.Curvature = result.Global, result.Curvature
		*result = *vertex
		note(result, "the optimum was moved to a vertex for its sensitivity ranges")
	}
	return nil
}

func addConflict(c *run.Control, problem model.Problem, result *model.Result) error {
	var lp *model.LP
	switch p := problem.(type) {
	case *model.LP:
		lp = p
	case *model.QP:
		lp = &p.LP
	}
	switch {
	case result.Feasible && result.Status != model.Infeasible:
		note(result, "no conflict to explain: the problem is feasible")
	case lp == nil:
		note(result, "no conflict to explain: one is sought only in linear and quadratic programs")
	case result.Status != model.Infeasible:
		note(result, "no conflict to explain: the problem was not shown to be infeasible")
	default:
		var err error
		if result.Conflict, err = conflict.Find(c, lp, result.Ray); err != nil {
			return err
		}
		if !result.Conflict.Irreducible {
			note(result, "the conflict is infeasible, but may hold members that it does not need")
		}
	}
	return nil
}
