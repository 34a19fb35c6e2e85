package descent

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/optimd/optimd/solver/internal/classical/smooth"
	"github.com/optimd/optimd/solver/model"
)

// LBFGS is gonum's limited-memory BFGS, with its bisection search for the strong Wolfe
// conditions. Where a direction fails, the memory is dropped and the gradient tried.
func LBFGS(p *smooth.Problem) *model.Result {
	method := &optimize.LBFGS{Store: int(p.C.Number("memory"))}
	if p.Fail(p.C.Reserve("the memory of lbfgs", 16*int64(method.Store)*int64(p.N))); p.Err() != nil {
		return nil
	}
	started := false
	return descend(p, smooth.FirstOrder, func(line *smooth.Line) float64 {
		here := &optimize.Location{X: line.At.X, Gradient: line.At.Gradient}
		if started {
			if step := wolfeStep(p, line, method.NextDirection(here, line.Direction)); step > 0 {
				return step
			}
		}
		started = true
		return wolfeStep(p, line, method.InitDirection(here, line.Direction))
	})
}

// wolfeStep runs gonum's line search from the step given. It returns 0 if that fails.
func wolfeStep(p *smooth.Problem, line *smooth.Line, step float64) float64 {
	const maxTrials = 400
	slope := line.Slope()
	if !(slope < 0 && step > 0) {
		return 0
	}
	var search optimize.Bisection
	var change float64
	var err error
	operation := search.Init(0, slope, step)
	for range maxTrials {
		switch operation {
		case optimize.FuncEvaluation:
			change = line.Change(step)
		case optimize.GradEvaluation:
			if smooth.Diverges(line.Trial) {
				return step
			}
			p.Differentiate(line.Trial)
			slope = floats.Dot(line.Trial.Gradient, line.Direction)
		default:
			return step
		}
		if operation, step, err = search.Iterate(change, slope); err != nil || math.IsNaN(change) {
			break
		}
	}
	return 0
}
