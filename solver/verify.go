package solver

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/optimd/optimd/solver/internal/verify"
	"github.com/optimd/optimd/solver/model"
)

// Verdict is the outcome of Verify.
type Verdict struct {
	// Verified says that the result claims optimal, infeasible or unbounded, and
	// proves it. Reason says why not.
	Verified bool
	Reason   string
	// Feasible, Objective and Residuals are recomputed from the result's X and duals.
	Feasible  bool
	Objective float64
	Residuals model.Residuals
}

// Verify checks a result against a problem without solving it. For a problem that is
// not convex it proves the first-order conditions only. A tolerance of zero means the
// default; the one that the result states is not trusted. The error is for a
// malformed problem.
func Verify(problem model.Problem, result *model.Result, tolerance float64) (Verdict, error) {
	if !(0 <= tolerance && tolerance < 1) {
		return Verdict{}, model.Invalid("options.tolerance", "%v is not from 0 to below 1", tolerance)
	}
	problem, err := checked(problem)
	if err != nil {
		return Verdict{}, err
	}
	f := newForms(problem, len(result.Auxiliary) > 0)
	recomputed := new(*result)
	recomputed.ReducedCosts = nil
	if f.epigraph != nil {
		recomputed = f.epigraph.Extend(result)
	}
	err = verify.Result(f.smooth, recomputed, tolerance)
	switch {
	case !verify.Claims(result.Status):
		err = fmt.Errorf("the status is %q, which claims nothing", result.Status)
	case err == nil && result.Status == model.Optimal:
		err = agree(result, recomputed)
	}
	verdict := Verdict{Verified: err == nil, Feasible: recomputed.Feasible, Objective: recomputed.Objective, Residuals: recomputed.Residuals}
	if err != nil {
		verdict.Reason = err.Error()
	}
	return verdict, nil
}

// agree returns an error if a figure that the result states is not the one that
// follows from its X and duals.
func agree(stated, recomputed *model.Result) error {
	near := func(a, b float64) bool {
		return a == b || math.Abs(a-b) <= recomputed.Residuals.Tolerance*(1+math.Abs(b))
	}
	if !near(stated.Objective, recomputed.Objective) {
		return fmt.Errorf("the objective at x is %.12g, not %.12g", recomputed.Objective, stated.Objective)
	}
	costs := stated.ReducedCosts
	if len(costs) > 0 && len(stated.Auxiliary) == 0 && !slices.EqualFunc(costs, recomputed.ReducedCosts, near) {
		return errors.New("reducedCosts do not follow from x and rowDuals")
	}
	return nil
}
