package simplex

import "math"

// slope is the derivative of a basic variable's violation.
func (s *solver) slope(v *basicValue) float64 {
	switch {
	case v.x < v.lower-s.primalTolerance:
		return -1
	case v.x > v.upper+s.primalTolerance:
		return 1
	default:
		return 0
	}
}

// choosePhase sets the costs of phase 1 if a basic variable is out of bounds, and
// the true costs otherwise. In phase 2, a violation that is only accumulated
// rounding error shifts the bound instead.
func (p *primalMethod) choosePhase() {
	forgiven := 0.0
	if !p.phase1 {
		forgiven = 100 * p.primalTolerance
	}
	p.violated = 0
	for k, j := range p.basic {
		v := &p.values[k]
		switch violation := v.violation(); {
		case violation <= p.primalTolerance:
		case violation <= forgiven && !p.fixed(j):
			p.setBounds(j, min(v.lower, v.x), max(v.upper, v.x))
		default:
			p.violated++
		}
	}
	switch {
	case p.violated > 0:
		clear(p.cost)
		for k, j := range p.basic {
			if j != none {
				p.cost[j] = p.slope(&p.values[k])
			}
		}
		p.costsChanged = true
		p.computeDuals()
	case p.phase1:
		p.restoreCosts()
	}
	p.phase1 = p.violated > 0
}

// updateSlopes corrects the costs of phase 1 for the variables that the last step took
// across a bound, and starts phase 2 if none is violated any more.
func (p *primalMethod) updateSlopes() {
	changed := false
	for _, slot := range p.column.Index {
		j := p.basic[slot]
		if j == none {
			continue
		}
		if slope := p.slope(&p.values[slot]); slope != p.cost[j] {
			p.factor.LoadSlot(0, slot, slope-p.cost[j])
			p.violated += int(math.Abs(slope) - math.Abs(p.cost[j]))
			p.cost[j], changed = slope, true
		}
	}
	if changed {
		p.factor.Btran(&p.row)
		p.price(1)
		p.pivotRow.list()
		p.pivotRow.subtractFrom(p.d, 1)
		for _, j := range p.pivotRow.index {
			p.rank(j)
		}
		p.watch.repriced(p.pivotRow.index)
	}
	if p.violated == 0 {
		p.review()
	}
}

// setBounds changes the working bounds of a variable, without moving it.
func (s *solver) setBounds(j int32, lower, upper float64) {
	s.lower[j], s.upper[j], s.boundsChanged = lower, upper, true
	if slot := s.slotOf[j]; slot != none {
		s.values[slot].lower, s.values[slot].upper = lower, upper
	}
}

// perturbBounds widens the bounds of the basic variables by small random amounts,
// which breaks the ties in the ratio test.
func (p *primalMethod) perturbBounds() {
	p.perturbed, p.degenerate = true, 0
	for _, j := range p.basic {
		if j != none {
			p.widenBounds(j)
		}
	}
	if p.phase1 {
		p.review()
	}
}

// widenBounds perturbs those bounds of a variable that are still the true ones.
func (p *primalMethod) widenBounds(j int32) {
	if p.fixed(j) {
		return
	}
	size := 10 * p.primalTolerance * (1 + p.uniform())
	lower, upper := p.lower[j], p.upper[j]
	if lower == p.trueLower[j] {
		lower -= size * (1 + math.Abs(lower))
	}
	if upper == p.trueUpper[j] {
		upper += size * (1 + math.Abs(upper))
	}
	p.setBounds(j, lower, upper)
}
