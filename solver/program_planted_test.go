package solver_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/optimd/optimd/solver"
	"github.com/optimd/optimd/solver/internal/planted"
	"github.com/optimd/optimd/solver/model"
)

const programSeeds = 120

func programSize(seed uint64) int { return []int{4, 10, 30, 70}[seed%4] }

func TestProgramPlanted(t *testing.T) {
	for seed := range uint64(programSeeds) {
		name, size := fmt.Sprint("seed ", seed), programSize(seed)
		lp, value := planted.Optimal(seed, size)
		programExpect(t, name, lp, model.Optimal, value)
		programExpect(t, name+", rescaled", programRescaled(lp, seed), model.Optimal, value)
		qp, value := planted.OptimalQP(seed, size)
		programExpect(t, name+", quadratic", qp, model.Optimal, value)
		programExpect(t, name, planted.Infeasible(seed, size), model.Infeasible, 0)
		programExpect(t, name, planted.Unbounded(seed, size), model.Unbounded, 0)
	}
}

// programRescaled changes the unit of each row and variable by up to 64 times either way.
// The factors are powers of two, so that the data stay exact.
func programRescaled(lp *model.LP, seed uint64) *model.LP {
	random := rand.New(rand.NewPCG(seed, 0))
	units := func(lower, upper []float64) (unit, newLower, newUpper []float64) {
		for k := range lower {
			u := math.Ldexp(1, random.IntN(13)-6)
			unit, newLower, newUpper = append(unit, u), append(newLower, u*lower[k]), append(newUpper, u*upper[k])
		}
		return unit, newLower, newUpper
	}
	scaled := *lp
	var rows, columns []float64
	rows, scaled.Rows.Lower, scaled.Rows.Upper = units(lp.Rows.Lower, lp.Rows.Upper)
	columns, scaled.Variables.Lower, scaled.Variables.Upper = units(lp.Variables.Lower, lp.Variables.Upper)
	scaled.Cost, scaled.A.Value = slices.Clone(lp.Cost), slices.Clone(lp.A.Value)
	for j, unit := range columns {
		scaled.Cost[j] /= unit
		index, value := scaled.A.Column(j)
		for k, i := range index {
			value[k] *= rows[i] / unit
		}
	}
	return &scaled
}

// programDense returns a bounded LP that presolve shrinks a little, and that takes every
// method many steps.
func programDense(m, n int) *model.LP {
	random := rand.New(rand.NewPCG(uint64(m), uint64(n)))
	lp := &model.LP{Maximize: true, Constant: 5}
	var rows, columns []int32
	var values []float64
	for j := range int32(n) {
		lp.Cost = append(lp.Cost, 1+random.Float64())
		lp.Variables.Lower, lp.Variables.Upper = append(lp.Variables.Lower, 0), append(lp.Variables.Upper, math.Inf(1))
		for i := range int32(m - 1) {
			rows, columns, values = append(rows, i+1), append(columns, j), append(values, random.Float64())
		}
	}
	lp.Rows = model.Rows{Lower: slices.Repeat([]float64{math.Inf(-1)}, m), Upper: slices.Repeat([]float64{10}, m)}
	// Variable 0 is fixed, and row 0 ties variables 1 and 2 together.
	lp.Variables.Lower[0], lp.Variables.Upper[0], lp.Rows.Lower[0], lp.Rows.Upper[0] = 1, 1, 0.5, 0.5
	lp.A = model.NewMatrix(m, n, append(rows, 0, 0), append(columns, 1, 2), append(values, 1, -1))
	return lp
}

func TestProgramWarmStart(t *testing.T) {
	for _, method := range []string{"auto", "dual-simplex", "primal-simplex"} {
		lp, options := programDense(60, 80), model.Options{Method: method}
		lp.Basis = programSolve(t, lp, model.Options{Method: "ipm"}, nil).Basis
		if r := programSolve(t, lp, options, nil); r.Status != model.Optimal || r.Iterations != 0 {
			t.Errorf("%s from the optimal basis: %v after %d pivots", method, r.Status, r.Iterations)
		}
		lp.Rows.Upper[slices.Index(lp.Basis.Rows[1:], model.AtUpper)+1] -= 0.2
		warm := programSolve(t, lp, options, nil)
		lp.Basis = nil
		cold := programSolve(t, lp, model.Options{Method: "dual-simplex"}, nil)
		if warm.Status != model.Optimal || !programNear(warm.Objective, cold.Objective) || 2*warm.Iterations > cold.Iterations {
			t.Errorf("%s: %v in %d pivots from the old basis, and %v in %d from none",
				method, warm.Objective, warm.Iterations, cold.Objective, cold.Iterations)
		}
	}
}

func TestProgramLimitsGiveTheBestPoint(t *testing.T) {
	lp := programDense(40, 50)
	stopped, stop := context.WithCancel(context.Background())
	stop()
	for _, options := range programRoutes(model.KindLP) {
		r, err := solver.Solve(stopped, lp, options, nil)
		if err != nil || r.Status != model.Stopped || len(r.X) != 50 {
			t.Fatalf("%s %v when stopped: %+v, %v", options.Method, options.Parameters, r, err)
		}
		options.MaxIterations = 2
		r = programSolve(t, lp, options, nil)
		if r.Status != model.IterationLimit || r.Iterations != 2 || len(r.X) != 50 || r.X[0] != 1 {
			t.Errorf("%s %v: %v after %d iterations at %v", options.Method, options.Parameters, r.Status, r.Iterations, r.X)
		}
		if options.Method == "primal-simplex" && options.Parameters["presolve"] == "on" && !r.Feasible {
			t.Errorf("the primal method's point is not feasible after postsolve: %v", r.X)
		}
	}
}

func BenchmarkProgramTenVariables(b *testing.B) {
	lp := programDense(6, 10)
	b.ReportAllocs()
	for b.Loop() {
		if r, err := solver.Solve(context.Background(), lp, model.Options{}, nil); err != nil || r.Status != model.Optimal {
			b.Fatal(r, err)
		}
	}
}

// Coefficients of any size may defeat the methods, but a solve must end with a result.
func TestProgramExtremeCoefficients(t *testing.T) {
	for seed := range uint64(programSeeds) {
		lp, _ := planted.Optimal(seed, 12)
		random := rand.New(rand.NewPCG(seed, 1))
		for k := range lp.A.Value {
			if random.IntN(4) == 0 {
				lp.A.Value[k] = math.Ldexp(lp.A.Value[k], random.IntN(2000)-1000)
			}
		}
		for _, options := range programRoutes(model.KindLP) {
			r := programSolve(t, lp, options, nil)
			if r.Status == model.Optimal && (!r.Feasible || r.Objective-r.Objective != 0) {
				t.Fatalf("seed %d by %s %v: optimal at %v", seed, options.Method, options.Parameters, r.Objective)
			}
		}
	}
}
