package multiplier

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/optimd/optimd/solver/internal/classical/smooth"
	"github.com/optimd/optimd/solver/model"
)

// conditions is the system ∇L = 0, g = 0 in x and the multipliers y.
type conditions struct {
	*smooth.Line
	p         *smooth.Problem
	system    *smooth.Newton
	y, trialY []float64
	// residual is (∇L, g) at the point last measured, and step is (Δx, Δy).
	residual, step []float64
}

// Lagrange solves ∇L = 0, g = 0 by Newton's method, damped to keep the residual down. It
// is drawn to any stationary point; the second-order test then tells which kind it is.
func Lagrange(p *smooth.Problem) *model.Result {
	at := p.Start()
	if at == nil {
		return nil
	}
	c := &conditions{
		Line: p.NewLine(at), p: p, system: p.NewNewton(), y: make([]float64, p.M), trialY: make([]float64, p.M),
		residual: make([]float64, p.N+p.M), step: make([]float64, p.N+p.M),
	}
	if c.system == nil {
		return nil
	}
	c.Direction = c.step[:p.N]
	c.estimateMultipliers()
	progress := p.NewProgress(smooth.SecondOrder)
	// A step may raise the residual to the largest of the last few, or at first tenfold:
	// insisting that it fall would make the steps crawl along curved equations.
	recent := slices.Repeat([]float64{10 * c.measure(c.At, c.y)}, 5)
	for k, step := 0, 0.0; ; k++ {
		norm := c.measure(c.At, c.y)
		if p.C.Watched() {
			c.report(step)
		}
		if norm < p.Epsilon {
			return p.Conclude(model.Optimal, c.At, c.y)
		}
		if !progress.Continues(c.At, norm) {
			return p.Conclude(progress.Status, c.At, c.y)
		}
		recent[k%len(recent)] = norm
		if step = c.advance(slices.Max(recent)); step == 0 {
			return p.Conclude(model.Stalled, c.At, c.y)
		}
		p.C.Count()
	}
}

// measure sets the residual and returns its norm.
func (c *conditions) measure(at *smooth.Point, y []float64) float64 {
	p := c.p
	p.Combine(c.residual[:p.N], at, 1, y)
	for k := range c.residual {
		if p.IsEquation(k) {
			c.residual[k] = p.Excess(at, k)
		}
	}
	return smooth.Norm(c.residual)
}

// estimateMultipliers sets y to make ‖∇L‖ least.
func (c *conditions) estimateMultipliers() {
	clear(c.system.Hessian.Value)
	clear(c.step)
	floats.ScaleTo(c.Direction, -1, c.At.Gradient)
	if _, ok := c.system.Factor(c.At, 1); ok && c.system.Solve(c.step) {
		copy(c.y, c.step[c.p.N:])
	}
}

// advance takes a Newton step, halved until the residual is below norm. Where the matrix is
// so nearly singular that this fails, it tries again with the Hessian shifted.
func (c *conditions) advance(norm float64) float64 {
	const shortest = 1e-4
	p := c.p
	change := func(step float64) float64 {
		if step < shortest {
			return math.NaN()
		}
		if !p.Move(c.Trial, c.At, step, c.Direction) || !p.Differentiate(c.Trial) {
			return math.Inf(1)
		}
		floats.AddScaledTo(c.trialY, c.y, step, c.step[p.N:])
		return c.measure(c.Trial, c.trialY) - norm
	}
	if !c.system.Hessian.Set(c.At, 1, c.y) {
		return 0
	}
	size := max(1, smooth.Largest(c.system.Hessian.Value))
	for _, shift := range [...]float64{0, 1e-4, 1e-2, 1, 1e2, -1e-2, -1} {
		c.measure(c.At, c.y)
		floats.ScaleTo(c.step, -1, c.residual)
		if _, ok := c.system.Factor(c.At, shift*size); !ok || !c.system.Solve(c.step) {
			continue
		}
		if step := smooth.Backtrack(change, 1, -smooth.Armijo*norm); step > 0 {
			c.Accept()
			c.y, c.trialY = c.trialY, c.y
			return step
		}
	}
	return 0
}

func (c *conditions) report(step float64) {
	p := c.p
	detail := &model.LagrangeStep{Stationarity: smooth.Norm(c.residual[:p.N]), Violation: smooth.Norm(c.residual[p.N:])}
	if p.Shows(p.M) {
		detail.Multipliers = p.Duals(c.y)
	}
	p.Report(c.At, c.y, model.Iterate{Step: step, DualInfeasibility: detail.Stationarity, Detail: detail})
}
