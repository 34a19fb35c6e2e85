package presolve

import (
	"math"

	"github.com/optimd/optimd/solver/model"
)

const (
	// pivotThreshold is the least size of a pivot, beside the largest entry of its row
	// or else of its column.
	pivotThreshold = 0.01
	// loosePivotThreshold is the same beside the row alone. It holds for every pivot,
	// as the error of the row, divided by the pivot, ends up in the column.
	loosePivotThreshold = 1e-4
	// maxFill is the number of entries by which one substitution may grow the matrix.
	maxFill = 8
	// maxProduct caps the places that one substitution of a free column may change.
	maxProduct = 2000
)

// substitute solves the equation in row pivot.row for column pivot.col, and puts that
// in the other rows and the objective. The row stays, to keep the column within bounds.
// Doubleton equations, slacks and free columns are all removed this way.
func (p *presolver) substitute(pivot entry, bounds interval) {
	i, j := pivot.row, pivot.col
	r, cost := &p.rows[i], p.cols[j].cost
	s := step{
		kind: substitution, row: i, col: j, factor: pivot.value, value: r.lower, cost: cost,
		across: p.saveRow(i, j), down: p.saveColumn(j, i),
	}
	p.push(s)
	equation, others, column := p.saved(s.across), p.saved(s.down), p.column(j)
	p.dropColumn(j)
	for _, e := range column {
		if changed := &p.rows[p.entries[e].row]; changed != r {
			multiple := others[0].value / pivot.value
			others = others[1:]
			p.subtractFromRow(e, multiple, equation)
			changed.interval = changed.shifted(-multiple * s.value)
		}
	}
	price := cost / pivot.value
	p.constant += price * s.value
	for _, t := range equation {
		col := &p.cols[t.index]
		col.cost, col.rewritten = minus(col.cost, price*t.value), true
		p.touchColumn(t.index)
	}
	if r.interval = bounds.times(-pivot.value).shifted(s.value); r.free() {
		p.dropRow(i)
	}
}

// substituteDoubleton removes one column of an equation with two: the shorter, unless
// its coefficient is far the smaller.
func (p *presolver) substituteDoubleton(i int32) {
	entries := p.row(i)
	a, b := p.entries[entries[0]], p.entries[entries[1]]
	if la, lb := p.cols[a.col].live, p.cols[b.col].live; lb < la || lb == la && math.Abs(b.value) > math.Abs(a.value) {
		a, b = b, a
	}
	for range 2 {
		if !p.quadratic(a.col) && math.Abs(a.value) >= pivotThreshold/10*math.Abs(b.value) {
			if p.substitute(a, p.cols[a.col].interval); !p.rows[i].gone {
				p.turnIntoBounds(i)
			}
			return
		}
		a, b = b, a
	}
}

// substituteSingleton removes a column with one entry, if it can stand for the slack
// of its row.
func (p *presolver) substituteSingleton(j int32) {
	col := &p.cols[j]
	at := p.entries[p.column(j)[0]]
	bounds := p.bindingBounds(j)
	side, tight := model.Basic, p.rows[at.row].fixed()
	if !tight {
		_, side, tight = p.blockingRow(j, bounds)
	}
	// Moving a cost onto the other columns spoils the slack basis as a dual feasible
	// start, which only the loss of the row makes up for.
	if !tight || col.cost != 0 && !bounds.free() || math.Abs(at.value) < loosePivotThreshold*p.largestInRow(at.row) {
		return
	}
	if side != model.Basic {
		p.makeEquation(at.row, side)
	}
	p.substitute(at, bounds)
}

// bindingBounds returns the bounds of column j without those that its rows imply.
func (p *presolver) bindingBounds(j int32) interval {
	own := p.cols[j].interval
	binding := own
	for _, e := range p.column(j) {
		if binding.free() {
			break
		}
		at := p.entries[e]
		sum := p.activityOf(at.row)
		if !sum.bounds(p.rows[at.row].interval) {
			continue
		}
		implied := sum.implied(own.times(at.value), p.rows[at.row].interval).over(at.value)
		if atLeast(implied.lower, own.lower) {
			binding.lower = -inf
		}
		if atMost(implied.upper, own.upper) {
			binding.upper = inf
		}
	}
	return binding
}

// blockingRow finds a row that alone stops column j, which has the given bounds, from
// moving the way that its cost favours. Some optimum has that row on the side returned.
func (p *presolver) blockingRow(j int32, bounds interval) (entry, model.BasisStatus, bool) {
	down, up := p.locks(j)
	switch cost := p.cols[j].cost; {
	case cost >= 0 && down.count == 1 && bounds.lower == -inf:
		at := p.entries[down.entry]
		return at, across(model.AtLower, at.value), true
	case cost <= 0 && up.count == 1 && bounds.upper == inf:
		at := p.entries[up.entry]
		return at, across(model.AtUpper, at.value), true
	}
	return entry{}, 0, false
}

// substituteFreeColumns removes each column whose bounds are implied by its rows,
// together with one equation, where that is stable and makes little fill. Short columns
// go first, as they make the least.
func (p *presolver) substituteFreeColumns() {
	const short = 3
	for _, wantShort := range []bool{true, false} {
		for j := range int32(len(p.cols)) {
			col := &p.cols[j]
			if col.live > 0 && (col.live <= short) == wantShort && !p.quadratic(j) && p.running() {
				p.substituteIfFree(j)
			}
		}
	}
}

func (p *presolver) substituteIfFree(j int32) {
	bounds := p.bindingBounds(j)
	if !bounds.free() {
		return
	}
	var largest float64
	for _, e := range p.column(j) {
		largest = max(largest, math.Abs(p.entries[e].value))
	}
	var pivot entry
	shortest := maxProduct/p.cols[j].live + 2
	if p.cols[j].live == 1 {
		shortest = math.MaxInt32
	}
	for _, e := range p.column(j) {
		at := p.entries[e]
		if r := &p.rows[at.row]; r.fixed() && r.live < shortest && p.stable(at, largest) {
			pivot, shortest = at, r.live
		}
	}
	if pivot.value != 0 && p.fillsLittle(pivot) {
		p.substitute(pivot, bounds)
		return
	}
	at, side, ok := p.blockingRow(j, bounds)
	if r := &p.rows[at.row]; ok && !r.fixed() && r.live < shortest && p.stable(at, largest) && p.fillsLittle(at) {
		p.makeEquation(at.row, side)
		p.substitute(at, bounds)
	}
}

func (p *presolver) stable(pivot entry, largestInColumn float64) bool {
	size, largest := math.Abs(pivot.value), p.largestInRow(pivot.row)
	return size >= pivotThreshold*min(largest, largestInColumn) && size >= loosePivotThreshold*largest
}

func (p *presolver) largestInRow(i int32) float64 {
	var largest float64
	for _, e := range p.row(i) {
		if size := math.Abs(p.entries[e].value); size > largest {
			largest = size
		}
	}
	return largest
}

// fillsLittle reports whether removing the pivot's row and column adds at most maxFill
// entries more than it takes away.
func (p *presolver) fillsLittle(pivot entry) bool {
	columns, rows := p.row(pivot.row), p.column(pivot.col)
	allowed := maxFill + len(columns) + len(rows) - 1
	if (len(columns)-1)*(len(rows)-1) <= allowed {
		return true
	}
	for _, e := range rows {
		i := p.entries[e].row
		if i == pivot.row {
			continue
		}
		for _, f := range columns {
			if j := p.entries[f].col; j != pivot.col && p.find(i, j) == nil {
				if allowed--; allowed < 0 {
					return false
				}
			}
		}
	}
	return true
}
