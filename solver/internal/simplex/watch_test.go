package simplex

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/optimd/optimd/solver/internal/planted"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// auditor checks each iterate against its own x and against the one before.
type auditor struct {
	t     *testing.T
	lp    *model.LP
	seen  int64
	basis []int32
	last  float64
}

func (*auditor) Started(model.Started) {}

func (a *auditor) Iterate(it *model.Iterate) {
	if it.Iteration != a.seen {
		a.t.Fatalf("got iterate %d, want %d", it.Iteration, a.seen)
	}
	a.seen, a.last = a.seen+1, it.Objective
	objective, squares := a.lp.Constant, 0.0
	for j, x := range it.X {
		objective += a.lp.Cost[j] * x
		squares += x * x
	}
	near(a.t, "the objective", it.Objective, objective)
	near(a.t, "the norm", it.XNorm, math.Sqrt(squares))

	if it.Phase == model.PhaseMain {
		near(a.t, "the infeasibility", it.PrimalInfeasibility+1, infeasibility(a.lp, it.X)+1)
	}

	if step := it.Detail.(*model.SimplexStep); it.Iteration == 0 {
		a.basis = slices.Clone(it.Basis)
	} else if step.Entering != step.Leaving {
		a.basis[slices.Index(a.basis, step.Leaving)] = step.Entering
	}
	if !slices.Equal(slices.Sorted(slices.Values(a.basis)), slices.Sorted(slices.Values(it.Basis))) || len(it.Basis) != a.lp.Rows.Len() {
		a.t.Fatalf("the basis of iterate %d is %v, but the pivots give %v", it.Iteration, it.Basis, a.basis)
	}
}

// infeasibility sums the violations of all bounds.
func infeasibility(lp *model.LP, x []float64) (sum float64) {
	rows := make([]float64, lp.Rows.Len())
	for j, v := range x {
		sum += max(0, lp.Variables.Lower[j]-v, v-lp.Variables.Upper[j])
		index, value := lp.A.Column(j)
		for k, i := range index {
			rows[i] += value[k] * v
		}
	}
	for i, v := range rows {
		sum += max(0, lp.Rows.Lower[i]-v, v-lp.Rows.Upper[i])
	}
	return sum
}

func TestWatchingShowsEveryPivotAndChangesNone(t *testing.T) {
	for seed := range uint64(60) {
		lp, _ := planted.Optimal(seed, 100)
		if seed%10 < 2 {
			lp = assignment(seed, 40)
		}
		cfg := configs[seed%2]
		want := solve(t, lp, cfg, model.Optimal)
		a := &auditor{t: t, lp: lp}
		got, err := Solve(run.New(context.Background(), model.Options{FullDetail: true}, a), lp, cfg)
		check(t, lp, got, err, model.Optimal)
		near(t, "the last objective", a.last, got.Objective)
		if a.seen != want.Iterations+1 || !slices.Equal(got.X, want.X) {
			t.Errorf("seed %d: %d iterates of %d pivots, or another answer", seed, a.seen, want.Iterations)
		}
	}
}
