package solver_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/optimd/optimd/internal/format"
	"github.com/optimd/optimd/solver"
	"github.com/optimd/optimd/solver/model"
)

// programParse reads a model as an LP or QP.
func programParse(t testing.TB, text string) model.Problem {
	t.Helper()
	file, err := format.Read(strings.NewReader(text), "model.opt", format.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if nlp, ok := file.Problem.(*model.NLP); ok {
		return nlp.Narrow()
	}
	return file.Problem
}

// programRoutes returns the options for each method that takes this kind of problem, with
// presolve on and off.
func programRoutes(kind model.Kind) []model.Options {
	var routes []model.Options
	for _, presolve := range []string{"on", "off"} {
		add := func(method string, parameters map[string]string) {
			parameters["presolve"] = presolve
			routes = append(routes, model.Options{Method: method, Parameters: parameters})
		}
		add("auto", map[string]string{})
		add("ipm", map[string]string{})
		if kind == model.KindLP {
			add("ipm", map[string]string{"crossover": "off"})
			add("dual-simplex", map[string]string{})
			add("primal-simplex", map[string]string{})
		}
	}
	return routes
}

func programSolve(t testing.TB, problem model.Problem, options model.Options, observer model.Observer) *model.Result {
	t.Helper()
	result, err := solver.Solve(context.Background(), problem, options, observer)
	if err != nil {
		t.Fatalf("%s %v: %v", options.Method, options.Parameters, err)
	}
	return result
}

func programNear(got, want float64) bool {
	return got == want || math.Abs(got-want) <= 1e-6*(1+math.Abs(want)) && !math.IsInf(want, 0)
}

// programExpect solves a problem by every route, and returns the results.
func programExpect(t *testing.T, name string, problem model.Problem, status model.Status, objective float64) []*model.Result {
	t.Helper()
	var results []*model.Result
	for _, options := range programRoutes(problem.Kind()) {
		r := programSolve(t, problem, options, nil)
		if r.Status != status || status == model.Optimal && !programNear(r.Objective, objective) {
			t.Fatalf("%s by %s %v: %v at %v (%s); want %v at %v",
				name, options.Method, options.Parameters, r.Status, r.Objective, r.Message, status, objective)
		}
		if status == model.Optimal && problem.Kind() == model.KindLP && r.Basis == nil && options.Parameters["crossover"] != "off" {
			t.Fatalf("%s by %s %v: there is no basis", name, options.Method, options.Parameters)
		}
		results = append(results, r)
	}
	return results
}

const programBeale = `minimize -0.75 a + 150 b - 0.02 c + 6 d
0.25 a - 60 b - 0.04 c + 9 d <= 0; 0.5 a - 90 b - 0.02 c + 3 d <= 0; r: c <= 1
a >= 0; b >= 0; c >= 0; d >= 0`

func programKleeMinty(n int) string {
	text := "maximize 0"
	for j := 1; j <= n; j++ {
		text += fmt.Sprintf(" + %d x%d", 1<<(n-j), j)
	}
	for i := 1; i <= n; i++ {
		text += fmt.Sprintf("\nx%d >= 0; r%d: x%d", i, i, i)
		for j := 1; j < i; j++ {
			text += fmt.Sprintf(" + %d x%d", 2<<(i-j), j)
		}
		text += fmt.Sprintf(" <= %.0f", math.Pow(5, float64(i)))
	}
	return text
}

func TestProgramStatuses(t *testing.T) {
	for _, c := range []struct {
		model     string
		status    model.Status
		objective float64
		x         []float64
	}{
		{"maximize a; a >= 0", model.Unbounded, 0, nil},
		{"minimize a - 2 c; a + b - c = -3; a >= 0; b >= 0; c >= 0", model.Unbounded, 0, nil},
		{"minimize -a; r: b >= 2; s: b <= 1; a >= 0", model.Infeasible, 0, nil},
		{"minimize a; a = 3; b = 1; 2 a - b <= 4", model.Infeasible, 0, nil},
		{"minimize a; r: 0 a = 5; a >= 0", model.Infeasible, 0, nil},
		{"minimize a + b; a + b = 4; a - b = 2; 2 a + 2 b = 8", model.Optimal, 4, []float64{3, 1}},
		{"minimize 7", model.Optimal, 7, nil},
		{"minimize a; 2 <= a; a <= 1", model.Infeasible, 0, nil},
		{programBeale, model.Optimal, -0.05, nil},
		{programKleeMinty(20), model.Optimal, math.Pow(5, 20), nil},
		{"minimize 2 a^2 + b; 600 a + b >= 50000; 300 a + b >= 20000; a >= 0; b >= 0", model.Optimal, 125000.0 / 9, []float64{250.0 / 3, 0}},
		{"maximize 3 a - a^2 - a*b - b^2; r: 2 b = 2", model.Optimal, 0, []float64{1, 1}},
		{"minimize a^2 - b; a + b >= 1", model.Unbounded, 0, nil},
		{"minimize a^2; a + b >= 1; r: a + b <= 0", model.Infeasible, 0, nil},
	} {
		for _, r := range programExpect(t, c.model, programParse(t, c.model), c.status, c.objective) {
			if c.x != nil && !slices.EqualFunc(r.X, c.x, func(a, b float64) bool { return math.Abs(a-b) < 1e-4 }) {
				t.Errorf("%s by %s: x is %v, want %v", c.model, r.Method, r.X, c.x)
			}
			if c.status == model.Unbounded && (!r.Feasible || len(r.Ray) != len(r.X)) {
				t.Errorf("%s by %s: want a feasible point and a ray, got %v and %v", c.model, r.Method, r.X, r.Ray)
			}
		}
	}
}

func TestProgramHugeBoundsAreNoBounds(t *testing.T) {
	const text = "NAME\nROWS\n N cost\n L r\nCOLUMNS\n a cost -1 r 1\n b r 1\nRHS\n rhs r 1e30\nBOUNDS\n UP bnd a 1e30\nENDATA\n"
	file, err := format.Read(strings.NewReader(text), "model.mps", format.Options{})
	if err != nil {
		t.Fatal(err)
	}
	programExpect(t, "1e30", file.Problem, model.Unbounded, 0)
}

func TestProgramOverflowIsNeverOptimal(t *testing.T) {
	problem := programParse(t, "maximize c; a <= 1e18; r: 1e-150 b <= a; s: 1e-150 c <= b")
	for _, options := range programRoutes(model.KindLP) {
		if r := programSolve(t, problem, options, nil); r.Status == model.Optimal {
			t.Errorf("%s %v: optimal at %v, though the optimum is 1e318", options.Method, options.Parameters, r.Objective)
		}
	}
}

func TestProgramNotConvexGoesToTheLocalMethod(t *testing.T) {
	r := programSolve(t, programParse(t, "minimize a^2 - b^2; -1 <= b <= 1"), model.Options{}, nil)
	if r.Status != model.Optimal || r.Global || !programNear(r.Objective, -1) {
		t.Errorf("got %v at %v, global %v; want a local optimum of -1", r.Status, r.Objective, r.Global)
	}
}
