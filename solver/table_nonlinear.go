package solver

import (
	"github.com/optimd/optimd/solver/internal/nlp"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

var nonlinearMethods = []run.Method{
	{
		Name: "auto", Summary: "the interior-point method with a filter line search",
		Kinds: []model.Kind{model.KindNLP}, Parameters: nlp.Parameters, Solve: solveNonlinear,
	},
	{
		Name: "ipm", Summary: "primal-dual interior points with a filter line search and exact second derivatives",
		Kinds: []model.Kind{model.KindNLP}, Parameters: nlp.Parameters, Solve: solveNonlinear,
	},
}

func solveNonlinear(c *run.Control, p model.Problem) (*model.Result, error) {
	result, err := nlp.Solve(c, p.(*model.NLP))
	if err == nil {
		result.Method = "ipm"
	}
	return result, err
}
