package solver_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/optimd/optimd/solver"
	"github.com/optimd/optimd/solver/model"
)

// The powers of a grid on [0, 1] span 30 orders of magnitude in one row. By Chebyshev's
// theorem, the best fit to x^d by lower powers errs by 2^(1−2d).
func TestProgramMinimaxFitInMonomials(t *testing.T) {
	const degree, samples, size = 11, 990, 1 << 21
	text := []string{"minimize t"}
	for i := range samples + 1 {
		// The grid holds the extrema of the Chebyshev polynomial.
		x, fit := (1-math.Cos(math.Pi*float64(i)/samples))/2, ""
		for j := range degree {
			fit += fmt.Sprintf("%v c%d + ", math.Pow(x, float64(j)), j)
		}
		y := size * math.Pow(x, degree)
		text = append(text, fmt.Sprintf("%s t >= %v; %s -t <= %v", fit, y, fit, y))
	}
	lp := programParse(t, strings.Join(text, "\n"))
	for _, options := range programRoutes(model.KindLP) {
		options.MaxIterations = 20000
		if r := programSolve(t, lp, options, nil); r.Status != model.Optimal || math.Abs(r.Objective-1) > 1e-4 {
			t.Errorf("%s %v: %v at %v after %d iterations, want 1", options.Method, options.Parameters, r.Status, r.Objective, r.Iterations)
		}
	}
}

// With a large objective, an interior optimum has small multipliers on far bounds.
func TestProgramHasOneVerdictAsFormulasAndAsMatrices(t *testing.T) {
	formulas := parsed(t, "minimize 1e7 x + y^2; x >= 1; -4 <= y <= 4")
	for y, want := range map[float64]bool{1e-4: true, 3: false} {
		for _, problem := range []model.Problem{formulas, formulas.Narrow()} {
			verdict, err := solver.Verify(problem, &model.Result{Status: model.Optimal, Objective: 1e7 + y*y, X: []float64{1, y}}, 0)
			if err != nil || verdict.Verified != want {
				t.Errorf("y = %v as %v: %+v, %v", y, problem.Kind(), verdict, err)
			}
		}
	}
}
