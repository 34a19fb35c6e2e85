package smooth

import (
	"math"
	"math/rand/v2"
)

// guesses is the number of starts that are tried for a point in the functions' domain.
const guesses = 12

// Start returns the user's start within the bounds on x, evaluated and differentiated.
// If no guess is in the domain of the functions, it fails and returns nil.
func (p *Problem) Start() *Point {
	at := p.NewPoint()
	for attempt := range guesses {
		if p.Guess(at.X, attempt, attempt > 0); p.Eval(at) && p.Differentiate(at) {
			return at
		}
	}
	p.Guess(at.X, 0, false)
	p.Blame(at.X)
	return nil
}

// Blame fails with an error that names the function that has no value at the start x.
func (p *Problem) Blame(x []float64) { p.Fail(p.tape.Fault(x, "at the start")) }

// Guess fills x with a start within the bounds, or strictly inside them. A variable
// that the user gave no value gets 0 at the first attempt, 1 at the second, and then
// scattered values.
func (p *Problem) Guess(x []float64, attempt int, inside bool) {
	const push = 0.01 // of the bound's size, or of the distance between the bounds
	random := rand.New(rand.NewPCG(uint64(attempt), 0))
	for j := range x {
		v := math.NaN()
		if start := p.NLP.Variables.Start; len(start) > 0 {
			v = start[j]
		}
		switch {
		case !math.IsNaN(v):
		case attempt < 2:
			v = float64(attempt)
		default:
			v = math.Ldexp(random.Float64(), attempt-3)
		}
		lower, upper := p.Lower[j], p.Upper[j]
		x[j] = min(max(v, lower), upper)
		if margin := push * min(max(1, math.Abs(x[j])), upper-lower); inside && x[j] == lower {
			x[j] += margin
		} else if inside && x[j] == upper {
			x[j] -= margin
		}
	}
}
