package program

import (
	"github.com/optimd/optimd/solver/internal/ipm"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/internal/simplex"
	"github.com/optimd/optimd/solver/internal/verify"
	"github.com/optimd/optimd/solver/model"
)

// engine solves a problem as it stands, and names itself in the result. If safe is set
// it takes a slower and steadier route.
type engine func(c *run.Control, qp *model.QP, safe bool) (*model.Result, error)

func dualSimplex(c *run.Control, qp *model.QP, safe bool) (*model.Result, error) {
	result, err := simplex.Solve(c, &qp.LP, simplex.Config{Safe: safe})
	return named(DualName, result), err
}

func primalSimplex(c *run.Control, qp *model.QP, safe bool) (*model.Result, error) {
	result, err := simplex.Solve(c, &qp.LP, simplex.Config{Primal: true, Safe: safe})
	return named(PrimalName, result), err
}

func interiorPoint(c *run.Control, qp *model.QP, safe bool) (*model.Result, error) {
	return solveInterior(c, qp, func(c *run.Control) (*model.Result, error) { return ipm.Solve(c, qp, ipm.Config{Safe: safe}) })
}

// solveInterior follows one way of running the interior-point method by crossover.
func solveInterior(c *run.Control, qp *model.QP, solve func(*run.Control) (*model.Result, error)) (*model.Result, error) {
	if c.Iterations() > 0 && c.Allows() {
		c.Count() // the step from the last engine's point to this one's start
	}
	result, err := solve(c)
	if err != nil {
		return nil, err
	}
	return crossOver(c, qp, result)
}

// crossOver takes the last interior point of an LP to a vertex, unless that is switched
// off. A point that stalled short of the optimum is a good start too.
func crossOver(c *run.Control, qp *model.QP, interior *model.Result) (*model.Result, error) {
	interior.Method = InteriorName
	ended := interior.Status == model.Optimal || interior.Status == model.NumericalTrouble
	if !ended || !linear(qp) || !c.On(Crossover) || len(interior.X) != qp.Variables.Len() || len(interior.RowDuals) != qp.Rows.Len() {
		return interior, nil
	}
	vertex, err := simplex.Crossover(c, &qp.LP, interior.X, interior.RowDuals)
	switch {
	case err != nil:
		return nil, err
	case vertex.Status == model.Optimal || interior.Status != model.Optimal && verify.Claims(vertex.Status):
		return named(InteriorName, vertex), nil
	case !c.Allows():
		interior.Status = c.Status()
	case interior.Status == model.Optimal:
		interior.Message = "crossover found no vertex, so this is an interior optimum"
	}
	return interior, nil
}

// cleanUp solves an LP from the basis of a nearly right answer.
func cleanUp(c *run.Control, lp model.LP, rough *model.Result) (*model.Result, error) {
	lp.Basis = rough.Basis
	result, err := simplex.Solve(c, &lp, simplex.Config{Primal: rough.Feasible, Phase: model.PhaseCleanup})
	return named(rough.Method, result), err
}

func named(method string, result *model.Result) *model.Result {
	if result != nil {
		result.Method = method
	}
	return result
}
