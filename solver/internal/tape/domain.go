package tape

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/internal/run"
)

// EnterDomain moves x, if need be, to where all functions and their first derivatives are
// finite. Confine must bring a point back within the bounds. If no such point is found the
// error is that of Fault for the original x, or ErrInterrupted.
//
// It takes Newton steps that pull each offending argument to a harmless value, and random
// steps of growing length when those lead nowhere.
func (t *Tape) EnterDomain(c *run.Control, x []float64, confine func([]float64)) error {
	const rounds, stepsPerRound = 24, 8
	rows, derivatives := make([]float64, t.m), make([]float64, max(t.n, len(t.jacobian.pattern.Index)))
	defined := func() bool {
		_, ok := t.Eval(x, rows)
		return ok && t.Gradient(derivatives) && t.Jacobian(derivatives)
	}
	if defined() {
		return nil
	}
	start, random := slices.Clone(x), rand.New(rand.NewPCG(5, 6))
	for round := range rounds {
		for step := range stepsPerRound {
			if c.Interrupted() {
				return ErrInterrupted
			}
			// A narrow domain may not reach as far as the first aim.
			if !t.pullArguments(x, math.Pow(0.25, float64(step/2))) {
				break
			}
			if confine(x); defined() {
				return nil
			}
		}
		radius := 0.1 * math.Pow(1.5, float64(round))
		for j, v := range start {
			x[j] = v + radius*(1+math.Abs(v))*(2*random.Float64()-float64(round%2))
		}
		if confine(x); defined() {
			return nil
		}
	}
	return t.Fault(start, "at the start, nor at any point tried near it")
}

// pullArguments takes a step on the sum of the squared distances of the offending arguments
// from values that lie margin within their domains. It reports whether there was a slope.
func (t *Tape) pullArguments(x []float64, margin float64) bool {
	t.Eval(x, nil)
	t.derive()
	adjoint, own := t.adjoint, t.adjoint[t.n:]
	clear(adjoint)
	needed := make([]bool, len(t.value))
	distance := 0.0
	for k := len(t.nodes) - 1; k >= 0; k-- {
		node := &t.nodes[k]
		if k < t.Root(0) && !needed[t.n+k] {
			continue
		}
		args, slopes := t.Arguments(node)
		for e, a := range args {
			needed[a] = needed[a] || node.Op != expr.If || e == 2 || slopes[e] != 0
			if own[k] != 0 && isFinite(slopes[e]) && e < int(node.live-node.first) {
				adjoint[a] += own[k] * slopes[e]
			}
		}
		if node.Op == Linear || node.Op == expr.Mul || len(args) > 1 && node.Op != expr.Pow ||
			!isFinite(t.value[args[0]]) || isFinite(t.value[t.n+k]+slopes[0]) {
			continue
		}
		scale := node.Scale
		if node.Op == expr.Pow {
			scale = 1
		}
		u := scale*t.value[args[0]] + node.Shift
		miss := u - harmless(node.Op, u, margin)
		adjoint[args[0]] += miss * scale
		distance += miss * miss
	}
	square := 0.0
	for _, g := range adjoint[:t.n] {
		square += g * g
	}
	if !(square > 0) || !isFinite(distance/square) {
		return false
	}
	for j := range x {
		x[j] -= distance / square * adjoint[j]
	}
	return true
}

// harmless returns an argument for op to use in place of u.
func harmless(op expr.Op, u, margin float64) float64 {
	switch op {
	case expr.Asin, expr.Acos, expr.Atanh:
		return math.Copysign(1-margin/2, u)
	case expr.Acosh:
		return 1 + margin
	case expr.Exp, expr.Sinh, expr.Cosh:
		return math.Copysign(1/margin, u)
	default:
		return margin
	}
}

// Restricted reports for each variable whether it reaches a function that is not defined, or
// not smooth, everywhere. Such a variable's bounds may be all that keeps it in the domain.
func (t *Tape) Restricted() []bool {
	restricted := make([]bool, len(t.value))
	for k := len(t.nodes) - 1; k >= 0; k-- {
		if node := &t.nodes[k]; restricted[t.n+k] || !node.isEntire() {
			for _, a := range t.arg[node.first:node.end] {
				restricted[a] = true
			}
		}
	}
	return restricted[:t.n]
}

func (node *Node) isEntire() bool {
	switch node.Op {
	case Linear, Square, expr.Mul, expr.Exp, expr.Sin, expr.Cos, expr.Atan, expr.Sinh, expr.Cosh, expr.Tanh, expr.Asinh:
		return true
	}
	return node.Op == Power && node.Exponent > 0 && node.Exponent == math.Trunc(node.Exponent)
}
