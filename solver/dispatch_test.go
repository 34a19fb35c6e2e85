package solver_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/optimd/optimd/internal/format/opt"
	"github.com/optimd/optimd/solver"
	"github.com/optimd/optimd/solver/model"
)

func parsed(t *testing.T, text string) *model.NLP {
	t.Helper()
	p, err := opt.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

type startWatcher struct {
	started model.Started
	longest int // of the iterates' x
}

func (w *startWatcher) Started(s model.Started)   { w.started = s }
func (w *startWatcher) Iterate(it *model.Iterate) { w.longest = max(w.longest, len(it.X)) }

func TestModelsAreSortedAndRewritten(t *testing.T) {
	for _, c := range []struct {
		text   string
		kind   model.Kind
		status model.Status
		value  float64
	}{
		{"maximize 2 (x + 1) - y/4; x + 3 <= 5 - y; y >= 0", model.KindLP, model.Optimal, 6},
		{"minimize (x - 1)^2 + (x - y)*(x - y) + 3; x + y >= 4", model.KindQP, model.Optimal, 3.8},
		{"minimize x^2 - y^2; -1 <= y <= 2; start y = 1", model.KindQP, model.Optimal, -4},
		{"minimize (x - 1e8)^2 + (y - x)^2", model.KindQP, model.Optimal, 0},
		{"minimize x + y; x^2 + y^2 <= 2", model.KindNLP, model.Optimal, -2},
		{"minimize abs(x - 1) + 2 abs(x - 3)", model.KindLP, model.Optimal, 2},
		{"maximize min(x, 4 - x) - max(y, -y, 1)", model.KindLP, model.Optimal, 1},
		{"maximize x + y; abs(x) + max(2 y, abs(y) + 1) <= 3", model.KindLP, model.Optimal, 2},
		{"minimize max((x-1)^2 + y^2, (x+1)^2 + y^2, x^2 + (y-2)^2)", model.KindNLP, model.Optimal, 1.5625},
		{"minimize x; abs(x) <= -1", model.KindLP, model.Infeasible, 0},
		{"minimize max(x, 2 x)", model.KindLP, model.Unbounded, 0},
		// An epigraph would be inexact in these: it would give 0, 0 and no bound.
		{"minimize x^2; abs(x) >= 1; start x = 3", model.KindNLP, model.Optimal, 1},
		{"minimize (x - 0.5)^2; abs(x) = 1; start x = 3", model.KindNLP, model.Optimal, 0.25},
		{"minimize min(max(x^2, -1), 1.5) + y^2; -3 <= x <= 3; start x = 1", model.KindNLP, model.Optimal, 0},
		{"maximize max(x, 0.5 x); 1 <= x <= 2", model.KindNLP, model.Optimal, 2},
	} {
		p, w := parsed(t, c.text), &startWatcher{}
		r, err := solver.Solve(t.Context(), p, model.Options{FullDetail: true}, w)
		if err != nil {
			t.Fatalf("%s: %v", c.text, err)
		}
		if w.started.Kind != c.kind || r.Status != c.status || c.status == model.Optimal && math.Abs(r.Objective-c.value) > 1e-6 {
			t.Errorf("%s: a %v, %v at %v (%s)", c.text, w.started.Kind, r.Status, r.Objective, r.Message)
		}
		if n := p.Variables.Len(); len(r.X) > n || w.longest > n || len(r.RowDuals) > p.Rows.Len() {
			t.Errorf("%s: auxiliaries show in the result or the iterates", c.text)
		}
		if verdict, err := solver.Verify(p, r, 0); err != nil || !verdict.Verified {
			t.Errorf("%s: %+v, %v", c.text, verdict, err)
		}
	}
}

func TestFalseClaimsAreRefused(t *testing.T) {
	type v = []float64
	const l1 = "maximize 3 x + 2.5 y; 2 x + 0.5 y <= 3; x + y <= 2; x >= 0; y >= 0"
	optimal := func(objective float64, x, duals v) model.Result {
		return model.Result{Status: model.Optimal, Objective: objective, X: x, RowDuals: duals}
	}
	for _, c := range []struct {
		text   string
		claim  model.Result
		reason string // empty if the claim is true
	}{
		{l1, optimal(17./3, v{4. / 3, 2. / 3}, v{1. / 3, 7. / 3}), ""},
		{l1, optimal(6, v{4. / 3, 2. / 3}, v{1. / 3, 7. / 3}), "objective"},
		{l1, optimal(5, v{0, 2}, v{0, 2.5}), "stationarity"},
		{l1, optimal(5, v{0, 2}, v{0, 3}), "gap"},
		{l1, optimal(17./3, v{4. / 3, 2. / 3}, v{-1. / 3, -7. / 3}), "stationarity"},
		{l1, optimal(8.5, v{2, 1}, v{1. / 3, 7. / 3}), "breaks"},
		{l1, optimal(0, v{math.NaN(), 1}, v{0, 0}), "NaN"},
		{l1, optimal(17./3, v{4. / 3, 2. / 3}, nil), "rowDuals"},
		{l1, model.Result{Status: model.Infeasible, Ray: v{-1, -1}}, "nothing"},
		{l1, model.Result{Status: model.Infeasible, Crossed: &model.Bound{Index: 9}}, "crossed"},
		{l1, model.Result{Status: model.Unbounded, X: v{0, 0}, Ray: v{1, 0}}, "inexact"},
		{l1, model.Result{Status: model.TimeLimit, X: v{0, 0}}, "claims nothing"},
		// Huge multipliers, or values, that cancel excuse nothing.
		{"minimize a; r: a + b = 2; s: a + b >= 2", optimal(1, v{1, 1}, v{-1e8, 1e8}), "stationarity"},
		{"minimize a; r: a + b = 2; s: a + b >= 2", optimal(1, v{1, 1}, v{-1e17, 1e17}), "stationarity"},
		{"minimize 0; r: a - b >= 1; s: a - b <= 0", optimal(0, v{1e8, 1e8}, v{0, 0}), "breaks"},
		{"minimize a; r: b >= 2; s: b <= 1", model.Result{Status: model.Infeasible, Ray: v{1, -1}}, ""},
		{"minimize a; r: 1e-9 a >= 1; a >= 0", model.Result{Status: model.Infeasible, Ray: v{1}}, "inexact"},
		{"minimize a; r: a + b = 0.3; a = 0.1; b = 0.2", model.Result{Status: model.Infeasible, Ray: v{-1}}, "nothing"},
		{"maximize a; a >= 0", model.Result{Status: model.Unbounded, X: v{0}, Ray: v{1}}, ""},
		{"maximize a; a >= 0", model.Result{Status: model.Unbounded, X: v{-1}, Ray: v{1}}, "breaks"},
		{"maximize a; r: 1e-9 a <= 1", model.Result{Status: model.Unbounded, X: v{0}, Ray: v{1}}, "inexact"},
		{"minimize 1e-9 a^2 - a", model.Result{Status: model.Unbounded, X: v{0}, Ray: v{1}}, "inexact"},
		{"minimize exp(a) - 5 a", model.Result{Status: model.Unbounded, X: v{0}, Ray: v{1}}, "nonlinear"},
		{"minimize a - log(a)", optimal(1, v{1}, nil), ""},
		{"minimize a - log(a)", optimal(2-math.Ln2, v{2}, nil), "stationarity"},
		{"minimize a - log(a)", optimal(0, v{-1}, nil), "NaN"},
		{"minimize sqrt(a); a >= 0", optimal(0, v{0}, nil), ""},
		{"minimize a; sqrt(a) >= 1", optimal(-1, v{-1}, v{0}), "breaks"},
		{"minimize -abs(a)", optimal(0, v{0}, nil), "stationarity"},
		{"minimize min(0, a)", optimal(0, v{0}, nil), "stationarity"},
		{"minimize abs(a - 1) + 1.5 a", optimal(1.5, v{1}, nil), "stationarity"},
	} {
		p := parsed(t, c.text)
		for _, form := range []model.Problem{p, p.Narrow()} {
			verdict, err := solver.Verify(form, &c.claim, 0)
			// The two forms may differ in whether a wrong multiplier counts as a gap.
			reason := strings.NewReplacer("gap", "duals", "stationarity", "duals").Replace(c.reason)
			if err != nil || verdict.Verified != (reason == "") || !strings.Contains(verdict.Reason, reason) {
				t.Errorf("%s as %v with %+v: %+v, %v", c.text, form.Kind(), c.claim, verdict, err)
			}
		}
	}
}

func TestTinyObjectiveIsNotOptimalEverywhere(t *testing.T) {
	for _, text := range []string{"minimize 1e-9 a", "minimize 1e-9 a; 0 <= a <= 5"} {
		verdict, err := solver.Verify(parsed(t, text).Narrow(), &model.Result{Status: model.Optimal, X: []float64{3}, Objective: 3e-9}, 0)
		if err != nil || verdict.Verified {
			t.Errorf("%s: %+v, %v", text, verdict, err)
		}
	}
}

func TestRefusalNamesTheMethodsThatWouldDo(t *testing.T) {
	for method, want := range map[string]string{
		"dual-simplex": "needs a linear program", "wolfe": "needs a set of points", "gradient": "constraints", "simplex": "there is no method",
	} {
		_, err := solver.Solve(t.Context(), parsed(t, "minimize x + y; x^2 + y^2 <= 1"), model.Options{Method: method}, nil)
		input, ok := errors.AsType[*model.InputError](err)
		if !ok || !strings.Contains(input.Reason, want) || !strings.Contains(input.Reason, "ipm") || strings.Contains(input.Reason, "tableau") {
			t.Errorf("%s: %v", method, err)
		}
	}
}

func TestHugeBoundsAreAbsentAndTheProblemIsLeftAlone(t *testing.T) {
	lp := &model.LP{Maximize: true, Cost: []float64{1}, Variables: model.Variables{Lower: []float64{0}, Upper: []float64{1e30}}}
	r, err := solver.Solve(t.Context(), lp, model.Options{}, nil)
	if err != nil || r.Status != model.Unbounded || lp.Variables.Upper[0] != 1e30 || lp.A.Start != nil {
		t.Errorf("%+v, %v; the problem is now %+v", r, err, lp)
	}
}

func TestEveryDefaultIsAValidParameter(t *testing.T) {
	problems := []model.Problem{
		parsed(t, "minimize x; x >= 1"), parsed(t, "minimize x^4"), parsed(t, "minimize x^4 + y^2; x + y = 1"),
		&model.EnclosingBall{Points: model.Points{Dimension: 1, Coordinates: []float64{0, 1}}},
	}
	for _, method := range solver.Methods() {
		options := model.Options{Method: method.Name, Parameters: map[string]string{}, MaxIterations: 1}
		for _, p := range method.Parameters {
			if p.Default != "" {
				options.Parameters[p.Name] = p.Default
			}
		}
		if !slices.ContainsFunc(problems, func(p model.Problem) bool {
			_, err := solver.Solve(t.Context(), p, options, nil)
			return err == nil
		}) {
			t.Errorf("%s takes no problem with %v", method.Name, options.Parameters)
		}
	}
}
