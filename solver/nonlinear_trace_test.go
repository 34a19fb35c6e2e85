package solver_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/optimd/optimd/solver"
	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/model"
)

// nonlinearWatcher calls a function for each iterate.
type nonlinearWatcher func(*model.Iterate, *model.FilterStep)

func (nonlinearWatcher) Started(model.Started) {}

func (w nonlinearWatcher) Iterate(it *model.Iterate) {
	if step, ok := it.Detail.(*model.FilterStep); ok {
		w(it, step)
	}
}

const nonlinearRestoration = "minimize a; a^2 - b - 1 = 0; a - c - 0.5 = 0; b >= 0; c >= 0; d = 4; start a = -2, b = 1, c = 1"

func TestNonlinearTraceShowsEveryStep(t *testing.T) {
	p := nonlinearParse(t, nonlinearRestoration)
	var steps int64
	var restored bool
	var last []float64
	watched, err := solver.Solve(context.Background(), p, model.Options{FullDetail: true}, nonlinearWatcher(func(it *model.Iterate, step *model.FilterStep) {
		norm := math.Hypot(math.Hypot(it.X[0], it.X[1]), math.Hypot(it.X[2], it.X[3]))
		if it.Iteration != steps || step.Mu <= 0 || it.Objective != it.X[0] || math.Abs(it.XNorm-norm) > 1e-9 || len(it.RowDuals) != 2 || (it.Step > 0) != (steps > 0) {
			t.Errorf("step %d is %+v, %+v", steps, it, step)
		}
		steps, restored, last = steps+1, restored || it.Phase == model.PhaseRestoration, slices.Clone(it.X)
	}))
	if err != nil {
		t.Fatal(err)
	}
	if !restored || steps != watched.Iterations+1 || !slices.Equal(last, watched.X) {
		t.Errorf("%d iterates for %d iterations, restoration %v, the last at %v", steps, watched.Iterations, restored, last)
	}
	if alone := nonlinearSolve(t, p, model.Options{Threads: 1}); !slices.Equal(alone.X, watched.X) || !slices.Equal(alone.RowDuals, watched.RowDuals) {
		t.Errorf("the answer is %v when watched and %v when not", watched.X, alone.X)
	}
}

func TestNonlinearTraceMarksItsDevices(t *testing.T) {
	for text, marked := range map[string]func(*model.FilterStep) bool{
		"minimize cos(a)":                   func(s *model.FilterStep) bool { return s.NegativeCurvature },
		"minimize cos(a); start a = 0.1":    func(s *model.FilterStep) bool { return s.Regularization > 0 },
		"minimize a - log(a); start a = 50": func(s *model.FilterStep) bool { return s.Backtracks > 0 },
		// Maratos's example: the full step raises both the objective and the violation.
		"minimize 2 (a^2 + b^2 - 1) - a; a^2 + b^2 = 1; start a = 0.96, b = 0.28": func(s *model.FilterStep) bool { return s.SecondOrder },
	} {
		seen := false
		got, err := solver.Solve(context.Background(), nonlinearParse(t, text), model.Options{},
			nonlinearWatcher(func(_ *model.Iterate, step *model.FilterStep) { seen = seen || marked(step) }))
		if err != nil || got.Status != model.Optimal || !seen {
			t.Errorf("%s: got %+v, %v; marked %v", text, got, err, seen)
		}
	}
}

func TestNonlinearCurvatureIsInTheUsersSense(t *testing.T) {
	for text, want := range map[string]model.Curvature{
		"minimize sin(a)": model.Minimum, "maximize sin(a)": model.Maximum, "minimize sin(a + b)": model.Undecided,
		"minimize sin(a) + abs(a)^3": model.Minimum, "minimize sin(a) + (abs(a) - 1)^2": model.Undecided,
	} {
		if got := nonlinearSolve(t, nonlinearParse(t, text), model.Options{}); got.Curvature != want {
			t.Errorf("%s: got %v, want %v", text, got.Curvature, want)
		}
	}
}

func TestNonlinearLimitsEndWithTheBestPoint(t *testing.T) {
	for _, text := range []string{nonlinearRestoration, "minimize cos(a) + cos(b); a^2 + b^2 <= 30"} {
		p := nonlinearParse(t, text)
		for limit := int64(1); limit < nonlinearSolve(t, p, model.Options{}).Iterations; limit++ {
			got := nonlinearSolve(t, p, model.Options{MaxIterations: limit})
			if got.Status != model.IterationLimit || got.Iterations != limit || len(got.X) != p.Variables.Len() {
				t.Fatalf("limit %d: got %+v", limit, got)
			}
			ctx, stop := context.WithCancel(context.Background())
			stopped, err := solver.Solve(ctx, p, model.Options{}, nonlinearWatcher(func(it *model.Iterate, _ *model.FilterStep) {
				if it.Iteration == limit {
					stop()
				}
			}))
			if stop(); err != nil || stopped.Status != model.Stopped || !slices.Equal(stopped.X, got.X) {
				t.Fatalf("stopped at %d: got %+v, %v", limit, stopped, err)
			}
		}
	}
}

// nonlinearPlanted returns a convex problem, with rows of very different scales, whose
// optimality conditions hold at the point that it also returns.
func nonlinearPlanted(rng *rand.Rand) (*model.NLP, []float64) {
	n, g := 2+rng.IntN(30), &expr.Graph{}
	p := &model.NLP{Graph: g}
	x, cost := make([]float64, n), make([]float64, n)
	times := func(c float64, r expr.Ref) expr.Ref { return g.Apply(expr.Mul, g.Constant(c), r) }
	offset := func(j int) expr.Ref { return g.Apply(expr.Sub, g.Variable(j), g.Constant(x[j])) }
	for j := range x {
		x[j] = 3 * rng.NormFloat64()
		lower := x[j] - 10*rng.Float64()
		if rng.IntN(4) == 0 {
			lower, cost[j] = x[j], 0.1+rng.Float64()
		}
		p.Variables.Lower, p.Variables.Upper = append(p.Variables.Lower, lower), append(p.Variables.Upper, math.Inf(1))
	}
	for range rng.IntN(2 * n) {
		kind, scale := rng.IntN(3), math.Pow(10, 4*rng.Float64()-2)
		multiplier, lower, upper := 0.1+rng.Float64(), math.Inf(-1), 0.0
		var terms []expr.Ref
		if kind == 0 {
			multiplier, upper = 0, scale
		}
		for range 3 {
			j, slope := rng.IntN(n), rng.NormFloat64()
			term := times(slope, offset(j))
			if cost[j] -= multiplier * slope; kind != 1 {
				term = g.Apply(expr.Sub, g.Apply(expr.Exp, term), g.Constant(1))
			}
			terms = append(terms, term)
		}
		if kind == 1 {
			lower = 0
		}
		p.Constraints = append(p.Constraints, times(scale, g.Apply(expr.Sum, terms...)))
		p.Rows.Lower, p.Rows.Upper = append(p.Rows.Lower, lower), append(p.Rows.Upper, upper)
	}
	var terms []expr.Ref
	for j := range x {
		terms = append(terms, times(cost[j], offset(j)), g.Apply(expr.Cosh, offset(j)))
	}
	p.Objective = g.Apply(expr.Sum, terms...)
	return p, x
}

func TestNonlinearPlantedOptimaAreFound(t *testing.T) {
	for seed := range uint64(200) {
		p, x := nonlinearPlanted(rand.New(rand.NewPCG(seed, 5)))
		got := nonlinearSolve(t, p, model.Options{})
		if got.Status != model.Optimal || !got.Global || math.Abs(got.Objective/float64(len(x))-1) > 1e-6 ||
			!slices.EqualFunc(got.X, x, func(a, b float64) bool { return math.Abs(a-b) < 1e-2 }) {
			t.Errorf("seed %d: got %v, %.10g after %d steps; want %d", seed, got.Status, got.Objective, got.Iterations, len(x))
		}
	}
}

// nonlinearRosenbrock returns the extended Rosenbrock function of n variables, from its usual start.
func nonlinearRosenbrock(n int) *model.NLP {
	g := &expr.Graph{}
	one, two, hundred := g.Constant(1), g.Constant(2), g.Constant(100)
	var terms []expr.Ref
	for j := 0; j < n; j += 2 {
		x, y := g.Variable(j), g.Variable(j+1)
		valley := g.Apply(expr.Pow, g.Apply(expr.Sub, y, g.Apply(expr.Pow, x, two)), two)
		terms = append(terms, g.Apply(expr.Mul, hundred, valley), g.Apply(expr.Pow, g.Apply(expr.Sub, one, x), two))
	}
	return &model.NLP{Graph: g, Objective: g.Apply(expr.Sum, terms...), Variables: model.Variables{
		Lower: slices.Repeat([]float64{math.Inf(-1)}, n), Upper: slices.Repeat([]float64{math.Inf(1)}, n),
		Start: slices.Repeat([]float64{-1.2, 1}, n/2),
	}}
}

// Time and memory should grow in proportion to the number of variables.
func BenchmarkExtendedRosenbrock(b *testing.B) {
	for _, n := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			p := nonlinearRosenbrock(n)
			b.ReportAllocs()
			for b.Loop() {
				if got := nonlinearSolve(b, p, model.Options{}); got.Status != model.Optimal || got.Objective > 1e-10 {
					b.Fatalf("got %v, %g", got.Status, got.Objective)
				}
			}
		})
	}
}
