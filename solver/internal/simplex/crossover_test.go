package simplex

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/optimd/optimd/solver/internal/planted"
	"github.com/optimd/optimd/solver/model"
)

// centre averages the optimal vertices that several routes find, and adds noise. That is
// like the end of an interior-point method: near the inside of the optimal face.
func centre(t *testing.T, lp *model.LP, noise float64) (x, y []float64, objective float64) {
	t.Helper()
	x, y = make([]float64, lp.Variables.Len()), make([]float64, lp.Rows.Len())
	random := rand.New(rand.NewPCG(1, 1))
	for _, cfg := range configs {
		r := solve(t, lp, cfg, model.Optimal)
		for j := range x {
			x[j] += (r.X[j] + noise*random.NormFloat64()) / float64(len(configs))
		}
		for i := range y {
			y[i] += (r.RowDuals[i] + noise*random.NormFloat64()) / float64(len(configs))
		}
		objective = r.Objective
	}
	return x, y, objective
}

func TestCrossoverReachesAnOptimalVertex(t *testing.T) {
	for seed := range uint64(150) {
		lp, _ := planted.Optimal(seed, 80)
		if seed%10 == 0 {
			lp = assignment(seed, 20)
		}
		x, y, want := centre(t, lp, []float64{0, 1e-9, 1e-2}[seed%3])
		r, err := Crossover(silent(), lp, x, y)
		check(t, lp, r, err, model.Optimal)
		near(t, "the objective", r.Objective, want)
		lp.Basis = r.Basis
		if pivots := solve(t, lp, Config{}, model.Optimal).Iterations; pivots != 0 {
			t.Errorf("seed %d: the basis is %d pivots from optimal", seed, pivots)
		}
	}
}

func TestCrossoverPushesEachVariableOnce(t *testing.T) {
	const n = 30
	lp := assignment(1, n)
	clear(lp.Cost)
	c := silent()
	r, err := Crossover(c, lp, slices.Repeat([]float64{1.0 / n}, n*n), make([]float64, 2*n))
	check(t, lp, r, err, model.Optimal)
	if want := int64(n*n - (2*n - 1) + 1); c.Iterations() != want {
		t.Errorf("%d steps, want %d: one for each variable outside the first basis, and a closing one", c.Iterations(), want)
	}
}
