package multiplier

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/optimd/optimd/solver/internal/classical/smooth"
	"github.com/optimd/optimd/solver/model"
)

// restored is the relative violation to which Newton's method brings the equations back.
const restored = 1e-12

// reducer is Jacobi's method on the surface g(x) = 0.
type reducer struct {
	*smooth.Line
	p     *smooth.Problem
	split *split
	// y is minus the sensitivities ∇_Y f·J⁻¹, and reduced is ∇_Z f − ∇_Y f·J⁻¹C with zeros for Y.
	y, reduced []float64
	tolerance  float64 // for the violation: that of the start, if it was larger
	firstSize  float64 // of x at the start
}

// ReducedGradient splits x into dependent variables Y and free ones Z, moves Z against the
// reduced gradient, and restores g(x) = 0 by Newton's method in Y.
func ReducedGradient(p *smooth.Problem) *model.Result {
	s := newSplit(p)
	if s == nil {
		return nil
	}
	at := p.Start()
	if at == nil {
		return nil
	}
	if p.Violation(at) > restored {
		var status model.Status
		at, status = p.SolveEquations(at, restored, func(at *smooth.Point, step, _ float64) {
			if p.Violation(at) > restored { // else it is the first iterate of the main phase
				p.Report(at, nil, model.Iterate{Phase: model.PhaseFeasibility, Step: step})
			}
		})
		if status != model.Optimal {
			return p.Conclude(status, at, nil)
		}
	}
	r := &reducer{
		Line: p.NewLine(at), p: p, split: s, y: make([]float64, p.M), reduced: make([]float64, p.N),
		tolerance: p.Violation(at), firstSize: smooth.Largest(at.X),
	}
	progress, before, move := p.NewProgress(smooth.FirstOrder), make([]float64, p.N), make([]float64, p.N)
	for step, alpha := 0.0, 1.0; ; p.C.Count() {
		if !r.reduce() {
			return r.giveUp(model.Stalled)
		}
		norm := smooth.Norm(r.reduced)
		if p.C.Watched() {
			r.report(step, norm)
		}
		if norm < p.Epsilon {
			return p.Conclude(model.Optimal, r.At, r.y)
		}
		if !progress.Continues(r.At, norm) {
			return r.giveUp(progress.Status)
		}
		if step > 0 && !s.changed {
			floats.ScaleTo(move, -step, before)
			alpha = smooth.SpectralStep(move, before, r.reduced, step)
		}
		copy(before, r.reduced)
		r.aim()
		if step = smooth.Backtrack(r.change, alpha, -smooth.Armijo*norm*norm); step == 0 || !r.Accept() {
			return r.giveUp(model.Stalled)
		}
	}
}

// giveUp ends a run short of its goal. Steps that follow a surface downhill for ever come to
// a halt where x is so large that no digit of an equation is left, and that is divergence.
func (r *reducer) giveUp(status model.Status) *model.Result {
	const farOut = 1e6
	result := r.p.Conclude(status, r.At, r.y)
	if result.Status != model.Stalled || smooth.Largest(r.At.X) < farOut*(1+r.firstSize) {
		return result
	}
	for i, v := range r.At.Rows {
		index, value := r.p.Row(r.At, i)
		for k, j := range index {
			if smooth.Rounding*math.Abs(value[k]*r.At.X[j]) > 1+math.Abs(v) {
				return r.p.Conclude(model.Diverged, r.At, r.y)
			}
		}
	}
	return result
}

// reduce chooses Y, and computes the sensitivities and the reduced gradient.
func (r *reducer) reduce() bool {
	s := r.split
	if !s.choose(r.At) || !s.factor(r.At) {
		return false
	}
	clear(s.work)
	for e, j := range s.dependent {
		s.work[e] = -r.At.Gradient[j]
	}
	s.lu.SolveTransposed(s.work)
	clear(r.y)
	for e, i := range s.rows {
		r.y[i] = s.work[e]
	}
	r.p.Combine(r.reduced, r.At, 1, r.y)
	for j := range r.reduced {
		if s.place[j] != none || r.p.IsEquation(j) {
			r.reduced[j] = 0
		}
	}
	return true
}

// aim sets the direction to minus the reduced gradient in Z, and in Y to what keeps it
// tangent to the surface: ΔY = −J⁻¹CΔZ.
func (r *reducer) aim() {
	floats.ScaleTo(r.Direction, -1, r.reduced)
	r.split.correct(r.Direction, func(i int) float64 {
		index, value := r.p.Row(r.At, i)
		slope := 0.0
		for k, j := range index {
			slope += value[k] * r.Direction[j]
		}
		return slope
	})
}

// change is that of f after a step and the return to the surface. It is measured on the
// Lagrangian, which cancels what violation is left.
func (r *reducer) change(step float64) float64 {
	if failure, ok := r.Try(step); !ok {
		return failure
	}
	if !r.restore(r.Trial) {
		return math.Inf(1)
	}
	change := r.p.Difference(r.At, r.Trial)
	for i, y := range r.y {
		change += y * (r.Trial.Rows[i] - r.At.Rows[i] - math.Copysign(smooth.Rounding*r.At.Rows[i], y))
	}
	return change - smooth.Rounding*math.Abs(r.At.F)
}

// restore solves g = 0 for Y by Newton's method, which must converge from the outset.
func (r *reducer) restore(at *smooth.Point) bool {
	const maxSteps, acceptable = 20, 1e-9
	p, last := r.p, math.Inf(1)
	for range maxSteps {
		violation := p.Violation(at)
		if violation <= restored || violation >= last {
			return violation <= max(acceptable, r.tolerance)
		}
		if last = violation; !p.Differentiate(at) || !r.split.factor(at) {
			return false
		}
		if r.split.correct(at.X, func(i int) float64 { return p.Excess(at, p.N+i) }); !p.Eval(at) {
			return false
		}
	}
	return false
}

func (r *reducer) report(step, norm float64) {
	p, detail := r.p, &model.ReducedGradientStep{Norm: norm}
	if p.Shows(max(p.N, p.M)) {
		detail.Sensitivities, detail.ReducedGradient = p.Duals(r.y), make([]float64, p.N)
		floats.AddScaled(detail.ReducedGradient, p.Sense(), r.reduced)
	}
	p.Report(r.At, r.y, model.Iterate{Step: step, DualInfeasibility: norm, Basis: r.split.dependent, Detail: detail})
}
