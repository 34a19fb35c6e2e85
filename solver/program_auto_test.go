package solver_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/optimd/optimd/solver/model"
)

// programBanded returns a feasible LP whose columns each have a few entries in nearby
// rows. Its Cholesky factor is sparse, but the inverse of a basis is dense.
func programBanded(m int) *model.LP {
	random, n := rand.New(rand.NewPCG(1, 2)), 3*m
	lp := &model.LP{Variables: model.Variables{Lower: make([]float64, n), Upper: slices.Repeat([]float64{math.Inf(1)}, n)}}
	sums := make([]float64, m)
	var rows, columns []int32
	var values []float64
	for j := range n {
		lp.Cost = append(lp.Cost, 1+random.Float64())
		for range 6 {
			i, v := (j/3+random.IntN(30))%m, random.NormFloat64()
			rows, columns, values = append(rows, int32(i)), append(columns, int32(j)), append(values, v)
			sums[i] += v
		}
	}
	lp.A, lp.Rows = model.NewMatrix(m, n, rows, columns, values), model.Rows{Lower: sums, Upper: sums}
	return lp
}

func TestProgramAutoChangesOverWhenPivotsAreDear(t *testing.T) {
	if r := programSolve(t, programDense(20, 30), model.Options{}, nil); r.Method != "dual-simplex" {
		t.Errorf("a small LP is solved by %s", r.Method)
	}
	lp := programBanded(800)
	var trace programTrace
	r, dual := programSolve(t, lp, model.Options{}, &trace), programSolve(t, lp, model.Options{Method: "dual-simplex"}, nil)
	if r.Method != "ipm" || r.Status != model.Optimal || r.Basis == nil || !programNear(r.Objective, dual.Objective) {
		t.Fatalf("%s ends %v at %v, and the dual method at %v", r.Method, r.Status, r.Objective, dual.Objective)
	}
	if fault := programTraceFault(lp, r, trace.iterates); fault != "" {
		t.Error(fault)
	}
	if again := programSolve(t, lp, model.Options{Threads: 1}, nil); again.Iterations != r.Iterations || !slices.Equal(again.X, r.X) {
		t.Error("the answer depends on the observer or the threads")
	}

	refused := false
	r = programSolve(t, lp, model.Options{Reserve: func(int64) error {
		if refused {
			return nil
		}
		refused = true
		return errors.New("no room")
	}}, nil)
	if !refused || r.Method != "dual-simplex" || r.Status != model.Optimal {
		t.Errorf("without memory for the factor, %s ends %v", r.Method, r.Status)
	}
}
