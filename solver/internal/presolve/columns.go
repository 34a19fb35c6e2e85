package presolve

import "github.com/optimd/optimd/solver/model"

// examineColumn applies the reductions that look at one column.
func (p *presolver) examineColumn(j int32) {
	col := &p.cols[j]
	if col.fixed() {
		p.fix(j, bySign)
		return
	}
	if p.quadratic(j) {
		return
	}
	down, up := p.locks(j)
	switch {
	case col.live == 0 && col.cost == 0:
		p.fix(j, col.rest())
	case col.cost >= 0 && down.count == 0 && col.lower > -inf:
		p.fix(j, model.AtLower)
	case col.cost <= 0 && up.count == 0 && col.upper < inf:
		p.fix(j, model.AtUpper)
	case col.cost == 0 && down.count == 0:
		p.escape(j, model.AtLower)
	case col.cost == 0 && up.count == 0:
		p.escape(j, model.AtUpper)
	case col.live == 1:
		p.substituteSingleton(j)
	}
}

// lock tells of the rows that can stop a column from moving one way: how many, counted
// no further than two, and the entry of the first.
type lock struct {
	count int
	entry int32
}

func (l *lock) add(e int32) {
	if l.count++; l.count == 1 {
		l.entry = e
	}
}

func (p *presolver) locks(j int32) (down, up lock) {
	for _, e := range p.column(j) {
		at := &p.entries[e]
		r := &p.rows[at.row]
		below, above := r.lower > -inf, r.upper < inf
		if at.value < 0 {
			below, above = above, below
		}
		if below {
			down.add(e)
		}
		if above {
			up.add(e)
		}
		if down.count > 1 && up.count > 1 {
			break
		}
	}
	return down, up
}

// fix removes column j at the value that it has on the given side.
func (p *presolver) fix(j int32, side model.BasisStatus) {
	col := &p.cols[j]
	value := col.lower
	if side != bySign {
		value = col.at(side)
	}
	s := step{kind: fixedColumn, col: j, side: side, value: value, cost: col.cost, rewritten: col.rewritten}
	if s.rewritten {
		s.down = p.saveColumn(j, model.NoIndex)
	}
	if value != 0 {
		for _, e := range p.column(j) {
			at := p.entries[e]
			r := &p.rows[at.row]
			r.interval = r.shifted(-at.value * value)
		}
	}
	p.constant += col.cost * value
	if p.quadratic(j) {
		s.across = p.fixInQ(j, value)
	}
	p.push(s)
	p.dropColumn(j)
}

// fixInQ moves the products of x_j = value into the costs and the constant, and saves
// the entries of Q that they came from.
func (p *presolver) fixInQ(j int32, value float64) extent {
	from := len(p.terms)
	for half, triangle := range []*model.Matrix{&p.original.Q, &p.upperQ} {
		index, values := triangle.Column(int(j))
		for k, other := range index {
			q := p.sense * values[k]
			switch {
			case p.cols[other].gone || other == j && half == 1:
				continue
			case other == j:
				p.constant += q * value * value / 2
			default:
				p.cols[other].cost += q * value
			}
			p.terms = append(p.terms, term{other, q})
		}
	}
	return extent{int32(from), int32(len(p.terms))}
}

// escape removes a column that can move for ever and at no cost toward one side. On
// the way it satisfies each of its rows, which go with it.
func (p *presolver) escape(j int32, toward model.BasisStatus) {
	for _, t := range p.saved(p.saveColumn(j, model.NoIndex)) {
		r := &p.rows[t.index]
		if side := across(toward, -t.value); finite(r.at(side)) {
			p.push(step{
				kind: escapedRow, row: t.index, col: j, side: side,
				factor: t.value, value: r.at(side), across: p.saveRow(t.index, j),
			})
		}
		p.dropRow(t.index)
	}
	p.fix(j, p.cols[j].rest())
}
