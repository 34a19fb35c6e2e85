package simplex

import (
	"math"
	"testing"

	"github.com/optimd/optimd/solver/internal/planted"
	"github.com/optimd/optimd/solver/model"
)

func TestRangesOfATextbookProblem(t *testing.T) {
	type row = []float64
	lp := newLP(row{3, 5, 1}, row{-inf, 1, 0, 0, 4}, row{-inf, 0, 2, 1, 12}, row{-inf, 3, 2, 1, 18})
	lp.Maximize = true
	got, err := Ranges(silent(), lp, solve(t, lp, Config{}, model.Optimal).Basis)
	if err != nil {
		t.Fatal(err)
	}
	for k, want := range [][4]float64{{0, 7.5, 2, inf}, {2, inf, 6, 18}, {-inf, 2.5, 12, 24}} {
		near(t, "the least cost", got.CostLower[k], want[0])
		near(t, "the largest cost", got.CostUpper[k], want[1])
		near(t, "the least bound", got.BoundLower[k], want[2])
		near(t, "the largest bound", got.BoundUpper[k], want[3])
	}
}

// holds reports whether lp.Basis is optimal.
func holds(lp *model.LP) bool {
	s := newSolver(silent(), lp, Config{})
	s.loadBasis(lp.Basis)
	return s.start() && s.primalFeasible() && s.dualFeasible()
}

func TestTheBasisHoldsJustAsFarAsItsRanges(t *testing.T) {
	for seed := range uint64(60) {
		lp, _ := planted.Optimal(seed, 12)
		lp.Basis = solve(t, lp, Config{}, model.Optimal).Basis
		got, err := Ranges(silent(), lp, lp.Basis)
		if err != nil {
			t.Fatal(err)
		}
		probe := func(lower, upper float64, numbers ...*float64) {
			old := *numbers[0]
			try := func(v float64) bool {
				for _, number := range numbers {
					*number = v
				}
				return holds(lp)
			}
			for k, end := range [...]float64{lower, upper} {
				outward := float64(2*k - 1)
				if math.IsInf(end, 0) && !try(old+1000*outward) ||
					!math.IsInf(end, 0) && (!try(end) || try(end+outward*(1+math.Abs(end))/10)) {
					t.Errorf("seed %d: the range of %g does not end at %g", seed, old, end)
				}
			}
			try(old)
		}
		for j := range lp.Cost {
			probe(got.CostLower[j], got.CostUpper[j], &lp.Cost[j])
		}
		for i := range lp.Basis.Rows {
			switch lower, upper := &lp.Rows.Lower[i], &lp.Rows.Upper[i]; {
			case *lower == *upper:
				probe(got.BoundLower[i], got.BoundUpper[i], lower, upper)
			case math.IsInf(*lower, 0) && !math.IsInf(*upper, 0):
				probe(got.BoundLower[i], got.BoundUpper[i], upper)
			case math.IsInf(*upper, 0) && !math.IsInf(*lower, 0):
				probe(got.BoundLower[i], got.BoundUpper[i], lower)
			}
		}
	}
}
