package presolve

import (
	"slices"

	"github.com/optimd/optimd/solver/model"
)

// impliedBounds are the tightest bounds that single rows put on a column.
type impliedBounds struct {
	interval
	// lowerRow and upperRow name those rows, or are NoIndex for the column's own bounds.
	lowerRow, upperRow int32
}

// dropDominatedRows removes each inequality that holds within the bounds that other rows
// imply. The bounds are not kept, as their duals would belong to no constraint.
func (p *presolver) dropDominatedRows() {
	if !slices.ContainsFunc(p.rows, func(r row) bool { return !r.gone && !r.fixed() }) {
		return
	}
	implied := make([]impliedBounds, len(p.cols))
	for j := range implied {
		implied[j] = impliedBounds{p.cols[j].interval, model.NoIndex, model.NoIndex}
	}
	for i := range int32(len(p.rows)) {
		if !p.rows[i].gone && p.running() {
			p.implyBounds(i, implied)
		}
	}
	for i := range int32(len(p.rows)) {
		if r := &p.rows[i]; !r.gone && !r.fixed() && p.running() && p.holdsWithin(i, implied) {
			p.dropRow(i)
		}
	}
}

func (p *presolver) implyBounds(i int32, implied []impliedBounds) {
	sum, total := p.activityOf(i), p.rows[i].interval
	if !sum.bounds(total) {
		return
	}
	for _, e := range p.row(i) {
		at := p.entries[e]
		b, from := &implied[at.col], sum.implied(p.cols[at.col].times(at.value), total).over(at.value)
		if from.lower > b.lower {
			b.lower, b.lowerRow = from.lower, i
		}
		if from.upper < b.upper {
			b.upper, b.upperRow = from.upper, i
		}
	}
}

// holdsWithin reports whether row i follows from bounds that the other rows still imply.
func (p *presolver) holdsWithin(i int32, implied []impliedBounds) bool {
	lapsed := func(source int32) bool { return source == i || source != model.NoIndex && p.rows[source].gone }
	r := &p.rows[i]
	var sum activity
	for _, e := range p.row(i) {
		at := p.entries[e]
		b := implied[at.col]
		if lapsed(b.lowerRow) {
			b.lower = p.cols[at.col].lower
		}
		if lapsed(b.upperRow) {
			b.upper = p.cols[at.col].upper
		}
		if sum.include(b.times(at.value)); sum.infiniteLeast > 0 && r.lower > -inf || sum.infiniteMost > 0 && r.upper < inf {
			return false
		}
	}
	span := sum.span()
	return atLeast(span.lower, r.lower) && atMost(span.upper, r.upper)
}
