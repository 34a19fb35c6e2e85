package feasible

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/optimd/optimd/solver/internal/classical/smooth"
	"github.com/optimd/optimd/solver/model"
)

// GradientProjection repeats x ← P(x − α∇f), where P is the projection on the feasible set.
func GradientProjection(p *smooth.Problem) *model.Result {
	const farthest = 1e4 // times the size of x; from further off, a projection loses too many digits
	s := setOf(p)
	at, ended := enter(p, s)
	if at == nil {
		return ended
	}
	line, y := p.NewLine(at), make([]float64, p.M)
	progress := p.NewProgress(smooth.FirstOrder / 4)
	var taken, move float64
	for alpha := p.C.Number("step"); ; p.C.Count() {
		if p.C.Watched() {
			p.Report(line.At, y, model.Iterate{Step: taken, Detail: &model.ProjectionStep{Move: move}})
		}
		// ‖x⁺ − x‖/α is the projected gradient, and is zero exactly at a stationary point.
		measure := math.Inf(1)
		if taken > 0 {
			measure = move / taken
		}
		if measure < 1e-4*(1+smooth.Largest(line.At.Gradient)) && p.Residual(line.At, y) <= p.Epsilon || measure < p.Epsilon && p.Verified(line.At, y) {
			return p.Conclude(model.Optimal, line.At, y)
		}
		if !progress.Continues(line.At, measure) {
			return p.Conclude(progress.Status, line.At, y)
		}
		alpha = min(alpha, farthest*(1+smooth.Largest(line.At.X))/smooth.Largest(line.At.Gradient), math.MaxFloat32)
		if taken = projectedStep(p, s, line, alpha, y); taken == 0 || !line.Accept() {
			return p.Conclude(model.Stalled, line.At, y)
		}
		move, alpha = smooth.Norm(line.Direction), smooth.SpectralStep(line.Direction, line.Trial.Gradient, line.At.Gradient, taken)
	}
}

// projectedStep halves α until the step d = P(x − α∇f) − x is sure to lower f, and returns
// α. A projection has ⟨∇f, d⟩ ≤ −‖d‖²/α, so it is enough that f rises less than that above
// its tangent, a test that the errors of an inexact projection do not disturb.
func projectedStep(p *smooth.Problem, s set, line *smooth.Line, alpha float64, y []float64) float64 {
	at, d := line.At, line.Direction
	return smooth.Backtrack(func(alpha float64) float64 {
		if p.C.Interrupted() || s.project(at.X, at.Gradient, alpha, d, y) != model.Optimal {
			return math.NaN()
		}
		floats.AddTo(line.Trial.X, at.X, d)
		p.Clamp(line.Trial.X) // against rounding, since f may have no value beyond a bound
		if floats.SubTo(d, line.Trial.X, at.X); smooth.Largest(d) == 0 {
			return math.NaN()
		}
		if !p.Eval(line.Trial) || !p.Differentiate(line.Trial) {
			return math.Inf(1)
		}
		return p.Difference(at, line.Trial) - line.Slope() - (1-smooth.Armijo)*floats.Dot(d, d)/alpha
	}, alpha, 0)
}
