package linear

import (
	"math"

	"github.com/optimd/optimd/solver/internal/classical/dense"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// column is a variable x′ of the standard form, from 0 to width unless it is free.
// It stands for the variable or slack origin + sign·x′.
type column struct {
	index               int32 // as in Iterate.Basis
	origin, sign, width float64
	free                bool
	// unit is the natural size of the variable. The tableau is never scaled, but its
	// tolerances are.
	unit float64
	// row and entry place the one coefficient of a slack or artificial variable.
	row   int
	entry float64
}

// tableau holds min cx′, Ax′ = b, x′ ≥ 0 solved for its basic variables.
type tableau struct {
	c  *run.Control
	lp *model.LP
	// columns has the variables, then the slacks, then from artificials on the artificials.
	columns     []column
	artificials int
	rhs         []float64 // the bound that each row is written against
	first       []int     // the first basic column of each row
	// z has a row for each basic column and one for the reduced costs. The last entry
	// of a row is its right-hand side, and that of the last row is minus the objective.
	z     [][]float64
	basic []int

	phase       model.Phase
	alwaysBland bool
	stale       int    // pivots since z was computed from the problem
	degenerate  int    // pivots in a row with θ = 0
	cycled      bool   // a basis has come back among them
	wasBasic    []bool // marks the basis that a cycle would return to
	unbounded   int    // the column that can rise for ever
	passed      []int  // columns passed over in this choice of a pivot
	ratios      []float64
	nonzero     []int

	theta   float64
	last    model.SimplexStep
	iterate model.Iterate
	shown   model.Tableau
	x       []float64
}

func newTableau(c *run.Control, lp *model.LP) (*tableau, error) {
	n, m := lp.Variables.Len(), lp.Rows.Len()
	t := &tableau{
		c: c, lp: lp, alwaysBland: c.Choice("rule") == "bland",
		rhs: make([]float64, m), first: make([]int, m), ratios: make([]float64, m), x: make([]float64, n),
		last: model.SimplexStep{Entering: model.NoIndex, Leaving: model.NoIndex},
	}
	rowScale, unit := equilibrate(&lp.A)
	activity := make([]float64, m)
	for j := range n {
		lower, upper := lp.Variables.Lower[j], lp.Variables.Upper[j]
		v := column{index: int32(j), width: upper - lower, free: !finite(lower) && !finite(upper), unit: unit[j]}
		v.origin, v.sign = anchor(lower, upper)
		t.columns = append(t.columns, v)
		index, value := lp.A.Column(j)
		for k, i := range index {
			activity[i] += value[k] * v.origin
		}
	}
	t.addSlacks(activity, rowScale)

	width := len(t.columns) + 1
	if err := dense.Reserve(c, "the tableau", m+1, width); err != nil {
		return nil, err
	}
	entries := make([]float64, (m+1)*width)
	for i := range m + 1 {
		t.z = append(t.z, entries[i*width:(i+1)*width])
	}
	t.basic, t.wasBasic = append(t.basic, t.first...), make([]bool, len(t.columns))
	t.load()
	for i, j := range t.basic {
		t.normalise(i, j)
	}
	return t, nil
}

// addSlacks gives each inequality a slack, and an artificial variable to each row
// whose slack cannot start in the basis.
func (t *tableau) addSlacks(activity, rowScale []float64) {
	n, m := t.lp.Variables.Len(), t.lp.Rows.Len()
	var artificials []column
	for i, value := range activity {
		lower, upper := t.lp.Rows.Lower[i], t.lp.Rows.Upper[i]
		slack := column{index: int32(n + i), sign: 1, width: upper - lower, unit: 1 / rowScale[i], row: i, entry: 1}
		switch {
		case finite(upper) && value >= lower:
			t.rhs[i] = upper
		case finite(lower):
			t.rhs[i], slack.entry = lower, -1
		default:
			slack.free = true
		}
		if lower < upper {
			t.first[i] = len(t.columns)
			t.columns = append(t.columns, slack)
		}
		if lower == upper || value < lower || value > upper {
			artificials = append(artificials, column{
				index: int32(n + m + i), sign: 1, width: math.Inf(1), unit: slack.unit,
				row: i, entry: math.Copysign(1, t.rhs[i]-value),
			})
		}
	}
	t.artificials = len(t.columns)
	for _, a := range artificials {
		t.first[a.row] = len(t.columns)
		t.columns = append(t.columns, a)
	}
}

// load writes the rows of the standard form into z.
func (t *tableau) load() {
	last := len(t.columns)
	for i, b := range t.rhs {
		clear(t.z[i])
		t.z[i][last] = b
	}
	for j, v := range t.columns {
		place := func(i int, entry float64) {
			t.z[i][j] = v.sign * entry
			t.z[i][last] -= v.origin * entry
		}
		if j >= len(t.x) {
			place(v.row, v.entry)
			continue
		}
		index, value := t.lp.A.Column(j)
		for k, i := range index {
			place(int(i), value[k])
		}
	}
}

// refresh computes the tableau of the present basis from the problem, which removes
// the errors that pivots pile up.
func (t *tableau) refresh() bool {
	t.point() // kept in case the solve ends half way
	t.load()
	for r, s := range t.basic {
		best := r
		weight := func(i int) float64 { return math.Abs(t.z[i][s]) }
		for i := r + 1; i < len(t.basic); i++ {
			if weight(i) > weight(best) {
				best = i
			}
		}
		if !(weight(best) > 0) || t.c.Interrupted() {
			t.z = nil
			return false
		}
		t.z[r], t.z[best] = t.z[best], t.z[r]
		t.pivot(r, s)
	}
	t.price()
	t.stale = 0
	return true
}

func (t *tableau) setPhase(phase model.Phase) {
	t.phase, t.degenerate = phase, 0
	t.watchForCycle()
	if phase == model.PhaseMain {
		for j := t.artificials; j < len(t.columns); j++ {
			t.columns[j].width = 0
		}
	}
	t.price()
}

// cost returns the coefficient of column j in the objective of the phase.
func (t *tableau) cost(j int) float64 {
	switch {
	case t.phase == model.PhaseFeasibility && j >= t.artificials:
		return 1
	case t.phase == model.PhaseMain && j < len(t.x):
		return senseOf(t.lp) * t.lp.Cost[j] * t.columns[j].sign
	default:
		return 0
	}
}

// price computes the row of reduced costs.
func (t *tableau) price() {
	costs, last := t.z[len(t.basic)], len(t.columns)
	costs[last] = 0
	if t.phase == model.PhaseMain {
		costs[last] -= senseOf(t.lp) * t.lp.Constant
	}
	for j, v := range t.columns {
		costs[j] = t.cost(j)
		costs[last] -= costs[j] * v.sign * v.origin
	}
	for i, j := range t.basic {
		t.normalise(i, j)
		t.eliminate(costs, i, j)
	}
}

// pivot makes column s the unit vector of row r.
func (t *tableau) pivot(r, s int) {
	t.normalise(r, s)
	for i, row := range t.z {
		if i != r {
			t.eliminate(row, r, s)
		}
	}
	t.basic[r] = s
}

// normalise divides row r by its entry in column s, and lists its nonzeros.
func (t *tableau) normalise(r, s int) {
	row := t.z[r]
	pivot := row[s]
	t.nonzero = t.nonzero[:0]
	for j, v := range row {
		if v != 0 {
			row[j] = v / pivot
			t.nonzero = append(t.nonzero, j)
		}
	}
}

// eliminate clears column s from row by the row r that was just normalised.
func (t *tableau) eliminate(row []float64, r, s int) {
	factor, pivotRow := row[s], t.z[r]
	if factor == 0 {
		return
	}
	for _, j := range t.nonzero {
		row[j] = difference(row[j], factor*pivotRow[j])
	}
}

// difference returns a − b, or exactly 0 if only rounding errors would be left.
func difference(a, b float64) float64 {
	const cancelled = 1e-13
	if d := a - b; math.Abs(d) > cancelled*math.Abs(a) {
		return d
	}
	return 0
}

// complement replaces the nonbasic x′ of column j by width − x′.
func (t *tableau) complement(j int, width float64) {
	last := len(t.columns)
	for _, row := range t.z {
		if row[j] != 0 {
			row[last] = difference(row[last], width*row[j])
			row[j] = -row[j]
		}
	}
	v := &t.columns[j]
	v.origin += v.sign * width
	v.sign = -v.sign
	if j < len(t.x) && !v.free { // the bound itself, free of rounding
		v.origin = t.lp.Variables.Lower[j]
		if v.sign < 0 {
			v.origin = t.lp.Variables.Upper[j]
		}
	}
}

func (t *tableau) value(i int) float64 { return t.z[i][len(t.columns)] }

// columnSize returns the largest size in column s, or 1 if that is more.
func (t *tableau) columnSize(s int) float64 {
	largest := 1.0
	for i := range t.basic {
		largest = max(largest, t.size(i, s))
	}
	return largest
}

// size returns |z_is| in natural units.
func (t *tableau) size(i, s int) float64 {
	return math.Abs(t.z[i][s]) * t.columns[s].unit / t.columns[t.basic[i]].unit
}
