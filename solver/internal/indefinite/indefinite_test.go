package indefinite

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// randomMatrix has about perColumn entries in a column, and many zeros on its diagonal.
func randomMatrix(rng *rand.Rand, n, perColumn int) (model.Matrix, *mat.SymDense) {
	var rows, columns []int32
	var values []float64
	full, diagonalShare := mat.NewSymDense(n, nil), rng.Float64()
	add := func(i, j int) {
		v := rng.NormFloat64()
		rows, columns, values = append(rows, int32(max(i, j))), append(columns, int32(min(i, j))), append(values, v)
		full.SetSym(i, j, full.At(i, j)+v)
	}
	for j := range n {
		if rng.Float64() < diagonalShare {
			add(j, j)
		}
		for range perColumn {
			add(rng.IntN(n), j)
		}
	}
	return model.NewMatrix(n, n, rows, columns, values), full
}

func factor(t *testing.T, lower *model.Matrix, threshold float64) (*Factorization, Inertia) {
	t.Helper()
	f, err := Analyze(run.New(context.Background(), model.Options{}, nil), lower)
	if err != nil {
		t.Fatal(err)
	}
	f.Threshold = threshold
	inertia, err := f.Factor(lower.Value, lower.Columns)
	if err != nil {
		t.Fatal(err)
	}
	return f, inertia
}

func TestInertiaAndSolutionMatchDenseAlgebra(t *testing.T) {
	checked := 0
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 2))
		n := 1 + rng.IntN([]int{8, 40, 8, 40, 300}[seed%5])
		lower, full := randomMatrix(rng, n, 1+rng.IntN(6))
		var eigen mat.EigenSym
		eigen.Factorize(full, false)
		var want Inertia
		smallest := math.Inf(1)
		for _, v := range eigen.Values(nil) {
			smallest = min(smallest, math.Abs(v))
			if v > 0 {
				want.Positive++
			} else {
				want.Negative++
			}
		}
		if smallest < 1e-5 {
			continue
		}
		checked++
		f, inertia := factor(t, &lower, []float64{0.5, 0.01, DefaultThreshold}[seed%3])
		if inertia != want {
			t.Fatalf("seed %d: inertia %v, want %v", seed, inertia, want)
		}
		planted, b := mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
		for j := range n {
			planted.SetVec(j, rng.NormFloat64())
		}
		b.MulVec(full, planted)
		f.Solve(b.RawVector().Data)
		if !mat.EqualApprox(b, planted, 1e-6) {
			t.Fatalf("seed %d: the solution is wrong", seed)
		}
	}
	if checked < 100 {
		t.Errorf("only %d matrices were regular", checked)
	}
}

func TestARepeatedConstraintIsAZeroEigenvalue(t *testing.T) {
	lower := model.NewMatrix(4, 4, []int32{0, 2, 3, 1, 2, 3}, []int32{0, 0, 0, 1, 1, 1}, []float64{1, 1, 1, 1, 1, 1})
	if _, inertia := factor(t, &lower, DefaultThreshold); inertia != (Inertia{2, 1, 1}) {
		t.Errorf("inertia %v, want {2 1 1}", inertia)
	}
}

func TestManyWeakPivotsDoNotMakeADenseFront(t *testing.T) {
	const n = 5000
	for diagonal, want := range map[float64]Inertia{-1e-9: {Positive: 1, Negative: n}, 0: {Zero: 1}} {
		rows, columns, values := []int32{0}, []int32{0}, []float64{1}
		for i := int32(1); i <= n; i++ {
			rows, columns, values = append(rows, i, i), append(columns, 0, i), append(values, 1, diagonal)
		}
		lower := model.NewMatrix(n+1, n+1, rows, columns, values)
		if f, inertia := factor(t, &lower, DefaultThreshold); inertia != want || cap(f.l) > 100*n {
			t.Errorf("diagonal %g: inertia %v with room for %d entries, want %v", diagonal, inertia, cap(f.l), want)
		}
	}
}

func TestAStoppedSolveInterruptsTheFactorisation(t *testing.T) {
	lower, _ := randomMatrix(rand.New(rand.NewPCG(1, 1)), 50, 3)
	ctx, cancel := context.WithCancel(context.Background())
	f, err := Analyze(run.New(ctx, model.Options{}, nil), &lower)
	cancel()
	if err != nil {
		t.Fatal(err)
	}
	if _, err := f.Factor(lower.Value, 50); !errors.Is(err, ErrInterrupted) {
		t.Errorf("got %v, want ErrInterrupted", err)
	}
}
