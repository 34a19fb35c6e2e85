package interior

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/optimd/optimd/solver/internal/classical/smooth"
)

// descend moves along Δx and returns λ: γ times the longest feasible step, shortened so
// that no f_i with u_i < 0 rises, and then to the minimum of f_0.
func (a *affine) descend() float64 {
	const precision = 1e-3
	if !(a.Slope() < 0) {
		return 0
	}
	limit := min(a.linear.longestStep(a.At, a.d), 1e20/smooth.Largest(a.Direction))
	limit = a.gamma * a.furthest(1, limit, func() bool { return a.curved.holds(a.Trial) })
	limit = a.furthest(limit, limit, func() bool {
		for _, s := range a.curved {
			if before := s.slack(a.At); s.sign*a.u[s.k-a.p.N] < 0 && s.slack(a.Trial) < before {
				return false
			}
		}
		return true
	})
	step := smooth.Minimise(func(step float64) float64 {
		if change := a.Change(step); math.IsNaN(change) || a.sides.holds(a.Trial) {
			return change
		}
		return math.Inf(1)
	}, 1, limit, precision)
	if step == 0 || !a.Accept() {
		return 0
	}
	a.mendEquations()
	return step
}

// furthest returns the longest step up to limit whose trial point has a property of the
// curved rows, by doubling and bisection from first. They are convex, so shorter steps have it too.
func (a *affine) furthest(first, limit float64, has func() bool) float64 {
	const precision, maxTrials = 1e-2, 200
	if len(a.curved) == 0 {
		return limit
	}
	low, high, step := 0.0, limit, min(first, limit)
	for range maxTrials {
		if a.p.Move(a.Trial, a.At, step, a.Direction) && has() {
			low = step
		} else {
			high = step
		}
		if high-low <= precision*high {
			break
		}
		if step = (low + high) / 2; low > 0 && 2*low < step {
			step = 2 * low
		}
	}
	return low
}

// mendEquations takes out the rounding errors that a long step puts into the equations.
func (a *affine) mendEquations() {
	p := a.p
	clear(a.d)
	for k := p.N; k < len(a.d); k++ {
		if p.IsEquation(k) {
			a.d[k] = -p.Excess(a.At, k)
		}
	}
	if smooth.Largest(a.d) > 0 && a.weighted.solve(a.d) && p.Move(a.Trial, a.At, 1, a.Direction) && a.sides.holds(a.Trial) {
		a.Accept()
	}
}

// recentre takes up to three damped Newton steps on t·f_0 plus the logarithmic barrier,
// until the Newton decrement is below ½, and returns their number.
func (a *affine) recentre(gap float64) (steps int32) {
	const most, enough = 3, 0.5
	if len(a.sides) == 0 {
		return 0
	}
	if a.t == 0 && gap > 0 {
		a.t = float64(len(a.sides)) / gap // as on the central path
	}
	a.dragAnchor()
	for steps < most && a.factor() && a.chooseT() && a.solve() >= enough && a.step() > 0 {
		steps++
	}
	return steps
}

// chooseT finds the t ≥ 0 with the least Newton decrement. With the Hessian K of the last
// t, and the barrier's gradient b, that is the minimum of (tc + b)ᵀK⁻¹(tc + b).
func (a *affine) chooseT() bool {
	clear(a.d)
	copy(a.Direction, a.At.Gradient)
	if !a.system.Solve(a.d) {
		return false
	}
	a.p.Slopes(a.At, a.d)
	if squared := a.system.Curvature(a.d) + a.system.Shift*floats.Dot(a.Direction, a.Direction); squared > 0 {
		a.t = max(0, -floats.Dot(a.force, a.d)/squared)
	}
	return true
}
