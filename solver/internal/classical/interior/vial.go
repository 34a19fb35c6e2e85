package interior

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/optimd/optimd/solver/internal/classical/smooth"
	"github.com/optimd/optimd/solver/model"
)

// Vial is Vial's primal-dual method for g(x) + s = 0: Newton steps on the perturbed KKT
// conditions, with a Goldstein–Armijo search on a merit function. It needs no feasible
// start, but its steps are short unless the first slacks and multipliers are as large as the
// last. So after a stall it starts again with wider ones, and then from an interior point.
func Vial(p *smooth.Problem) *model.Result {
	starts := []func(*vial){(*vial).startNear}
	if p.Polynomial() {
		starts = append(starts, (*vial).startWide)
	}
	for k, start := range starts {
		at := p.NewPoint()
		if p.Guess(at.X, 0, 1); !p.Eval(at) || !p.Differentiate(at) {
			break
		}
		if r := runVial(p, at, start, k+1 < len(starts)); r == nil || r.Status != model.Stalled || len(regionOf(p)) == 0 {
			return r
		}
	}
	at, ended := findInterior(p, false)
	if at == nil {
		return ended
	}
	return runVial(p, at, (*vial).startNear, false)
}

// dualPoint is what an iterate has beside x: a slack and a multiplier for each side, and
// the multipliers of the equations, by row.
type dualPoint struct{ s, y, u []float64 }

type vial struct {
	*smooth.Line
	p                 *smooth.Problem
	sides             region
	system            *smooth.Newton
	mu                float64
	now, delta, trial dualPoint
	// force holds the multipliers summed for each variable and row, and gradient is ∇L.
	force, gradient, d []float64
}

// runVial iterates from one start. If it is hasty, a run of short steps counts as a stall.
func runVial(p *smooth.Problem, at *smooth.Point, start func(*vial), hasty bool) *model.Result {
	const short, crawl = 0.05, 20
	v := newVial(p, at)
	if v.system == nil {
		return nil
	}
	start(v)
	progress := p.NewProgress(smooth.SecondOrder)
	for step, shortSteps := 0.0, 0; ; p.C.Count() {
		gap := floats.Dot(v.now.y, v.now.s)
		v.chooseMu(gap)
		merit, squares := v.merit(v.At, v.now)
		y := v.force[p.N:]
		if p.C.Watched() {
			p.Report(v.At, y, model.Iterate{
				Step: step, Gap: gap, DualInfeasibility: smooth.Norm(v.gradient), Detail: &model.VialStep{Mu: v.mu, Merit: merit},
			})
		}
		if excess := gap / (p.Epsilon * (1 + math.Abs(v.At.F))); excess <= 100 && p.Residual(v.At, y) <= p.Epsilon && excess <= 1 {
			return p.Conclude(model.Optimal, v.At, y)
		}
		if !progress.Continues(v.At, gap+squares) {
			return p.Conclude(progress.Status, v.At, y)
		}
		if shortSteps++; step >= short || !hasty {
			shortSteps = 0
		}
		if step = 0; shortSteps < crawl && v.newton() {
			step = v.search(merit, squares)
		}
		if step == 0 {
			v.merit(v.At, v.now)
			return p.Conclude(model.Stalled, v.At, y)
		}
	}
}

func newVial(p *smooth.Problem, at *smooth.Point) *vial {
	v := &vial{
		Line: p.NewLine(at), p: p, sides: regionOf(p), system: p.NewNewton(),
		force: make([]float64, p.N+p.M), gradient: make([]float64, p.N), d: make([]float64, p.N+p.M),
	}
	v.Direction = v.d[:p.N]
	for _, point := range []*dualPoint{&v.now, &v.delta, &v.trial} {
		*point = dualPoint{make([]float64, len(v.sides)), make([]float64, len(v.sides)), make([]float64, p.M)}
	}
	return v
}

// startNear makes the products y_i·s_i equal and large. The bounds have their true slacks,
// so that x stays within them.
func (v *vial) startNear() {
	product := 100 * firstMu(v.At, len(v.sides))
	for e, side := range v.sides {
		if v.now.s[e] = side.slack(v.At); side.k >= v.p.N {
			v.now.s[e] = max(1, math.Abs(v.now.s[e]))
		}
		v.now.y[e] = product / v.now.s[e]
	}
}

// startWide puts every slack far above the distance to any constraint, and every multiplier
// far above the gradient. x may then leave its bounds, so f must have a value there.
func (v *vial) startWide() {
	const margin = 100
	distance := max(1, v.p.Violation(v.At))
	for _, side := range v.sides {
		distance = max(distance, side.slack(v.At))
	}
	multiplier := margin * (1 + smooth.Largest(v.At.Gradient))
	for e := range v.sides {
		v.now.s[e], v.now.y[e] = margin*distance, multiplier
	}
}

// chooseMu aims far below the mean product a while no product lags, and else centres.
func (v *vial) chooseMu(gap float64) {
	const lagging = 1e-5
	m := float64(len(v.sides))
	a := gap / max(1, m)
	v.mu = a / max(2, m)
	for e, y := range v.now.y {
		if y*v.now.s[e] < lagging*a {
			v.mu = a
		}
	}
}

// merit returns P = yᵀs + ½‖g + s‖² + ½‖∇f + ∇gᵀy‖² − μΣ ln(y_i s_i), with the equations
// counted in g, and the sum of the two squared norms. It sets force and gradient.
func (v *vial) merit(at *smooth.Point, dual dualPoint) (merit, squares float64) {
	p := v.p
	clear(v.force[:p.N])
	for i, u := range dual.u {
		if v.force[p.N+i] = 0; p.IsEquation(p.N + i) {
			excess := p.Excess(at, p.N+i)
			v.force[p.N+i], squares = u, squares+excess*excess
		}
	}
	for e, side := range v.sides {
		product, residual := dual.y[e]*dual.s[e], dual.s[e]-side.slack(at)
		v.force[side.k] += side.sign * dual.y[e]
		merit, squares = merit+product-v.mu*math.Log(product), squares+residual*residual
	}
	p.Combine(v.gradient, at, 1, v.force[p.N:])
	for j := range v.gradient {
		if v.gradient[j] += v.force[j]; p.IsEquation(j) {
			v.gradient[j] = 0
		}
	}
	squares += floats.Dot(v.gradient, v.gradient)
	return merit + squares/2, squares
}

// newton linearises ∇f + ∇gᵀy = 0, g + s = 0 and y_i·s_i = μ, and solves for x with
// s and y eliminated.
func (v *vial) newton() bool {
	const far = 1e4
	p, now, stiffness := v.p, v.now, v.system.Stiffness
	if !v.system.Hessian.Set(v.At, 1, v.force[p.N:]) {
		return false
	}
	reset(p, stiffness)
	clear(v.force)
	for j, x := range v.At.X {
		if math.Abs(x) > far { // so that x can at most double along an unbounded set of optima
			stiffness[j] += v.mu / (x * x)
		}
	}
	for e, side := range v.sides {
		v.force[side.k] += side.sign * (v.mu + now.y[e]*(now.s[e]-side.slack(v.At))) / now.s[e]
		stiffness[side.k] += now.y[e] / now.s[e]
	}
	if !v.system.FactorConvex(v.At) || !v.system.Step(v.At, 1, v.force, v.d, v.delta.u) {
		return false
	}
	// A stiff row's slope is more accurate from its new multiplier than from the sum Jd.
	for i, y := range v.delta.u {
		if k := p.N + i; stiffness[k] > 1 && !p.IsEquation(k) {
			v.d[k] = (y - v.force[k]) / stiffness[k]
		}
	}
	floats.Sub(v.delta.u, now.u)
	for e, side := range v.sides {
		v.delta.s[e] = side.slack(v.At) - now.s[e] - side.sign*v.d[side.k]
		v.delta.y[e] = (v.mu-now.y[e]*v.delta.s[e])/now.s[e] - now.y[e]
	}
	return true
}

// search takes the step, from just short of the boundary of y, s > 0, halved until P falls
// by a share of what its slope predicts.
func (v *vial) search(merit, squares float64) float64 {
	const toBoundary, shortest = 0.99, 1e-10
	slope, fastest := -squares, 0.0
	for e, y := range v.now.y {
		product := y * v.now.s[e]
		slope -= (product - v.mu) * (product - v.mu) / product
		fastest = max(fastest, -v.delta.y[e]/y, -v.delta.s[e]/v.now.s[e])
	}
	step := smooth.Backtrack(func(step float64) float64 {
		if step < shortest {
			return math.NaN()
		}
		if !v.p.Move(v.Trial, v.At, step, v.Direction) || !v.p.Differentiate(v.Trial) {
			return math.Inf(1)
		}
		floats.AddScaledTo(v.trial.s, v.now.s, step, v.delta.s)
		floats.AddScaledTo(v.trial.y, v.now.y, step, v.delta.y)
		floats.AddScaledTo(v.trial.u, v.now.u, step, v.delta.u)
		after, _ := v.merit(v.Trial, v.trial)
		return after - merit
	}, min(1, toBoundary/fastest), smooth.Armijo*slope)
	if step > 0 {
		v.Accept()
		v.now, v.trial = v.trial, v.now
	}
	return step
}
