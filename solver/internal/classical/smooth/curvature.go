package smooth

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/optimd/optimd/solver/model"
)

const (
	// flat is the curvature, relative to the terms that it is made of, that counts as none.
	flat = 1e-10
	// near is the relative slack within which a bound may be active.
	near = 1e-3
	// pressing is the least effect on f, per relative change of x, of a multiplier that
	// counts as nonzero.
	pressing = 1e-6
	// doubt is how many Newton steps away the curvature must still hold. Near the flat
	// point of xᵏ, one step goes 1/(k−1) of the way.
	doubt = 10
)

// secondOrder tests the Hessian of the Lagrangian on the tangent space of the active
// constraints. Like the bordered-Hessian test, it counts the signs of the bordered matrix.
type secondOrder struct {
	*Newton
	at          *Point
	y, gradient []float64
	// pressed marks equations and the bounds with a nonzero multiplier, and touched
	// all the bounds that the point lies on.
	pressed, touched []bool
	inequality       bool      // some bound that is no equation is pressed
	reach            []float64 // how much each variable or row changes if x doubles
	mass             []float64 // the size of the second derivatives in each variable
	scale            float64   // their largest effect on f
}

// classify returns the kind of stationary point that at is, for f as it is minimised.
func (p *Problem) classify(at *Point, y []float64) model.Curvature {
	if p.Convex() {
		return model.Minimum
	}
	failure := p.err
	defer func() { p.err = failure }() // without the memory for a Hessian, the point is undecided
	s := &secondOrder{Newton: p.NewNewton(), at: at, y: y, gradient: make([]float64, p.N)}
	if s.Newton == nil {
		return model.Undecided
	}
	p.Combine(s.gradient, at, 1, y)
	s.findActive()
	if !s.weigh() {
		return model.Undecided
	}
	switch {
	case p.narrow.Kind() == model.KindQP && s.curvesUp(at, y, 1, flat, s.pressed),
		s.isStrict(1):
		return model.Minimum
	case s.curvesUp(at, y, 1, math.Sqrt(flat), s.touched):
		return s.flatOrMaximum()
	case s.inequality || !s.curvesUp(at, y, -1, math.Sqrt(flat), s.touched):
		return model.Saddle
	default:
		return s.flatOrMaximum()
	}
}

func (s *secondOrder) flatOrMaximum() model.Curvature {
	if !s.inequality && s.isStrict(-1) {
		return model.Maximum
	}
	return model.Undecided
}

func (s *secondOrder) findActive() {
	p, at := s.p, s.at
	for k, v := range at.Values {
		var reach, multiplier float64
		if k < p.N {
			reach, multiplier = 1+math.Abs(v), -s.gradient[k]
		} else {
			multiplier = s.y[k-p.N]
			index, value := p.Row(at, k-p.N)
			for e, j := range index {
				reach += math.Abs(value[e]) * s.reach[j]
			}
		}
		slack := p.Upper[k] - v
		if multiplier < 0 {
			slack = v - p.Lower[k]
		}
		pressed := math.Abs(multiplier)*reach > max(pressing, 100*slack/reach) && slack < near*reach
		s.inequality = s.inequality || pressed && !p.IsEquation(k)
		s.reach = append(s.reach, reach)
		s.pressed = append(s.pressed, reach > 0 && (pressed || p.IsEquation(k)))
		s.touched = append(s.touched, reach > 0 && min(p.Upper[k]-v, v-p.Lower[k]) < near*reach)
	}
}

// weigh measures the second derivatives of f and of the rows apart, since their sum may
// cancel to a rounding error.
func (s *secondOrder) weigh() bool {
	s.mass = make([]float64, s.p.N)
	add := func(i, j int, v float64) {
		if s.pressed[i] || s.pressed[j] {
			return
		}
		effect := math.Abs(v) * s.reach[i] * s.reach[j]
		s.mass[i], s.mass[j] = max(s.mass[i], effect), max(s.mass[j], effect)
	}
	s.Hessian.Set(s.at, 1, nil)
	s.Hessian.Each(add)
	s.Hessian.Set(s.at, 0, s.y)
	s.Hessian.Each(add)
	if s.scale = Largest(s.mass); s.scale == 0 {
		s.scale = 1
	}
	for j, effect := range s.mass {
		s.mass[j] = max(effect, 1e-3*s.scale) / (s.reach[j] * s.reach[j])
	}
	return floats.Sum(s.mass)*0 == 0
}

// curvesUp reports whether sign·∇²L + margin·mass is positive definite on the tangent
// space of the active constraints. The rows are stiff rather than exact, which lets them
// be dependent and can only make the answer no.
func (s *secondOrder) curvesUp(at *Point, y []float64, sign, margin float64, active []bool) bool {
	s.Hessian.Set(at, 1, y)
	floats.Scale(sign, s.Hessian.Value)
	for k, isActive := range active {
		switch {
		case k < s.p.N && isActive:
			s.Stiffness[k] = math.Inf(1)
		case k < s.p.N:
			s.Stiffness[k] = margin * s.mass[k]
		case isActive:
			s.Stiffness[k] = s.scale / (flat * s.reach[k] * s.reach[k])
		default:
			s.Stiffness[k] = 0
		}
	}
	lacking, ok := s.Factor(at, 0)
	return ok && lacking == 0
}

// isStrict reports whether sign·f has a strict minimum. The point is only near the
// stationary one, and x³ too curves up just beside 0, so the test is repeated beyond it.
func (s *secondOrder) isStrict(sign float64) bool {
	p := s.p
	if !s.curvesUp(s.at, s.y, sign, -flat, s.pressed) {
		return false
	}
	step := make([]float64, p.N+p.M)
	floats.ScaleTo(step[:p.N], -sign, s.gradient)
	for k := p.N; k < len(step); k++ {
		step[k] = -p.Excess(s.at, k)
	}
	if !s.Solve(step) {
		return false
	}
	beyond, y := p.NewPoint(), slices.Clone(s.y)
	for j, x := range s.at.X {
		beyond.X[j] = min(max(x+doubt*step[j], p.Lower[j]), p.Upper[j])
	}
	floats.AddScaled(y, sign*doubt, step[p.N:])
	return p.Eval(beyond) && p.Differentiate(beyond) && s.curvesUp(beyond, y, sign, flat, s.pressed)
}
