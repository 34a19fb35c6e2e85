// Package verify checks a result against the original, unscaled problem.
//
// It trusts nothing in the result but X and the proof (duals, weights or ray),
// recomputes the rest, and shares no logic with the methods. Comparisons are
// written so that NaN fails them.
package verify

import (
	"errors"
	"fmt"
	"math"

	"github.com/optimd/optimd/solver/model"
)

// Tolerance bounds the relative residuals of an LP, QP or NLP, unless the caller
// asks for a looser one.
const Tolerance = 1e-6

// rounding is the error of a floating-point sum, relative to the sum of its terms'
// magnitudes. What lies below it says nothing about the answer.
const rounding = 1e-14

// A residual is measured against the terms of its sum. But huge terms that cancel can be
// added to any x or multipliers, and would excuse any residual. So the terms count only
// up to these multiples of what they should add up to.
const (
	primalCancellation = 1e3
	dualCancellation   = 1e2
)

// lastBit is the error that even the most careful sum has, relative to its terms.
const lastBit = 0x1p-53

// Result recomputes Objective, Feasible, RowValues, ReducedCosts and Residuals
// from r.X and r.RowDuals, and returns why the claim in r.Status does not hold. It
// returns nil if it holds, or if the status claims nothing. A tolerance of zero
// means the default.
func Result(problem model.Problem, r *model.Result, tolerance float64) error {
	return Until(func() bool { return false }, problem, r, tolerance)
}

// ErrInterrupted says that a check was given up, and the claim is neither proved nor refuted.
var ErrInterrupted = errors.New("the check was interrupted")

// Until is Result, but returns ErrInterrupted rather than go on with a check that takes
// more than a few passes over the problem once interrupted is true.
func Until(interrupted func() bool, problem model.Problem, r *model.Result, tolerance float64) error {
	r.Feasible, r.Residuals = false, model.Residuals{}
	switch p := problem.(type) {
	case *model.LP:
		return program(p, &model.Matrix{}, r, max(tolerance, Tolerance))
	case *model.QP:
		return program(&p.LP, &p.Q, r, max(tolerance, Tolerance))
	case *model.NLP:
		return nonlinear(p, r, max(tolerance, Tolerance))
	case *model.NearestPoint:
		return points(&p.Points, p.Target, false, r, tolerance, interrupted)
	case *model.EnclosingBall:
		return points(&p.Points, nil, true, r, tolerance, interrupted)
	default:
		return errors.New("there is no problem to check against")
	}
}

// Claims reports whether a status says something that can be checked.
func Claims(s model.Status) bool {
	return s == model.Optimal || s == model.Infeasible || s == model.Unbounded
}

// vector returns why v is not a finite vector of the given length.
func vector(name string, v []float64, length int) error {
	if len(v) != length {
		return fmt.Errorf("%s has %d entries, not %d", name, len(v), length)
	}
	for k, value := range v {
		if value-value != 0 {
			return fmt.Errorf("%s[%d] is %v", name, k, value)
		}
	}
	return nil
}

// violation returns how far value lies outside its bounds.
func violation(value, lower, upper float64) float64 {
	return max(lower-value, value-upper, 0)
}

// activeBound returns the bound that a multiplier of a minimisation presses on.
func activeBound(multiplier, lower, upper float64) float64 {
	if multiplier > 0 {
		return lower
	}
	return upper
}

func senseOf(maximize bool) float64 {
	if maximize {
		return -1
	}
	return 1
}

func largest(vectors ...[]float64) float64 {
	size := 0.0
	for _, v := range vectors {
		for _, value := range v {
			if a := math.Abs(value); a > size {
				size = a
			}
		}
	}
	return size
}

func feasibility(r *model.Result) error {
	if !r.Feasible {
		return fmt.Errorf("x breaks a constraint by %.3g, relative", r.Residuals.Primal)
	}
	return nil
}

func optimality(r *model.Result) error {
	switch res := r.Residuals; {
	case !r.Feasible:
		return feasibility(r)
	case r.Objective-r.Objective != 0:
		return fmt.Errorf("the objective is %v", r.Objective)
	case !(res.Dual <= res.Tolerance):
		return fmt.Errorf("the duals miss stationarity by %.3g, relative", res.Dual)
	case !(res.Gap <= res.Tolerance):
		return fmt.Errorf("the duals leave a gap of %.3g, relative", res.Gap)
	default:
		return nil
	}
}

// crossed returns why b does not name a lower bound above its upper bound.
func crossed(b *model.Bound, variables *model.Variables, rows *model.Rows) error {
	lower, upper := variables.Lower, variables.Upper
	if b.Row {
		lower, upper = rows.Lower, rows.Upper
	}
	if b.Index < 0 || int(b.Index) >= len(lower) || !(lower[b.Index] > upper[b.Index]) {
		return errors.New("the bounds named as crossed are not")
	}
	return nil
}
