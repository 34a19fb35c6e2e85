package expr

import (
	"math"
	"testing"
)

func TestGradientOfEveryOperationMatchesDifferences(t *testing.T) {
	for op := Sum; op < endOfOps; op++ {
		x := []float64{0.7, 0.3, 0.45}
		if op == Acosh {
			x[0] = 1.7
		}
		var g Graph
		args := []Ref{g.Variable(0), g.Variable(1), g.Variable(2)}
		for !op.Takes(len(args)) {
			args = args[:len(args)-1]
		}
		root := g.Apply(op, args...)
		gradient, weights := make([]float64, len(x)), make([]float64, g.Len())
		weights[root] = 1
		g.AddGradient(gradient, weights, g.Eval(x, nil))
		for j := range x {
			const h = 1e-6
			x[j] += h
			above := g.Eval(x, nil)[root]
			x[j] -= 2 * h
			below := g.Eval(x, nil)[root]
			x[j] += h
			if want := (above - below) / (2 * h); !(math.Abs(gradient[j]-want) < 1e-7) {
				t.Errorf("%v by argument %d: got %v, want %v", op, j, gradient[j], want)
			}
		}
	}
}

func TestOnlyTheBranchTakenMustBeDefined(t *testing.T) {
	nan := math.NaN()
	if If.Of(0, nan, 2) != 2 || And.Of(0, nan) != 0 || Or.Of(nan, 1) != 1 || !math.IsNaN(If.Of(Less.Of(nan, 1), 1, 2)) {
		t.Error("an undefined value leaked, or was hidden")
	}
}
