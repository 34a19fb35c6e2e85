package presolve

import "github.com/optimd/optimd/solver/model"

// fixDominatedColumns bounds the duals, and fixes each column whose reduced cost then has
// a known sign.
//
// A column without an upper bound has d ≥ 0, which bounds the duals of its rows. Those
// bounds hold only for as long as it stays, so a source of one is not fixed.
func (p *presolver) fixDominatedColumns() {
	if p.duals == nil {
		p.duals = make([]interval, len(p.rows))
	}
	for i := range p.rows {
		p.duals[i] = signOfDual(p.rows[i].interval)
	}
	source := make([]bool, len(p.cols))
	for j := range int32(len(p.cols)) {
		if p.cols[j].live == 1 && !p.quadratic(j) {
			source[j] = p.tightenDuals(j)
		}
	}
	// So far no bound rests on the sign of another dual, so those signs may be given up.
	for i, y := range p.duals {
		switch r := &p.rows[i]; {
		case r.fixed():
		case y.lower > 0 && r.lower > -inf:
			p.makeEquation(int32(i), model.AtLower)
		case y.upper < 0 && r.upper < inf:
			p.makeEquation(int32(i), model.AtUpper)
		}
	}
	for j := range int32(len(p.cols)) {
		if p.cols[j].live > 1 && !p.quadratic(j) && p.running() {
			source[j] = p.tightenDuals(j)
		}
	}
	for j := range int32(len(p.cols)) {
		if p.cols[j].live > 0 && !source[j] && !p.quadratic(j) && p.running() {
			p.fixIfDominated(j)
		}
	}
}

// signOfDual returns the range of the dual of a line with the given bounds.
func signOfDual(bounds interval) interval {
	var dual interval
	if bounds.lower > -inf {
		dual.upper = inf
	}
	if bounds.upper < inf {
		dual.lower = -inf
	}
	return dual
}

// dualActivity returns the range of Σ a_ij·y_i over column j. It stops early once both
// ends have more than the given number of infinite terms.
func (p *presolver) dualActivity(j, infinite int32) activity {
	var sum activity
	for _, e := range p.column(j) {
		at := &p.entries[e]
		if sum.include(p.duals[at.row].times(at.value)); sum.infiniteLeast > infinite && sum.infiniteMost > infinite {
			break
		}
	}
	return sum
}

// tightenDuals applies the sign of d_j to the duals of its rows, and reports whether
// that changed any.
func (p *presolver) tightenDuals(j int32) (changed bool) {
	col := &p.cols[j]
	if col.lower > -inf && col.upper < inf {
		return false
	}
	d := signOfDual(col.interval)
	total := interval{col.cost - d.upper, col.cost - d.lower}
	sum := p.dualActivity(j, 1)
	if !sum.bounds(total) {
		return false
	}
	for _, e := range p.column(j) {
		at := &p.entries[e]
		y := &p.duals[at.row]
		implied := sum.implied(y.times(at.value), total).over(at.value)
		if implied.lower > y.lower {
			y.lower, changed = implied.lower, true
		}
		if implied.upper < y.upper {
			y.upper, changed = implied.upper, true
		}
	}
	return changed
}

func (p *presolver) fixIfDominated(j int32) {
	col := &p.cols[j]
	sum := p.dualActivity(j, 0)
	switch span := sum.span(); {
	case col.lower > -inf && minus(col.cost, span.upper) >= 0:
		p.fix(j, model.AtLower)
	case col.upper < inf && minus(col.cost, span.lower) <= 0:
		p.fix(j, model.AtUpper)
	}
}
