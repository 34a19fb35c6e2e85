package simplex

import (
	"math"

	"github.com/optimd/optimd/solver/internal/lu"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// Tolerances apply to the scaled problem.
const (
	// feasibilityTolerance is how far a bound or the sign of a reduced cost may be
	// missed: a tenth of what the verifier allows.
	feasibilityTolerance = 1e-7
	// tightestTolerance is as low as that is ever set, a little above rounding error.
	tightestTolerance = 1e-11
	// pivotAgreement is how closely the pivot from the row must match the one from the
	// column for updated factors to be trusted.
	pivotAgreement = 1e-7
)

// fewUpdates is how many updates an optimum may rest on without being recomputed.
const fewUpdates = 12

// A nonbasic variable may rise, fall, do either (if it is between its bounds) or
// neither (if it is fixed). A basic variable has no move.
const (
	mayRise uint8 = 1 << iota
	mayFall
	mayDoEither = mayRise | mayFall
)

// none stands for no variable or no slot.
const none = model.NoIndex

// basicValue is what a pivot reads and writes of a basic variable, kept together.
type basicValue struct {
	x, lower, upper float64
	weight          float64 // the squared norm of its row of B⁻¹, in the dual method
}

// solver is the state that the primal and dual methods share.
type solver struct {
	control *run.Control
	lp      *model.LP
	config  Config
	arena   *lu.Arena
	err     error

	m, n      int
	a         model.Matrix // [A I], scaled
	scale     []float64    // the user's variable is scale times ours
	costScale float64      // our objective is costScale times the user's

	// By variable. The working data differ from the true by shifts and perturbation.
	trueCost, trueLower, trueUpper []float64
	cost, lower, upper             []float64
	x                              []float64 // out of date while a variable is basic
	d                              []float64 // reduced costs; not kept for fixed variables
	weight                         []float64 // steepest-edge weights
	move                           []uint8
	slotOf                         []int32

	// By slot of the factorisation. A retired slot holds none.
	basic   []int32
	values  []basicValue
	vacated int32 // the slot retired last

	factor             *lu.Factor
	candidates         []int32
	column, row, aside lu.Vector // results of Ftran, of Btran, and of other solves
	nonbasic           rowCopy
	pivotRow           pivotRow
	found              []int32 // for scanRow, which may write eight places too many
	breakpoints        []breakpoint
	ranking            ranking

	primalTolerance, dualTolerance float64
	leastPivot                     float64 // a floor under the pivot tolerance

	costsChanged, boundsChanged bool
	auxiliary                   bool // whether the bounds are those of the dual method's phase 1
	cleaning                    bool // whether a first optimum has been reached
	displaced                   bool // whether the point has moved since the last pivot

	pivots          int
	drift, routines int   // the updates and the factorisations since the solution was recomputed
	work            int64 // see Progress
	guard           cycleGuard
	random          uint64
	ray             []float64
	watch           *watch
}

func newSolver(c *run.Control, lp *model.LP, cfg Config) *solver {
	m, n := lp.Rows.Len(), lp.Variables.Len()
	updates := min(4+2*m, 40+m/3, 2000)
	tolerance := min(c.Tolerance(feasibilityTolerance), feasibilityTolerance)
	if cfg.Safe {
		updates, tolerance = min(updates, 30), tolerance/100
	}
	tolerance = max(tolerance, tightestTolerance)
	s := &solver{control: c, lp: lp, config: cfg, m: m, n: n, primalTolerance: tolerance, dualTolerance: tolerance}

	s.allocate(m + updates)
	for j := range s.slotOf {
		s.slotOf[j], s.weight[j] = none, 1
	}
	s.loadScaled()
	copy(s.cost, s.trueCost)
	copy(s.lower, s.trueLower)
	copy(s.upper, s.trueUpper)
	s.factor = lu.New(&s.a, updates, c, s.arena)
	if cfg.Safe {
		s.factor.Threshold = 0.5
	}
	if c.Watched() {
		s.watch = newWatch(s)
	}
	return s
}

func (s *solver) allocate(slots int) {
	arena := lu.NewArena()
	m, total, entries := s.m, s.n+s.m, len(s.lp.A.Index)+s.m
	ints := func(n int) []int32 { return lu.Make[int32](arena, n) }
	for _, v := range [...]*[]float64{
		&s.scale, &s.trueCost, &s.trueLower, &s.trueUpper, &s.cost, &s.lower, &s.upper, &s.x, &s.d, &s.weight, &s.pivotRow.alpha,
	} {
		*v = lu.Make[float64](arena, total)
	}
	s.arena, s.move, s.slotOf, s.pivotRow.index = arena, lu.Make[uint8](arena, total), ints(total), ints(total+1)
	s.a = model.Matrix{Rows: m, Columns: total, Start: ints(total + 1), Index: ints(entries), Value: lu.Make[float64](arena, entries)}
	s.nonbasic = rowCopy{start: ints(m), end: ints(m), column: ints(entries), value: lu.Make[float64](arena, entries)}
	if s.n < wideRatio*m {
		s.nonbasic.source, s.nonbasic.place = ints(entries), ints(entries)
	}
	s.basic, s.candidates, s.values = ints(slots)[:0], ints(m)[:0], lu.Make[basicValue](arena, slots)
	s.column, s.row, s.aside = lu.NewVector(arena, slots), lu.NewVector(arena, slots), lu.NewVector(arena, slots)
	s.found, s.breakpoints = ints(min(total, scanLength)+8), lu.Make[breakpoint](arena, min(total, 256))
}

// release gives back the solver's memory, which ends its life.
func (s *solver) release() {
	s.control.Release(s.factor.Reserved())
	s.arena.Free()
}

// uniform returns the next of a fixed sequence of numbers spread over [0, 1).
func (s *solver) uniform() float64 {
	s.random = s.random*6364136223846793005 + 1442695040888963407
	return float64(int64(s.random>>11)) / (1 << 53)
}

// wandering reports whether rounding errors lead the pivots in circles: bases keep coming
// again, or there have been far more pivots than any problem of this size needs.
func (s *solver) wandering() bool {
	return s.pivots > 20000+200*(s.m+s.n) || s.guard.returns > maxReturns
}

// pivotTolerance is the magnitude up to which an entry of the tableau counts as zero
// in a ratio test. It grows with the error that updates bring.
func (s *solver) pivotTolerance() float64 {
	tolerance := 1e-7
	if updates := s.factor.Updates(); updates == 0 {
		tolerance = min(1e-9, s.primalTolerance/100)
	} else if updates < 20 {
		tolerance = 1e-8
	}
	return larger(tolerance, s.leastPivot)
}

// trusts compares the pivot as computed from its row and from its column. Fresh
// factors cannot be bettered, so they need only agree roughly.
func (s *solver) trusts(fromRow, fromColumn float64) bool {
	tolerance := pivotAgreement
	if s.factor.Updates() == 0 {
		tolerance = 1e-3
	}
	agree := math.Abs(fromRow-fromColumn) < tolerance*math.Abs(fromColumn)
	if !agree && s.factor.Updates() < 3 && math.Abs(fromColumn) > 1e-4 {
		s.pivotMoreStrictly() // the fault lies with the factorisation itself
	}
	return agree
}

// larger is max for numbers of which the larger is not negative. Such numbers order
// as their bits do, and integers compare without a branch.
func larger(a, b float64) float64 {
	return math.Float64frombits(uint64(max(int64(math.Float64bits(a)), int64(math.Float64bits(b)))))
}

// violation is the distance from the value to its bounds.
func (v *basicValue) violation() float64 { return larger(larger(v.lower-v.x, 0), v.x-v.upper) }

// dualViolation is the rate at which a variable's move would lower the objective.
func dualViolation(d float64, move uint8) float64 {
	// The bit of the move that a reduced cost of this sign rewards.
	rewarded := uint64(move) >> (1 - math.Float64bits(d)>>63) & 1
	return math.Float64frombits(math.Float64bits(d) &^ (1 << 63) & -rewarded)
}

func (s *solver) primalFeasible() bool {
	for k := range s.basic {
		if s.values[k].violation() > s.primalTolerance {
			return false
		}
	}
	return true
}

func (s *solver) dualFeasible() bool {
	for j, move := range s.move {
		if dualViolation(s.d[j], move) > s.dualTolerance {
			return false
		}
	}
	return true
}

// isZero tests for +0 in a way that compiles without a branch.
func isZero(v float64) bool { return math.Float64bits(v) == 0 }
