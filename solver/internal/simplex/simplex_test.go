package simplex

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/optimd/optimd/solver/internal/planted"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/internal/verify"
	"github.com/optimd/optimd/solver/model"
)

var (
	inf     = math.Inf(1)
	configs = []Config{{}, {Primal: true}, {Safe: true}, {Primal: true, Safe: true}}
)

func silent() *run.Control { return run.New(context.Background(), model.Options{}, nil) }

// newLP builds an LP with x ≥ 0. Each row is its lower bound, coefficients and upper bound.
func newLP(cost []float64, rows ...[]float64) *model.LP {
	n := len(cost)
	lp := &model.LP{Cost: cost, Variables: model.Variables{Lower: make([]float64, n), Upper: slices.Repeat([]float64{inf}, n)}}
	var is, js []int32
	var values []float64
	for i, row := range rows {
		lp.Rows.Lower, lp.Rows.Upper = append(lp.Rows.Lower, row[0]), append(lp.Rows.Upper, row[n+1])
		for j, v := range row[1 : n+1] {
			is, js, values = append(is, int32(i)), append(js, int32(j)), append(values, v)
		}
	}
	lp.A = model.NewMatrix(len(rows), n, is, js, values)
	return lp
}

// assignment is the n×n assignment problem with few distinct costs: very degenerate.
func assignment(seed uint64, n int) *model.LP {
	random := rand.New(rand.NewPCG(seed, 0))
	ones := slices.Repeat([]float64{1}, 2*n*n)
	lp := newLP(make([]float64, n*n))
	var is, js []int32
	for j := range lp.Cost {
		lp.Cost[j] = float64(random.IntN(n / 2))
		is, js = append(is, int32(j/n), int32(n+j%n)), append(js, int32(j), int32(j))
	}
	lp.A, lp.Rows = model.NewMatrix(2*n, n*n, is, js, ones), model.Rows{Lower: ones[:2*n], Upper: ones[:2*n]}
	return lp
}

// check demands a verified result with the given status, and a basis of the right size.
func check(t *testing.T, lp *model.LP, r *model.Result, err error, want model.Status) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	if err := verify.Result(lp, r, 0); r.Status != want || err != nil {
		t.Fatalf("the status is %v, want %v; the verifier says %v", r.Status, want, err)
	}
	basic := 0
	for _, status := range slices.Concat(r.Basis.Variables, r.Basis.Rows) {
		if status == model.Basic {
			basic++
		}
	}
	if basic != lp.Rows.Len() {
		t.Fatalf("%d variables are basic, with %d rows", basic, lp.Rows.Len())
	}
}

func solve(t *testing.T, lp *model.LP, cfg Config, want model.Status) *model.Result {
	t.Helper()
	c := silent()
	r, err := Solve(c, lp, cfg)
	check(t, lp, r, err, want)
	r.Iterations = c.Iterations()
	return r
}

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if got != want && !(math.Abs(got-want) <= 1e-6*(1+math.Abs(got))) {
		t.Fatalf("%s is %.12g, want %.12g", what, got, want)
	}
}

func kleeMinty(n int) *model.LP {
	cost, rows := make([]float64, n), make([][]float64, n)
	for i := range n {
		cost[i], rows[i] = -math.Ldexp(1, n-1-i), make([]float64, n+2)
		for j := range i {
			rows[i][1+j] = math.Ldexp(1, i-j+1)
		}
		rows[i][0], rows[i][1+i], rows[i][n+1] = -inf, 1, math.Pow(5, float64(i+1))
	}
	return newLP(cost, rows...)
}

func TestHardCases(t *testing.T) {
	type row = []float64
	for name, c := range map[string]struct {
		lp        *model.LP
		status    model.Status
		objective float64
	}{
		"nothing":            {newLP(nil), model.Optimal, 0},
		"no variables":       {newLP(nil, row{1, 2}), model.Infeasible, 0},
		"no rows":            {newLP(row{-1}), model.Unbounded, 0},
		"an empty row":       {newLP(row{1}, row{5, 0, 5}), model.Infeasible, 0},
		"unbounded":          {newLP(row{1, 0, -2}, row{-3, 1, 1, -1, -3}), model.Unbounded, 0},
		"infeasible but ray": {newLP(row{-1, 0}, row{2, 0, 1, inf}, row{-inf, 0, 1, 1}), model.Infeasible, 0},
		"a dependent row":    {newLP(row{1, 1}, row{4, 1, 1, 4}, row{2, 1, -1, 2}, row{8, 2, 2, 8}), model.Optimal, 4},
		"a tiny coefficient": {newLP(row{1}, row{1, 1e-12, inf}), model.Optimal, 1e12},
		"Klee–Minty":         {kleeMinty(20), model.Optimal, -math.Pow(5, 20)},
		"Beale": {newLP(row{-0.75, 150, -0.02, 6},
			row{-inf, 0.25, -60, -0.04, 9, 0}, row{-inf, 0.5, -90, -0.02, 3, 0}, row{-inf, 0, 0, 1, 0, 1}), model.Optimal, -0.05},
	} {
		t.Run(name, func(t *testing.T) {
			for _, cfg := range configs {
				if r := solve(t, c.lp, cfg, c.status); c.status == model.Optimal {
					near(t, "the objective", r.Objective, c.objective)
				}
			}
		})
	}
}

// rescale multiplies each row and column by a random power of ten.
func rescale(lp *model.LP, seed uint64) {
	random := rand.New(rand.NewPCG(seed, 1))
	rows := make([]float64, lp.Rows.Len())
	for i := range rows {
		rows[i] = math.Pow(10, 6*random.Float64()-3)
		lp.Rows.Lower[i] *= rows[i]
		lp.Rows.Upper[i] *= rows[i]
	}
	for j := range lp.Cost {
		scale := math.Pow(10, 6*random.Float64()-3)
		lp.Cost[j] *= scale
		lp.Variables.Lower[j] /= scale
		lp.Variables.Upper[j] /= scale
		index, value := lp.A.Column(j)
		for k, i := range index {
			value[k] *= scale * rows[i]
		}
	}
}

func TestPlantedProblems(t *testing.T) {
	for seed := range uint64(300) {
		size := []int{4, 15, 60, 200}[seed%4]
		lp, want := planted.Optimal(seed, size)
		none, endless := planted.Infeasible(seed, size), planted.Unbounded(seed, size)
		if seed%3 == 0 {
			rescale(lp, seed)
			rescale(none, seed)
			rescale(endless, seed)
		}
		t.Run("", func(t *testing.T) {
			for _, cfg := range configs {
				near(t, "the objective", solve(t, lp, cfg, model.Optimal).Objective, want)
				solve(t, none, cfg, model.Infeasible)
				solve(t, endless, cfg, model.Unbounded)
			}
		})
	}
}

func TestMethodsAgreeOnDegenerateProblems(t *testing.T) {
	for seed := range uint64(3) {
		lp := assignment(seed, 80)
		near(t, "the primal method's objective", solve(t, lp, Config{Primal: true}, model.Optimal).Objective,
			solve(t, lp, Config{}, model.Optimal).Objective)
	}
}

func TestAnOptimalBasisNeedsNoPivot(t *testing.T) {
	for seed := range uint64(100) {
		lp, _ := planted.Optimal(seed, 60)
		lp.Basis = solve(t, lp, Config{}, model.Optimal).Basis
		if pivots := solve(t, lp, configs[seed%2], model.Optimal).Iterations; pivots != 0 {
			t.Errorf("seed %d: %d pivots from the optimal basis", seed, pivots)
		}
	}
}

func TestAChangedProblemNeedsFewPivots(t *testing.T) {
	lp := assignment(1, 60)
	cold := solve(t, lp, Config{}, model.Optimal)
	lp.Basis, lp.Variables.Upper[slices.Index(cold.X, 1)] = cold.Basis, 0
	if warm := solve(t, lp, Config{}, model.Optimal); warm.Iterations > cold.Iterations/2 {
		t.Errorf("%d pivots from the old basis, and %d without it", warm.Iterations, cold.Iterations)
	}
}

func TestAnyStatusesAreRepaired(t *testing.T) {
	for seed := range uint64(200) {
		lp, want := planted.Optimal(seed, 40)
		random := rand.New(rand.NewPCG(seed, 2))
		statuses := make([]model.BasisStatus, lp.Variables.Len()+lp.Rows.Len())
		for k := range statuses {
			statuses[k] = model.BasisStatus(1 + random.IntN(1+int(seed/2%4)))
		}
		lp.Basis = &model.Basis{Variables: statuses[:lp.Variables.Len()], Rows: statuses[lp.Variables.Len():]}
		near(t, "the objective", solve(t, lp, configs[seed%2], model.Optimal).Objective, want)
	}
}

func TestALimitLeavesABasisToGoOnFrom(t *testing.T) {
	stopped, stop := context.WithCancel(context.Background())
	stop()
	for _, cfg := range configs {
		lp := assignment(2, 30)
		r, err := Solve(run.New(stopped, model.Options{}, nil), lp, cfg)
		check(t, lp, r, err, model.Stopped)
		c := run.New(context.Background(), model.Options{MaxIterations: 10}, nil)
		r, err = Solve(c, lp, cfg)
		check(t, lp, r, err, model.IterationLimit)
		if c.Iterations() != 10 {
			t.Errorf("%d pivots under a limit of 10", c.Iterations())
		}
		lp.Basis = r.Basis
		solve(t, lp, cfg, model.Optimal)
	}
}

func TestTheCallerCanEndASolve(t *testing.T) {
	for _, cfg := range configs {
		var seen []Progress
		cfg.Continue = func(p Progress) bool {
			seen = append(seen, p)
			return false
		}
		r := solve(t, assignment(3, 200), cfg, model.IterationLimit)
		if last := seen[0]; len(seen) > 1 || last.Pivots != r.Iterations || last.Work < last.Pivots || last.Violated == 0 {
			t.Errorf("after %d pivots the progress reported was %v", r.Iterations, seen)
		}
	}
}

func BenchmarkTenVariables(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 1))
	cost, rows := make([]float64, 10), make([][]float64, 6)
	for j := range cost {
		cost[j] = -1 - random.Float64()
	}
	for i := range rows {
		rows[i] = []float64{-inf, 11: 10}
		for j := range cost {
			rows[i][1+j] = 3 * random.Float64()
		}
	}
	benchmark(b, newLP(cost, rows...))
}

func BenchmarkAssignment(b *testing.B) { benchmark(b, assignment(1, 200)) }

func benchmark(b *testing.B, lp *model.LP) {
	c := silent()
	b.ReportAllocs()
	for b.Loop() {
		if r, err := Solve(c, lp, Config{}); err != nil || r.Status != model.Optimal {
			b.Fatal(r, err)
		}
	}
	b.ReportMetric(float64(c.Iterations())/float64(b.N), "pivots/op")
}
