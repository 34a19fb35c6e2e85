package nlp

import (
	"math"
	"math/rand/v2"
)

// strategy holds the choices that differ from one attempt to the next.
type strategy struct {
	// mu is the first barrier parameter.
	mu float64
	// push is the least relative distance of the start from a bound, and jitter the size of
	// a random move of the start, which breaks symmetry.
	push, jitter float64
	// relax widens inequalities by this relative amount, which gives them an interior.
	relax  float64
	scaled bool
}

// strategies lists the attempts to make, each if those before it have failed.
func (s *solver) strategies() []strategy {
	first := strategy{mu: s.control.Number("mu"), push: 0.01, scaled: s.control.On("scaling")}
	if !s.control.On("restart") {
		return []strategy{first}
	}
	return []strategy{
		first,
		{mu: 10, push: 0.1, jitter: 0.01, relax: 1e-9, scaled: first.scaled},
		{mu: 1, push: 0.01, jitter: 0.5, relax: 1e-9},
	}
}

// scaleFor returns the factor for a function with this gradient at the start.
func (how *strategy) scaleFor(gradient []float64) float64 {
	if size := largest(gradient); how.scaled && size > maxGradient {
		return max(minScale, maxGradient/size)
	}
	return 1
}

func (how *strategy) relaxation(bound float64) float64 {
	if math.IsInf(bound, 0) {
		return 0
	}
	return how.relax * max(1, math.Abs(bound))
}

// start returns the user's starting point, moved inside the bounds and then into the domain
// of the functions and their derivatives.
func (s *solver) start(how *strategy) ([]float64, error) {
	t, variables := s.formulas, &s.source.Variables
	x, random := make([]float64, t.Variables()), rand.New(rand.NewPCG(3, 4))
	for k, j := range t.Kept {
		if len(variables.Start) > 0 && !math.IsNaN(variables.Start[j]) {
			x[k] = variables.Start[j]
		}
		if how.jitter > 0 {
			x[k] += how.jitter * (1 + math.Abs(x[k])) * (2*random.Float64() - 1)
		}
	}
	confine := func(x []float64) {
		for k, j := range t.Kept {
			x[k] = inside(x[k], variables.Lower[j], variables.Upper[j], how.push)
		}
	}
	confine(x)
	return x, t.EnterDomain(s.control, x, confine)
}
