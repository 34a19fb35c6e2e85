package dense

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/optimd/optimd/solver/internal/kernel"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// planted returns a random matrix with a zero diagonal, and its product with (1, 2, …, n).
func planted(ctx context.Context, t *testing.T, n int) (*LU, []float64) {
	f, err := NewLU(run.New(ctx, model.Options{}, nil), "the matrix", n)
	if err != nil {
		t.Fatal(err)
	}
	random, b := rand.New(rand.NewPCG(1, uint64(n))), make([]float64, n)
	for j := range n {
		column := f.Column(j)
		for i := range column {
			column[i] = random.NormFloat64()
		}
		column[j] = 0
		kernel.Axpy(float64(j+1), column, b)
	}
	return f, b
}

func TestSolveRecoversAPlantedSolution(t *testing.T) {
	for _, n := range []int{0, 2, panel, panel + 1, 100, 333} {
		f, x := planted(t.Context(), t, n)
		if !f.Factor() {
			t.Fatalf("order %d: singular", n)
		}
		f.Solve(x)
		for j, v := range x {
			if !(math.Abs(v-float64(j+1)) < 1e-7) {
				t.Fatalf("order %d: x[%d] = %v", n, j, v)
			}
		}
	}
}

func TestSolveTransposedIsTheAdjointOfSolve(t *testing.T) {
	f, b := planted(t.Context(), t, 50)
	f.Factor()
	y := make([]float64, len(b))
	y[7] = 1
	f.SolveTransposed(y)
	if got := kernel.Dot(y, b); math.Abs(got-8) > 1e-9 {
		t.Errorf("entry 7 of the solution is %v, want 8", got)
	}
}

func TestFactorGivesUp(t *testing.T) {
	if f, _ := planted(t.Context(), t, 1); f.Factor() {
		t.Error("factored a zero matrix")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if f, _ := planted(ctx, t, 100); f.Factor() {
		t.Error("went on after the solve was stopped")
	}
}

func TestHugeMatrixIsRefused(t *testing.T) {
	_, err := NewLU(run.New(t.Context(), model.Options{}, nil), "the matrix", 4097)
	if limit := new(model.LimitError); !errors.As(err, &limit) {
		t.Errorf("got %v, want a limit error", err)
	}
}
