package presolve

import (
	"context"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/optimd/optimd/solver/internal/ipm"
	"github.com/optimd/optimd/solver/internal/planted"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/internal/simplex"
	"github.com/optimd/optimd/solver/internal/verify"
	"github.com/optimd/optimd/solver/model"
)

// These tests use no repair or second try, which would hide a fault of postsolve.

const seeds = 2000

func control() *run.Control { return run.New(context.Background(), model.Options{}, nil) }

func sizeFor(seed uint64) int { return []int{3, 6, 12, 40}[seed%4] }

func bySimplex(qp *model.QP) (*model.Result, error) {
	return simplex.Solve(control(), &qp.LP, simplex.Config{})
}

func byInteriorPoint(qp *model.QP) (*model.Result, error) {
	return ipm.Solve(control(), qp, ipm.Config{})
}

// roundTrip returns the verified answer by way of presolve, or nil if that removes nothing.
func roundTrip(t *testing.T, seed uint64, qp *model.QP, solve func(*model.QP) (*model.Result, error), want model.Status) (*Reduction, *model.Result) {
	t.Helper()
	r := Reduce(control(), qp)
	if r == nil {
		return nil, nil
	}
	reduced, err := solve(r.Problem)
	if err != nil || reduced.Status != want {
		t.Fatalf("seed %d: the reduced problem ends %v, %v; want %v", seed, reduced.Status, err, want)
	}
	if err := verify.Result(r.Problem, reduced, 0); err != nil {
		t.Fatalf("seed %d: on the reduced problem: %v", seed, err)
	}
	result := r.Postsolve(reduced)
	if err := verify.Result(qp, result, 0); err != nil {
		t.Fatalf("seed %d: after postsolve: %v", seed, err)
	}
	if want == model.Optimal && !near(reduced.Objective, result.Objective) {
		t.Fatalf("seed %d: the reduced optimum is %v, and the original's %v", seed, reduced.Objective, result.Objective)
	}
	return r, result
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-6*(1+math.Abs(b)) }

func TestPostsolveGivesAnOptimalBasis(t *testing.T) {
	used := map[kind]bool{}
	for seed := range uint64(seeds) {
		lp, want := planted.Optimal(seed, sizeFor(seed))
		r, result := roundTrip(t, seed, lp.QP(), bySimplex, model.Optimal)
		if r == nil {
			continue
		}
		for _, s := range r.steps {
			used[s.kind] = true
		}
		if !near(result.Objective, want) {
			t.Fatalf("seed %d: the optimum is %v, want %v", seed, result.Objective, want)
		}
		basic := 0
		for _, status := range slices.Concat(result.Basis.Variables, result.Basis.Rows) {
			if status == model.Basic {
				basic++
			}
		}
		if basic != lp.Rows.Len() {
			t.Fatalf("seed %d: %d are basic, in %d rows", seed, basic, lp.Rows.Len())
		}
		if !AtVertex(lp, result.Basis) {
			continue
		}
		c := control()
		lp.Basis = result.Basis
		again, err := simplex.Solve(c, lp, simplex.Config{})
		if err != nil || c.Iterations() != 0 || !slices.EqualFunc(again.X, result.X, near) {
			t.Fatalf("seed %d: from the postsolved basis: %d pivots to %v, not none to %v (%v)", seed, c.Iterations(), again.X, result.X, err)
		}
	}
	for k := fixedColumn; k <= duplicateColumn; k++ {
		if !used[k] {
			t.Errorf("no problem has a step of kind %d", k)
		}
	}
}

func TestPostsolveOfInteriorOptima(t *testing.T) {
	for seed := range uint64(seeds / 2) {
		qp, want := planted.OptimalQP(seed, sizeFor(seed))
		if seed%8 < 4 {
			var lp *model.LP
			lp, want = planted.Optimal(seed, sizeFor(seed))
			qp = lp.QP()
		}
		if _, result := roundTrip(t, seed, qp, byInteriorPoint, model.Optimal); result != nil && !near(result.Objective, want) {
			t.Fatalf("seed %d: the optimum is %v, want %v", seed, result.Objective, want)
		}
	}
}

func TestPostsolveOfRays(t *testing.T) {
	for seed := range uint64(seeds) {
		roundTrip(t, seed, planted.Infeasible(seed, sizeFor(seed)).QP(), bySimplex, model.Infeasible)
		roundTrip(t, seed, planted.Unbounded(seed, sizeFor(seed)).QP(), bySimplex, model.Unbounded)
	}
}

// A chain of equations under one dense row makes each reduction touch that row.
func TestWorkIsLinearOnAChain(t *testing.T) {
	const n = 20000
	lp := &model.LP{Cost: make([]float64, n)}
	lp.Variables = model.Variables{Lower: make([]float64, n), Upper: slices.Repeat([]float64{9}, n)}
	lp.Rows = model.Rows{Lower: make([]float64, n), Upper: make([]float64, n)}
	lp.Cost[0], lp.Rows.Lower[0], lp.Rows.Upper[0] = 1, 3*n, inf
	rows, columns, values := []int32{0}, []int32{0}, []float64{1}
	for j := int32(1); j < n; j++ {
		rows, columns, values = append(rows, 0, j, j), append(columns, j, j-1, j), append(values, 1, 1, -1)
	}
	lp.A = model.NewMatrix(n, n, rows, columns, values)
	r, result := roundTrip(t, 0, lp.QP(), bySimplex, model.Optimal)
	if left := r.Problem.Variables.Len(); left != 0 || !near(result.Objective, 3) {
		t.Errorf("%d columns are left within the budget, and the optimum is %v; want 0 and 3", left, result.Objective)
	}
}

func TestReduceStopsWhenInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	lp, _ := planted.Optimal(1, 40)
	if Reduce(control(), lp.QP()) == nil || Reduce(run.New(ctx, model.Options{}, nil), lp.QP()) != nil {
		t.Error("want a reduction, and none once the solve is stopped")
	}
}

func TestTranslatedNormIsThatOfThePostsolvedPoint(t *testing.T) {
	for seed := range uint64(seeds) {
		lp, _ := planted.Optimal(seed, sizeFor(seed))
		r := Reduce(control(), lp.QP())
		if r == nil {
			continue
		}
		translate, x := r.Translator(), make([]float64, len(r.cols))
		for round := range 3 {
			for k := range x {
				x[k] = 5 * math.Sin(float64(k+round))
			}
			it := model.Iterate{X: x, XNorm: floats.Norm(x, 2)}
			translate(&it)
			want := r.Postsolve(&model.Result{X: x}).X
			if !near(it.XNorm, floats.Norm(want, 2)) || it.X != nil && !slices.Equal(it.X, want) {
				t.Fatalf("seed %d: the norm is %v and the point %v; want those of %v", seed, it.XNorm, it.X, want)
			}
		}
	}
}
