package descent

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/optimd/optimd/solver/internal/classical/smooth"
	"github.com/optimd/optimd/solver/model"
)

// SteepestDescent steps along −∇f to the minimum on that ray, which it brackets and
// then finds by golden section.
func SteepestDescent(p *smooth.Problem) *model.Result {
	const precision = 1e-7 // values cannot place a minimum much better than √(rounding)
	step := 1.0
	return descend(p, smooth.FirstOrder, func(line *smooth.Line) float64 {
		floats.ScaleTo(line.Direction, -1, line.At.Gradient)
		step = smooth.Minimise(line.Change, step, math.Inf(1), precision)
		return step
	})
}
