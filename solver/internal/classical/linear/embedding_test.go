package linear

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// The LP is max 3x + 2.5y, 2x + 0.5y ≤ 3, x + y ≤ 2, x, y ≥ 0.
func TestLongStepsOnTheWorkedExample(t *testing.T) {
	inf := math.Inf(1)
	lp := &model.LP{
		Maximize: true, Cost: []float64{3, 2.5},
		A:         model.NewMatrix(2, 2, []int32{0, 1, 0, 1}, []int32{0, 0, 1, 1}, []float64{2, 1, 0.5, 1}),
		Variables: model.Variables{Lower: []float64{0, 0}, Upper: []float64{inf, inf}},
		Rows:      model.Rows{Lower: []float64{-inf, -inf}, Upper: []float64{3, 2}},
	}
	after := func(steps int64) *embedding {
		options := model.Options{MaxIterations: steps, Parameters: map[string]string{"kappa": "0.5", "scale": "auto"}}
		e, err := newEmbedding(run.New(t.Context(), options, nil), lp)
		if err != nil {
			t.Fatal(err)
		}
		followPath(e)
		return e
	}
	check := func(what string, tolerance float64, got []float64, want ...float64) {
		if !floats.EqualApprox(got, want, tolerance) {
			t.Errorf("%s = %v, want %v", what, got, want)
		}
	}
	first := after(1)
	check("r", 0, first.r, 1, 2, 0.5, 1, 0.5)
	floats.AddConst(-1, first.z)
	check("the first step in z and ϑ", 1e-6, first.z, -0.192308, 0.092760, -0.187783, 0.167421, -0.133484, -0.5)
	check("the limit", 1e-4, after(0).z, 1.1765, 0.5882, 0.2941, 2.0588, 0.8824, 0)
}
