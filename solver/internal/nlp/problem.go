package nlp

import (
	"math"
	"slices"

	"github.com/optimd/optimd/solver/internal/tape"
	"github.com/optimd/optimd/solver/model"
)

// problem is the scaled form that the method works on:
//
//	minimise weight·objective(x)  subject to  c(w) = 0  and bounds on w,
//
// where w is x followed by the extras, and c_i = scale_i·row_i(x) − target_i + Σ ±extra.
type problem struct {
	tape          *tape.Tape
	n, m          int
	weight        float64
	scale, target []float64
	extras        []extra
	bounds        []bound
	// elastic, if not nil, adds to the objective.
	elastic *elastic
}

// extra is a variable that occurs linearly in one row, such as the slack of an inequality.
type extra struct {
	row  int32
	sign float64
}

// bound asks for sign·(w[index] − at) ≥ 0.
type bound struct {
	index int32
	// damping is the weight, in units of μ, of a linear term that keeps the barrier from
	// pushing a variable with a single bound away for ever.
	damping float32
	// give is the distance by which a unit of relaxation moves the bound.
	give, sign, at float64
}

const (
	oneSidedDamping = 1e-5
	// Each function is scaled down until its gradient at the start is at most maxGradient,
	// but by no less than minScale.
	maxGradient = 100
	minScale    = 1e-8
)

// size is the length of w.
func (p *problem) size() int { return p.n + len(p.extras) }

// addBounds bounds w[index]. Relaxation is relative to each bound but at least to unit, and
// there is none if that is zero.
func (p *problem) addBounds(index int, lower, upper, unit float64) {
	hasLower, hasUpper := !math.IsInf(lower, 0), !math.IsInf(upper, 0)
	var damping float32
	if hasLower != hasUpper {
		damping = oneSidedDamping
	}
	add := func(sign, at float64) {
		give := 0.0
		if unit > 0 {
			give = max(unit, math.Abs(at))
		}
		p.bounds = append(p.bounds, bound{int32(index), damping, give, sign, at})
	}
	if hasLower {
		add(1, lower)
	}
	if hasUpper {
		add(-1, upper)
	}
}

// slopesAtGuess writes the derivatives at the guess, which tells the magnitudes that the
// user expects even if it is out of bounds. Where there is no guess, or they are not finite
// there, those at the start x serve.
func slopesAtGuess(t *tape.Tape, guess, x, gradient, jacobian []float64) {
	for j, v := range guess {
		if math.IsNaN(v) {
			guess[j] = x[j]
		}
	}
	for _, at := range [...][]float64{guess, x} {
		if _, ok := t.Eval(at, nil); ok && t.Gradient(gradient) && t.Jacobian(jacobian) {
			return
		}
	}
}

// newProblem returns the scaled problem and the starting w. The functions and their
// derivatives must be finite at x.
func newProblem(source *model.NLP, t *tape.Tape, guess, x []float64, how *strategy) (*problem, []float64) {
	n, m := t.Variables(), source.Rows.Len()
	p := &problem{tape: t, n: n, m: m, scale: make([]float64, m), target: make([]float64, m)}
	jacobian, rows, gradient := t.JacobianPattern(), make([]float64, m), make([]float64, n)
	jacobian.Value = make([]float64, len(jacobian.Index))
	slopesAtGuess(t, guess, x, gradient, jacobian.Value)
	t.Eval(x, rows)
	p.weight = how.scaleFor(gradient)
	if source.Maximize {
		p.weight = -p.weight
	}
	p.bounds = make([]bound, 0, countFinite(source.Variables.Lower, source.Variables.Upper, source.Rows.Lower, source.Rows.Upper))
	for k, restricted := range t.Restricted() {
		j, unit := t.Kept[k], 1.0
		if restricted {
			unit = 0
		}
		p.addBounds(k, source.Variables.Lower[j], source.Variables.Upper[j], unit)
	}
	w := slices.Clone(x)
	for i := range m {
		_, entries := jacobian.Column(i)
		scale, lower, upper := how.scaleFor(entries), source.Rows.Lower[i], source.Rows.Upper[i]
		switch {
		case math.IsInf(lower, 0) && math.IsInf(upper, 0), len(entries) == 0 && t.IsLinear(i):
			// A row without bounds or without variables becomes 0 = 0. It has been checked.
			scale = 0
		case lower == upper:
			p.target[i] = scale * lower
		default:
			lower, upper = scale*lower, scale*upper
			p.addBounds(p.size(), lower, upper, scale)
			p.extras, w = append(p.extras, extra{int32(i), -1}), append(w, inside(scale*rows[i], lower, upper, how.push))
		}
		p.scale[i] = scale
	}
	return p, w
}

func countFinite(vectors ...[]float64) (count int) {
	for _, v := range vectors {
		for _, x := range v {
			if !math.IsInf(x, 0) {
				count++
			}
		}
	}
	return count
}

// inside returns v, moved to at least a relative distance push from its bounds.
func inside(v, lower, upper, push float64) float64 {
	room := push * (upper - lower)
	if !math.IsInf(lower, 0) {
		v = max(v, lower+min(push*max(1, math.Abs(lower)), room))
	}
	if !math.IsInf(upper, 0) {
		v = min(v, upper-min(push*max(1, math.Abs(upper)), room))
	}
	return v
}

// point is a value of w with what the line search needs to know of it.
type point struct {
	w []float64
	// slack holds the distance to each bound. It can be far below the spacing of the
	// numbers at the bound, where w itself cannot follow.
	slack []float64
	// objective and rows are the user's functions, and f and c those of the problem.
	rows, c      []float64
	objective, f float64
	// theta is ‖c‖₁, and barrier is Σ (damping·slack − log slack).
	theta, barrier float64
}

func (p *problem) newPoint() *point {
	space := newArena(p.size() + len(p.bounds) + 2*p.m)
	return &point{w: space.take(p.size()), slack: space.take(len(p.bounds)), rows: space.take(p.m), c: space.take(p.m)}
}

func (at *point) copyFrom(other *point) {
	copy(at.w, other.w)
	copy(at.slack, other.slack)
	copy(at.rows, other.rows)
	copy(at.c, other.c)
	at.objective, at.f, at.theta, at.barrier = other.objective, other.f, other.theta, other.barrier
}

// phi is the objective of the barrier problem.
func (at *point) phi(mu float64) float64 { return at.f + mu*at.barrier }

// findSlacks sets the slacks of a point from its w, which must be within the bounds.
func (p *problem) findSlacks(at *point) {
	for k, b := range p.bounds {
		at.slack[k] = max(b.sign*(at.w[b.index]-b.at), epsilon*math.Abs(b.at), minSlack)
	}
}

const (
	epsilon = 0x1p-52
	// minSlack keeps μ/slack² finite.
	minSlack = 1e-100
)

// move sets a point to from + step·direction, which must be within the bounds.
func (p *problem) move(to, from *point, step float64, direction []float64) {
	for j, d := range direction {
		to.w[j] = from.w[j] + step*d
	}
	for k, b := range p.bounds {
		slack := from.slack[k] + step*b.sign*direction[b.index]
		if exact := b.sign * (to.w[b.index] - b.at); exact > 1e-6*math.Abs(b.at) {
			slack = exact
		} else {
			to.w[b.index] = b.at + b.sign*max(slack, 0)
		}
		to.slack[k] = max(slack, minSlack)
	}
}

// evaluate fills in the functions at a point, and reports whether they are finite.
func (p *problem) evaluate(at *point) bool {
	objective, ok := p.tape.Eval(at.w[:p.n], at.rows)
	return ok && p.complete(at, objective)
}

// complete derives the rest of a point from the user's functions.
func (p *problem) complete(at *point, objective float64) bool {
	at.objective, at.f = objective, p.weight*objective
	if p.elastic != nil {
		at.f += p.elastic.value(at.w)
	}
	for i, value := range at.rows {
		at.c[i] = p.scale[i]*value - p.target[i]
	}
	for k, e := range p.extras {
		at.c[e.row] += e.sign * at.w[p.n+k]
	}
	at.theta, at.barrier = sumOfMagnitudes(at.c), 0
	product := 1.0 // one logarithm serves many slacks
	for k, slack := range at.slack {
		at.barrier += float64(p.bounds[k].damping) * slack
		if product *= slack; product > 1e100 || product < 1e-100 {
			at.barrier, product = at.barrier-math.Log(product), 1
		}
	}
	at.barrier -= math.Log(product)
	return (at.f+at.theta+at.barrier)*0 == 0
}

// longestStep returns the largest step, up to 1, that keeps the share 1−tau of each slack.
func (p *problem) longestStep(at *point, direction []float64, tau float64) float64 {
	step := 1.0
	for k, b := range p.bounds {
		if fall := -b.sign * direction[b.index]; step*fall > tau*at.slack[k] {
			step = tau * at.slack[k] / fall
		}
	}
	return step
}

// arena hands out parts of one allocation.
type arena []float64

func newArena(size int) arena { return make(arena, size) }

func (a *arena) take(n int) []float64 {
	part := (*a)[:n:n]
	*a = (*a)[n:]
	return part
}

func sumOfMagnitudes(v []float64) (sum float64) {
	for _, x := range v {
		sum += math.Abs(x)
	}
	return sum
}
