package convexity

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/optimd/optimd/internal/format/opt"
	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/internal/tape"
	"github.com/optimd/optimd/solver/model"
)

func analyze(t *testing.T, p *model.NLP) *Analysis {
	t.Helper()
	c := run.New(context.Background(), model.Options{}, nil)
	compiled, err := tape.Compile(c, p, tape.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return Analyze(c, compiled, p)
}

func TestKnownProblems(t *testing.T) {
	for text, want := range map[string]bool{
		"minimize exp(x^2) - log(y) + abs(x - y)":                true,
		"maximize sqrt(x) + min(x, y); x^2 + y^4 <= 1":           true,
		"minimize x^3; x >= 0":                                   true,
		"minimize x^3; x >= -1":                                  false,
		"minimize 1/x; x >= 0":                                   true,
		"minimize 1/x":                                           false,
		"minimize x*log(x) + log(exp(x) + exp(2 y))":             true,
		"minimize sqrt(x^2 + y^2 + 1) + x^2/y; y >= 0":           true,
		"minimize sqrt(x^2 - 1)":                                 false,
		"minimize (x^2 - 1)^1.5":                                 false,
		"minimize (x^2 - 1)^2":                                   false,
		"minimize x^2 + 2 x*y + y^2 + exp(z)":                    true,
		"minimize x^2 + 2.001 x*y + y^2":                         false,
		"minimize x^2 + y^2 + z^2 + 1.9 x*y + 1.9 y*z + 1.9 x*z": true,
		"minimize x^2 + y^2 + z^2 - 1.9 x*y - 1.9 y*z - 1.9 x*z": false,
		"minimize 1e12 x^2 - 1e-9 y^2":                           false,
		"minimize x; x^2 = 1":                                    false,
		"minimize x; x^2 >= 1":                                   false,
		"maximize sin(x); 0 <= x <= 3":                           true,
		"maximize sin(x); 0 <= x <= 4":                           false,
	} {
		p, err := opt.Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		if got := analyze(t, p).Problem(); got != want {
			t.Errorf("%s: got %v", text, got)
		}
	}
}

func randomFunction(rng *rand.Rand) *model.NLP {
	g := &expr.Graph{}
	p := &model.NLP{Graph: g}
	for j := range 2 {
		g.Variable(j)
		lower := float64(rng.IntN(7) - 4)
		p.Variables.Lower, p.Variables.Upper = append(p.Variables.Lower, lower), append(p.Variables.Upper, lower+float64(1+rng.IntN(4)))
	}
	constant := func() expr.Ref { return g.Constant([]float64{-3, -2, -1, -0.5, 0, 0.5, 1, 1.5, 2, 3, 4}[rng.IntN(11)]) }
	for range 1 + rng.IntN(5) {
		last, other := expr.Ref(g.Len()-1), expr.Ref(rng.IntN(g.Len()))
		op := expr.Sum + expr.Op(rng.IntN(int(expr.Max-expr.Sum)+1))
		if rng.IntN(2) == 0 {
			op = expr.Sum + expr.Op(rng.IntN(int(expr.Log-expr.Sum)+1))
		}
		if op == expr.Pow || rng.IntN(3) == 0 {
			other = constant()
		}
		if op.Takes(2) {
			p.Objective = g.Apply(op, last, other)
		} else {
			p.Objective = g.Apply(op, last)
		}
	}
	return p
}

func TestEveryClaimObeysJensensInequality(t *testing.T) {
	claims := 0
	for seed := range uint64(30000) {
		rng := rand.New(rand.NewPCG(seed, 3))
		p := randomFunction(rng)
		shape := analyze(t, p).Of(0)
		if shape == Unknown || shape == Affine {
			continue
		}
		claims++
		sign := 1.0
		if shape == Concave {
			sign = -1
		}
		for range 30 {
			var a, b, middle [2]float64
			for j, lower := range p.Variables.Lower {
				width := p.Variables.Upper[j] - lower
				a[j], b[j] = lower+width*rng.Float64(), lower+width*rng.Float64()
				middle[j] = (a[j] + b[j]) / 2
			}
			f := func(x [2]float64) float64 { return sign * p.Graph.Eval(x[:], nil)[p.Objective] }
			if chord := (f(a) + f(b)) / 2; chord*0 == 0 && !(f(middle) <= chord+1e-9*(1+math.Abs(chord))) {
				t.Fatalf("seed %d: %s within %v has not the shape %d between %v and %v",
					seed, p.Graph.Format(p.Objective, []string{"x", "y"}, nil), p.Variables, shape, a, b)
			}
		}
	}
	if claims < 3000 {
		t.Errorf("only %d claims were tested", claims)
	}
}
