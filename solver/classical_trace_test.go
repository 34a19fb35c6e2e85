package solver_test

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/optimd/optimd/solver"
	"github.com/optimd/optimd/solver/model"
)

func TestTableauShowsEachTableauWithItsPivot(t *testing.T) {
	r, trace := classicalWatch(t, classicalL1, classicalOptions("tableau"))
	columns := []int32{0, 1, 2, 3}
	want := []*model.SimplexStep{
		{Entering: -1, Leaving: -1, Tableau: &model.Tableau{Columns: columns, Basic: []int32{2, 3}, Values: []float64{
			2, 0.5, 1, 0, 3,
			1, 1, 0, 1, 2,
			-3, -2.5, 0, 0, 0,
		}}},
		{Entering: 0, Leaving: 2, Pivot: 2, Tableau: &model.Tableau{Columns: columns, Basic: []int32{0, 3}, PivotRow: 1, PivotColumn: 1, Values: []float64{
			1, 0.25, 0.5, 0, 1.5,
			0, 0.75, -0.5, 1, 0.5,
			0, -1.75, 1.5, 0, 4.5,
		}}},
		{Entering: 1, Leaving: 3, Pivot: 0.75, Tableau: &model.Tableau{Columns: columns, Basic: []int32{0, 1}, PivotRow: -1, PivotColumn: -1, Values: []float64{
			1, 0, 2.0 / 3, -1.0 / 3, 4.0 / 3,
			0, 1, -2.0 / 3, 4.0 / 3, 2.0 / 3,
			0, 0, 1.0 / 3, 7.0 / 3, 17.0 / 3,
		}}},
	}
	if diff := cmp.Diff(want, classicalDetails[model.SimplexStep](trace), cmpopts.EquateApprox(0, 1e-14)); diff != "" {
		t.Fatal(diff)
	}
	classicalNear(t, "θ", 1e-14, []float64{trace[1].Step, trace[2].Step}, 1.5, 2.0/3)
	basis := &model.Basis{Variables: []model.BasisStatus{model.Basic, model.Basic}, Rows: []model.BasisStatus{model.AtUpper, model.AtUpper}}
	if diff := cmp.Diff(basis, r.Basis); diff != "" {
		t.Error(diff)
	}
}

func classicalDetails[T any](trace classicalTrace) []*T {
	var details []*T
	for _, it := range trace {
		if detail, ok := any(it.Detail).(*T); ok {
			details = append(details, detail)
		}
	}
	return details
}

func TestTableauDrivesOutItsArtificialVariables(t *testing.T) {
	_, trace := classicalWatch(t, classicalL2, classicalOptions("tableau"))
	first, last := trace[0], trace[len(trace)-1]
	if first.Phase != model.PhaseFeasibility || first.PrimalInfeasibility != 2 || !slices.Equal(first.Basis, []int32{5, 6, 4}) {
		t.Errorf("the first iterate is %+v", first)
	}
	if last.Phase != model.PhaseMain || last.PrimalInfeasibility != 0 || last.Objective != 4 {
		t.Errorf("the last iterate is %+v", last)
	}
}

// A truss is degenerate at nearly every vertex, and its rounded cosines leave entries of 1e-8
// where exact ones would cancel. Bland's rule, called in too soon, takes thousands of pivots there.
func TestTableauSolvesATruss(t *testing.T) {
	const wide, high = 6, 6
	var cost []string
	var balance [2 * wide * high]string
	for a := range wide * high {
		for b := range a {
			dx, dy := float64(a/high-b/high), float64(a%high-b%high)
			length := math.Hypot(dx, dy)
			if dx > 4 {
				continue
			}
			cost = append(cost, fmt.Sprintf("%.8f (p%d_%d + m%[2]d_%[3]d)", length, a, b))
			for axis, d := range []float64{dx, dy} {
				balance[2*a+axis] += fmt.Sprintf(" %+.8f (p%d_%d - m%[2]d_%[3]d)", d/length, a, b)
				balance[2*b+axis] += fmt.Sprintf(" %+.8f (p%d_%d - m%[2]d_%[3]d)", -d/length, a, b)
			}
		}
	}
	source := "minimize " + strings.Join(cost, " + ") + "\n1" + balance[len(balance)-1] + " = 0"
	for _, row := range balance[2*high : len(balance)-1] { // the first nodes are fixed to a wall
		source += "\n0" + row + " = 0"
	}
	truss := classicalModel(t, source)
	clear(truss.Variables.Lower)
	r := classicalSolve(t, truss, "tableau")
	classicalOptimum(t, "tableau", r, classicalSolve(t, truss, "dual-simplex").Objective)
	if r.Iterations > 2500 {
		t.Errorf("%d pivots", r.Iterations)
	}
}

func TestTableauLeavesACycleByBlandsRule(t *testing.T) {
	r, trace := classicalWatch(t, classicalBeale, classicalOptions("tableau"))
	classicalOptimum(t, "Beale's LP", r, -0.05)
	if len(trace) < 7 || !slices.Equal(trace[6].Basis, trace[0].Basis) || len(trace) > 30 {
		t.Errorf("%d pivots, want a cycle of six that is soon left", r.Iterations)
	}
}

func TestSelfDualShortStepsStayNearThePath(t *testing.T) {
	_, trace := classicalWatch(t, classicalL1, classicalOptions("self-dual step=short"))
	for k, step := range classicalDetails[model.SelfDualStep](trace) {
		mu := math.Pow(1-1/(2*math.Sqrt(6)), float64(k))
		classicalNear(t, "μ and the gap over 6μ", 1e-6, []float64{step.Mu / mu, trace[k].Gap / (6 * mu)}, 1, 1)
		if step.Proximity > 0.5 || k > 0 && trace[k].Step != 1 {
			t.Errorf("step %d has length %g and proximity %g", k, trace[k].Step, step.Proximity)
		}
	}
}

func TestPotentialFallsAtEveryStep(t *testing.T) {
	_, trace := classicalWatch(t, classicalL1, classicalOptions("potential-reduction rho=1"))
	steps, rho := classicalDetails[model.PotentialStep](trace), 6+math.Sqrt(6)
	classicalNear(t, "Φ at all ones, and the first μ", 1e-12, []float64{steps[0].Potential, steps[1].Mu}, rho*math.Log(6), 6/rho)
	for k := 1; k < len(steps); k++ {
		if fall := steps[k-1].Potential - steps[k].Potential; fall < 0.2 {
			t.Errorf("step %d lowers Φ by only %g", k, fall)
		}
	}
}

func TestDescentMethodsTakeTheirOwnFirstSteps(t *testing.T) {
	const paraboloid = "minimize x^2 - 2 x + y^2 + 4 y; start x = -1, y = 1"
	for _, c := range []struct {
		variant, source string
		step            float64
		x               []float64
		only            bool
	}{
		{"steepest-descent", paraboloid, 0.5, []float64{1, -2}, true},
		{"newton", paraboloid, 1, []float64{1, -2}, true},
		{"gradient", "minimize 3 x^2; start x = 1", 0.125, []float64{0.25}, false},
		{"steepest-descent", "minimize x^2 + 10 y^2; start x = 10, y = 1", 1.0 / 11, []float64{90.0 / 11, -9.0 / 11}, false},
		{"coordinate-descent", paraboloid, 1, []float64{0, 0}, false},
		{"local-variations", paraboloid, 1, []float64{1, -2}, false},
		{"newton", "minimize cos(x); start x = 3", 1, []float64{3 - math.Tan(3)}, false},
		{"newton", "x^2 = 2; start x = 1", 1, []float64{1.5}, false},
		{"lbfgs", paraboloid, 1 / math.Sqrt(52), []float64{-1 + 4/math.Sqrt(52), 1 - 6/math.Sqrt(52)}, false},
		{"gradient-projection step=0.25", paraboloid + "; y >= 0", 0.25, []float64{0, 0}, false},
	} {
		r, trace := classicalWatch(t, c.source, classicalOptions(c.variant))
		classicalNear(t, c.variant+": the first step and x", 1e-6, append(trace[1].X, trace[1].Step), append(c.x, c.step)...)
		if r.Status != model.Optimal || c.only && r.Iterations != 1 {
			t.Errorf("%s: %v after %d iterations", c.variant, r.Status, r.Iterations)
		}
	}
}

func TestDescentMethodsSolveRosenbrock(t *testing.T) {
	for _, method := range classicalDescent {
		sizes := []int{2, 4}
		if method == "newton" || method == "lbfgs" {
			sizes = append(sizes, 1000)
		}
		for _, n := range sizes {
			r := classicalSolve(t, classicalModel(t, classicalRosenbrock(n)), method)
			classicalOptimum(t, method, r, 0)
			classicalNear(t, method+": x", 1e-4, r.X, slices.Repeat([]float64{1}, n)...)
		}
		r := classicalSolve(t, classicalModel(t, "maximize x^2 - x^4; start x = 0.5"), method)
		classicalOptimum(t, method, r, 0.25)
		classicalNear(t, method+": x", 1e-6, r.X, 1/math.Sqrt2)
	}
}

func TestNewtonSolvesSystems(t *testing.T) {
	for source, want := range map[string][]float64{
		"460 q - (3136 + 36 q + 4 q^2) = 0; start q = 0":    {8},
		"460 q - (3136 + 36 q + 4 q^2) = 0; start q = 60":   {98},
		"atan(x) = 0; start x = 10":                         {0}, // full steps would diverge
		"x^2 + y^2 = 25; x - y = 1; start x = 9, y = 1":     {4, 3},
		"x^2 + y^2 = 25; x = 3; start y = 1":                {3, 4},
		"x + y = 3; x*y = 2; x^2 - y = 3; start x = 5":      {2, 1},
		"x^2 + y^2 + z^2 = 3; start x = 2, y = 2, z = 2":    {1, 1, 1},
		"x^2 = 4; exp(x) + y = 1 + exp(2); start x = 0.001": {2, 1},
	} {
		r := classicalSolve(t, classicalModel(t, source), "newton")
		classicalOptimum(t, source, r, 0)
		classicalNear(t, source, 1e-7, r.X, want...)
	}
	r := classicalSolve(t, classicalModel(t, "x^2 + y^2 = 1"), "newton")
	classicalOptimum(t, "from a point with a zero Jacobian", r, 0)
}

func TestAffineScalingWithSquaredWeights(t *testing.T) {
	var traces []classicalTrace
	for _, system := range []string{"primal", "dual"} {
		options := classicalOptions("affine-scaling weights=squared recentre=off gamma=0.9 system=" + system)
		options.Tolerance = 1e-7
		r, trace := classicalWatch(t, classicalDisc, options)
		classicalOptimum(t, system, r, -2.2)
		classicalNear(t, "x, v and β", 1e-6, slices.Concat(r.X, r.RowDuals, r.ReducedCosts), -0.6, -0.8, -5.0/6, 0, 2.0/3)
		if r.Iterations < 11 || r.Iterations > 15 {
			t.Errorf("%d steps, want about 13", r.Iterations)
		}
		traces = append(traces, trace)
	}
	// B + D⁻¹ + AᵀH⁻¹A at the start, with v = 1.
	a := 0.2 * 0.2 / (0.98 * 0.98)
	k11, k22 := 2+1/(1.9*1.9)+a, 2+1/(0.9*0.9)+a
	norm := math.Hypot(k22-2*a, 2*k11-a) / (k11*k22 - a*a)
	classicalNear(t, "the first ‖Δx‖", 1e-12, []float64{traces[0][0].Detail.(*model.AffineScalingStep).DirectionNorm}, norm)
	for k := range 5 {
		classicalNear(t, "x by the dual system", 1e-9, traces[1][k].X, traces[0][k].X...)
	}
}

func TestAffineScalingJamsWithoutRecentring(t *testing.T) {
	problem := classicalModel(t, classicalSeparable(1, 60, 12, 0.5))
	if r := classicalSolve(t, problem, "affine-scaling recentre=off gamma=0.99"); r.Status != model.Stalled || !r.Feasible {
		t.Errorf("%v after %d steps, want a stall at a feasible point", r.Status, r.Iterations)
	}
}

func TestInteriorMethodsStayInsideAfterTheFirstPhase(t *testing.T) {
	for _, method := range []string{"affine-scaling", "barrier"} {
		r, trace := classicalWatch(t, classicalDisc+"; r: (x - 1)^2 + y^2 <= 0.25", classicalOptions(method))
		if r.Status != model.Optimal || trace[0].Phase != model.PhaseFeasibility {
			t.Errorf("%s: %v, and the first phase is %v", method, r.Status, trace[0].Phase)
		}
		for _, it := range trace {
			if x, y := it.X[0], it.X[1]; it.Phase == model.PhaseMain && (x*x+y*y >= 1 || (x-1)*(x-1)+y*y >= 0.25) {
				t.Errorf("%s: iterate %d is not inside", method, it.Iteration)
			}
		}
	}
}

func TestVialChoosesMuFromTheMeanProduct(t *testing.T) {
	_, trace := classicalWatch(t, classicalDisc, classicalOptions("vial"))
	const m = 5
	for k, step := range classicalDetails[model.VialStep](trace) {
		if share := step.Mu / (trace[k].Gap / m); math.Abs(share-1.0/m) > 1e-12 && (k == 0 || math.Abs(share-1) > 1e-12) {
			t.Errorf("iterate %d has μ = %g·a", k, share)
		}
	}
}

func TestBarrierFollowsTheWeightedPath(t *testing.T) {
	// The minimum of x + y − μ(3 ln(x − 1) + 2 ln y) is (1 + 3μ, 2μ).
	_, trace := classicalWatch(t, "minimize x + y; r: x >= 1; y >= 0", classicalOptions("barrier weights=3,1,2 mu=1 shrink=0.1"))
	centres := 0
	for k, step := range classicalDetails[model.BarrierStep](trace) {
		if x := trace[k].X; step.Decrement < 0.1 {
			centres++
			classicalNear(t, "the slacks over μ", 0.06, []float64{(x[0] - 1) / step.Mu, x[1] / step.Mu}, 3, 2)
		}
	}
	if centres < 8 {
		t.Errorf("only %d iterates are on the path", centres)
	}
}

func TestBarrierFindsTheAnalyticCentre(t *testing.T) {
	for _, c := range []struct {
		variant, source string
		want            []float64
	}{
		{"barrier", "x + y <= 1; x, y >= 0", []float64{1.0 / 3, 1.0 / 3}},
		{"barrier weights=2,1,5", "x + y <= 1; x, y >= 0", []float64{1.0 / 8, 5.0 / 8}},
		{"barrier", "x + 2 y + 4 z = 3; x, y, z >= 0", []float64{1, 0.5, 0.25}},
		{"barrier", "(x - 3)^2 + y^2 <= 1", []float64{3, 0}},
		{"barrier", "0 <= x <= 1e9", []float64{5e8}},
	} {
		r := classicalSolve(t, classicalModel(t, c.source), c.variant)
		classicalOptimum(t, c.source, r, 0)
		classicalNear(t, c.source, 1e-7, r.X, c.want...)
	}
	if r := classicalSolve(t, classicalModel(t, "x + y >= 1; x, y >= 0"), "barrier"); r.Status != model.Optimal || r.Message == "" {
		t.Errorf("an unbounded set gave %v, %q", r.Status, r.Message)
	}
}

func TestPenaltyMinimisers(t *testing.T) {
	_, trace := classicalWatch(t, "minimize x^2 + x*y + 2 y^2; x + y = 3", classicalOptions("penalty"))
	for n, step := range classicalDetails[model.PenaltyStep](trace) {
		k := step.Weight
		if n > 0 && k != math.Pow10(n-1) {
			t.Errorf("weight %d is %g", n, k)
		}
		classicalNear(t, "x and the violation", 1e-12, append(trace[n].X, step.Violation), 18*k/(7+8*k), 6*k/(7+8*k), 21/(7+8*k))
	}
}

func TestFrankWolfeStepRules(t *testing.T) {
	// From (0, 0) the first vertex is (1, 1), and f is least at α = 0.4 on the way there.
	const box = "minimize (x - 0.3)^2 + (y - 0.5)^2; 0 <= x <= 1; 0 <= y <= 1"
	for rule, alphas := range map[string][]float64{"exact": {0.4}, "halving": {0.25}, "harmonic": {1, 1.0 / 2, 1.0 / 3}} {
		r, trace := classicalWatch(t, box, classicalOptions("frank-wolfe step="+rule))
		classicalOptimum(t, rule, r, 0)
		classicalNear(t, rule+": the vertex and gap", 1e-12, append(trace[0].Detail.(*model.FrankWolfeStep).Vertex, trace[0].Gap), 1, 1, 1.6)
		for k, alpha := range alphas {
			classicalNear(t, rule+": α", 1e-6, []float64{trace[k+1].Step}, alpha)
		}
		r = classicalSolve(t, classicalModel(t, classicalBudget), "frank-wolfe step="+rule)
		classicalOptimum(t, rule, r, 0.07600899)
		classicalNear(t, rule+": the portfolio", 1e-4, r.X, 0.499697, 0.400293)
	}
}

func TestReducedGradientAndSensitivities(t *testing.T) {
	const source = "minimize x^2 + 3 y^2 + 5 x*z^2; x*z + 2 y + y^2 = 11; x^2 + 2 x*y + z^2 = 14; start x = 1, y = 2, z = 3"
	if r := classicalSolve(t, classicalModel(t, source), "reduced-gradient free=1"); r.Status != model.Diverged {
		t.Errorf("%v at %g, but f has no minimum on this curve", r.Status, r.X)
	}
	options := classicalOptions("reduced-gradient free=1")
	options.MaxIterations = 5
	_, trace := classicalWatch(t, source, options)
	first := trace[0].Detail.(*model.ReducedGradientStep)
	classicalNear(t, "the reduced gradient", 1e-12, first.ReducedGradient, 0, 12-(47*17.0/6-30*2.5), 0)
	classicalNear(t, "the sensitivities", 1e-12, first.Sensitivities, 8.5, 43.0/12)
	if !slices.Equal(trace[0].Basis, []int32{0, 2}) {
		t.Errorf("Y = %v", trace[0].Basis)
	}
	for k, it := range trace[1:] {
		if it.PrimalInfeasibility > 1e-10 || it.Objective >= trace[k].Objective {
			t.Errorf("iterate %d is %+v", k+1, it)
		}
	}
}

func TestLagrangeIsExactOnAQuadratic(t *testing.T) {
	r, trace := classicalWatch(t, "minimize x^2 + y^2 + z^2; x + y + 3 z = 2; 5 x + 2 y + z = 5", classicalOptions("lagrange"))
	if r.Iterations != 1 {
		t.Fatalf("%d steps", r.Iterations)
	}
	classicalNear(t, "the multipliers", 1e-12, trace[1].Detail.(*model.LagrangeStep).Multipliers, 2.0/23, 7.0/23)
	classicalNear(t, "the saddle", 1e-9, classicalSolve(t, classicalModel(t, classicalCurved), "lagrange").X, 2.8, 0, 1.4)
	r = classicalSolve(t, classicalModel(t, classicalCurved+"; start x = 1, y = -3, z = 1"), "lagrange")
	classicalNear(t, "the other minimum", 1e-8, r.X, 2, -2, 1)
}

func TestClassicalDefaultsAreValidAndStated(t *testing.T) {
	for _, method := range solver.Methods() {
		if !slices.Contains(classicalAll, method.Name) {
			continue
		}
		variant := method.Name
		for _, p := range method.Parameters {
			if _, err := strconv.ParseFloat(p.Default, 64); err == nil || slices.Contains(p.Choices, p.Default) {
				variant += " " + p.Name + "=" + p.Default
			}
		}
		for _, source := range []string{classicalL1, "minimize exp(x) - 2 x"} {
			plain, stated := classicalSolve(t, classicalModel(t, source), method.Name), classicalSolve(t, classicalModel(t, source), variant)
			if diff := cmp.Diff(plain, stated, cmpopts.IgnoreFields(model.Result{}, "SolveTime")); diff != "" {
				t.Errorf("%s: %s", variant, diff)
			}
		}
	}
}
