package solver_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/optimd/optimd/internal/format/opt"
	"github.com/optimd/optimd/solver"
	"github.com/optimd/optimd/solver/model"
)

// The classical methods by class. A variant is a name followed by its parameters.
var (
	classicalLinear = []string{
		"tableau", "tableau rule=bland", "self-dual", "self-dual step=short", "self-dual scale=on",
		"potential-reduction", "potential-reduction rho=1",
	}
	classicalDescent  = []string{"gradient", "steepest-descent", "coordinate-descent", "local-variations", "newton", "lbfgs"}
	classicalInterior = []string{"affine-scaling", "vial", "barrier"}
	classicalAll      = slices.Concat(classicalLinear, classicalDescent, classicalInterior, []string{
		"affine-scaling system=primal", "affine-scaling system=dual", "barrier shrink=0.5",
		"penalty", "penalty power=1.5", "penalty power=3",
		"gradient-projection", "frank-wolfe", "reduced-gradient", "lagrange",
	})
)

func classicalModel(t testing.TB, source string) *model.NLP {
	t.Helper()
	problem, err := opt.Parse(source)
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

func classicalOptions(variant string) model.Options {
	words := strings.Fields(variant)
	options := model.Options{Method: words[0], Parameters: map[string]string{}}
	for _, word := range words[1:] {
		name, value, _ := strings.Cut(word, "=")
		options.Parameters[name] = value
	}
	return options
}

// classicalSolve returns nil if the problem is outside the method's class.
func classicalSolve(t testing.TB, problem model.Problem, variant string) *model.Result {
	t.Helper()
	r, err := solver.Solve(t.Context(), problem, classicalOptions(variant), nil)
	if err != nil && !strings.Contains(err.Error(), "; methods for this ") {
		t.Fatalf("%s: %v", variant, err)
	}
	return r
}

// classicalTrace keeps copies of the iterates.
type classicalTrace []model.Iterate

func (*classicalTrace) Started(model.Started) {}

func (c *classicalTrace) Iterate(it *model.Iterate) {
	kept := *it
	kept.X, kept.RowDuals, kept.Basis = slices.Clone(it.X), slices.Clone(it.RowDuals), slices.Clone(it.Basis)
	switch d := it.Detail.(type) {
	case *model.SimplexStep:
		step, table := *d, *d.Tableau
		table.Columns, table.Basic, table.Values = slices.Clone(table.Columns), slices.Clone(table.Basic), slices.Clone(table.Values)
		step.Tableau, kept.Detail = &table, &step
	case *model.AffineScalingStep:
		kept.Detail = new(*d)
	case *model.FrankWolfeStep:
		kept.Detail = &model.FrankWolfeStep{Vertex: slices.Clone(d.Vertex)}
	}
	*c = append(*c, kept)
}

// classicalWatch solves a model at full detail.
func classicalWatch(t *testing.T, source string, options model.Options) (*model.Result, classicalTrace) {
	t.Helper()
	var trace classicalTrace
	options.FullDetail = true
	r, err := solver.Solve(t.Context(), classicalModel(t, source), options, &trace)
	if err != nil {
		t.Fatal(err)
	}
	return r, trace
}

func classicalNear(t testing.TB, what string, tolerance float64, got []float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(g, w float64) bool { return math.Abs(g-w) <= tolerance*(1+math.Abs(w)) }) {
		t.Errorf("%s = %.9g, want %.9g", what, got, want)
	}
}

func classicalOptimum(t testing.TB, what string, r *model.Result, value float64) bool {
	t.Helper()
	if r.Status != model.Optimal {
		t.Errorf("%s: %v after %d iterations at %.9g: %s", what, r.Status, r.Iterations, r.Objective, r.Message)
		return false
	}
	classicalNear(t, what+": objective", 1e-6, []float64{r.Objective}, value)
	return true
}

const (
	classicalL1     = "maximize 3 x + 2.5 y; 2 x + 0.5 y <= 3; x + y <= 2; x, y >= 0"
	classicalL2     = "minimize x + 4 y; x + y >= 1; -x + y >= 1; r: y <= 2; x, y >= 0"
	classicalBeale  = "minimize -0.75 a + 150 b - 0.02 c + 6 d; 0.25 a - 60 b - 0.04 c + 9 d <= 0; 0.5 a - 90 b - 0.02 c + 3 d <= 0; r: c <= 1; a, b, c, d >= 0"
	classicalDisc   = "minimize x + 2 y; x^2 + y^2 <= 1; -2 <= x <= 2; -0.8 <= y <= 2; start x = 0.1, y = 0.1"
	classicalCurved = "minimize x^2 + y^2 + z^2; 4 x + y^2 + 2 z = 14"
	classicalBudget = "minimize 0.1156 a^2 + 0.1378 a*b + 0.1222 b^2; 0.17067 a + 0.16667 b >= 0.152; a + b <= 1; a, b >= 0"
)

func classicalRosenbrock(n int) string {
	var terms, start []string
	for j := 0; j < n; j += 2 {
		terms = append(terms, fmt.Sprintf("(1 - x%d)^2 + 100 (x%d - x%[1]d^2)^2", j, j+1))
		start = append(start, fmt.Sprintf("x%d = -1.2, x%d = 1", j, j+1))
	}
	return "minimize " + strings.Join(terms, " + ") + "; start " + strings.Join(start, ", ")
}

// classicalProblems have known answers. Takers counts the variants whose class holds each.
var classicalProblems = []struct {
	name, source    string
	takers          int
	value           float64
	x, duals, costs []float64
}{
	{"L1", classicalL1, 18, 17.0 / 3, []float64{4.0 / 3, 2.0 / 3}, []float64{1.0 / 3, 7.0 / 3}, nil},
	{"L2", classicalL2, 18, 4, []float64{0, 1}, nil, nil},
	{"no freedom", "minimize a + b; a + b = 4; a - b = 2; 2 a + 2 b = 8", 20, 4, []float64{3, 1}, nil, nil},
	{"no variables", "minimize 7", 26, 7, nil, nil, nil},
	{"every kind of bound", "maximize 2 a - b + c + d + 5; 1 <= a + b <= 4; -3 <= b - c <= 7; a + c + d <= 9; -1 <= a <= 2; c <= 1; d = 3",
		18, 14, []float64{2, -1, 1, 3}, nil, nil},
	{"huge bounds", "minimize a - b; a + b >= 1; b <= 2; -1e30 <= a <= 1e30", 18, -3, []float64{-1, 2}, []float64{1}, nil},
	{"implied equalities", "minimize a + 2 b - c; a + b <= 1; a + b + c >= 1; c + d <= 0; a, b, c, d >= 0", 18, 1, []float64{1, 0, 0, 0}, nil, nil},
	{"unbounded optima", "minimize a; a + b >= 1; a, b >= 0", 18, 0, nil, nil, nil},
	{"Beale", classicalBeale, 18, -0.05, []float64{0.04, 0, 1, 0}, nil, nil},
	{"large bounds", "minimize 2 a^2 + b; 600 a + b >= 50000; 300 a + b >= 20000; a, b >= 0", 11, 125000.0 / 9, []float64{250.0 / 3, 0}, nil, nil},
	{"paraboloid", "minimize x^2 - 2 x + y^2 + 4 y; start x = -1, y = 1", 19, -5, []float64{1, -2}, nil, nil},
	{"concave", "var x, y, z; maximize x + 2 z + y*z - x^2 - y^2 - z^2", 19, 19.0 / 12, []float64{0.5, 2.0 / 3, 4.0 / 3}, nil, nil},
	{"exponential", "minimize exp(x + y + z) + x^2 + y^2 + z^2 + 2 y", 19, -0.70028979, []float64{-0.12603, -1.12603, -0.12603}, nil, nil},
	{"bowl and cosine", "minimize x^2 + 3 y^2 + z^2 + cos(x + y); start x = 1, y = -2, z = 0.5", 19, 1, []float64{0, 0, 0}, nil, nil},
	{"cosine", "minimize cos(x); start x = 3", 19, -1, []float64{math.Pi}, nil, nil},
	{"local maximum", "maximize x^2 - x^4; start x = 0.6", 19, 0.25, nil, nil, nil},
	{"profit", "maximize 460 q - (3136 + 36 q + 4 q^2)", 19, 8100, []float64{53}, nil, nil},
	{"logarithm", "minimize a - log(a); start a = 50", 19, 1, []float64{1}, nil, nil},
	{"power", "minimize a^0.7; 0.25 <= a <= 2", 11, math.Pow(0.25, 0.7), []float64{0.25}, nil, nil},
	{"disc and box", classicalDisc, 9, -2.2, []float64{-0.6, -0.8}, []float64{-5.0 / 6}, []float64{0, 2.0 / 3}},
	{"two planes", "minimize x^2 + y^2 + z^2; x + y + 3 z = 2; 5 x + 2 y + z = 5",
		13, 39.0 / 46, []float64{37.0 / 46, 16.0 / 46, 13.0 / 46}, []float64{2.0 / 23, 7.0 / 23}, nil},
	{"curved equation", classicalCurved + "; start x = 1, y = 3, z = 1", 5, 9, []float64{2, 2, 1}, []float64{1}, nil},
	{"corner", "minimize x^2 + y^2 + z^2; 2 x + y <= 5; x + z <= 2; x >= 1; y >= 2; z >= 0", 11, 5, []float64{1, 2, 0}, nil, []float64{2, 4, 0}},
	{"line", "minimize x^2 + x*y + 2 y^2; x + y = 3", 13, 7.875, []float64{2.25, 0.75}, []float64{5.25}, nil},
	{"half-space", "minimize (x - 2)^2 + (y - 1)^2; x + y <= 1", 11, 2, []float64{1, 0}, []float64{-2}, nil},
	{"ball", "minimize x + y; x^2 + y^2 <= 1", 11, -math.Sqrt2, []float64{-1 / math.Sqrt2, -1 / math.Sqrt2}, []float64{-1 / math.Sqrt2}, nil},
	{"ball far off", "maximize 3 x + 4 y; 4 - (x - 10)^2 - (y + 5)^2 >= 0", 11, 20, []float64{11.2, -3.4}, nil, nil},
	{"convex maximum", "maximize x^2 + y^2; x + y = 3; x, y >= 0; start x = 2.5, y = 0.5", 11, 9, []float64{3, 0}, nil, nil},
	{"portfolio", "minimize 0.1267 a^2 - 0.0556 a*b + 0.0978 b^2; 0.42133 a + 0.28044 b = 0.3791; a + b = 1",
		13, 0.05924603, []float64{0.700263, 0.299737}, nil, nil},
	{"portfolio with a budget", classicalBudget, 11, 0.07600899, []float64{0.499697, 0.400293}, nil, nil},
	{"minimax", "minimize max((x - 1)^2 + y^2, (x + 1)^2 + y^2, x^2 + (y - 2)^2)", 9, 1.5625, []float64{0, 0.75}, nil, nil},
	{"entropy", "minimize a*log(a) + b*log(b) + c*log(c); a + b + c = 1; a, b, c >= 0; start a = 0.7, b = 0.2, c = 0.1",
		11, -math.Log(3), []float64{1.0 / 3, 1.0 / 3, 1.0 / 3}, nil, nil},
}

// The harmonic rule needs some 10⁵ LPs for the entropy, whose optimum is inside its simplex.
func TestFrankWolfeAgreesByEveryStepRule(t *testing.T) {
	for _, c := range classicalProblems {
		for _, rule := range []string{"halving", "harmonic"} {
			options := classicalOptions("frank-wolfe step=" + rule)
			if c.name == "entropy" && rule == "harmonic" {
				options.Tolerance = 1e-3
			}
			// The epigraph of the minimax is outside the class, and its kinks are an honest failure.
			if c.name == "minimax" || classicalSolve(t, classicalModel(t, c.source), "frank-wolfe") == nil {
				continue
			}
			r, err := solver.Solve(t.Context(), classicalModel(t, c.source), options, nil)
			if err != nil {
				t.Fatal(err)
			}
			classicalOptimum(t, c.name+" by "+rule, r, c.value)
		}
	}
}

func TestClassicalMethodsAgree(t *testing.T) {
	for _, c := range classicalProblems {
		t.Run(c.name, func(t *testing.T) {
			problem, takers := classicalModel(t, c.source), 0
			for _, variant := range classicalAll {
				if c.name == "minimax" && !slices.ContainsFunc([]string{"affine", "vial", "barrier", "penalty"}, func(s string) bool { return strings.HasPrefix(variant, s) }) {
					continue // the others see the kinks, not the epigraph
				}
				r := classicalSolve(t, problem, variant)
				if r == nil {
					continue
				}
				if takers++; !classicalOptimum(t, variant, r, c.value) {
					continue
				}
				for k, want := range [][]float64{c.x, c.duals, c.costs} {
					if want != nil {
						classicalNear(t, variant+": "+[]string{"x", "duals", "reduced costs"}[k], 5e-4, [][]float64{r.X, r.RowDuals, r.ReducedCosts}[k], want...)
					}
				}
			}
			if takers != c.takers {
				t.Errorf("%d variants took the problem, want %d", takers, c.takers)
			}
		})
	}
}
