// Package descent holds the classical methods for smooth problems without constraints.
// Each is a rule for one step, and two loops run them: one for the methods that follow
// the gradient, and one for those that only compare values.
package descent

import (
	"github.com/optimd/optimd/solver/internal/classical/smooth"
	"github.com/optimd/optimd/solver/model"
)

// descend takes steps until ‖∇f‖ < ε. The rule sets the line's direction and returns the
// step to its trial point, or 0 if it finds none.
func descend(p *smooth.Problem, patience int64, rule func(*smooth.Line) float64) *model.Result {
	at := p.Start()
	if at == nil {
		return nil
	}
	line, progress := p.NewLine(at), p.NewProgress(patience)
	for step := 0.0; ; p.C.Count() {
		norm := smooth.Norm(line.At.Gradient)
		if p.C.Watched() {
			report(p, line.At, step, norm)
		}
		if norm < p.Epsilon {
			return p.Conclude(model.Optimal, line.At, nil)
		}
		if !progress.Continues(line.At, norm) {
			return p.Conclude(progress.Status, line.At, nil)
		}
		if step = rule(line); step == 0 || !line.Accept() {
			return p.Conclude(model.Stalled, line.At, nil)
		}
	}
}

// probe is a point that moves along the axes wherever f is lower.
type probe struct {
	p  *smooth.Problem
	at *smooth.Point
}

// try changes x_j by step if that lowers f, and reports whether it did.
func (s probe) try(j int, step float64) bool {
	x, f := s.at.X[j], s.at.F
	s.at.X[j] += step
	if s.at.X[j] != x && s.p.Eval(s.at) && s.at.F < f {
		return true
	}
	s.at.X[j], s.at.F = x, f
	return false
}

// search sweeps over the axes, and halves the step after a sweep with no gain, until it
// is below ε. It goes on from there while the point is not stationary and x can still move.
func search(p *smooth.Problem, sweep func(s probe, step float64) (gained bool)) *model.Result {
	const leastStep = 1e-17
	at := p.Start()
	if at == nil {
		return nil
	}
	step, progress := p.C.Number("step"), p.NewProgress(smooth.FirstOrder)
	for {
		if p.C.Watched() {
			p.Differentiate(at) // for the trace alone
			report(p, at, step, smooth.Norm(at.Gradient))
		}
		if !progress.Continues(at, step) {
			return p.Conclude(progress.Status, at, nil)
		}
		if step < p.Epsilon && (step < leastStep || p.Verified(at, nil)) {
			return p.Conclude(model.Optimal, at, nil)
		}
		if !sweep(probe{p, at}, step) {
			step /= 2
		}
		p.Forget()
		p.C.Count()
	}
}

func report(p *smooth.Problem, at *smooth.Point, step, gradientNorm float64) {
	p.Report(at, nil, model.Iterate{
		Step: step, DualInfeasibility: gradientNorm,
		Detail: &model.DescentStep{GradientNorm: gradientNorm, Evaluations: p.Evaluations},
	})
}
