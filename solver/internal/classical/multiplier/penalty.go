// Package multiplier holds the classical methods that work on the Lagrange conditions
// without staying inside inequalities: penalty, reduced-gradient and lagrange.
package multiplier

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/optimd/optimd/solver/internal/classical/smooth"
	"github.com/optimd/optimd/solver/model"
)

const (
	// maxNewtonSteps bounds the work for one weight.
	maxNewtonSteps = 300
	// hopeless is how many times the weight may exceed the slope of f at the start, before a
	// violation that no longer falls is taken to be the least there is.
	hopeless = 1e10
	// escaped is the growth of the violation which shows that the penalised function has no minimum.
	escaped = 1e8
	// heaviest is the weight at which the method gives up.
	heaviest = 1e60
	// largeBound is the size of a bound beyond which its constraint is scaled down.
	largeBound = 1e6
)

// penalised is Newton's method on f + A·Σ|e_k|ᵖ, where e_k is the excess of a variable or
// row over its bounds.
type penalised struct {
	*smooth.Line
	p             *smooth.Problem
	system        *smooth.Newton
	weight, power float64
	// share is the part of the weight that each variable and row bears. It is 1 unless the
	// excess would be lost in rounding errors, which the weight would then magnify.
	share []float64
	// force is the derivative of the penalty by each variable and row, d the Newton step
	// with its slopes, and y the multipliers that it predicts.
	force, d, y []float64
}

// Penalty minimises f + A_k(Σ|h_i|ᵖ + Σ max(0, g_i)ᵖ) for growing A_k, each time from the
// last answer. Bounds are among the g_i.
func Penalty(p *smooth.Problem) *model.Result {
	at := p.Start()
	if at == nil {
		return nil
	}
	q := &penalised{
		Line: p.NewLine(at), p: p, system: p.NewNewton(), weight: p.C.Number("weight"), power: p.C.Number("power"),
		force: make([]float64, p.N+p.M), d: make([]float64, p.N+p.M), y: make([]float64, p.M),
	}
	if q.system == nil {
		return nil
	}
	q.Direction = q.d[:p.N]
	q.scaleLargeBounds()
	last, tooHeavy := make([]float64, p.N), hopeless*(1+smooth.Largest(at.Gradient))
	for q.report(0, 0); p.C.Allows(); q.grow(p.C.Number("growth")) {
		copy(last, q.At.X)
		before := q.violation()
		status := q.minimise()
		p.C.Count()
		q.report(q.weight, floats.Distance(last, q.At.X, 2))
		violation := q.violation()
		if violation > escaped*(1+before) && (status != model.Optimal || !p.Convex()) {
			status = model.Diverged
		}
		switch {
		case status == model.Optimal && p.Residual(q.At, q.y) <= p.Epsilon, violation <= p.Epsilon/1e4, q.weight > heaviest:
			return p.Conclude(status, q.At, q.y)
		case status != model.Optimal && q.weight > tooHeavy:
			return p.Conclude(status, q.At, q.y)
		case status != model.Optimal && violation > before: // the weight was too light to hold x
			copy(q.At.X, last)
			p.Eval(q.At)
			p.Differentiate(q.At)
		case violation > max(0.999*before, 1e-6) && q.weight > tooHeavy:
			return p.Conclude(model.LocallyInfeasible, q.At, nil)
		}
	}
	return p.Conclude(p.C.Status(), q.At, q.y)
}

// scaleLargeBounds gives a constraint with a large bound the relative excess that it would
// have with a bound of largeBound.
func (q *penalised) scaleLargeBounds() {
	for k, lower := range q.p.Lower {
		size := min(math.Abs(lower), math.Abs(q.p.Upper[k]))
		if math.IsInf(size, 1) {
			size = 0
		}
		q.share = append(q.share, math.Pow(max(1, size/largeBound), 1-q.power))
	}
}

// grow raises the weight, but on no constraint by so much that its excess, which falls as
// A^(−1/(p−1)), would be lost in the last digits of its value.
func (q *penalised) grow(factor float64) {
	q.weight *= factor
	for k, v := range q.At.Values {
		if excess := math.Abs(q.p.Excess(q.At, k)); excess > 0 {
			room := excess / (smooth.Rounding / 2 * math.Abs(v))
			q.share[k] *= min(1, math.Pow(max(1, room), q.power-1)/factor)
		}
	}
}

// violation returns the largest excess that is more than a rounding error.
func (q *penalised) violation() float64 {
	worst := 0.0
	for k, v := range q.At.Values {
		if excess := math.Abs(q.p.Excess(q.At, k)); excess > smooth.Rounding*math.Abs(v) {
			worst = max(worst, excess)
		}
	}
	return worst
}

func (q *penalised) report(weight, move float64) {
	if q.p.C.Watched() {
		q.p.Report(q.At, q.y, model.Iterate{Step: move, Detail: &model.PenaltyStep{Weight: weight, Violation: q.p.Violation(q.At)}})
	}
}

// minimise returns Optimal once a step can gain no more than the rounding error.
func (q *penalised) minimise() model.Status {
	const precision = 1e-12 // to land on the right side of a bound, however stiff
	settled := 0
	for range maxNewtonSteps {
		if !q.newton() {
			return model.Stalled
		}
		gain := q.system.Curvature(q.d) + q.system.Shift*floats.Dot(q.Direction, q.Direction)
		noise := smooth.Rounding * (math.Abs(q.At.F) + q.penalty(q.At) + 1e-8)
		if gain <= noise {
			if settled++; q.leaveSaddle(noise) {
				continue
			}
			if settled > 2 {
				return model.Optimal
			}
		}
		step := 1.0
		if change := q.change(1); !(change <= noise-gain/4) || change < -0.9*gain-noise {
			step = smooth.Minimise(q.change, 1, math.Inf(1), precision)
		}
		if step == 0 || !q.Accept() {
			return q.stuck(gain)
		}
		if smooth.Diverges(q.At) {
			return model.Diverged
		}
	}
	return model.Stalled
}

// stuck tells whether a point from which no step gains is a minimum to rounding.
func (q *penalised) stuck(gain float64) model.Status {
	if gain <= 1e-8*(1+math.Abs(q.At.F)+q.penalty(q.At)) {
		return model.Optimal
	}
	return model.Stalled
}

// leaveSaddle steps along a direction of negative curvature if that gains more than noise.
func (q *penalised) leaveSaddle(noise float64) bool {
	d := make([]float64, len(q.d))
	if q.system.NegativeCurvature(q.At, d) >= 0 {
		return false
	}
	q.Direction = d[:q.p.N]
	defer func() { q.Direction = q.d[:q.p.N] }()
	for range 2 {
		if smooth.Backtrack(func(step float64) float64 { return q.change(step) + noise }, 1, 0) > 0 {
			return q.Accept()
		}
		floats.Scale(-1, d)
	}
	return false
}

// newton computes the Newton step. For p < 2 it uses the curvature of the parabola that
// lies above |e|ᵖ, since the true one would overshoot.
func (q *penalised) newton() bool {
	const least = 1e-16 // the excess at which the curvature of an exact equation is taken
	p, stiffness := q.p, q.system.Stiffness
	for k := range stiffness {
		excess := p.Excess(q.At, k)
		stiffness[k], q.force[k] = 0, 0
		if excess != 0 || p.IsEquation(k) {
			secant := q.weight * q.share[k] * q.power * math.Pow(max(least, math.Abs(excess)), q.power-2)
			stiffness[k], q.force[k] = secant*max(1, q.power-1), secant*excess
		}
	}
	return q.system.Hessian.Set(q.At, 1, q.force[p.N:]) && q.system.FactorConvex(q.At) && q.system.Step(q.At, 1, q.force, q.d, q.y)
}

func (q *penalised) penalty(at *smooth.Point) float64 {
	sum := 0.0
	for k := range at.Values {
		if excess := q.p.Excess(at, k); excess != 0 {
			sum += q.share[k] * math.Pow(math.Abs(excess), q.power)
		}
	}
	return q.weight * sum
}

func (q *penalised) change(step float64) float64 {
	if failure, ok := q.Try(step); !ok {
		return failure
	}
	return q.p.Difference(q.At, q.Trial) + (q.penalty(q.Trial) - q.penalty(q.At))
}
