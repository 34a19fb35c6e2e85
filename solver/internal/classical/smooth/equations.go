package smooth

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/optimd/optimd/solver/model"
)

// equations is Newton's method on the rows g(x) = 0.
type equations struct {
	*Line
	system      *Newton
	g, step     []float64
	descent     []float64 // Jᵀg, the gradient of ½‖g‖²
	halfSquared float64
}

// SolveEquations moves at to where all rows, which must be equations, hold within
// tolerance, and then returns Optimal. The steps are Newton's, the shortest if there is
// a choice, damped so that ‖g‖ falls. Each point is passed to report, with the step that
// led to it and ‖Jᵀg‖.
func (p *Problem) SolveEquations(at *Point, tolerance float64, report func(at *Point, step, slope float64)) (*Point, model.Status) {
	e := &equations{
		Line: p.NewLine(at), system: p.NewNewton(),
		g: make([]float64, p.M), step: make([]float64, p.N+p.M), descent: make([]float64, p.N),
	}
	if e.system == nil {
		return at, model.NumericalTrouble
	}
	e.Direction = e.step[:p.N]
	progress := p.NewProgress(SecondOrder)
	for step := 0.0; ; {
		for i := range e.g {
			e.g[i] = p.Excess(e.At, p.N+i)
		}
		e.halfSquared = floats.Dot(e.g, e.g) / 2
		p.Combine(e.descent, e.At, 0, e.g)
		if p.C.Watched() {
			report(e.At, step, Norm(e.descent))
		}
		if Largest(e.g) <= tolerance {
			return e.At, model.Optimal
		}
		if !progress.Continues(e.At, Norm(e.g)) {
			return e.At, progress.Status
		}
		if step = e.newtonStep(); step == 0 {
			step = e.leastSquaresStep()
		}
		if step == 0 || !e.Accept() {
			return e.At, e.ending()
		}
		p.C.Count()
	}
}

// ending tells a solution as good as rounding allows from a local minimum of ‖g‖.
func (e *equations) ending() model.Status {
	for i, g := range e.g {
		if math.Abs(g) > 1e-6*(1+math.Abs(e.At.Rows[i])) {
			return model.LocallyInfeasible
		}
	}
	return model.Optimal
}

// change is that of ½‖g‖².
func (e *equations) change(step float64) float64 {
	if failure, ok := e.Try(step); !ok {
		return failure
	}
	sum := 0.0
	for i := range e.g {
		g := e.p.Excess(e.Trial, e.p.N+i)
		sum += g * g / 2
	}
	return sum - e.halfSquared*(1-Rounding)
}

func (e *equations) setRows(stiffness float64) {
	for i, g := range e.g {
		e.system.Stiffness[e.p.N+i], e.step[e.p.N+i] = stiffness, -g
	}
	clear(e.Direction)
}

// newtonStep solves Jd = −g. It returns 0 if J is singular or nearly so, which shows
// in a step that must be cut very short.
func (e *equations) newtonStep() float64 {
	const shortest = 1e-3
	clear(e.system.Hessian.Value)
	e.setRows(math.Inf(1))
	if _, ok := e.system.Factor(e.At, 1); !ok || !e.system.Solve(e.step) {
		return 0
	}
	if step := Backtrack(e.change, 1, -2*e.halfSquared*0.01); step >= shortest {
		return step
	}
	return 0
}

// leastSquaresStep is Newton's step on ½‖g‖², or at a saddle of it a step downhill.
func (e *equations) leastSquaresStep() float64 {
	e.setRows(1)
	if !e.system.Hessian.Set(e.At, 0, e.g) || !e.system.FactorConvex(e.At) || !e.system.Solve(e.step) {
		return 0
	}
	if step := Backtrack(e.change, 1, Armijo*min(0, floats.Dot(e.descent, e.Direction))); step > 0 {
		return step
	}
	if e.system.NegativeCurvature(e.At, e.step) >= 0 {
		return 0
	}
	return Backtrack(e.change, 1, 0)
}
