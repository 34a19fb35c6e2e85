package nlp

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/optimd/optimd/solver/internal/kernel"
)

// strategy holds the choices that differ from one attempt to the next.
type strategy struct {
	from origin
	// mu is the first barrier parameter.
	mu float64
	// push is the least relative distance of the start from a bound, and jitter the size of
	// a random move of the start, which breaks symmetry.
	push, jitter float64
	scaled       bool
	// penalty replaces the rows by an exact penalty, which needs neither an interior nor
	// independent gradients.
	penalty bool
	// signed weights the Hessians of inequalities with multipliers of the right sign only, so
	// that a convex problem needs no regularisation.
	signed bool
}

// origin is where an attempt starts.
type origin uint8

const (
	fromGuess origin = iota
	fromBest         // the best feasible point so far, or else the guess
	fromZero
)

// strategies lists the attempts to make, each if those before it have failed.
func (s *solver) strategies() []strategy {
	scaled := s.control.On("scaling")
	all := []strategy{
		{from: fromGuess, mu: s.control.Number("mu"), push: 0.01, scaled: scaled},
		{from: fromBest, mu: 0.1, push: 0.01, scaled: scaled, penalty: true, signed: true},
		{from: fromGuess, mu: 10, push: 0.1, jitter: 0.3, signed: true},
		{from: fromZero, mu: 1, push: 0.1, jitter: 1, scaled: scaled},
	}
	if !s.control.On("restart") {
		return all[:1]
	}
	return all
}

// scaleFor returns the factor for a function with this gradient at the start.
func (how *strategy) scaleFor(gradient []float64) float64 {
	if size := kernel.Largest(gradient); how.scaled && size > maxGradient {
		return max(minScale, maxGradient/size)
	}
	return 1
}

// guess returns the point that an attempt would like to start from, with NaN where it has
// no preference.
func (s *solver) guess(how *strategy) []float64 {
	if how.from == fromBest && s.best.violation == 0 {
		return slices.Clone(s.best.x)
	}
	x, random := make([]float64, s.formulas.Variables()), rand.New(rand.NewPCG(3, uint64(how.from)))
	given := s.source.Variables.Start
	for k, j := range s.formulas.Kept {
		if x[k] = math.NaN(); how.from != fromZero && len(given) > 0 {
			x[k] = given[j]
		}
		if how.jitter > 0 {
			v := inside(orZero(x[k]), s.source.Variables.Lower[j], s.source.Variables.Upper[j], how.push)
			x[k] = v + how.jitter*(1+math.Abs(v))*(2*random.Float64()-1)
		}
	}
	return x
}

func orZero(v float64) float64 {
	if math.IsNaN(v) {
		return 0
	}
	return v
}

// start returns the guess, moved inside the bounds and then into the domain of the functions
// and their derivatives.
func (s *solver) start(guess []float64, how *strategy) ([]float64, error) {
	variables := &s.source.Variables
	confine := func(x []float64) {
		for k, j := range s.formulas.Kept {
			x[k] = inside(orZero(x[k]), variables.Lower[j], variables.Upper[j], how.push)
		}
	}
	x := slices.Clone(guess)
	confine(x)
	return x, s.formulas.EnterDomain(s.control, x, confine)
}
