package ldl

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

func control(options model.Options) *run.Control { return run.New(context.Background(), options, nil) }

// quasiDefinite returns a diagonally dominant matrix with about perColumn entries
// below the diagonal in each column, and the signs of its diagonal.
func quasiDefinite(random *rand.Rand, n int, perColumn float64) (*model.Matrix, []int8) {
	var rows, columns []int32
	var values []float64
	mass, signs := make([]float64, n), make([]int8, n)
	for range int(perColumn * float64(n)) {
		i, j, v := random.Int32N(int32(n)), random.Int32N(int32(n)), random.NormFloat64()
		if i != j {
			rows, columns, values = append(rows, max(i, j)), append(columns, min(i, j)), append(values, v)
			mass[i] += math.Abs(v)
			mass[j] += math.Abs(v)
		}
	}
	for j := range int32(n) {
		signs[j] = int8(2*random.IntN(2) - 1)
		rows, columns, values = append(rows, j), append(columns, j), append(values, float64(signs[j])*(1+mass[j]))
	}
	lower := model.NewMatrix(n, n, rows, columns, values)
	return &lower, signs
}

func dense(lower *model.Matrix) *mat.SymDense {
	k := mat.NewSymDense(lower.Columns, nil)
	for j := range lower.Columns {
		index, value := lower.Column(j)
		for at, i := range index {
			k.SetSym(int(i), j, value[at])
		}
	}
	return k
}

func normals(random *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	return v
}

func factored(t *testing.T, c *run.Control, lower *model.Matrix, pivoting Pivoting) (*Factorization, Inertia) {
	t.Helper()
	f, err := Analyze(c, lower, Options{})
	if err != nil {
		t.Fatal(err)
	}
	inertia, ok := f.Factor(lower.Value, pivoting)
	if !ok {
		t.Fatal("the factorisation was interrupted")
	}
	return f, inertia
}

func TestSolveInvertsTheDenseProduct(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 150 {
		n := 1 + random.IntN([]int{8, 60, 700}[trial%3])
		lower, signs := quasiDefinite(random, n, []float64{0.3, 1, 2, 5, 20}[trial%5])
		f, inertia := factored(t, control(model.Options{}), lower, Pivoting{Signs: signs})
		want, x := normals(random, n), make([]float64, n)
		mat.NewVecDense(n, x).MulVec(dense(lower), mat.NewVecDense(n, want))
		f.Solve(x)
		for i := range x {
			if !(math.Abs(x[i]-want[i]) < 1e-11) || inertia.Tiny > 0 {
				t.Fatalf("trial %d, order %d: x[%d] = %g, want %g; inertia %+v", trial, n, i, x[i], want[i], inertia)
			}
		}
	}
}

func TestManyThinColumnsOnOneDenseBlock(t *testing.T) {
	const thin, block = 500, 40
	random := rand.New(rand.NewPCG(8, 8))
	var rows, columns []int32
	var values []float64
	signs := slices.Repeat([]int8{1}, thin+block)
	for j := range int32(thin + block) {
		if j >= thin {
			signs[j] = -1
		}
		rows, columns, values = append(rows, j), append(columns, j), append(values, float64(signs[j])*(1+random.Float64()))
		for i := int32(thin); j < thin && i < thin+block; i++ {
			if j%2 == 0 || random.IntN(5) > 0 {
				rows, columns, values = append(rows, i), append(columns, j), append(values, random.NormFloat64())
			}
		}
	}
	lower := model.NewMatrix(thin+block, thin+block, rows, columns, values)
	f, _ := factored(t, control(model.Options{}), &lower, Pivoting{Signs: signs})
	if residual := f.Refine(lower.Value, normals(random, thin+block), make([]float64, thin+block), 0); !(residual < 1e-11) {
		t.Errorf("the residual is %g", residual)
	}
}

func TestInertiaCountsEigenvalues(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for trial := range 60 {
		lower, _ := quasiDefinite(random, 2+random.IntN(60), 3)
		lower.Value = normals(random, len(lower.Value))
		var eigen mat.EigenSym
		eigen.Factorize(dense(lower), false)
		negative, _ := slices.BinarySearch(eigen.Values(nil), 0)
		_, got := factored(t, control(model.Options{}), lower, Pivoting{Indefinite: true, TinyShare: 1e-14})
		if want := (Inertia{Positive: lower.Columns - negative, Negative: negative}); got != want {
			t.Errorf("trial %d: got %+v, want %+v", trial, got, want)
		}
	}
}

func TestDependentEquationIsDropped(t *testing.T) {
	// The Laplacian of a triangle has rank 2.
	lower := model.NewMatrix(3, 3, []int32{0, 1, 2, 1, 2, 2}, []int32{0, 0, 0, 1, 1, 2}, []float64{.2, -.1, -.1, .2, -.1, .2})
	f, inertia := factored(t, control(model.Options{}), &lower, Pivoting{TinyShare: 1e-14})
	if want := (Inertia{Positive: 2, Tiny: 1}); inertia != want {
		t.Errorf("got %+v, want %+v", inertia, want)
	}
	x := make([]float64, 3)
	if residual := f.Refine(lower.Value, []float64{1, 2, -3}, x, 0); !(residual < 1e-14) || largest(x) > 100 {
		t.Errorf("x = %v leaves a residual of %g", x, residual)
	}
}

func TestRefinementRemovesRegularisation(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	lower, signs := quasiDefinite(random, 200, 3)
	exact := slices.Clone(lower.Value)
	for j, sign := range signs {
		lower.Value[lower.Start[j]] += 1e-4 * float64(sign)
	}
	f, _ := factored(t, control(model.Options{}), lower, Pivoting{Signs: signs})
	b, x := normals(random, 200), make([]float64, 200)
	if plain, refined := f.Refine(exact, b, x, 0), f.Refine(exact, b, x, 5); plain < 1e-6 || !(refined < 1e-13) {
		t.Errorf("the residual is %g without refinement and %g with it", plain, refined)
	}
}

func TestResultDoesNotDependOnThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(5))
	random := rand.New(rand.NewPCG(4, 4))
	lower, signs := quasiDefinite(random, 2500, 2.5)
	b := normals(random, lower.Columns)
	var want []float64
	for _, threads := range []int{1, 2, 5} {
		f, _ := factored(t, control(model.Options{Threads: threads}), lower, Pivoting{Signs: signs})
		if len(f.workers) != threads {
			t.Fatalf("%d threads ran, want %d", len(f.workers), threads)
		}
		x := slices.Clone(b)
		f.Solve(x)
		if threads == 1 {
			want = x
		} else if !slices.Equal(x, want) {
			t.Errorf("%d threads give another solution than one", threads)
		}
	}
}

func TestCancellation(t *testing.T) {
	lower, signs := quasiDefinite(rand.New(rand.NewPCG(5, 5)), 2000, 2.5)
	for threads := 1; threads <= 2; threads++ {
		ctx, cancel := context.WithCancel(context.Background())
		c := run.New(ctx, model.Options{Threads: threads}, nil)
		f, _ := factored(t, c, lower, Pivoting{Signs: signs})
		cancel()
		if _, ok := f.Factor(lower.Value, Pivoting{Signs: signs}); ok {
			t.Errorf("%d threads: Factor ignored the cancellation", threads)
		}
		if _, err := Analyze(c, lower, Options{}); !errors.Is(err, ErrInterrupted) {
			t.Errorf("Analyze returned %v, want ErrInterrupted", err)
		}
	}
}

func TestFactorThatDoesNotFitIsRefused(t *testing.T) {
	lower, _ := quasiDefinite(rand.New(rand.NewPCG(6, 6)), 2000, 2.5)
	full := errors.New("full")
	c := control(model.Options{Reserve: func(bytes int64) error {
		if bytes > 1<<19 {
			return full
		}
		return nil
	}})
	if _, err := Analyze(c, lower, Options{}); !errors.Is(err, full) {
		t.Errorf("got %v, want the refusal", err)
	}
}

func TestFactorAndSolveDoNotAllocate(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	lower, signs := quasiDefinite(random, 300, 3)
	f, _ := factored(t, control(model.Options{Threads: 1}), lower, Pivoting{Signs: signs})
	b, x := normals(random, 300), make([]float64, 300)
	if count := testing.AllocsPerRun(3, func() {
		f.Factor(lower.Value, Pivoting{Signs: signs})
		f.Refine(lower.Value, b, x, 2)
	}); count > 0 {
		t.Errorf("%g allocations", count)
	}
}

func TestEmptyMatrix(t *testing.T) {
	lower := model.NewMatrix(0, 0, nil, nil, nil)
	f, inertia := factored(t, control(model.Options{}), &lower, Pivoting{})
	if residual := f.Refine(nil, nil, nil, 1); inertia != (Inertia{}) || residual != 0 {
		t.Errorf("inertia %+v, residual %g", inertia, residual)
	}
}
