package solver_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/optimd/optimd/internal/format/opt"
	"github.com/optimd/optimd/solver"
	"github.com/optimd/optimd/solver/model"
)

func nonlinearParse(t testing.TB, text string) *model.NLP {
	t.Helper()
	p, err := opt.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func nonlinearSolve(t testing.TB, p model.Problem, options model.Options) *model.Result {
	t.Helper()
	result, err := solver.Solve(context.Background(), p, options, nil)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// nonlinearAnswer is a model with its optimum. Vectors that are nil are not checked.
type nonlinearAnswer struct {
	model               string
	objective           float64
	x, duals, reduced   []float64
	global, eitherSigns bool
}

func nonlinearCheck(t *testing.T, answers map[string]nonlinearAnswer) {
	near := func(a, b float64) bool { return math.Abs(a-b) <= 2e-6*(1+math.Abs(b)) }
	for name, want := range answers {
		for _, method := range []string{"auto", "ipm"} {
			t.Run(name+"/"+method, func(t *testing.T) {
				got := nonlinearSolve(t, nonlinearParse(t, want.model), model.Options{Method: method})
				if got.Status != model.Optimal || !near(got.Objective, want.objective) || got.Global != want.global {
					t.Fatalf("got %v, %.10g, global %v at %v (%s); want %.10g, global %v",
						got.Status, got.Objective, got.Global, got.X, got.Message, want.objective, want.global)
				}
				for j := range got.X {
					if want.eitherSigns {
						got.X[j] = math.Abs(got.X[j])
					}
				}
				for _, pair := range [][2][]float64{{got.X, want.x}, {got.RowDuals, want.duals}, {got.ReducedCosts, want.reduced}} {
					if pair[1] != nil && !slices.EqualFunc(pair[0], pair[1], near) {
						t.Errorf("got %v, want %v", pair[0], pair[1])
					}
				}
			})
		}
	}
}

func TestNonlinearHardCases(t *testing.T) {
	nonlinearCheck(t, map[string]nonlinearAnswer{
		"no start":              {model: "minimize a^0.7; 0.25 <= a <= 2", objective: math.Pow(0.25, 0.7), x: []float64{0.25}},
		"step out of domain":    {model: "minimize a - log(a); start a = 50", objective: 1, x: []float64{1}, global: true},
		"start out of domain":   {model: "minimize a; r: sqrt(a - 5) >= 1; start a = 0", objective: 6, duals: []float64{2}, global: true},
		"nested domains":        {model: "minimize a - log(log(a - b)); b = 100; start a = -3", objective: 101.763222834 - math.Log(math.Log(1.763222834)), global: true},
		"narrow domain":         {model: "maximize sqrt(1e-4 - (a - 7)^2)", objective: 0.01, x: []float64{7}, global: true},
		"no slope at the start": {model: "minimize sqrt(a^2 + b^2) + (a - 3)^2", objective: 2.75, x: []float64{2.5, 0}, global: true},
		"overflow at the start": {model: "minimize exp(a) - a; start a = 1000", objective: 1, x: []float64{0}, global: true},
		"infinite slope at end": {model: "minimize sqrt(a) + exp(b) - b; a >= 0; start a = 1", objective: 1, x: []float64{0, 0}},
		"needs restoration": {
			model:     "minimize a; a^2 - b - 1 = 0; a - c - 0.5 = 0; b >= 0; c >= 0; start a = -2, b = 1, c = 1",
			objective: 1, x: []float64{1, 0, 0.5},
		},
		"fixed variables": {
			model:     "minimize exp(a*b) - 2*a; b = 2; r: sqrt(b - 2) <= 1",
			objective: 1, x: []float64{0, 2}, duals: []float64{0}, global: true,
		},
		"all fixed":     {model: "minimize sin(a); a = 1", objective: math.Sin(1), reduced: []float64{math.Cos(1)}, global: true},
		"far solution":  {model: "minimize 1e-10 a; log(a) >= 25", objective: 1e-10 * math.Exp(25), global: true},
		"large optimum": {model: "minimize cosh(a - 1e9) + (a - 1e9 - 1/3)^2; start a = 1e9", objective: 1.0371388, global: true},
		"no interior":   {model: "minimize exp(a - c) + c + b; a + b <= 0; a >= 0; b >= 0", objective: 1, global: true},
		"complementarity": {
			model:     "minimize (a - 1)^2 + (b - 2)^2; a*b = 0; a >= 0; b >= 0; start a = 0.1, b = 1",
			objective: 1, x: []float64{0, 2},
		},
	})
}

func TestNonlinearSaddlesAndMaximaAreLeft(t *testing.T) {
	nonlinearCheck(t, map[string]nonlinearAnswer{
		"saddle":     {model: "minimize a^2 - b^2; -1 <= b <= 1; start a = 0, b = 0", objective: -1, x: []float64{0, 1}, eitherSigns: true},
		"maximum":    {model: "minimize cos(a) + cos(b) + cos(c)", objective: -3},
		"minimum":    {model: "maximize a^2 - a^4", objective: 0.25, x: []float64{math.Sqrt(0.5)}, eitherSigns: true},
		"inflection": {model: "minimize a^3 + a^4; start a = 1", objective: -27.0 / 256, x: []float64{-0.75}},
		"flat":       {model: "minimize a^6 - a^4", objective: -4.0 / 27},
		"monkey":     {model: "minimize a*b*c + a^4 + b^4 + c^4", objective: -1.0 / 256},
		"Peano":      {model: "minimize (b - a^2)(b - 3 a^2) + a^6", objective: -4.0 / 27},
		"on a curve": {model: "minimize a; a^2 + b^2 = 1; start a = 1, b = 0", objective: -1, x: []float64{-1, 0}},
		"violation":  {model: "minimize a^2 + 2 b^2; a^2 + b^2 = 1", objective: 1, x: []float64{1, 0}, eitherSigns: true},
	})
}

func TestNonlinearWorkedExamples(t *testing.T) {
	nonlinearCheck(t, map[string]nonlinearAnswer{
		"two planes": {
			model:     "minimize x^2 + y^2 + z^2; x + y + 3 z = 2; 5 x + 2 y + z = 5",
			objective: 39.0 / 46, x: []float64{37.0 / 46, 16.0 / 46, 13.0 / 46}, duals: []float64{2.0 / 23, 7.0 / 23}, global: true,
		},
		"a false stationary point": {
			model:     "minimize x^2 + y^2 + z^2; 4 x + y^2 + 2 z = 14",
			objective: 9, x: []float64{2, 2, 1}, duals: []float64{1}, eitherSigns: true,
		},
		"active bounds": {
			model:     "minimize x^2 + y^2 + z^2; 2 x + y <= 5; x + z <= 2; x >= 1; y >= 2; z >= 0",
			objective: 5, global: true,
		},
		"one plane": {model: "minimize x^2 + x*y + 2 y^2; x + y = 3", objective: 7.875, x: []float64{2.25, 0.75}, global: true},
		"disc":      {model: "minimize x + y; x^2 + y^2 <= 1", objective: -math.Sqrt2, x: []float64{-math.Sqrt(0.5), -math.Sqrt(0.5)}, global: true},
		"corner":    {model: "maximize x^2 + y^2; x + y = 3; x >= 0; y >= 0", objective: 9},
		"cut disc": {
			model:     "minimize x + 2 y; x^2 + y^2 <= 1; -2 <= x <= 2; -0.8 <= y <= 2; start x = 0.1, y = 0.1",
			objective: -2.2, x: []float64{-0.6, -0.8}, duals: []float64{-5.0 / 6}, reduced: []float64{0, 2.0 / 3}, global: true,
		},
		"portfolio": {
			model:     "minimize 0.1267 a^2 - 0.0556 a*b + 0.0978 b^2; 0.42133 a + 0.28044 b = 0.3791; a + b = 1",
			objective: 0.05924603, x: []float64{0.700263, 0.299737}, global: true,
		},
		"long portfolio": {
			model:     "minimize 0.1156 a^2 + 0.1378 a*b + 0.1222 b^2; 0.17067 a + 0.16667 b >= 0.152; a + b <= 1; a >= 0; b >= 0",
			objective: 0.07600899, x: []float64{0.499697, 0.400293}, global: true,
		},
		"profit":          {model: "maximize 460 q - (3136 + 36 q + 4 q^2)", objective: 8100, x: []float64{53}, global: true},
		"break even":      {model: "460 q = 3136 + 36 q + 4 q^2", x: []float64{8}, global: true},
		"break even late": {model: "460 q = 3136 + 36 q + 4 q^2; start q = 70", x: []float64{98}, global: true},
		"minimax": {
			model:     "minimize max((x-1)^2 + y^2, (x+1)^2 + y^2, x^2 + (y-2)^2)",
			objective: 1.5625, x: []float64{0, 0.75}, global: true,
		},
	})
}

func TestNonlinearDependentAndSurplusEquations(t *testing.T) {
	nonlinearCheck(t, map[string]nonlinearAnswer{
		"repeated": {model: "minimize a + b; a^2 + b^2 = 2; 3 a^2 + 3 b^2 = 6; start a = -1, b = 0", objective: -2, x: []float64{-1, -1}},
		"surplus": {
			model: "a^2 + b^2 = 25; a*b = 12; a - b = 1; a^3 = 64; exp(b) = exp(3); start a = 1, b = 1",
			x:     []float64{4, 3}, global: true,
		},
		"surplus with an objective": {
			model:     "minimize exp(c) - a*c; a^2 + b^2 = 2; a*b = 1; a + b = 2; a^3 - b = 0; start a = 3, b = 0.5",
			objective: 1,
		},
		"no gradient at the root": {model: "minimize (b - 1)^4 + exp(a); a^2 = 0; start a = 0", objective: 1},
		"inequalities":            {model: "a*b >= 4; a^2 + b^2 <= 9; sin(a) >= 0.5", global: true},
	})
}

func TestNonlinearThousandsOfEquationsInTwoUnknowns(t *testing.T) {
	var text strings.Builder
	for i := range 5000 {
		fmt.Fprintf(&text, "a*exp(%d/5000*b) = 2*exp(%d/5000)\n", i, i)
	}
	reserve := func(bytes int64) error {
		if bytes > 1<<24 {
			return errors.New("the factor is dense")
		}
		return nil
	}
	got := nonlinearSolve(t, nonlinearParse(t, text.String()), model.Options{Reserve: reserve})
	if got.Status != model.Optimal || math.Abs(got.X[0]-2) > 1e-6 || math.Abs(got.X[1]-1) > 1e-6 {
		t.Errorf("got %v at %v", got.Status, got.X)
	}
}

func TestNonlinearQuadraticsThatAreNotConvex(t *testing.T) {
	nonlinearCheck(t, map[string]nonlinearAnswer{
		"bilinear":         {model: "minimize a*b; -1 <= a <= 1; -1 <= b <= 1", objective: -1},
		"concave":          {model: "minimize -a^2 - b^2; a + 2 b <= 2; 0 <= a <= 1; 0 <= b <= 1", objective: -1.25, x: []float64{1, 0.5}},
		"convex on a line": {model: "minimize 2 a^2 - b^2; a - b = 1", objective: -2, x: []float64{-1, -2}, duals: []float64{-4}},
	})
}

func TestNonlinearInfeasibleProblemsNameTheirRows(t *testing.T) {
	for text, want := range map[string]struct {
		rows    []int32
		message string
	}{
		"minimize a; disc: a^2 + b^2 <= 1; far: a + b >= 3; fine: a - b <= 9": {[]int32{0, 1}, `the constraints are convex; violated rows: "disc", "far"`},
		"wave: sin(a) = 2": {[]int32{0}, `another start may find a feasible one; violated rows: "wave"`},
		"minimize exp(b); a = 1; loose: b^3 <= 9; r: exp(a) <= 2": {[]int32{1}, `no point is feasible`},
	} {
		got := nonlinearSolve(t, nonlinearParse(t, text), model.Options{})
		if got.Status != model.LocallyInfeasible || got.Feasible || !slices.Equal(got.ViolatedRows, want.rows) || !strings.Contains(got.Message, want.message) {
			t.Errorf("%s: got %v, rows %v: %s", text, got.Status, got.ViolatedRows, got.Message)
		}
	}
}

func TestNonlinearUndefinedFunctionsAreNamed(t *testing.T) {
	for text, want := range map[string][2]string{
		"minimize a; r: sqrt(a - 5) >= 1; a <= 4": {`row "r"`, "sqrt(-5)"},
		"minimize log(-1 - a^2)":                  {"the objective", "log(-1)"},
	} {
		_, err := solver.Solve(context.Background(), nonlinearParse(t, text), model.Options{}, nil)
		var input *model.InputError
		if !errors.As(err, &input) || !strings.Contains(input.Reason, want[0]) || !strings.Contains(input.Reason, want[1]) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}

func TestNonlinearUnboundedProblemsDiverge(t *testing.T) {
	for _, text := range []string{
		"minimize a^2 - a^4; start a = 1",
		"minimize a^3",
		"minimize a^3; start a = 1",
		"minimize -exp(a)",
		"minimize -log(a)",
		"minimize -log(a); start a = 1e10",
		"minimize -log(a); a >= 1",
		"maximize sqrt(a); a >= 0",
		"maximize b; b <= log(a); a >= 0",
		"minimize a + sin(b)",
		"minimize a; a*b = 1; start a = -1, b = -1",
		"minimize 1/a; start a = -1",
		"minimize a*b",
	} {
		got := nonlinearSolve(t, nonlinearParse(t, text), model.Options{})
		if got.Status != model.Diverged && got.Status != model.Unbounded {
			t.Errorf("%s: got %v, %g at %v after %d steps", text, got.Status, got.Objective, got.X, got.Iterations)
		}
	}
}

func TestNonlinearTheTipOfAConeIsKeptAsTheBestPoint(t *testing.T) {
	for text, want := range map[string]float64{
		"minimize sqrt(a^2 + b^2)":                           0,
		"minimize (a^2 + b^2)^0.5 + 2 ((a - 1)^2 + b^2)^0.5": 1,
	} {
		got := nonlinearSolve(t, nonlinearParse(t, text), model.Options{})
		if got.Status != model.Optimal && got.Status != model.Stalled || math.Abs(got.Objective-want) > 1e-6 {
			t.Errorf("%s: got %v, %g at %v", text, got.Status, got.Objective, got.X)
		}
	}
}

func TestNonlinearAPoleAtABoundIsNoOptimum(t *testing.T) {
	for _, text := range []string{"minimize log(a); 0 <= a <= 1", "minimize log(a - 1); 1 <= a <= 2", "maximize 1/sqrt(a); a >= 0"} {
		if got := nonlinearSolve(t, nonlinearParse(t, text), model.Options{}); got.Status == model.Optimal {
			t.Errorf("%s: got %v, %g at %v", text, got.Status, got.Objective, got.X)
		}
	}
}

// Each model has one local optimum, or several of one value. The method may stop short of it
// at a kink or jump, but must not then claim an optimum.
func TestNonlinearKinksGiveNoFalseOptimum(t *testing.T) {
	for text, want := range map[string]struct {
		objective float64
		reached   bool
	}{
		"minimize a^2 - abs(a)":                                                  {-0.25, true},
		"minimize a^2 + b^2 + min(a, b, 0)":                                      {-0.25, true},
		"maximize max(a, -a) - a^4":                                              {0.75 * math.Cbrt(0.25), true},
		"minimize if(a >= 0, a^2, a + a^2)":                                      {-0.25, true},
		"minimize if(a >= 0, a^2, a + a^2); start a = 3":                         {-0.25, true},
		"minimize if(a >= 0, a^2, (a + 1)^2 - 5); start a = 3":                   {-5, true},
		"minimize if(a > 1, log(a) + (a - 3)^2, 9 - a)":                          {1.06913, false},
		"minimize (a - 2)^2 + b^2; abs(a) + abs(b) = 1; start a = 1":             {1, false},
		"minimize -sqrt(a) + a; 2.5 sqrt(a) <= 0.25; start a = 1e-90":            {-0.09, true},
		"minimize a^2; abs(a) >= 1":                                              {1, true},
		"minimize exp(abs(a - 1)) + (b - a)^2 + cos(abs(a - 1))":                 {2, false},
		"minimize sin(min(1, abs(a))) + (a - 0.2)^2; start a = 0.5":              {0.04, false},
		"minimize a^2 + b^2 + if(a < 0 and b < 0, a + b, 0); start a = 1, b = 1": {-0.5, true},
	} {
		got := nonlinearSolve(t, nonlinearParse(t, text), model.Options{})
		right := math.Abs(got.Objective-want.objective) < 1e-4
		if got.Status == model.Optimal && !right || want.reached && got.Status != model.Optimal {
			t.Errorf("%s: got %v, %g at %v; want %g", text, got.Status, got.Objective, got.X, want.objective)
		}
	}
}
