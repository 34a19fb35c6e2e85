package nlp

import (
	"math"
	"slices"
)

// The constants of Wächter and Biegler's filter.
const (
	// A step must lower θ by thetaMargin·θ, or φ by phiMargin·θ.
	thetaMargin, phiMargin = 1e-5, 1e-8
	// Where step·(−slope)^slopePower > θ^thetaPower, it must lower φ by Armijo's rule instead.
	slopePower, thetaPower, armijoShare = 2.3, 1.1, 1e-8
	// θ is small below thetaSmall, and too large above thetaLarge, times its first value.
	thetaSmall, thetaLarge = 1e-4, 1e4
	// φ may not rise by more than maxRise times its own size.
	maxRise = 1e5
)

// measures are the violation θ and the barrier objective φ of a point.
type measures struct{ theta, phi float64 }

// filter lists the corners of the regions that the iterates may not enter again.
type filter struct {
	corners      []measures
	small, large float64
}

func (f *filter) calibrate(theta float64) {
	f.small, f.large = thetaSmall*max(1, theta), thetaLarge*max(1, theta)
}

func (f *filter) admits(m measures) bool {
	return !slices.ContainsFunc(f.corners, func(c measures) bool { return m.theta > c.theta && m.phi > c.phi })
}

func (f *filter) add(m measures) {
	corner := measures{(1 - thetaMargin) * m.theta, m.phi - phiMargin*m.theta}
	f.corners = slices.DeleteFunc(f.corners, func(c measures) bool { return c.theta >= corner.theta && c.phi >= corner.phi })
	f.corners = append(f.corners, corner)
}

// reference is the point that a line search starts from, with the slope of φ along the step.
type reference struct {
	measures
	slope float64
}

// atMost is a ≤ b, up to the rounding of numbers of the given size.
func atMost(a, b, size float64) bool { return a-b <= 10*epsilon*math.Abs(size) }

// aimsAtPhi is the switching condition: the step promises more for φ than θ is worth.
func (r *reference) aimsAtPhi(step float64) bool {
	return r.slope < 0 && (r.theta == 0 || step*math.Pow(-r.slope, slopePower) > math.Pow(r.theta, thetaPower))
}

func (r *reference) armijo(m measures, step float64) bool {
	return atMost(m.phi-r.phi, armijoShare*step*r.slope, r.phi)
}

// improvedBy reports whether m is enough better in one of the two measures.
func (r *reference) improvedBy(m measures) bool {
	return r.theta > 0 && atMost(m.theta, (1-thetaMargin)*r.theta, r.theta) || atMost(m.phi-r.phi, -phiMargin*r.theta, r.phi)
}

// progresses reports whether m, a given step away, is enough better than the reference.
func (f *filter) progresses(r *reference, m measures, step float64) bool {
	switch {
	case m.theta > f.large:
		return false
	case r.theta <= f.small && r.aimsAtPhi(step):
		return r.armijo(m, step)
	}
	return m.phi-r.phi <= maxRise*max(10, math.Abs(r.phi)) && r.improvedBy(m)
}

// shortestStep is the step below which the linear models promise too little progress.
func (f *filter) shortestStep(r *reference) float64 {
	const safety = 0.05
	step := thetaMargin
	if r.slope < 0 {
		step = min(step, phiMargin*r.theta/-r.slope)
		if r.theta <= f.small {
			step = min(step, math.Pow(r.theta, thetaPower)/math.Pow(-r.slope, slopePower))
		}
	}
	return safety * step
}
