package tape

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

func control() *run.Control { return run.New(context.Background(), model.Options{}, nil) }

func problemOf(g *expr.Graph, n int, objective expr.Ref, rows ...expr.Ref) *model.NLP {
	free := func(n int, sign int) []float64 { return slices.Repeat([]float64{math.Inf(sign)}, n) }
	return &model.NLP{
		Graph: g, Objective: objective, Constraints: rows,
		Variables: model.Variables{Lower: free(n, -1), Upper: free(n, 1)},
		Rows:      model.Rows{Lower: free(len(rows), -1), Upper: make([]float64, len(rows))},
	}
}

func compile(t *testing.T, p *model.NLP, options Options) (*Tape, model.Matrix) {
	t.Helper()
	tape, err := Compile(control(), p, options)
	if err != nil {
		t.Fatal(err)
	}
	pattern, err := tape.CompileHessian(control())
	if err != nil {
		t.Fatal(err)
	}
	return tape, pattern
}

// randomProblem uses every operation, with shared and repeated sub-expressions.
func randomProblem(rng *rand.Rand, n, m int) *model.NLP {
	g := &expr.Graph{}
	for j := range n {
		g.Variable(j)
	}
	pick := func() expr.Ref {
		switch rng.IntN(6) {
		case 0:
			return g.Constant([]float64{2, 3, -1, 1, 0, 0.37, -2.6}[rng.IntN(7)])
		case 1:
			return g.Variable(rng.IntN(n))
		case 2:
			return expr.Ref(g.Len() - 1)
		}
		return expr.Ref(rng.IntN(g.Len()))
	}
	for range 5 + rng.IntN(25) {
		op := expr.Sum + expr.Op(rng.IntN(int(expr.Not-expr.Sum)+1))
		if rng.IntN(2) == 0 {
			op = expr.Sum + expr.Op(rng.IntN(int(expr.Pow-expr.Sum)+1))
		}
		count := 1 + rng.IntN(10)
		for !op.Takes(count) {
			count = 1 + rng.IntN(3)
		}
		args := make([]expr.Ref, count)
		for k := range args {
			args[k] = pick()
		}
		g.Apply(op, args...)
		if rng.IntN(5) == 0 {
			g.Apply(op, args...)
		}
	}
	rows := make([]expr.Ref, m)
	for i := range rows {
		rows[i] = pick()
	}
	return problemOf(g, n, g.Apply(expr.Sum, pick(), pick()), rows...)
}

// reference gives the weighted sum of the roots and its gradient from the graph itself.
func reference(p *model.NLP, x, weights []float64) (float64, []float64) {
	values, seeds := p.Graph.Eval(x, nil), make([]float64, p.Graph.Len())
	sum := 0.0
	for i, root := range append(slices.Clone(p.Constraints), p.Objective) {
		sum += weights[i] * values[root]
		seeds[root] += weights[i]
	}
	gradient := make([]float64, len(x))
	p.Graph.AddGradient(gradient, seeds, values)
	return sum, gradient
}

func near(a, b, tolerance float64) bool { return math.Abs(a-b) <= tolerance*(1+math.Abs(b)) }

// tame reports whether no node is large, undefined or steep at x.
func tame(g *expr.Graph, x []float64) bool {
	values := g.Eval(x, nil)
	for r := range expr.Ref(g.Len()) {
		for k, a := range g.Args(r) {
			if g.Op(a) != expr.Constant && !(math.Abs(g.Partial(r, k, values)) < 100) {
				return false
			}
			tie := k > 0 && values[a] == values[g.Args(r)[0]] || near(values[a], math.Round(values[a]), 1e-9)
			if piecewise(g.Op(r)) && g.Op(a) != expr.Constant && (tie || g.Op(r) == expr.Mod && near(values[r], 0, 1e-9)) {
				return false
			}
		}
		if !(math.Abs(values[r]) < 100) {
			return false
		}
	}
	return true
}

func TestDerivativesMatchFiniteDifferences(t *testing.T) {
	checked, cuts := 0, 0
	for seed := range uint64(20000) {
		rng := rand.New(rand.NewPCG(seed, 1))
		n, m := 1+rng.IntN(10), rng.IntN(6)
		p := randomProblem(rng, n, m)
		x, weights := make([]float64, n), make([]float64, m+1)
		for j := range x {
			x[j] = 0.1 + 0.8*rng.Float64()
		}
		for i := range weights {
			weights[i] = rng.NormFloat64()
		}
		if tame(p.Graph, x) {
			checked++
			checkDerivatives(t, seed, p, x, weights, Options{})
			cuts += checkDerivatives(t, seed, p, x, weights, Options{WideSum: 2})
		}
	}
	if checked < 1000 || cuts < 200 {
		t.Errorf("only %d problems and %d cuts were checked", checked, cuts)
	}
}

// eliminateCuts returns the dense Hessian that a matrix with cuts stands for: PᵀKP, where
// the columns of P extend the unit vectors by the changes of the cuts.
func eliminateCuts(k *model.Matrix, n, cuts int) [][]float64 {
	entry := func(i, j int) float64 {
		index, values := k.Column(min(i, j))
		if at := slices.Index(index, int32(max(i, j))); at >= 0 {
			return values[at]
		}
		return 0
	}
	extended, hessian := make([][]float64, n), make([][]float64, n)
	for j := range extended {
		d := make([]float64, n+cuts)
		d[j] = 1
		for c := cuts - 1; c >= 0; c-- {
			var change float64
			for i, v := range d {
				change += entry(i, n+cuts+c) * v
			}
			d[n+c] = -change / entry(n+c, n+cuts+c)
		}
		extended[j], hessian[j] = d, make([]float64, n)
		for i, other := range extended[:j+1] {
			for a, u := range d {
				for b, v := range other {
					hessian[i][j] += u * entry(a, b) * v
				}
			}
		}
	}
	return hessian
}

// checkDerivatives returns the number of cuts.
func checkDerivatives(t *testing.T, seed uint64, p *model.NLP, x, weights []float64, options Options) int {
	n, m := len(x), len(weights)-1
	tape, hessian := compile(t, p, options)
	jacobian := tape.JacobianPattern()
	jacobian.Value, hessian.Value = make([]float64, len(jacobian.Index)), make([]float64, len(hessian.Index))
	rows, gradient := make([]float64, m), make([]float64, n)
	objective, ok := tape.Eval(x, rows)
	if !ok || !tape.Gradient(gradient) || !tape.Jacobian(jacobian.Value) || !tape.Hessian(weights[m], weights[:m], hessian.Value) {
		t.Fatalf("seed %d: %v", seed, tape.Fault(x, "here"))
	}
	sum := weights[m] * objective
	for j := range gradient {
		gradient[j] *= weights[m]
	}
	for i, value := range rows {
		sum += weights[i] * value
		index, entries := jacobian.Column(i)
		for k, j := range index {
			gradient[j] += weights[i] * entries[k]
		}
	}
	if want, _ := reference(p, x, weights); !near(sum, want, 1e-10) {
		t.Fatalf("seed %d: value %g, want %g", seed, sum, want)
	}
	for j, column := range eliminateCuts(&hessian, n, tape.Cuts()) {
		const h = 1e-6
		moved := slices.Clone(x)
		moved[j] = x[j] + h
		above, gradientAbove := reference(p, moved, weights)
		moved[j] = x[j] - h
		below, gradientBelow := reference(p, moved, weights)
		if want := (above - below) / (2 * h); !near(gradient[j], want, 1e-5) {
			t.Fatalf("seed %d: gradient[%d] = %g, want %g", seed, j, gradient[j], want)
		}
		for i := j; i < n; i++ {
			if want := (gradientAbove[i] - gradientBelow[i]) / (2 * h); !near(column[i], want, 1e-4) {
				t.Fatalf("seed %d: hessian[%d,%d] = %g, want %g", seed, i, j, column[i], want)
			}
		}
	}
	allocations := testing.AllocsPerRun(1, func() {
		tape.Eval(x, rows)
		tape.Jacobian(jacobian.Value)
		tape.Hessian(1, weights[:m], hessian.Value)
	})
	if allocations > 0 {
		t.Fatalf("seed %d: an evaluation allocates", seed)
	}
	return tape.Cuts()
}

func TestPowerAgreesWithTheLibrary(t *testing.T) {
	for _, base := range []float64{math.Inf(-1), -2.5, -1, 0, 1e-7, 0.3, 1, 17, 1e200, math.Inf(1), math.NaN()} {
		for _, exponent := range []float64{-40, -3, -1.5, -0.2, 0, 0.5, 7.0 / 3, 3, 4, 31.9, 1e9, math.NaN()} {
			got, want := power(base, exponent), math.Pow(base, exponent)
			if got != want && !(math.IsNaN(got) && math.IsNaN(want)) && !near(got/want, 1, 1e-13) {
				t.Errorf("%g^%g = %g, want %g", base, exponent, got, want)
			}
		}
	}
}

func TestDenseResidualsShareTheirProducts(t *testing.T) {
	const n, residuals = 20, 30
	rng, g := rand.New(rand.NewPCG(1, 1)), &expr.Graph{}
	var losses []expr.Ref
	for i := range residuals {
		var terms []expr.Ref
		for j := range n {
			if i%2 == 0 || j != 7 {
				terms = append(terms, g.Apply(expr.Mul, g.Constant(rng.NormFloat64()), g.Variable(j)))
			}
		}
		losses = append(losses, g.Apply(expr.Sin, g.Apply(expr.Sum, terms...)))
	}
	p := problemOf(g, n, g.Apply(expr.Sum, losses...))
	checkDerivatives(t, 1, p, slices.Repeat([]float64{0.3}, n), []float64{1}, Options{})
	if tape, _ := compile(t, p, Options{}); len(tape.hessian.target) > n*n+residuals {
		t.Errorf("%d products are stored for two patterns", len(tape.hessian.target))
	}
}

func TestProgramsGrowWithTheExpression(t *testing.T) {
	const n = 20000
	g := &expr.Graph{}
	sum, state := g.Variable(0), g.Variable(0)
	var states []expr.Ref
	for j := 1; j < n; j++ {
		sum = g.Apply(expr.Sum, sum, g.Variable(j))
		state = g.Apply(expr.Mul, g.Apply(expr.Sin, state), g.Variable(1))
		states = append(states, state)
	}
	tape, hessian := compile(t, problemOf(g, n, g.Apply(expr.Div, sum, g.Variable(0)), states...), Options{})
	if len(hessian.Index) != n+1 {
		t.Errorf("the Hessian has %d entries, want %d", len(hessian.Index), n+1)
	}
	if size := len(tape.hessian.target) + len(tape.jacobian.spread); size > 20*n {
		t.Errorf("the programs have %d products for %d variables", size, n)
	}
}

func TestEqualSubexpressionsAndFixedVariablesAreFolded(t *testing.T) {
	g := &expr.Graph{}
	wave := func() expr.Ref { return g.Apply(expr.Sin, g.Apply(expr.Sub, g.Variable(0), g.Variable(2))) }
	p := problemOf(g, 3, wave(), g.Apply(expr.Mul, g.Apply(expr.Exp, g.Variable(1)), g.Variable(2)), wave())
	p.Variables.Lower[1], p.Variables.Upper[1] = 0, 0
	tape, _ := compile(t, p, Options{DropFixed: true})
	if tape.Root(0) != 2 || !tape.IsLinear(0) || tape.IsLinear(1) || !slices.Equal(tape.Kept, []int32{0, 2}) {
		t.Errorf("got nodes %v over the variables %v", tape.nodes, tape.Kept)
	}
}

func TestADenseHessianIsRefusedBeforeItIsBuilt(t *testing.T) {
	const n = 100000
	g := &expr.Graph{}
	terms := make([]expr.Ref, n)
	for j := range terms {
		terms[j] = g.Variable(j)
	}
	tape, err := Compile(control(), problemOf(g, n, g.Apply(expr.Exp, g.Apply(expr.Sum, terms...))), Options{})
	if err != nil {
		t.Fatal(err)
	}
	var limit *model.LimitError
	if _, err := tape.CompileHessian(control()); !errors.As(err, &limit) {
		t.Errorf("got %v, want a limit", err)
	}
}

func TestFaultNamesRowAndFunction(t *testing.T) {
	g := &expr.Graph{}
	x := g.Variable(0)
	guarded := g.Apply(expr.If, g.Apply(expr.Less, g.Constant(9), x), g.Apply(expr.Log, g.Apply(expr.Neg, x)), x)
	p := problemOf(g, 1, guarded, guarded, g.Apply(expr.Sqrt, g.Apply(expr.Sub, x, g.Constant(5))))
	p.Rows.Names = []string{"q", "r"}
	tape, _ := compile(t, p, Options{})
	for at, want := range map[float64]string{
		0:  `row "r" cannot be evaluated here: sqrt(-5) is undefined`,
		5:  `row "r" has no finite derivative here, because of sqrt(0)`,
		10: `row "q" cannot be evaluated here: log(-10) is undefined`,
	} {
		if _, ok := tape.Eval([]float64{at}, make([]float64, 2)); ok && tape.Jacobian(make([]float64, 2)) {
			t.Errorf("nothing fails at %g", at)
		}
		if got := tape.Fault([]float64{at}, "here").Error(); !strings.HasSuffix(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
