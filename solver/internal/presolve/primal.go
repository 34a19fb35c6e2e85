package presolve

// undoPrimal is undoAll for x alone.
func (p *point) undoPrimal(steps []step) {
	for k := len(steps) - 1; k >= 0; k-- {
		switch s := &steps[k]; s.kind {
		case fixedColumn:
			p.x[s.col] = s.value
		case escapedRow:
			p.undoEscapedRow(s)
		case substitution:
			p.x[s.col] = (s.value - p.dot(s.across, p.x)) / s.factor
		case duplicateColumn:
			p.undoDuplicateColumn(s)
		default:
		}
	}
}

// direction carries back an unbounded ray: the primal steps with every finite bound and
// right-hand side at zero.
func (r *Reduction) direction(reduced []float64) []float64 {
	p := r.newPoint(reduced, nil)
	for k := len(p.steps) - 1; k >= 0; k-- {
		s := p.steps[k]
		if s.value = 0; s.kind != duplicateColumn {
			p.undoPrimal([]step{s})
		} else if kept, _ := p.savedBounds(s.down); finite(kept.at(sideOf(-p.x[s.col]))) {
			p.x[s.col], p.x[s.row] = 0, p.x[s.col]/s.factor
		}
	}
	return p.x
}
