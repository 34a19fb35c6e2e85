package convexity

import (
	"math"

	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/internal/tape"
)

// interval holds all the values of a node. An end that is NaN says nothing: no rule asks
// for a comparison to fail.
type interval struct{ low, high float64 }

var everything = interval{math.Inf(-1), math.Inf(1)}

func (v interval) plus(w interval) interval { return interval{v.low + w.low, v.high + w.high} }

func (v interval) times(factor float64) interval {
	return between(endProduct(v.low, factor), endProduct(v.high, factor))
}

func (v interval) product(w interval) interval {
	a, b := v.times(w.low), v.times(w.high)
	return interval{min(a.low, b.low), max(a.high, b.high)}
}

// endProduct takes 0·∞ as 0, since an infinite end is never attained.
func endProduct(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	return a * b
}

func between(a, b float64) interval { return interval{min(a, b), max(a, b)} }

// profile describes a function of one argument over an interval.
type profile struct {
	shape Shape
	// rises and falls say that it is monotone, counting the infinite values outside its domain.
	rises, falls bool
	image        interval
}

// compose returns the shape of the function applied to an argument of the given shape.
func (p profile) compose(inner Shape) Shape {
	switch {
	case inner == Affine:
		return p.shape
	case p.rises:
		return p.shape & inner
	case p.falls:
		return p.shape & inner.times(-1)
	}
	return Unknown
}

// rising is the profile of a function that rises over all of u.
func rising(shape Shape, f func(float64) float64, u interval) profile {
	return profile{shape: shape, rises: true, image: interval{f(u.low), f(u.high)}}
}

// bySign returns the shape over u of an odd function that has the given one for u ≥ 0.
func bySign(positive Shape, u interval) Shape {
	switch {
	case u.low >= 0:
		return positive
	case u.high <= 0:
		return positive.times(-1)
	}
	return Unknown
}

// valley is the profile of a convex function that is least at 0.
func valley(f func(float64) float64, u interval) profile {
	p := profile{shape: Convex, rises: u.low >= 0, falls: u.high <= 0, image: between(f(u.low), f(u.high))}
	if !p.rises && !p.falls {
		p.image.low = f(0)
	}
	return p
}

func profileOf(node *tape.Node, u interval) profile {
	positivePart := interval{max(u.low, 0), u.high}
	switch node.Op {
	case tape.Square:
		return valley(func(v float64) float64 { return v * v }, u)
	case tape.Reciprocal:
		return powerProfile(-1, u)
	case tape.Power:
		return powerProfile(node.Exponent, u)
	case expr.Abs:
		return valley(math.Abs, u)
	case expr.Cosh:
		return valley(math.Cosh, u)
	case expr.Exp:
		return rising(Convex, math.Exp, u)
	case expr.Sqrt:
		return rising(Concave, math.Sqrt, positivePart)
	case expr.Log:
		return rising(Concave, math.Log, positivePart)
	case expr.Log10:
		return rising(Concave, math.Log10, positivePart)
	case expr.Acosh:
		return rising(Concave, math.Acosh, interval{max(u.low, 1), u.high})
	case expr.Sinh:
		return rising(bySign(Convex, u), math.Sinh, u)
	case expr.Tanh:
		return rising(bySign(Concave, u), math.Tanh, u)
	case expr.Atan:
		return rising(bySign(Concave, u), math.Atan, u)
	case expr.Asinh:
		return rising(bySign(Concave, u), math.Asinh, u)
	case expr.Sin:
		return waveProfile(u)
	case expr.Cos:
		return waveProfile(u.plus(interval{math.Pi / 2, math.Pi / 2}))
	}
	return profile{image: everything}
}

// waveProfile is that of the sine, within a period of the origin.
func waveProfile(u interval) profile {
	p := profile{image: interval{-1, 1}}
	for half := -2.0; half < 2; half++ {
		if u.low >= half*math.Pi && u.high <= (half+1)*math.Pi {
			p.shape = Concave.times(math.Cos(half * math.Pi))
		}
	}
	return p
}

func powerProfile(exponent float64, u interval) profile {
	f := func(v float64) float64 { return math.Pow(v, exponent) }
	whole, even := exponent == math.Trunc(exponent), math.Mod(exponent, 2) == 0
	right := interval{max(u.low, 0), u.high}
	switch {
	case exponent > 0 && even:
		return valley(f, u)
	case exponent > 0 && whole:
		return rising(bySign(Convex, u), f, u)
	case exponent > 1: // undefined to the left of 0, so it rises only if it never gets there
		return profile{shape: Convex, rises: u.low >= 0, image: interval{f(right.low), f(right.high)}}
	case exponent > 0:
		return rising(Concave, f, right)
	case exponent < 0 && (!whole || u.low >= 0):
		return profile{shape: Convex, falls: true, image: interval{f(right.high), f(right.low)}}
	case exponent < 0 && u.high <= 0 && even:
		return profile{shape: Convex, rises: true, image: interval{0, math.Inf(1)}}
	case exponent < 0 && u.high <= 0:
		return profile{shape: Concave, falls: true, image: interval{math.Inf(-1), 0}}
	}
	return profile{image: everything}
}
