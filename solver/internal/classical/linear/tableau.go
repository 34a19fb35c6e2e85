package linear

import (
	"math"
	"slices"

	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/internal/verify"
	"github.com/optimd/optimd/solver/model"
)

const (
	// negligible is the size, in natural units, of an entry that counts as zero.
	negligible = 1e-9
	// tinyPivot is the size, beside its column, of a pivot that would cost too many digits.
	tinyPivot = 1e-5
	// tie is the relative difference within which two numbers are equal to rounding.
	tie = 1e-11
	// safePivot is the share of the largest tied pivot that the chosen one must have.
	safePivot = 1e-2
	// faint is the share of the best reduced cost below which Bland's rule ignores one.
	faint = 1e-6
	none  = -1
)

// Tableau solves an LP by the two-phase simplex method on a dense tableau. Upper
// bounds take no rows: a variable that reaches one is replaced by its distance to it.
func Tableau(c *run.Control, problem model.Problem) (*model.Result, error) {
	t, err := newTableau(c, problem.(*model.LP))
	if err != nil {
		return nil, err
	}
	if t.artificials < len(t.columns) {
		t.setPhase(model.PhaseFeasibility)
		if status := t.run(); status != model.Optimal {
			return t.result(status), nil
		}
		proof := &model.Result{Status: model.Infeasible, Ray: t.multipliers(1)}
		if t.infeasibility() > 0 && verify.Result(t.lp, proof, 0) == nil {
			return proof, nil
		}
		if !c.Allows() {
			return t.result(c.Status()), nil
		}
		c.Count() // the new objective gives a new tableau
	}
	t.setPhase(model.PhaseMain)
	return t.result(t.run()), nil
}

// run pivots until the objective of the phase is least, or is seen to have no limit.
func (t *tableau) run() model.Status {
	for {
		r, s, theta := t.choosePivot()
		ended := s == none || math.IsInf(theta, 1)
		if ended && t.stale > 0 || t.stale > 100+10*len(t.basic) {
			if !t.refresh() {
				return t.failure()
			}
			continue
		}
		t.report(r, s)
		switch {
		case s == none:
			return model.Optimal
		case math.IsNaN(theta):
			return model.NumericalTrouble
		case ended:
			t.unbounded = s
			return model.Unbounded
		case !t.c.Allows():
			return t.c.Status()
		case t.degenerate > 1000*len(t.columns):
			return model.Stalled // rounding has defeated Bland's rule
		}
		t.step(r, s, theta)
		t.watchForCycle()
		t.c.Count()
	}
}

func (t *tableau) failure() model.Status {
	if t.c.Interrupted() {
		return t.c.Status()
	}
	return model.NumericalTrouble
}

func (t *tableau) blandsRule() bool { return t.alwaysBland || t.cycled }

// watchForCycle calls in Bland's rule when a basis comes back, until the objective moves again.
// It compares with the basis of the last time that the degenerate pivots numbered a power of two.
func (t *tableau) watchForCycle() {
	moved := t.degenerate == 0
	t.cycled = !moved && (t.cycled || !slices.ContainsFunc(t.basic, func(j int) bool { return !t.wasBasic[j] }))
	if t.degenerate&(t.degenerate-1) == 0 {
		clear(t.wasBasic)
		for _, j := range t.basic {
			t.wasBasic[j] = true
		}
	}
}

// choosePivot chooses the column and then the row. It passes over a column whose pivot is
// tiny, for as long as there is another.
func (t *tableau) choosePivot() (r, s int, theta float64) {
	t.passed = t.passed[:0]
	for fallback, best := none, 0.0; ; {
		if s = t.chooseColumn(); s == none {
			r, theta = t.chooseRow(fallback)
			return r, fallback, theta
		}
		if r, theta = t.chooseRow(s); r == none || t.c.Interrupted() {
			return r, s, theta
		}
		share := t.size(r, s) / t.columnSize(s)
		if share > tinyPivot {
			return r, s, theta
		}
		if share >= best {
			fallback, best = s, share
		}
		t.passed = append(t.passed, s)
	}
}

// chooseColumn returns the column with the most negative reduced cost, or by Bland's
// rule the first with a negative one.
func (t *tableau) chooseColumn() int {
	costs := t.z[len(t.basic)]
	for {
		s, best := none, 0.0
		for j := range t.artificials {
			if gain := t.gain(j); gain > best*(1+tie) && !slices.Contains(t.passed, j) {
				s, best = j, gain
			}
		}
		if s == none {
			return none
		}
		for j := 0; t.blandsRule() && j < s; j++ {
			if t.gain(j)*t.columns[j].unit > faint*best*t.columns[s].unit && !slices.Contains(t.passed, j) {
				s = j
			}
		}
		if costs[s] > 0 {
			t.complement(s, 0) // a free variable enters downward
		}
		if t.improves(s) {
			return s
		}
		costs[s] = 0
	}
}

// gain returns the rate at which the objective falls as column j enters.
func (t *tableau) gain(j int) float64 {
	switch cost := t.z[len(t.basic)][j]; {
	case t.columns[j].free:
		return math.Abs(cost)
	case t.columns[j].width > 0:
		return -cost
	default:
		return 0
	}
}

// improves works out the reduced cost of column s afresh, so that no pivot is made
// for the sake of a rounding error.
func (t *tableau) improves(s int) bool {
	reduced := t.cost(s)
	mass := math.Abs(reduced)
	for i, j := range t.basic {
		if t.size(i, s) > negligible {
			term := t.cost(j) * t.z[i][s]
			reduced, mass = reduced-term, mass+math.Abs(term)
		}
	}
	return reduced < -negligible*mass
}

// chooseRow is the ratio test: θ = min z_i0/z_is over z_is > 0, and likewise for upper
// bounds. There is no row if the entering variable meets its own upper bound first,
// or if θ is infinite. θ is NaN if the column has overflowed.
func (t *tableau) chooseRow(s int) (r int, theta float64) {
	if s == none {
		return none, 0
	}
	// Ratios up to tied would overstep no bound by more than rounding.
	tied := math.Inf(1)
	for i, j := range t.basic {
		t.ratios[i] = t.ratio(i, s)
		if t.ratios[i] < tied {
			tied = min(tied, t.ratios[i]*(1+tie)+tie*t.columns[j].unit/math.Abs(t.z[i][s]))
		}
	}
	if width := t.columns[s].width; width <= tied {
		return none, width
	}
	largest := 0.0
	for i, ratio := range t.ratios {
		if ratio <= tied {
			largest = max(largest, t.size(i, s))
		}
	}
	r = none
	for i, ratio := range t.ratios {
		if ratio <= tied && t.size(i, s) >= safePivot*largest && (r == none || t.basic[i] < t.basic[r]) {
			r = i
		}
	}
	if r == none {
		return none, math.NaN()
	}
	return r, t.ratios[r]
}

// ratio returns how far column s can rise before the variable of row i meets a bound.
func (t *tableau) ratio(i, s int) float64 {
	basic, entry, value := &t.columns[t.basic[i]], t.z[i][s], t.value(i)
	switch {
	case entry == 0 || basic.free || t.size(i, s) <= negligible:
		return math.Inf(1)
	case entry > 0:
		return max(0, value) / entry
	default:
		return max(0, basic.width-value) / -entry
	}
}

// step raises column s by θ: a pivot in row r, or a move to its other bound.
func (t *tableau) step(r, s int, theta float64) {
	t.stale++
	t.degenerate++
	if theta > negligible*t.columns[s].unit {
		t.degenerate = 0
	}
	t.theta = theta
	t.last = model.SimplexStep{Entering: model.NoIndex, Leaving: model.NoIndex}
	if r == none {
		t.last.BoundFlips = 1
		t.complement(s, t.columns[s].width)
		return
	}
	leaving, pivot := t.basic[r], t.z[r][s]
	t.last.Entering, t.last.Leaving, t.last.Pivot = t.columns[s].index, t.columns[leaving].index, pivot
	if theta == 0 { // the leaving variable may be beyond its bound by rounding
		t.z[r][len(t.columns)] = min(max(0, t.value(r)), t.columns[leaving].width)
	}
	t.pivot(r, s)
	if pivot < 0 && t.columns[leaving].width > 0 {
		t.complement(leaving, t.columns[leaving].width)
	}
}
