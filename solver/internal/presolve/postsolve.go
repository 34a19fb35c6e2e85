package presolve

import (
	"math"

	"github.com/optimd/optimd/solver/model"
)

// point is a solution on its way back. Its vectors have the original's lengths.
type point struct {
	*stack
	a       *model.Matrix
	x, y, d []float64
	basis   model.Basis
	// vertex says that basis is real. If not, a line is taken to lie on the side that
	// the sign of its dual points to.
	vertex bool
	// costWeight is 0 for a Farkas ray, which is a dual of the problem without costs.
	costWeight float64
	// blocker is the row that last moved an escaped column.
	blocker int32
}

// Postsolve returns the answer to the original problem that matches an answer to the
// reduced one: its point, duals, basis and ray, as far as it has them.
func (r *Reduction) Postsolve(reduced *model.Result) *model.Result {
	result := &model.Result{Status: reduced.Status, Message: reduced.Message}
	if len(reduced.X) == len(r.cols) {
		p := r.newPoint(reduced.X, reduced.Basis)
		hasDuals := len(reduced.RowDuals) == len(r.rows)
		if hasDuals {
			r.loadDuals(p, reduced.X, reduced.RowDuals, r.sense)
		}
		p.undoAll()
		if result.X = p.x; hasDuals {
			for i, y := range p.y {
				p.y[i] = r.sense*y + 0 // adding 0 turns −0 into 0
			}
			result.RowDuals = p.y
		}
		if p.vertex {
			result.Basis = &p.basis
			snapToBounds(&r.original.Variables, p)
		}
	}
	switch {
	case reduced.Status == model.Infeasible && len(reduced.Ray) == len(r.rows):
		p := r.newPoint(nil, nil)
		p.costWeight = 0
		r.loadDuals(p, nil, reduced.Ray, 1)
		p.undoAll()
		result.Ray = p.y
	case reduced.Status == model.Unbounded && len(reduced.Ray) == len(r.cols):
		result.Ray = r.direction(reduced.Ray)
	}
	return result
}

// snapToBounds takes the rounding error of substitutions out of the nonbasic variables.
func snapToBounds(bounds *model.Variables, p *point) {
	for j, status := range p.basis.Variables {
		if at := (interval{bounds.Lower[j], bounds.Upper[j]}).at(status); status != model.Basic && math.Abs(p.x[j]-at) <= slack(at) && finite(at) {
			p.x[j] = at
		}
		p.x[j] += 0 // turns −0 into 0
	}
}

// AtVertex reports whether a postsolved basis has each nonbasic variable on a bound.
// Two columns that were merged into a free one can be left between theirs.
func AtVertex(lp *model.LP, basis *model.Basis) bool {
	for j, status := range basis.Variables {
		if status == model.AtZero && !(interval{lp.Variables.Lower[j], lp.Variables.Upper[j]}).free() {
			return false
		}
	}
	return true
}

func (r *Reduction) newPoint(x []float64, basis *model.Basis) *point {
	m, n := r.original.Rows.Len(), r.original.Variables.Len()
	p := &point{
		stack: &r.stack, a: &r.original.A, x: make([]float64, n), y: make([]float64, m), d: make([]float64, n),
		basis:  model.Basis{Variables: make([]model.BasisStatus, n), Rows: make([]model.BasisStatus, m)},
		vertex: basis != nil, costWeight: 1,
	}
	for i := range p.basis.Rows {
		p.basis.Rows[i] = model.Basic
	}
	for k, v := range x {
		p.x[r.cols[k]] = v
	}
	if basis != nil {
		for k, j := range r.cols {
			p.basis.Variables[j] = basis.Variables[k]
		}
		for k, i := range r.rows {
			p.basis.Rows[i] = basis.Rows[k]
		}
	}
	return p
}

// loadDuals sets y and d on the lines of the reduced problem.
func (r *Reduction) loadDuals(p *point, x, y []float64, sense float64) {
	qp := r.Problem
	for k, i := range r.rows {
		p.y[i] = sense * y[k]
		if qp.Rows.Lower[k] == qp.Rows.Upper[k] && p.basis.Rows[i] != model.Basic {
			p.basis.Rows[i] = sideOf(p.y[i])
		}
	}
	for k, j := range r.cols {
		d := p.costWeight * qp.Cost[k]
		index, value := qp.A.Column(k)
		for t, i := range index {
			d -= value[t] * y[i]
		}
		if x != nil {
			index, value = qp.Q.Column(k)
			for t, i := range index {
				if d += value[t] * x[i]; int(i) != k {
					p.d[r.cols[i]] += sense * value[t] * x[k]
				}
			}
		}
		p.d[j] += sense * d
		if qp.Variables.Lower[k] == qp.Variables.Upper[k] && p.basis.Variables[j] != model.Basic {
			p.basis.Variables[j] = sideOf(p.d[j])
		}
	}
}

// sideOf returns the bound that a dual belongs to.
func sideOf(dual float64) model.BasisStatus {
	if dual < 0 {
		return model.AtUpper
	}
	return model.AtLower
}

func (p *point) columnSide(j int32) model.BasisStatus {
	if p.vertex {
		return p.basis.Variables[j]
	}
	return sideOf(p.d[j])
}

func (p *point) rowSide(i int32) model.BasisStatus {
	if p.vertex {
		return p.basis.Rows[i]
	}
	return sideOf(p.y[i])
}

func (p *point) undoAll() {
	for k := len(p.steps) - 1; k >= 0; k-- {
		switch s := &p.steps[k]; s.kind {
		case fixedColumn:
			p.undoFixedColumn(s)
		case singletonRow:
			p.undoSingletonRow(s)
		case forcingRow:
			p.undoForcingRow(s)
		case tightRow:
			if p.basis.Rows[s.row] != model.Basic {
				p.basis.Rows[s.row] = s.side
			}
		case escapedRow:
			p.undoEscapedRow(s)
		case substitution:
			p.undoSubstitution(s)
		case duplicateRow:
			p.undoDuplicateRow(s)
		case duplicateColumn:
			p.undoDuplicateColumn(s)
		}
	}
}

func (p *point) undoFixedColumn(s *step) {
	j := s.col
	p.x[j] = s.value
	p.d[j] = p.costWeight*(s.cost+p.dot(s.across, p.x)) - p.dot(s.down, p.y)
	if !s.rewritten {
		// The rows that went before the column did still have zero duals.
		index, value := p.a.Column(int(j))
		for k, i := range index {
			p.d[j] -= value[k] * p.y[i]
		}
	}
	if p.basis.Variables[j] = s.side; s.side == bySign {
		p.basis.Variables[j] = sideOf(p.d[j])
	}
}

// undoSingletonRow hands the dual of a bound to the row that the bound came from.
func (p *point) undoSingletonRow(s *step) {
	if side := p.columnSide(s.col); s.tighter.has(side) {
		p.y[s.row], p.d[s.col] = p.d[s.col]/s.factor, 0
		p.basis.Rows[s.row], p.basis.Variables[s.col] = across(side, s.factor), model.Basic
	}
}

// undoForcingRow gives the row the smallest dual that puts the right sign on the
// reduced cost of each of its columns. The column that needs the most becomes basic.
func (p *point) undoForcingRow(s *step) {
	var y float64
	basic := model.NoIndex
	for _, t := range p.saved(s.across) {
		if needed := p.d[t.index] / t.value; sideOf(needed) == s.side && math.Abs(needed) > math.Abs(y) {
			y, basic = needed, t.index
		}
	}
	if basic == model.NoIndex {
		return
	}
	for _, t := range p.saved(s.across) {
		p.d[t.index] -= t.value * y
	}
	p.y[s.row], p.d[basic] = y, 0
	p.basis.Rows[s.row], p.basis.Variables[basic] = s.side, model.Basic
}

// undoEscapedRow moves the column on until the row holds.
func (p *point) undoEscapedRow(s *step) {
	others := p.dot(s.across, p.x)
	if short := s.value - others - s.factor*p.x[s.col]; short == 0 || sideOf(short) != s.side {
		return
	}
	p.x[s.col] = (s.value - others) / s.factor
	if p.basis.Variables[s.col] == model.Basic {
		p.basis.Rows[p.blocker] = model.Basic
	}
	p.basis.Rows[s.row], p.basis.Variables[s.col], p.blocker = s.side, model.Basic, s.row
}

// undoSubstitution gives the column the place and the dual of the row that stood for
// it, and the equation the dual that balances the column.
func (p *point) undoSubstitution(s *step) {
	i, j := s.row, s.col
	p.x[j] = (s.value - p.dot(s.across, p.x)) / s.factor
	p.d[j] = -s.factor * p.y[i]
	p.y[i] += (p.costWeight*s.cost - p.dot(s.down, p.y)) / s.factor
	p.basis.Variables[j], p.basis.Rows[i] = across(p.basis.Rows[i], -s.factor), sideOf(p.y[i])
}

// undoDuplicateRow hands the dual to the row that the active bound came from.
func (p *point) undoDuplicateRow(s *step) {
	kept := s.col
	if side := p.rowSide(kept); s.tighter.has(side) {
		p.y[s.row], p.y[kept] = p.y[kept]/s.factor, 0
		p.basis.Rows[s.row], p.basis.Rows[kept] = across(side, s.factor), model.Basic
	}
}

// undoDuplicateColumn splits x_j + factor·x_k so that at most one of the two is off its
// bounds.
func (p *point) undoDuplicateColumn(s *step) {
	j, k := s.col, s.row
	kept, other := p.savedBounds(s.down)
	sum, status := p.x[j], p.basis.Variables[j]
	p.d[k] = s.factor * p.d[j]
	if p.vertex && (status == model.AtLower || status == model.AtUpper) {
		p.basis.Variables[k] = across(status, s.factor)
		p.x[j], p.x[k] = kept.at(status), other.at(p.basis.Variables[k])
		return
	}
	p.basis.Variables[k] = other.rest()
	p.x[k] = other.at(other.rest())
	p.x[j] = sum - s.factor*p.x[k]
	side := model.AtLower
	if p.x[j] > kept.upper {
		side = model.AtUpper
	} else if p.x[j] >= kept.lower {
		return
	}
	p.x[j], p.x[k] = kept.at(side), (sum-kept.at(side))/s.factor
	p.basis.Variables[j], p.basis.Variables[k] = side, status
}
