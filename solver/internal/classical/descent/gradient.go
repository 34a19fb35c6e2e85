package descent

import (
	"gonum.org/v1/gonum/floats"

	"github.com/optimd/optimd/solver/internal/classical/smooth"
	"github.com/optimd/optimd/solver/model"
)

// Gradient steps along −∇f, and halves α from 1 until f falls by at least α‖∇f‖²/2.
func Gradient(p *smooth.Problem) *model.Result {
	return descend(p, smooth.FirstOrder, func(line *smooth.Line) float64 {
		floats.ScaleTo(line.Direction, -1, line.At.Gradient)
		return smooth.Backtrack(line.Change, 1, line.Slope()/2)
	})
}
