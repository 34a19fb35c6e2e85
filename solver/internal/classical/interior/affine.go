package interior

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/optimd/optimd/solver/internal/classical/smooth"
	"github.com/optimd/optimd/solver/model"
)

// AffineScaling is Dikin's method in Zorkaltsev's general form: steepest descent in a norm
// whose weights shrink with the distance to each constraint.
func AffineScaling(p *smooth.Problem) *model.Result {
	const jammed = 10 // steps in a row that leave f as it was
	at, ended := findInterior(p, false)
	if at == nil {
		return ended
	}
	a := newAffine(p, at)
	if a == nil {
		return nil
	}
	progress := p.NewProgress(2 * smooth.SecondOrder)
	var detail model.AffineScalingStep
	for step, idle := 0.0, 0; ; p.C.Count() {
		if !a.findDirection() {
			return p.Conclude(model.Stalled, a.At, a.y)
		}
		var gap float64
		detail.Stationarity, detail.Complementarity, gap = a.updateMultipliers()
		if p.C.Watched() {
			detail.DirectionNorm = smooth.Norm(a.Direction)
			p.Report(a.At, a.y, model.Iterate{Step: step, Gap: gap, DualInfeasibility: detail.Stationarity, Detail: &detail})
		}
		measure, size := max(detail.Stationarity, detail.Complementarity), 1+math.Abs(a.At.F)
		if gap < 1e-6*size+p.Epsilon && p.Residual(a.At, a.y) < p.Epsilon/100 || measure < p.Epsilon && p.Verified(a.At, a.y) {
			return p.Conclude(model.Optimal, a.At, a.y)
		}
		if !progress.Continues(a.At, measure) {
			return p.Conclude(progress.Status, a.At, a.y)
		}
		before := a.At.F
		step = a.descend()
		if a.recentring {
			a.ceiling = (before + a.At.F) / 2 // recentring must keep half of the gain
			detail.Recentrings = a.recentre(gap)
		}
		if idle++; before-a.At.F > smooth.Rounding*math.Abs(before) {
			idle = 0
		}
		if idle == jammed {
			return p.Conclude(model.Stalled, a.At, a.y)
		}
	}
}

// leastMultiplier is the ε of the multiplier weights.
const leastMultiplier = 1e-3

// affine shares its point, its line and its sides with the barrier that recentres it.
type affine struct {
	*logBarrier
	squared, recentring bool
	gamma               float64
	linear, curved      region
	hessian             *smooth.Hessian
	weighted            *weightedSystem
	// v has the multiplier of each side: α and β are those of the bounds. u has those of the
	// rows before they are cut off at zero, and y after.
	v, u, y []float64
	q       []float64
}

func newAffine(p *smooth.Problem, at *smooth.Point) *affine {
	b := newLogBarrier(p, at)
	if b == nil {
		return nil
	}
	a := &affine{
		logBarrier: b, squared: p.C.Choice("weights") == "squared", recentring: p.C.On("recentre"), gamma: p.C.Number("gamma"),
		linear: b.sides.filter(p, true), curved: b.sides.filter(p, false), hessian: b.system.Hessian, weighted: newWeightedSystem(p),
		v: slices.Repeat([]float64{1}, len(b.sides)), u: make([]float64, p.M), y: make([]float64, p.M), q: make([]float64, p.N),
	}
	if a.weighted == nil {
		return nil
	}
	b.t = 0
	return a
}

// inverseWeight returns 1/d_j or 1/h_i for a slack and its multiplier.
func (a *affine) inverseWeight(slack, multiplier float64) float64 {
	if a.squared {
		return 1 / (slack * slack)
	}
	return max(leastMultiplier, multiplier) / slack
}

// findDirection sets the weights and B, and solves for Δx and u.
func (a *affine) findDirection() bool {
	const horizon = 1e3 // times its size is how far a variable without bounds is taken to be from one
	p, stiffness := a.p, a.weighted.Stiffness
	reset(p, stiffness)
	clear(a.q) // the larger of α_j and β_j
	clear(a.u) // v for B, kept off zero lest the direction ignore the curvature of a row
	for e, s := range a.sides {
		if s.k < p.N {
			a.q[s.k] = max(a.q[s.k], a.v[e])
		} else {
			stiffness[s.k] += a.inverseWeight(s.slack(a.At), a.v[e])
			a.u[s.k-p.N] += s.sign * max(leastMultiplier, a.v[e])
		}
	}
	for j, x := range a.At.X {
		distance := min(x-p.Lower[j], p.Upper[j]-x)
		if math.IsInf(distance, 1) {
			distance = horizon * (1 + math.Abs(x))
		}
		stiffness[j] += a.inverseWeight(distance, a.q[j])
	}
	if !a.hessian.Set(a.At, 1, a.u) {
		return false
	}
	a.hessian.Each(func(i, j int, v float64) {
		if i == j {
			stiffness[j] += max(0, v)
		}
	})
	clear(a.d)
	floats.ScaleTo(a.Direction, -1, a.At.Gradient)
	if !a.weighted.factor(a.At) || !a.weighted.solve(a.d) {
		return false
	}
	copy(a.u, a.d[p.N:])
	p.Slopes(a.At, a.d)
	return true
}

// updateMultipliers sets v = max(0, u), α = max(0, −q) and β = max(0, q), with q = Aᵀu + c.
// It returns ‖c + Aᵀv + α − β‖, and the largest product of a multiplier and its slack, and
// their sum.
func (a *affine) updateMultipliers() (stationarity, largest, sum float64) {
	p := a.p
	p.Combine(a.q, a.At, 1, a.u)
	for i, u := range a.u {
		if a.y[i] = 0; p.IsEquation(p.N + i) {
			a.y[i] = u
		}
	}
	for e, s := range a.sides {
		if s.k < p.N {
			a.v[e] = max(0, -s.sign*a.q[s.k])
		} else {
			a.v[e] = max(0, s.sign*a.u[s.k-p.N])
			a.y[s.k-p.N] += s.sign * a.v[e]
		}
		product := a.v[e] * s.slack(a.At)
		largest, sum = max(largest, product), sum+product
	}
	p.Combine(a.q, a.At, 1, a.y)
	for e, s := range a.sides {
		if s.k < p.N {
			a.q[s.k] += s.sign * a.v[e]
		}
	}
	for j := range a.q {
		if p.IsEquation(j) {
			a.q[j] = 0
		}
	}
	return smooth.Norm(a.q), largest, sum
}
