package descent

import (
	"gonum.org/v1/gonum/floats"

	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/internal/classical/smooth"
	"github.com/optimd/optimd/solver/model"
)

// NewtonTakes reports whether a problem has no constraints, or is a system of equations.
func NewtonTakes(problem model.Problem) bool {
	return smooth.Unconstrained(problem) || problem.(*model.NLP).Objective == expr.None && smooth.EquationsOnly(problem)
}

// Newton solves ∇f = 0, or a system of equations, by Newton's method. The step is halved
// until f falls, and a Hessian that is not positive definite is shifted until it is.
func Newton(p *smooth.Problem) *model.Result {
	if p.NLP.Objective == expr.None {
		return solveSystem(p)
	}
	system := p.NewNewton()
	if system == nil {
		return nil
	}
	return descend(p, smooth.SecondOrder, func(line *smooth.Line) float64 {
		floats.ScaleTo(line.Direction, -1, line.At.Gradient)
		if !system.Hessian.Set(line.At, 1, nil) || !system.FactorConvex(line.At) || !system.Solve(line.Direction) {
			return 0
		}
		return smooth.Backtrack(line.Change, 1, smooth.Armijo*line.Slope())
	})
}

func solveSystem(p *smooth.Problem) *model.Result {
	at := p.Start()
	if at == nil {
		return nil
	}
	at, status := p.SolveEquations(at, p.Epsilon, func(at *smooth.Point, step, slope float64) { report(p, at, step, slope) })
	return p.Conclude(status, at, nil)
}
