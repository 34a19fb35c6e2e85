package interior

import (
	"math"
	"slices"

	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/internal/classical/smooth"
	"github.com/optimd/optimd/solver/model"
)

// findInterior returns a point that satisfies the equations, with every slack positive.
// Inequalities that no point satisfies strictly become equations of p. If there is no
// point, it returns the result of the solve instead. The iterates of the first phase
// carry the barrier's own quantities if showBarrier is set.
func findInterior(p *smooth.Problem, showBarrier bool) (*smooth.Point, *model.Result) {
	const attempts = 12
	at, linear := p.NewPoint(), newPolyhedron(p)
	for attempt := 0; ; attempt++ {
		p.Guess(at.X, attempt%attempts, smooth.Nudge)
		if status := linear.pullInside(at); status != model.Optimal {
			return nil, p.Conclude(status, at, nil)
		}
		if p.Eval(at) && p.Differentiate(at) {
			break
		}
		if attempt == attempts {
			p.Blame(at.X)
			return nil, nil
		}
	}
	if regionOf(p).holds(at) {
		return at, nil
	}
	status := enterCurvedRows(p, at, showBarrier)
	if status == model.Optimal {
		return at, nil
	}
	r := p.Conclude(status, at, nil)
	if r.Status == model.Stalled {
		r.Message = "the first phase found no point strictly inside the constraints"
	}
	return nil, r
}

// enterCurvedRows moves at inside the nonlinear rows, by the barrier method on
// min t, g_i(x) ≤ w_i·t, which it leaves as soon as t < 0.
func enterCurvedRows(p *smooth.Problem, at *smooth.Point, showBarrier bool) model.Status {
	relaxed, err := smooth.New(p.C, relax(p, at))
	if p.Fail(err); err != nil {
		return model.Stalled
	}
	defer func() { p.Fail(relaxed.Err()) }()
	relaxed.Epsilon = min(relaxed.Epsilon, 1e-8)
	start := relaxed.Start()
	if start == nil {
		return model.Stalled
	}
	b := newLogBarrier(relaxed, start)
	if b == nil {
		return model.Stalled
	}
	b.chooseMu()
	follow := func() bool {
		copy(at.X, b.At.X)
		return p.Eval(at) && p.Differentiate(at)
	}
	sides := regionOf(p)
	inside := func() bool { return b.At.F < 0 && follow() && sides.holds(at) }
	status := b.followPath(0.2, func(step, decrement float64) {
		it := model.Iterate{Phase: model.PhaseFeasibility, Step: step}
		if showBarrier {
			it.Detail = &model.BarrierStep{Mu: b.mu, Decrement: decrement}
		}
		follow()
		p.Report(at, nil, it)
	}, inside)
	follow()
	switch {
	case inside():
		return model.Optimal
	case status != model.Optimal && status != model.Stalled:
		return status
	case p.Violation(at) > 1e-6 && relaxed.Verified(b.At, b.y):
		return model.LocallyInfeasible
	default:
		return model.Stalled
	}
}

// relax returns the problem of the first phase, with t as its last variable. Each side
// that at breaks is moved out by t times the breach, so that t = 2 is a start inside.
func relax(p *smooth.Problem, at *smooth.Point) *model.NLP {
	g := p.NLP.Graph.Clone()
	relaxed := &model.NLP{
		Graph: g, Objective: g.Variable(p.N), Constraints: slices.Clone(p.NLP.Constraints),
		Variables: model.Variables{
			Lower: append(slices.Clone(p.Lower[:p.N]), -1), Upper: append(slices.Clone(p.Upper[:p.N]), math.Inf(1)),
			Start: append(slices.Clone(at.X), 2),
		},
	}
	lower, upper := slices.Clone(p.Lower[p.N:]), slices.Clone(p.Upper[p.N:])
	for _, s := range regionOf(p) {
		if s.slack(at) > 0 {
			continue
		}
		i, breach := s.k-p.N, max(-s.slack(at), 0.01*(1+math.Abs(s.bound)))
		shift := g.Apply(expr.Mul, g.Constant(-s.sign*breach), relaxed.Objective)
		relaxed.Constraints = append(relaxed.Constraints, g.Apply(expr.Sum, p.NLP.Constraints[i], shift))
		if s.sign > 0 {
			lower, upper = append(lower, math.Inf(-1)), append(upper, s.bound)
			upper[i] = math.Inf(1)
		} else {
			lower, upper = append(lower, s.bound), append(upper, math.Inf(1))
			lower[i] = math.Inf(-1)
		}
	}
	relaxed.Rows = model.Rows{Lower: lower, Upper: upper}
	return relaxed
}
