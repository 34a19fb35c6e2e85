package solver_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/optimd/optimd/solver/model"
)

// nonlinearSum writes term for j = 1, …, n, with j in place of each #.
func nonlinearSum(n int, term string) string {
	terms := make([]string, n)
	for j := range terms {
		terms[j] = strings.ReplaceAll(term, "#", fmt.Sprint(j+1))
	}
	return "(" + strings.Join(terms, " + ") + ")"
}

func TestNonlinearFunctionsOfWideSumsTakeLinearMemory(t *testing.T) {
	const n = 3000
	sum := func(term string) string { return nonlinearSum(n, term) }
	for text, want := range map[string]float64{
		"minimize log" + sum("exp(x#)") + "; " + sum("x#") + " = 3000":                                              1 + math.Log(n),
		"maximize " + sum("x#") + "; sqrt" + sum("x#^2") + " <= 2; start x1 = 1":                                    2 * math.Sqrt(n),
		"minimize " + sum("(1 + 1/#) x#^2") + "/" + sum("x#^2") + "; x1 = 1; " + sum("x#^2") + " = 2":               1.5 + 0.5/n,
		"let mean = " + sum("x#/3000") + "; minimize exp(mean - 2) - mean + sqrt(1 + " + sum("(x# - mean)^2") + ")": 0,
	} {
		var reserved int64
		got := nonlinearSolve(t, nonlinearParse(t, text), model.Options{Reserve: func(bytes int64) error {
			reserved += bytes
			return nil
		}})
		if got.Status != model.Optimal || math.Abs(got.Objective-want) > 1e-6*(1+want) || reserved > 2000*n {
			t.Errorf("%.40s: %v at %.10g with %d bytes, want %.10g", text, got.Status, got.Objective, reserved, want)
		}
	}
}
