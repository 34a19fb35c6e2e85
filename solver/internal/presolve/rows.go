package presolve

import (
	"math"

	"github.com/optimd/optimd/solver/model"
)

// examineRow applies the reductions that look at one row.
func (p *presolver) examineRow(i int32) {
	r := &p.rows[i]
	switch {
	case r.free():
		p.dropRow(i)
	case r.live == 0:
		if p.halted = !atLeast(0, r.lower) || !atMost(0, r.upper); !p.halted {
			p.dropRow(i)
		}
	case r.live == 1:
		p.turnIntoBounds(i)
	default:
		p.compareActivity(i)
		if !r.gone && !p.halted && r.live == 2 && r.fixed() {
			p.substituteDoubleton(i)
		}
	}
}

// compareActivity removes the sides of row i that the bounds on x make redundant, and
// the whole row if it can only hold with each of its columns on a bound.
func (p *presolver) compareActivity(i int32) {
	r := &p.rows[i]
	span := p.activityOf(i).span()
	lowerHolds, upperHolds := atLeast(span.lower, r.lower), atMost(span.upper, r.upper)
	switch {
	case !atMost(span.lower, r.upper) || !atLeast(span.upper, r.lower):
		p.halted = true
	case lowerHolds && upperHolds:
		p.dropRow(i)
	case r.upper < inf && forces(span.lower-r.upper, r.upper):
		p.force(i, model.AtUpper)
	case r.lower > -inf && forces(r.lower-span.upper, r.lower):
		p.force(i, model.AtLower)
	case r.fixed():
	case lowerHolds && r.lower > -inf:
		r.lower = -inf
		p.touchColumnsOf(i)
	case upperHolds && r.upper < inf:
		r.upper = inf
		p.touchColumnsOf(i)
	}
}

// forces reports whether a row that at best exceeds its bound by excess has no room
// beyond rounding error. Any more room would be much to a small coefficient.
func forces(excess, bound float64) bool { return excess >= -cancellation*(1+math.Abs(bound)) }

// force removes a row that reaches the given side only at the far end of its activity,
// and fixes its columns there.
func (p *presolver) force(i int32, side model.BasisStatus) {
	columns := p.saveRow(i, model.NoIndex)
	p.push(step{kind: forcingRow, row: i, side: side, across: columns})
	p.dropRow(i)
	for _, t := range p.saved(columns) {
		p.fix(t.index, across(side, -t.value))
	}
}

// turnIntoBounds replaces a row with one entry by bounds on its column.
func (p *presolver) turnIntoBounds(i int32) {
	at := p.entries[p.row(i)[0]]
	bounds, tighter, ok := intersect(p.cols[at.col].interval, p.rows[i].interval, at.value)
	if !ok {
		p.halted = true
		return
	}
	p.dropRow(i)
	if tighter != 0 {
		p.push(step{kind: singletonRow, row: i, col: at.col, factor: at.value, tighter: tighter})
		p.setBounds(at.col, bounds)
	}
}

// sides is a set of the two sides of an interval.
type sides uint8

func only(side model.BasisStatus) sides { return 1 << side }

func (s sides) has(side model.BasisStatus) bool { return s&only(side) != 0 }

// intersect returns the bounds on v from v ∈ own and factor·v ∈ other, and the sides
// that other supplies. It fails if there is no such v.
func intersect(own, other interval, factor float64) (both interval, tighter sides, ok bool) {
	if span := own.times(factor); !atMost(span.lower, other.upper) || !atLeast(span.upper, other.lower) {
		return own, 0, false
	}
	both, other = own, other.over(factor)
	if other.lower > own.lower {
		both.lower = min(other.lower, own.upper)
		tighter |= only(model.AtLower)
	}
	if other.upper < own.upper {
		both.upper = max(other.upper, own.lower)
		tighter |= only(model.AtUpper)
	}
	if minus(both.upper, both.lower) == 0 {
		if tighter.has(model.AtLower) {
			both.lower = both.upper
		} else if tighter.has(model.AtUpper) {
			both.upper = both.lower
		}
	}
	return both, tighter, both.lower < inf && both.upper > -inf
}

// makeEquation holds row i on a side where some optimum is known to have it.
func (p *presolver) makeEquation(i int32, side model.BasisStatus) {
	r := &p.rows[i]
	p.push(step{kind: tightRow, row: i, side: side})
	r.interval = interval{r.at(side), r.at(side)}
	p.touchRow(i)
}
