package smooth

import (
	"math"
	"math/rand/v2"
)

// Start returns the user's start within the bounds on x, evaluated and differentiated. It
// is moved if it lies outside the domain of a function; if that fails, Start returns nil.
func (p *Problem) Start() *Point {
	at := p.NewPoint()
	p.Guess(at.X, 0, 0)
	if !p.Eval(at) || !p.Differentiate(at) {
		p.Guess(at.X, 0, Nudge)
		if p.Fail(p.tape.EnterDomain(p.C, at.X, p.Clamp)); p.err != nil {
			return nil
		}
		p.load(at)
		p.Differentiate(at)
	}
	return at
}

// Clamp moves x within its bounds.
func (p *Problem) Clamp(x []float64) {
	for j, v := range x {
		x[j] = min(max(v, p.Lower[j]), p.Upper[j])
	}
}

// Blame fails with an error that names the function that has no value at the start x.
func (p *Problem) Blame(x []float64) { p.Fail(p.tape.Fault(x, "at the start")) }

// Nudge is the push that takes a start just off its bound.
const Nudge = 0.01

// Guess fills x with a start within the bounds. A variable that the user gave no value gets
// 0 at the first attempt, 1 at the second, and then scattered values. One that lies on a
// bound is pushed inside, by that share of its size or of half the way to its other bound.
func (p *Problem) Guess(x []float64, attempt int, push float64) {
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
		if margin := push * min(max(1, math.Abs(x[j])), (upper-lower)/2); x[j] == lower {
			x[j] += margin
		} else if x[j] == upper {
			x[j] -= margin
		}
	}
}
