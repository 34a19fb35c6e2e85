// Package interior holds the classical interior-point methods for convex problems with
// inequalities and linear equations, and the first phase that finds them a start.
//
// They take other problems of that form too. There the second-order test decides whether
// the point that they reach is a minimum.
package interior

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/optimd/optimd/solver/internal/classical/smooth"
)

// side is one inequality g = sign·(v_k − bound) ≤ 0 on a variable or row v_k.
type side struct {
	k                   int
	sign, bound, weight float64
}

func (s side) slack(at *smooth.Point) float64 { return s.sign * (s.bound - at.Values[s.k]) }

// region lists the inequalities of a problem.
type region []side

func regionOf(p *smooth.Problem) region {
	var sides region
	for k, lower := range p.Lower {
		if p.IsEquation(k) {
			continue
		}
		if !math.IsInf(lower, -1) {
			sides = append(sides, side{k, -1, lower, 1})
		}
		if upper := p.Upper[k]; !math.IsInf(upper, 1) {
			sides = append(sides, side{k, 1, upper, 1})
		}
	}
	return sides
}

// filter returns the sides of linear functions, or else the others.
func (r region) filter(p *smooth.Problem, linear bool) region {
	var kept region
	for _, s := range r {
		if p.IsLinear(s.k) == linear {
			kept = append(kept, s)
		}
	}
	return kept
}

// holds reports whether every slack is positive.
func (r region) holds(at *smooth.Point) bool {
	for _, s := range r {
		if !(s.slack(at) > 0) {
			return false
		}
	}
	return true
}

// longestStep returns where the first of the linearised slacks reaches zero, along a
// step d with its slopes.
func (r region) longestStep(at *smooth.Point, d []float64) float64 {
	fastest := 0.0
	for _, s := range r {
		fastest = max(fastest, s.sign*d[s.k]/s.slack(at))
	}
	return 1 / fastest
}

// reset clears a stiffness, except for that of the equations.
func reset(p *smooth.Problem, stiffness []float64) {
	for k := range stiffness {
		if stiffness[k] = 0; p.IsEquation(k) {
			stiffness[k] = math.Inf(1)
		}
	}
}

// proximity is ρ, the weight of the proximal term beside that of a logarithm. A direction
// in which the barrier falls for ever ends some 1/√ρ times as far out as the anchor.
const proximity = 1e-6

// logBarrier is Newton's method on
//
//	t·f − μ Σ w_i ln(−g_i) + ½μρ Σ ((x_j − a_j)/(1 + |a_j|))²
//
// subject to the equations. The last term holds x near an anchor a, so that there is a
// minimum even where the feasible set, or the set of optima, is unbounded.
type logBarrier struct {
	*smooth.Line
	p      *smooth.Problem
	sides  region
	system *smooth.Newton
	t, mu  float64
	anchor []float64
	// force is the derivative of the logarithms and the proximal term by each variable and
	// row, d the Newton step with its slopes, and y the multipliers that it predicts.
	force, d, y []float64
	curvature   float64 // along d, which is also minus the slope
	ceiling     float64 // no step may raise f above this
}

func newLogBarrier(p *smooth.Problem, at *smooth.Point) *logBarrier {
	b := &logBarrier{
		Line: p.NewLine(at), p: p, sides: regionOf(p), system: p.NewNewton(), t: 1, mu: 1, ceiling: math.Inf(1),
		anchor: append([]float64(nil), at.X...),
		force:  make([]float64, p.N+p.M), d: make([]float64, p.N+p.M), y: make([]float64, p.M),
	}
	if b.system == nil {
		return nil
	}
	b.Direction = b.d[:p.N]
	return b
}

// spring returns the second derivative of the proximal term in x_j, without μ.
func (b *logBarrier) spring(j int) float64 {
	size := 1 + math.Abs(b.anchor[j])
	return proximity / (size * size)
}

// factor sets up the Newton system at the present point.
func (b *logBarrier) factor() bool {
	p, stiffness := b.p, b.system.Stiffness
	reset(p, stiffness)
	clear(b.force)
	for j, x := range b.At.X {
		stiffness[j] += b.mu * b.spring(j)
		b.force[j] = b.mu * b.spring(j) * (x - b.anchor[j])
	}
	for _, s := range b.sides {
		slack := s.slack(b.At)
		multiplier := b.mu * s.weight / slack
		b.force[s.k] += s.sign * multiplier
		stiffness[s.k] += multiplier / slack
	}
	if !b.system.Hessian.Set(b.At, b.t, b.force[p.N:]) {
		return false
	}
	if len(b.system.Hessian.Value) == 0 {
		_, ok := b.system.Factor(b.At, 0)
		return ok
	}
	return b.system.FactorConvex(b.At)
}

// solve computes the Newton step, and returns the Newton decrement, or NaN if it fails.
func (b *logBarrier) solve() float64 {
	if !b.system.Step(b.At, b.t, b.force, b.d, b.y) {
		return math.NaN()
	}
	b.curvature = max(0, b.system.Curvature(b.d)+b.system.Shift*floats.Dot(b.Direction, b.Direction))
	return math.Sqrt(b.curvature / b.mu)
}

// change is that of the barrier function, less its rounding error. The equations enter
// with their multipliers, so that mending their own rounding errors costs nothing.
func (b *logBarrier) change(step float64) float64 {
	if failure, ok := b.Try(step); !ok {
		return failure
	}
	if b.Trial.F > b.ceiling {
		return math.Inf(1)
	}
	sum, noise := 0.0, 0.0
	for _, s := range b.sides {
		before, after := s.slack(b.At), s.slack(b.Trial)
		// A slack that curvature cuts far below its forecast takes many steps to recover.
		if forecast := before - step*s.sign*b.d[s.k]; !(after > max(0, min(before, forecast)/2)) {
			return math.Inf(1)
		}
		sum -= s.weight * math.Log(after/before)
		noise += s.weight * math.Abs(s.bound) / before
	}
	for j, x := range b.At.X {
		moved := b.Trial.X[j] - x
		sum += b.spring(j) * moved * (x - b.anchor[j] + moved/2)
	}
	sum = b.mu*(sum-smooth.Rounding*noise) + b.t*(b.Trial.F-b.At.F-smooth.Rounding*math.Abs(b.At.F))
	for i, y := range b.y {
		if b.p.IsEquation(b.p.N + i) {
			sum += y * step * b.d[b.p.N+i]
		}
	}
	return sum
}

// step takes the Newton step, damped to stay inside and to lower the barrier function.
// It returns the share of it that was taken.
func (b *logBarrier) step() float64 {
	const toBoundary, decrease = 0.9, 0.01
	step := smooth.Backtrack(b.change, min(1, toBoundary*b.sides.longestStep(b.At, b.d)), -decrease*b.curvature)
	if step == 0 || !b.Accept() {
		return 0
	}
	return step
}

// leaveSaddle steps along a direction of negative curvature, if there is one.
func (b *logBarrier) leaveSaddle() float64 {
	if b.system.NegativeCurvature(b.At, b.d) >= 0 {
		return 0
	}
	b.curvature = 0
	if b.change(1e-4) > b.change(-1e-4) {
		floats.Scale(-1, b.d)
	}
	return b.step()
}
