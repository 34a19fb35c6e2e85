package smooth

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Change gives the change of a merit function for a step along a direction. It is +Inf
// where the function is not defined, and NaN if the step is too short to move x.
type Change func(step float64) float64

// Armijo is the share of the predicted decrease that a damped step must achieve.
const Armijo = 1e-4

// Rounding is the error of a computed value, relative to its size.
const Rounding = 1e-14

// maxHalvings covers all the steps between a huge direction and the last bit of x.
const maxHalvings = 300

// Backtrack halves step until the change is at most step·slope, and returns it, or 0 if
// there is no such step. The last call of change is for the step returned.
func Backtrack(change Change, step, slope float64) float64 {
	for range maxHalvings {
		value := change(step)
		if value <= step*slope {
			return step
		}
		if math.IsNaN(value) {
			break
		}
		step /= 2
	}
	return 0
}

// Minimise returns the step up to limit with the least change, to a relative precision,
// or 0 if no step gains. It brackets the minimum by doubling or halving the step given,
// then narrows the bracket by golden section. The last call of change is for the step
// returned.
func Minimise(change Change, step, limit, precision float64) float64 {
	const golden = 0.3819660112501051 // (3 − √5)/2
	const anyGain = 1e-200
	var value float64
	remember := func(step float64) float64 {
		value = change(step)
		return value
	}
	first := min(step, limit)
	low, best := 0.0, Backtrack(remember, first, -anyGain)
	if best == 0 {
		return 0
	}
	least, high := value, min(2*best, limit)
	for k := 0; best >= first && best < limit && k < maxHalvings && remember(high) < least; k++ {
		low, best, least, high = best, high, value, min(2*high, limit)
	}
	if best == limit && !(change(best*(1-math.Sqrt(precision))) < least) {
		low = high // the function still falls at the limit
	}
	for high-low > precision*best {
		trial := best + golden*(high-best)
		if best-low > high-best {
			trial = best - golden*(best-low)
		}
		if remember(trial) < least {
			best, trial, least = trial, best, value
		}
		if trial < best {
			low = trial
		} else {
			high = trial
		}
	}
	change(best)
	return best
}

// Line is the objective along a direction from a differentiated point.
type Line struct {
	p *Problem
	// At is the present point, and Trial that of the last call of Change.
	At, Trial *Point
	Direction []float64
}

// NewLine returns a line through at, with a zero direction.
func (p *Problem) NewLine(at *Point) *Line {
	return &Line{p: p, At: at, Trial: p.NewPoint(), Direction: make([]float64, p.N)}
}

// Slope returns the derivative of f along the direction.
func (l *Line) Slope() float64 { return floats.Dot(l.At.Gradient, l.Direction) }

// Try evaluates Trial for a step. If it fails, it also returns the Change to give.
func (l *Line) Try(step float64) (failure float64, ok bool) {
	switch ok := l.p.Move(l.Trial, l.At, step, l.Direction); {
	case slices.Equal(l.Trial.X, l.At.X), l.p.C.Interrupted():
		return math.NaN(), false
	case !ok:
		return math.Inf(1), false
	default:
		return 0, true
	}
}

// Change is that of f.
func (l *Line) Change(step float64) float64 {
	if failure, ok := l.Try(step); !ok {
		return failure
	}
	return l.p.Difference(l.At, l.Trial)
}

// Smooth reports whether the trial point has finite derivatives.
func (l *Line) Smooth() bool { return l.p.Differentiate(l.Trial) }

// Accept moves to the trial point, unless its derivatives are not finite.
func (l *Line) Accept() bool {
	if !l.Smooth() {
		return false
	}
	l.At, l.Trial = l.Trial, l.At
	return true
}

// Difference returns f(to) − f(from). Close to a minimum that is lost in the rounding
// errors of f, and the trapezoid rule on the gradient gives it instead.
func (p *Problem) Difference(from, to *Point) float64 {
	const blurred = 1e-11
	change := to.F - from.F
	if math.Abs(change) > blurred*(1+math.Abs(from.F)) || !p.tape.IsSmooth() || !p.Differentiate(to) {
		return change
	}
	change = 0
	for j, x := range to.X {
		change += (from.Gradient[j] + to.Gradient[j]) / 2 * (x - from.X[j])
	}
	return change
}

// SpectralStep returns the step of Barzilai and Borwein, the inverse of the curvature that
// the last move met, as the first one to try next. Without curvature it doubles the last.
func SpectralStep(move, gradientBefore, gradientAfter []float64, last float64) float64 {
	const fastestGrowth = 1e3
	curvature := 0.0
	for j, v := range move {
		curvature += v * (gradientAfter[j] - gradientBefore[j])
	}
	if !(curvature > 0) {
		return 2 * last
	}
	return min(floats.Dot(move, move)/curvature, fastestGrowth*last)
}
