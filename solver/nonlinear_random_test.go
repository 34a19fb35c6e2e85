package solver_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/optimd/optimd/solver"
	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/model"
)

// nonlinearRandom returns a small problem made of any functions, kinks and poles included.
func nonlinearRandom(rng *rand.Rand) *model.NLP {
	n, g := 1+rng.IntN(3), &expr.Graph{}
	p := &model.NLP{Graph: g, Maximize: rng.IntN(2) == 0}
	for j := range n {
		g.Variable(j)
		lower := float64(rng.IntN(5) - 3)
		v := &p.Variables
		v.Lower, v.Upper, v.Start = append(v.Lower, lower), append(v.Upper, lower+float64(1+rng.IntN(5))), append(v.Start, float64(rng.IntN(3)))
	}
	ops := []expr.Op{
		expr.Sum, expr.Sum, expr.Sub, expr.Sub, expr.Mul, expr.Mul, expr.Mul, expr.Div, expr.Pow, expr.Pow,
		expr.Sqrt, expr.Exp, expr.Log, expr.Sin, expr.Cos, expr.Atan, expr.Abs, expr.Min, expr.Max,
	}
	formula := func() expr.Ref {
		last := expr.Ref(rng.IntN(n))
		for range 1 + rng.IntN(5) {
			op, other := ops[rng.IntN(len(ops))], expr.Ref(rng.IntN(g.Len()))
			if op == expr.Pow || rng.IntN(4) == 0 {
				other = g.Constant([]float64{2, 2, 3, 4, 0.5, 1.5}[rng.IntN(6)])
			}
			if op.Takes(2) {
				last = g.Apply(op, last, other)
			} else {
				last = g.Apply(op, last)
			}
		}
		return last
	}
	p.Objective = g.Apply(expr.Sum, formula(), formula())
	for range rng.IntN(3) {
		p.Constraints = append(p.Constraints, formula())
		p.Rows.Lower, p.Rows.Upper = append(p.Rows.Lower, math.Inf(-1)), append(p.Rows.Upper, 0.1+2*rng.Float64())
	}
	return p
}

// nonlinearValue returns the objective to be minimised, or +∞ where x is not feasible.
func nonlinearValue(p *model.NLP, x []float64) float64 {
	values := p.Graph.Eval(x, nil)
	for i, row := range p.Constraints {
		if !(values[row] <= p.Rows.Upper[i]) || math.IsInf(values[row], 0) {
			return math.Inf(1)
		}
	}
	switch f := values[p.Objective]; {
	case f*0 != 0:
		return math.Inf(1)
	case p.Maximize:
		return -f
	default:
		return f
	}
}

// nonlinearBetterPoint samples the box of the given radius around an optimum.
func nonlinearBetterPoint(rng *rand.Rand, p *model.NLP, got *model.Result, radius float64) []float64 {
	goal, x := got.Objective, slices.Clone(got.X)
	if p.Maximize {
		goal = -goal
	}
	goal -= 1e-5 * (1 + math.Abs(goal))
	for range 100 {
		for j := range x {
			x[j] = min(max(got.X[j]+radius*(2*rng.Float64()-1), p.Variables.Lower[j]), p.Variables.Upper[j])
		}
		if nonlinearValue(p, x) < goal && (got.Global || nonlinearIsJoined(p, got.X, x)) {
			return x
		}
	}
	return nil
}

// nonlinearIsJoined reports whether the segment between two points seems to be feasible.
func nonlinearIsJoined(p *model.NLP, from, to []float64) bool {
	x := make([]float64, len(from))
	for t := 0.01; t < 1; t += 0.01 {
		for j := range x {
			x[j] = from[j] + t*(to[j]-from[j])
		}
		if math.IsInf(nonlinearValue(p, x), 1) {
			return false
		}
	}
	return true
}

func TestNonlinearSamplingBeatsNoClaimedOptimum(t *testing.T) {
	const problems = 1500
	optima := 0
	// The first seeds have a kink within another, which can hide a way down.
	seeds := []uint64{2346, 5245, 5847, 5923, 6611}
	for seed := range uint64(problems) {
		seeds = append(seeds, seed)
	}
	for _, seed := range seeds {
		rng := rand.New(rand.NewPCG(seed, 9))
		p := nonlinearRandom(rng)
		got, err := solver.Solve(context.Background(), p, model.Options{}, nil)
		if input := new(model.InputError); errors.As(err, &input) {
			continue
		} else if err != nil {
			t.Fatal(err)
		}
		if got.Status != model.Optimal {
			continue
		}
		optima++
		radius := 1e-4
		if got.Global {
			radius = 3
		}
		if x := nonlinearBetterPoint(rng, p, got, radius); x != nil {
			names := []string{"x", "y", "z"}
			var rows []string
			for _, row := range p.Constraints {
				rows = append(rows, p.Graph.Format(row, names, nil))
			}
			t.Errorf("seed %d: %s (maximize %v) with %q below %.3g, within %v and %v: %g at %.4g is beaten by %g at %.4g", seed,
				p.Graph.Format(p.Objective, names, nil), p.Maximize, rows, p.Rows.Upper, p.Variables.Lower, p.Variables.Upper,
				got.Objective, got.X, nonlinearValue(p, x), x)
		}
	}
	if optima < problems/2 {
		t.Errorf("only %d problems were solved", optima)
	}
}
