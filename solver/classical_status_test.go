package solver_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/optimd/optimd/solver"
	"github.com/optimd/optimd/solver/internal/planted"
	"github.com/optimd/optimd/solver/model"
)

func TestClassicalMethodsGiveRays(t *testing.T) {
	for source, want := range map[string]model.Status{
		"maximize a; a >= 0": model.Unbounded,
		"minimize a - b":     model.Unbounded,
		"minimize a - 2 c; a + b - c = -3; a, b, c >= 0": model.Unbounded,
		"minimize -a; r: b >= 2; s: b <= 1; a >= 0":      model.Infeasible,
		"minimize a; a = 3; b = 1; 2 a - b <= 4":         model.Infeasible,
		"minimize a; r: 0 a = 5; a >= 0":                 model.Infeasible,
		"minimize a; a + b = 1; a + b = 2":               model.Infeasible,
		"minimize a; a >= 2; a <= 1":                     model.Infeasible,
	} {
		for _, variant := range classicalAll {
			r := classicalSolve(t, classicalModel(t, source), variant)
			if r != nil && (r.Status != want || r.Ray == nil && r.Crossed == nil) {
				t.Errorf("%s on %q: %v (%s), want %v with a proof", variant, source, r.Status, r.Message, want)
			}
			if r != nil && slices.Contains(classicalLinear, variant) && strings.Contains(r.Message, "auxiliary") {
				t.Errorf("%s on %q did not find the ray itself", variant, source)
			}
		}
	}
}

// The start satisfies the second row strictly, by a rounding error. Its multiplier would then
// be huge, and cancel that of the first.
func TestClassicalImpliedEqualityIsNoInterior(t *testing.T) {
	for _, method := range classicalInterior {
		if r := classicalSolve(t, planted.Unbounded(199, 12), method); r.Status != model.Unbounded {
			t.Errorf("%s: %v with the duals %g", method, r.Status, r.RowDuals)
		}
	}
}

func TestClassicalMethodsOnPlantedPrograms(t *testing.T) {
	for seed := range uint64(30) {
		lp, value := planted.Optimal(seed, 12)
		for _, variant := range []string{"tableau", "tableau rule=bland", "self-dual", "potential-reduction", "barrier", "vial", "affine-scaling", "penalty"} {
			what := fmt.Sprintf("%s, seed %d", variant, seed)
			classicalOptimum(t, what, classicalSolve(t, lp, variant), value)
			if r := classicalSolve(t, planted.Infeasible(seed, 12), variant); r.Status != model.Infeasible {
				t.Errorf("%s: %v, want infeasible", what, r.Status)
			}
			if r := classicalSolve(t, planted.Unbounded(seed, 12), variant); r.Status != model.Unbounded {
				t.Errorf("%s: %v, want unbounded", what, r.Status)
			}
		}
		qp, value := planted.OptimalQP(seed, 12)
		for _, variant := range []string{"barrier", "vial", "affine-scaling", "penalty", "gradient-projection"} {
			classicalOptimum(t, fmt.Sprintf("%s, QP seed %d", variant, seed), classicalSolve(t, qp, variant), value)
		}
	}
}

func classicalKleeMinty(n int) string {
	var objective, rows []string
	for i := range n {
		objective = append(objective, fmt.Sprintf("%d x%d", 1<<(n-1-i), i))
		row := fmt.Sprintf("x%d >= 0; r%[1]d: ", i)
		for j := range i {
			row += fmt.Sprintf("%d x%d + ", 2<<(i-j), j)
		}
		rows = append(rows, row+fmt.Sprintf("x%d <= %.0f", i, math.Pow(5, float64(i+1))))
	}
	return "maximize " + strings.Join(objective, " + ") + "; " + strings.Join(rows, "; ")
}

func TestClassicalMethodsOnKleeMinty(t *testing.T) {
	if r := classicalSolve(t, classicalModel(t, classicalKleeMinty(10)), "tableau"); r.Iterations != 1<<10-1 {
		t.Errorf("Dantzig's rule took %d pivots, but it visits all 1024 vertices", r.Iterations)
	}
	cube := classicalModel(t, classicalKleeMinty(20))
	takers := 0
	for _, variant := range classicalAll {
		if r := classicalSolve(t, cube, variant); r != nil {
			classicalOptimum(t, variant, r, math.Pow(5, 20))
			takers++
		}
	}
	if takers != 18 {
		t.Errorf("%d variants took the cube, want 18", takers)
	}
}

func TestClassicalStationaryPointsAreClassed(t *testing.T) {
	for _, c := range []struct {
		variant, source string
		status          model.Status
		curvature       model.Curvature
	}{
		{"lagrange", classicalCurved, model.Stationary, model.Saddle},
		{"reduced-gradient", classicalCurved, model.Stationary, model.Saddle},
		{"lagrange", "minimize x + y; x^2 + y^2 = 2; start x = 1.1, y = 0.9", model.Stationary, model.Maximum},
		{"lagrange", "maximize x + y; x^2 + y^2 = 2; start x = 1.1, y = 0.9", model.Optimal, model.Maximum},
		{"lagrange", "maximize x + y; x^2 + y^2 = 2; start x = -1.1, y = -0.9", model.Stationary, model.Minimum},
		{"lagrange", "minimize x^2 - y^2; x - 2 y = 0", model.Optimal, model.Minimum},
		{"reduced-gradient", "minimize x + y; x^2 + y^2 = 2; start x = -1, y = 0", model.Optimal, model.Minimum},
		{"newton", "minimize x^2 - y^2; start x = 1, y = 0", model.Stationary, model.Saddle},
		{"newton", "minimize x^3; start x = 1", model.Stationary, model.Undecided},
		{"newton", "minimize x^5 + y^2; start x = 1, y = 1", model.Stationary, model.Undecided},
		{"newton", "minimize x^4 - x^6; start x = 0.3", model.Optimal, model.Minimum},
		{"gradient", "minimize cos(x)", model.Stationary, model.Maximum},
		{"gradient", "minimize x^2 - y^4", model.Stationary, model.Undecided},
		{"gradient-projection", "minimize a^2 - b^2; -1 <= b <= 1", model.Stationary, model.Saddle},
		{"gradient-projection", "minimize -a^2; 0 <= a <= 1", model.Stationary, model.Maximum},
		{"vial", "minimize a^2 - b^2; -1 <= b <= 1", model.Stationary, model.Saddle},
		{"barrier", "minimize a^2 - b^2; -1 <= b <= 1", model.Optimal, model.Minimum},
		{"penalty", "minimize a^2 - b^2; -1 <= b <= 1", model.Optimal, model.Minimum},
		{"penalty", classicalCurved, model.Optimal, model.Minimum},
	} {
		if r := classicalSolve(t, classicalModel(t, c.source), c.variant); r.Status != c.status || r.Curvature != c.curvature {
			t.Errorf("%s on %q: %v, %v at %v; want %v, %v", c.variant, c.source, r.Status, r.Curvature, r.X, c.status, c.curvature)
		}
	}
}

func TestClassicalFailuresAreHonest(t *testing.T) {
	curved := slices.Concat(classicalInterior, []string{"penalty"})
	for _, c := range []struct {
		source   string
		variants []string
		want     model.Status
	}{
		{"minimize x^2 - x^4; start x = 1", slices.Concat(classicalDescent, []string{"barrier", "penalty", "reduced-gradient"}), model.Diverged},
		{"maximize log(x); start x = 2", slices.Concat(classicalDescent, curved), model.Diverged},
		{"minimize -exp(x)", classicalDescent, model.Diverged},
		{"minimize a; a^2 + b^2 <= 1; a + b >= 3", curved, model.LocallyInfeasible},
		{"minimize a; a^2 + b^2 <= -1", append(curved, "frank-wolfe", "gradient-projection"), model.LocallyInfeasible},
		{"x^2 + y^2 = -1; start x = 1", []string{"newton", "reduced-gradient", "penalty"}, model.LocallyInfeasible},
		{"minimize abs(x - 0.3) + 2 abs(x - y) + y^2; start x = 1, y = 1", []string{"coordinate-descent"}, model.Stalled},
		{"minimize max((x - 1)^2 + y^2, (x + 1)^2 + y^2, x^2 + (y - 2)^2)", []string{"frank-wolfe"}, model.Stalled},
	} {
		for _, variant := range c.variants {
			r := classicalSolve(t, classicalModel(t, c.source), variant)
			if r.Status != c.want || r.Message == "" || c.want == model.LocallyInfeasible && len(r.ViolatedRows) == 0 {
				t.Errorf("%s on %q: %v (%s), want %v", variant, c.source, r.Status, r.Message, c.want)
			}
		}
	}
}

func TestClassicalMethodsClaimNoOptimumWhereThereIsNone(t *testing.T) {
	for _, source := range []string{
		"minimize log(a); 0 <= a <= 1", "minimize log(a); r: a >= 0; start a = 1", "minimize a^3; start a = 1",
		"minimize a*b; start a = 1, b = 1", "maximize sqrt(a); a >= 1",
	} {
		for _, variant := range classicalAll {
			options := classicalOptions(variant)
			options.MaxIterations = 500
			if r, err := solver.Solve(t.Context(), classicalModel(t, source), options, nil); err == nil && r.Status == model.Optimal {
				t.Errorf("%s on %q: optimal at %g", variant, source, r.X)
			}
		}
	}
}

// Such LPs need not be solved, but each run must end by itself, without a panic.
func TestClassicalLinearMethodsSurviveExtremeNumbers(t *testing.T) {
	sizes := []float64{1e-320, 1e-320, 1e-200, 1, 1, 1e19, 1e200, 1e308}
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 1))
		pick := func() float64 { return sizes[random.IntN(1+int(seed)%len(sizes))] * float64(random.IntN(3)-1) }
		row := func() string { return fmt.Sprintf("%g a %+g b %+g c", pick(), pick(), pick()) }
		source := fmt.Sprintf("minimize %s; r: %s >= %g; s: %s <= 0; t: %s <= 1; a, b, c >= 0", row(), row(), min(1, max(-1, pick())), row(), row())
		for _, method := range []string{"tableau", "self-dual", "potential-reduction"} {
			r, err := solver.Solve(t.Context(), classicalModel(t, source), model.Options{Method: method, MaxIterations: 1e5}, nil)
			if input := new(model.InputError); !errors.As(err, &input) && (err != nil || r.Status == model.IterationLimit) {
				t.Errorf("%s on %q: %+v, %v", method, source, r, err)
			}
		}
	}
	const subnormal = "minimize -1e-320 a + 1e-320 c; r: -1e-320 a >= -1e-320; 1e-320 b + 1e-320 c <= 0; a, b, c >= 0"
	if r := classicalSolve(t, classicalModel(t, subnormal), "tableau"); r.Status == model.Optimal && r.X[0] != 1 || r.Status == model.Infeasible {
		t.Errorf("%v at %g", r.Status, r.X)
	}
}

func TestClassicalInputErrorsNameTheCause(t *testing.T) {
	for _, c := range []struct{ variant, source, want string }{
		{"gradient", classicalL1, "gradient needs a problem without constraints or bounds; methods for this LP problem: "},
		{"tableau", classicalDisc, "affine-scaling, vial, barrier, penalty"},
		{"barrier", classicalCurved, "penalty, reduced-gradient, lagrange"},
		{"frank-wolfe", "minimize x; x^2 + 2 y^2 <= 1", "needs linear constraints, or one ball"},
		{"gradient-projection", "minimize x; x^2 + y^2 >= 1", "needs linear constraints, or one ball"},
		{"barrier weights=1,2,3,4,5", classicalL1, "only 2 rows and 2 variables"},
		{"reduced-gradient free=3", classicalCurved, "names variable 3"},
		{"barrier", "minimize a; r: sqrt(-1 - a^2) >= 1", `row "r" cannot be evaluated at the start`},
		{"penalty", "minimize a; r: sqrt(-1 - a^2) >= 1", `row "r" cannot be evaluated at the start`},
	} {
		_, err := solver.Solve(t.Context(), classicalModel(t, c.source), classicalOptions(c.variant), nil)
		if input := new(model.InputError); !errors.As(err, &input) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s on %q: %v, want an error with %q", c.variant, c.source, err, c.want)
		}
	}
}

func TestClassicalDenseMethodsRefuseLargeProblems(t *testing.T) {
	const n = 5000
	index, ones := make([]int32, n), slices.Repeat([]float64{1}, n)
	for j := range index {
		index[j] = int32(j)
	}
	lp := &model.LP{
		Cost: ones, A: model.NewMatrix(n, n, index, index, ones), Rows: model.Rows{Lower: ones, Upper: ones},
		Variables: model.Variables{Lower: slices.Repeat([]float64{math.Inf(-1)}, n), Upper: slices.Repeat([]float64{math.Inf(1)}, n)},
	}
	for _, method := range []string{"tableau", "self-dual", "potential-reduction", "reduced-gradient"} {
		_, err := solver.Solve(t.Context(), lp, model.Options{Method: method}, nil)
		if limit := new(model.LimitError); !errors.As(err, &limit) {
			t.Errorf("%s: %v, want a limit error", method, err)
		}
	}
}

// Each method is tried on the first of these that it takes.
var classicalLong = []string{classicalRosenbrock(2), classicalCurved + "; start x = 1, y = 3, z = 1", classicalKleeMinty(4)}

func TestClassicalLimitsAndObservers(t *testing.T) {
	for _, variant := range classicalAll {
		source := classicalLong[slices.IndexFunc(classicalLong, func(source string) bool {
			_, err := solver.Solve(t.Context(), classicalModel(t, source), model.Options{Method: strings.Fields(variant)[0], MaxIterations: 1}, nil)
			return err == nil
		})]
		if strings.HasPrefix(variant, "penalty") {
			source = classicalDisc
		}
		options := classicalOptions(variant)
		options.MaxIterations = 3
		watched, trace := classicalWatch(t, source, options)
		if watched.Status != model.IterationLimit || watched.Iterations != 3 || len(trace) != 4 {
			t.Errorf("%s: %v after %d iterations and %d iterates", variant, watched.Status, watched.Iterations, len(trace))
			continue
		}
		for k, it := range trace {
			if it.Iteration != int64(k) || it.Detail == nil {
				t.Errorf("%s: iterate %d is %+v", variant, k, it)
			}
		}
		classicalNear(t, variant+": the last iterate", 1e-12, append(trace[3].X, trace[3].Objective), append(watched.X, watched.Objective)...)
		unwatched, _ := solver.Solve(t.Context(), classicalModel(t, source), options, nil)
		if unwatched.SolveTime = watched.SolveTime; !reflect.DeepEqual(unwatched, watched) {
			t.Errorf("%s: watching changed %+v to %+v", variant, unwatched, watched)
		}
		options.MaxIterations, options.TimeLimit = 0, time.Nanosecond
		if r, _ := classicalWatch(t, source, options); r.Status != model.TimeLimit {
			t.Errorf("%s: %v, want the time limit", variant, r.Status)
		}
	}
}

func TestClassicalTracesHaveOneIteratePerIteration(t *testing.T) {
	for _, source := range []string{
		classicalL2, "minimize -a; a - b >= 1; a, b >= 0", classicalDisc + "; r: (x - 1)^2 + y^2 <= 0.25",
		classicalCurved + "; start x = 1, y = 3, z = 1", "minimize a; a^2 + b^2 <= 1; a + b >= 3", "minimize exp(x) - 2 x",
	} {
		for _, variant := range classicalAll {
			if classicalSolve(t, classicalModel(t, source), variant) == nil {
				continue
			}
			r, trace := classicalWatch(t, source, classicalOptions(variant))
			for k, it := range trace {
				if it.Iteration != int64(k) || int64(len(trace)) != r.Iterations+1 {
					t.Errorf("%s on %q: iterate %d of %d has the number %d of %d", variant, source, k, len(trace), it.Iteration, r.Iterations)
					break
				}
			}
		}
	}
}

// classicalSeparable returns a convex problem whose functions are sums of terms in one
// variable each. Its start, the origin, breaks the rows.
func classicalSeparable(seed uint64, n, m int, density float64) string {
	random := rand.New(rand.NewPCG(seed, 0))
	uniform := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	var text strings.Builder
	inner := make([]float64, n)
	text.WriteString("minimize 0")
	for j := range inner {
		inner[j] = uniform(-1, 2)
		fmt.Fprintf(&text, " + %g (x%d - %g)^2 + %g exp(x%[2]d / 2)", uniform(0.1, 2), j, uniform(0, 6), uniform(0, 1))
	}
	for range m {
		text.WriteString("\n0")
		bound := 0.0
		for j, x := range inner {
			if random.Float64() < density {
				a, centre := uniform(0, 1), x+uniform(-1, 1)
				fmt.Fprintf(&text, " + %g (x%d %+g)^2", a, j, -centre)
				bound += a * (x - centre) * (x - centre)
			}
		}
		fmt.Fprintf(&text, " <= %g", bound*uniform(1.5, 2.5))
	}
	for j := range n {
		fmt.Fprintf(&text, "\n-2 <= x%d <= 3", j)
	}
	return text.String()
}

func TestClassicalInteriorMethodsSolveALargeSeparableProblem(t *testing.T) {
	problem := classicalModel(t, classicalSeparable(1, 1000, 100, 0.2))
	reference := classicalSolve(t, problem, "ipm")
	if reference.Status != model.Optimal {
		t.Fatalf("ipm: %v", reference.Status)
	}
	for _, method := range classicalInterior {
		r := classicalSolve(t, problem, method)
		classicalOptimum(t, method, r, reference.Objective)
		t.Logf("%s: %.10g against %.10g in %d iterations", method, r.Objective, reference.Objective, r.Iterations)
	}
}
