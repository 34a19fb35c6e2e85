package feasible

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/optimd/optimd/solver/internal/classical/smooth"
	"github.com/optimd/optimd/solver/internal/verify"
	"github.com/optimd/optimd/solver/model"
)

// FrankWolfe finds the point x̄ of the feasible set with the least ⟨∇f, x̄⟩, and moves
// toward it: x ← x + α(x̄ − x). For a convex f, the gap ⟨∇f, x − x̄⟩ bounds f − f*.
func FrankWolfe(p *smooth.Problem) *model.Result {
	// The gap falls as slowly as 1/k, so after this many steps the verifier's word will do.
	const thorough = 1000
	s := setOf(p)
	at, ended := enter(p, s)
	if at == nil {
		return ended
	}
	line, y, vertex := p.NewLine(at), make([]float64, p.M), make([]float64, p.N)
	rule, progress := p.C.Choice("step"), p.NewProgress(patienceOn(p, s))
	for k, alpha, meanGap := 0, 0.0, 0.0; ; k++ {
		at = line.At
		if s.extreme(at.X, at.Gradient, line.Direction, y) != model.Optimal {
			return p.Conclude(model.Stalled, at, y)
		}
		gap := -line.Slope()
		if p.C.Watched() {
			var detail model.FrankWolfeStep
			if p.Shows(p.N) {
				detail.Vertex = floats.AddTo(vertex, at.X, line.Direction)
			}
			p.Report(at, y, model.Iterate{Step: alpha, Gap: gap, Detail: &detail})
		}
		goal := p.Epsilon
		if k >= thorough {
			goal = max(goal, 10*verify.Tolerance)
		}
		if gap <= goal*(1+math.Abs(at.F)) && p.Verified(at, y) {
			return p.Conclude(model.Optimal, at, y)
		}
		// The gap jumps about, and one lucky value would hide the progress that follows it.
		meanGap += (gap - meanGap) * 4 / float64(k+4)
		if !progress.Continues(at, meanGap) {
			return p.Conclude(progress.Status, at, y)
		}
		if alpha = stepToward(line, rule, k, gap); alpha == 0 || !line.Accept() {
			return p.Conclude(model.Stalled, at, y)
		}
		p.C.Count()
	}
}

// patienceOn allows for the millions of steps that a rate of 1/k needs, where they are cheap.
func patienceOn(p *smooth.Problem, s set) int64 {
	const few = 16
	switch s.(type) {
	case box, *ball:
		if p.N <= few {
			return 8 * smooth.FirstOrder
		}
	}
	return smooth.FirstOrder / 2
}

// stepToward returns α by the rule given. It is shortened where f or its gradient has
// no value, as on the boundary of an entropy.
func stepToward(line *smooth.Line, rule string, k int, gap float64) float64 {
	const precision = 1e-7
	defined := func(alpha float64) float64 {
		if failure, ok := line.Try(alpha); !ok {
			return failure
		}
		if !line.Smooth() {
			return math.Inf(1)
		}
		return 0
	}
	alpha := 1 / float64(k+1)
	switch rule {
	case "exact":
		alpha = smooth.Minimise(line.Change, 1, 1, precision)
	case "halving":
		alpha = smooth.Backtrack(line.Change, 1, -gap/2)
	}
	return smooth.Backtrack(defined, alpha, 0)
}
