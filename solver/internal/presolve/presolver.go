package presolve

import (
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// presolver is the problem as it shrinks. Rows and columns keep their first indices.
type presolver struct {
	matrix
	stack
	control  *run.Control
	original *model.QP
	// sense is −1 if the user maximises, else 1.
	sense    float64
	constant float64
	// upperQ is the transpose of the lower triangle of Q, and empty for an LP.
	upperQ model.Matrix
	// lines counts the rows and columns that are left.
	lines              int
	rowQueue, colQueue []int32
	// halted is set by a contradiction, an interruption or the end of the budget.
	halted            bool
	budget, nextCheck int64

	// duals and signatures are the work space of the passes that need one.
	duals      []interval
	signatures []signature
}

func newPresolver(c *run.Control, problem *model.QP) *presolver {
	m, n := problem.Rows.Len(), problem.Variables.Len()
	p := &presolver{control: c, original: problem, sense: 1, lines: m + n}
	if problem.Maximize {
		p.sense = -1
	}
	p.constant = p.sense * problem.Constant
	p.budget = workPerEntry * int64(len(problem.A.Index)+m+n)
	p.rows, p.rowQueue = make([]row, m), make([]int32, m)
	for i := range p.rows {
		p.rows[i].line = line{interval: interval{problem.Rows.Lower[i], problem.Rows.Upper[i]}, queued: true}
		p.rowQueue[i] = int32(i)
	}
	p.cols, p.colQueue = make([]column, n), make([]int32, n)
	for j := range p.cols {
		bounds := interval{problem.Variables.Lower[j], problem.Variables.Upper[j]}
		p.cols[j] = column{line{interval: bounds, queued: true}, p.sense * problem.Cost[j]}
		p.colQueue[j] = int32(j)
	}
	p.load(c, &problem.A)
	p.steps, p.terms = make([]step, 0, (m+n)/4), make([]term, 0, (m+n)/2)
	if len(problem.Q.Index) > 0 {
		p.upperQ = problem.Q.Transpose()
	}
	return p
}

// quadratic reports whether column j has entries in Q. Such a column has no constant
// gradient, so it is removed only when its value is forced.
func (p *presolver) quadratic(j int32) bool {
	if p.upperQ.Columns == 0 {
		return false
	}
	lower, upper := p.original.Q.Start, p.upperQ.Start
	return lower[j] < lower[j+1] || upper[j] < upper[j+1]
}

func (p *presolver) touchRow(i int32) {
	if r := &p.rows[i]; !r.queued {
		r.queued = true
		p.rowQueue = append(p.rowQueue, i)
	}
}

func (p *presolver) touchColumn(j int32) {
	if col := &p.cols[j]; !col.queued {
		col.queued = true
		p.colQueue = append(p.colQueue, j)
	}
}

// touchColumnsOf queues the columns of row i.
func (p *presolver) touchColumnsOf(i int32) {
	for _, e := range p.row(i) {
		p.touchColumn(p.entries[e].col)
	}
}

// dropRow removes row i. It needs no step: a row is basic with a zero dual until
// postsolve says otherwise.
func (p *presolver) dropRow(i int32) {
	for _, e := range p.row(i) {
		at := &p.entries[e]
		p.touchColumn(at.col)
		p.remove(at)
	}
	p.rows[i].gone = true
	p.lines--
}

// dropColumn removes column j, and leaves the bounds of its rows as they are.
func (p *presolver) dropColumn(j int32) {
	col := &p.cols[j]
	for _, e := range p.column(j) {
		at := &p.entries[e]
		p.rows[at.row].exclude(col.times(at.value))
		p.touchRow(at.row)
		p.remove(at)
	}
	col.gone = true
	p.lines--
}

// setBounds changes the bounds of column j.
func (p *presolver) setBounds(j int32, bounds interval) {
	col := &p.cols[j]
	for _, e := range p.column(j) {
		at := p.entries[e]
		r := &p.rows[at.row]
		r.exclude(col.times(at.value))
		r.include(bounds.times(at.value))
		p.touchRow(at.row)
	}
	col.interval = bounds
	p.touchColumn(j)
}

// subtractFromRow takes a multiple of some terms from the row of entry spare, which has
// just been removed with its column.
func (p *presolver) subtractFromRow(spare int32, multiple float64, terms []term) {
	i := p.entries[spare].row
	r := &p.rows[i]
	// Extending the row would drop the spare entry's slot, but it is used before that.
	for _, t := range terms {
		col, value := &p.cols[t.index], -multiple*t.value
		switch at := p.find(i, t.index); {
		case value == 0:
		case at != nil:
			r.exclude(col.times(at.value))
			if value = minus(at.value, -value); value == 0 {
				p.remove(at)
			}
			at.value = value
		case spare != model.NoIndex:
			p.revive(spare, entry{i, t.index, value})
			spare = model.NoIndex
		default:
			p.insert(entry{i, t.index, value})
		}
		if value != 0 {
			r.include(col.times(value))
		}
	}
}

// saveRow copies the entries of row i, but for column except, to the stack.
func (p *presolver) saveRow(i, except int32) extent {
	from := len(p.terms)
	p.terms = roomFor(p.terms, int(p.rows[i].live))
	for _, e := range p.row(i) {
		if at := p.entries[e]; at.col != except {
			p.terms = append(p.terms, term{at.col, at.value})
		}
	}
	return extent{int32(from), int32(len(p.terms))}
}

// saveColumn copies the entries of column j, but for row except, to the stack.
func (p *presolver) saveColumn(j, except int32) extent {
	from := len(p.terms)
	p.terms = roomFor(p.terms, int(p.cols[j].live))
	for _, e := range p.column(j) {
		if at := p.entries[e]; at.row != except {
			p.terms = append(p.terms, term{at.row, at.value})
		}
	}
	return extent{int32(from), int32(len(p.terms))}
}
