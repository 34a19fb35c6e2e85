// Package program takes an LP or QP from the user's form to a checked answer.
//
// A solve presolves the problem, runs an engine on what is left, carries the answer
// back and has it verified on the original. An answer that has lost accuracy on the way
// is polished by the simplex method from its own basis. One that still fails is sought
// again without presolve, then by the engine's safe route, then by the other engine.
//
// The engines are in engines.go, and the choice among them in auto.go.
package program

import (
	"errors"
	"fmt"

	"github.com/optimd/optimd/solver/internal/ipm"
	"github.com/optimd/optimd/solver/internal/ldl"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/internal/verify"
	"github.com/optimd/optimd/solver/model"
)

// The names of the methods, as Result.Method gives them.
const (
	DualName     = "dual-simplex"
	PrimalName   = "primal-simplex"
	InteriorName = "ipm"
)

// The names of the parameters.
const (
	Presolve  = "presolve"
	Crossover = "crossover"
)

// Dual solves an *LP by the dual simplex method.
func Dual(c *run.Control, problem model.Problem) (*model.Result, error) {
	return newJob(c, problem).solve(dualSimplex, primalSimplex)
}

// Primal solves an *LP by the primal simplex method.
func Primal(c *run.Control, problem model.Problem) (*model.Result, error) {
	return newJob(c, problem).solve(primalSimplex, dualSimplex)
}

// Interior solves an *LP or *QP by the interior-point method.
func Interior(c *run.Control, problem model.Problem) (*model.Result, error) {
	j := newJob(c, problem)
	j.qp.Basis = nil
	return j.solve(interiorPoint, dualSimplex)
}

// Auto solves an *LP or *QP by the method that its structure favours. The result has
// been verified. A QP that is not convex ends with that status.
func Auto(c *run.Control, problem model.Problem) (*model.Result, error) {
	return newJob(c, problem).solve(automatic, interiorPoint)
}

// job is one solve.
type job struct {
	*run.Control
	// problem is what was asked, and qp the same with a Q, which may have no entries.
	problem model.Problem
	qp      *model.QP
	// best is the most useful of the results that have failed so far.
	best *model.Result
}

func newJob(c *run.Control, problem model.Problem) *job {
	if lp, ok := problem.(*model.LP); ok {
		return &job{Control: c, problem: problem, qp: lp.QP()}
	}
	qp := *problem.(*model.QP)
	return &job{Control: c, problem: problem, qp: &qp}
}

func linear(qp *model.QP) bool { return len(qp.Q.Value) == 0 }

// solve tries ever safer routes until one ends with a verified claim or at a limit. The
// second engine is the last resort for an LP.
func (j *job) solve(first, second engine) (*model.Result, error) {
	if !linear(j.qp) {
		if result, err := j.refuseNotConvex(); result != nil || err != nil {
			return result, err
		}
	}
	routes := [...]func() (*model.Result, error){
		func() (*model.Result, error) { return j.presolved(first) },
		func() (*model.Result, error) { return j.checked(first(j.Control, j.qp, false)) },
		func() (*model.Result, error) { return j.checked(first(j.Control, j.qp, true)) },
		func() (*model.Result, error) {
			if !linear(j.qp) {
				return nil, nil
			}
			return j.checked(second(j.Control, j.qp, true))
		},
	}
	for _, route := range routes {
		result, err := route()
		switch {
		case err != nil:
			return nil, err
		case result == nil:
			continue
		case verify.Claims(result.Status):
			return result, nil
		}
		if j.best == nil || j.better(result, j.best) {
			j.best = result
		}
		if !j.Allows() {
			return j.atLimit(), nil
		}
	}
	j.best.Status = model.NumericalTrouble
	return j.best, nil
}

// refuseNotConvex returns nil for a convex QP.
func (j *job) refuseNotConvex() (*model.Result, error) {
	switch convex, err := ipm.Convex(j.Control, j.qp); {
	case errors.Is(err, ldl.ErrInterrupted):
		return j.atLimit(), nil
	case err != nil || convex:
		return nil, err
	}
	message := "the quadratic objective is not convex"
	if j.qp.Maximize {
		message = "the quadratic objective to maximise is not concave"
	}
	return &model.Result{Status: model.NotConvex, Message: message}, nil
}

// checked measures a result on the original problem, and withdraws a claim that fails.
func (j *job) checked(result *model.Result, err error) (*model.Result, error) {
	if err != nil {
		return nil, err
	}
	if fault := verify.Result(j.problem, result, j.Accepted()); fault != nil {
		result.Message = fmt.Sprintf("%s ended %v, but the check failed: %v", result.Method, result.Status, fault)
		result.Status, result.Ray = model.NumericalTrouble, nil
	}
	return result, nil
}

// better reports whether a has a more useful point than b. Both have been measured.
func (j *job) better(a, b *model.Result) bool {
	switch {
	case len(a.X) == 0 || len(b.X) == 0:
		return len(b.X) == 0
	case a.Feasible && b.Feasible:
		return a.Objective < b.Objective != j.qp.Maximize
	default:
		return a.Residuals.Primal < b.Residuals.Primal
	}
}

// atLimit returns the best point so far. Before any engine has one, that is the point
// within the bounds nearest to zero.
func (j *job) atLimit() *model.Result {
	result := j.best
	if result == nil {
		result = &model.Result{}
	}
	result.Status, result.Message = j.Status(), ""
	if bounds := &j.qp.Variables; len(result.X) != bounds.Len() {
		result.X = make([]float64, bounds.Len())
		for k := range result.X {
			result.X[k] = min(max(0, bounds.Lower[k]), bounds.Upper[k])
		}
		_ = verify.Result(j.problem, result, j.Accepted()) // it claims nothing, so it cannot fail
	}
	return result
}
