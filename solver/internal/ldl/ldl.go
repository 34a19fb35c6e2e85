// Package ldl factors sparse symmetric matrices as P·K·Pᵀ = L·D·Lᵀ, with L unit lower
// triangular, D diagonal and the order P fixed in advance.
//
// The work has three stages. NewPlan orders the matrix and predicts the cost.
// Plan.Allocate groups the columns of L into panels, which are dense blocks of
// columns with one pattern, and lists which panel updates which. Factorization.Factor
// then runs any number of times on new values. It is left-looking: each panel
// gathers the updates of earlier ones in a fixed order, so the result does not
// depend on which thread computes it.
//
// Every order is valid for a positive definite or quasi-definite matrix. For others
// a pivot may vanish; Pivoting says what then happens, and Inertia reports it.
package ldl

import (
	"errors"
	"math"

	"github.com/optimd/optimd/solver/internal/ordering"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// ErrInterrupted says that the solve's time ran out, or that it was stopped.
var ErrInterrupted = errors.New("the analysis was interrupted")

// MaxEntries bounds the entries of the lower triangle, so that 32 bits index its graph.
const MaxEntries = 3 << 28

// Options steers the analysis.
type Options struct {
	// Order, if not nil, lists the columns in their order of elimination. Only pivots
	// that do not affect each other are then rearranged.
	Order []int32
	// Quick tries only the cheapest ordering, which is enough to compare patterns.
	// Plan.Improve can try the others later.
	Quick bool
}

// Plan is an order of elimination with its predicted Entries and Flops.
type Plan struct {
	*ordering.Elimination
	lower *model.Matrix
}

// NewPlan orders the matrix whose lower triangle has the pattern of lower. The
// pattern must not repeat an entry, nor change while the plan or its factorisation
// is in use.
func NewPlan(c *run.Control, lower *model.Matrix, options Options) (*Plan, error) {
	if len(lower.Index) > MaxEntries {
		return nil, &model.LimitError{Limit: "size", Reason: "the matrix to factor has too many entries"}
	}
	plan := &Plan{lower: lower}
	err := plan.reorder(c, func(graph *ordering.Graph) *ordering.Elimination {
		switch {
		case options.Order != nil:
			return ordering.Eliminate(graph, options.Order)
		case options.Quick:
			return ordering.Quick(c, graph)
		default:
			return ordering.Choose(c, graph)
		}
	})
	if err != nil {
		return nil, err
	}
	return plan, nil
}

// Improve tries the orderings that Options.Quick left out.
func (p *Plan) Improve(c *run.Control) error {
	if !p.Improvable(len(p.lower.Index) - p.lower.Columns) {
		return nil
	}
	return p.reorder(c, func(graph *ordering.Graph) *ordering.Elimination { return ordering.Improve(c, graph, p.Elimination) })
}

func (p *Plan) reorder(c *run.Control, order func(*ordering.Graph) *ordering.Elimination) error {
	// The graph and the ordering's copy of it hold each entry twice.
	scratch := 18 * int64(len(p.lower.Index))
	if err := c.Reserve("the ordering", scratch); err != nil {
		return err
	}
	defer c.Release(scratch)
	graph := ordering.NewGraph(p.lower)
	if c.Interrupted() {
		return ErrInterrupted
	}
	found := order(graph)
	if found == nil || c.Interrupted() {
		return ErrInterrupted
	}
	p.Elimination = found
	return nil
}

// Analyze is NewPlan followed by Allocate.
func Analyze(c *run.Control, lower *model.Matrix, options Options) (*Factorization, error) {
	plan, err := NewPlan(c, lower, options)
	if err != nil {
		return nil, err
	}
	return plan.Allocate(c)
}

// Pivoting says which pivots are unfit and what replaces them. The mass of a pivot
// is the sum of the magnitudes of the terms that make it up, so rounding leaves an
// error of about 1e-16 times the mass. The zero value expects a positive definite
// matrix.
type Pivoting struct {
	// Signs holds the expected sign, +1 or −1, for each column. Nil means all +1.
	Signs []int8
	// Indefinite accepts pivots of either sign. Otherwise one of the wrong sign is unfit.
	Indefinite bool
	// A pivot of at most TinyShare·mass in magnitude is unfit.
	TinyShare float64
	// An unfit pivot becomes FloorShare·mass with the expected sign. If that
	// is zero it becomes huge, which drops its equation and sets its unknown to zero.
	FloorShare float64
}

// dropped is the magnitude of a pivot that takes its column out of the system.
const dropped = 1e128

// Inertia counts the pivots. If none is Tiny, then by Sylvester's law Positive and
// Negative count the eigenvalues of the matrix that was factored, up to rounding.
type Inertia struct {
	Positive, Negative int
	// Tiny counts the unfit pivots, which were replaced.
	Tiny int
}

// settle returns the pivot to use for column j of the matrix, and counts it.
func (p *Pivoting) settle(pivot, mass float64, j int32, inertia *Inertia) float64 {
	sign := 1.0
	if p.Signs != nil {
		sign = float64(p.Signs[j])
	}
	size := pivot * sign
	if p.Indefinite {
		size = math.Abs(pivot)
	}
	switch {
	case !(size > p.TinyShare*mass):
		inertia.Tiny++
		if floor := p.FloorShare * mass; floor > 0 {
			return sign * floor
		}
		return sign * dropped
	case pivot > 0:
		inertia.Positive++
	default:
		inertia.Negative++
	}
	return pivot
}

// Factorization holds L and D. It serves one goroutine at a time.
type Factorization struct {
	control *run.Control
	lower   *model.Matrix
	bytes   int64
	// order lists the columns of the matrix as they are eliminated.
	order []int32
	// panels ends with one more, which only marks where the lists of the last end.
	panels  []panel
	rows    []int32
	updates []update
	entries []entry
	// values holds the panels, and d the pivots.
	values, d []float64

	schedule
	workers []*worker
	// tallest and widest bound the sizes of the panels.
	tallest, widest int

	// permuted, gathered, residual and candidate are scratch for the solves.
	permuted, gathered, residual, candidate []float64
}

// panel is a dense block of L, stored by columns. Its rows start with its own columns.
type panel struct {
	first, width, height int32
	// Where its parts start in the lists of the Factorization.
	entriesAt                   int32
	rowsAt, valuesAt, updatesAt int
}

// update says that the rows of a source panel from a given one on meet the columns
// of a later panel.
type update struct{ source, from int32 }

// entry says where in its panel a value of the matrix belongs.
type entry struct{ value, place int32 }

func (f *Factorization) rowsOf(p *panel) []int32 { return f.rows[p.rowsAt : p.rowsAt+int(p.height)] }

func (f *Factorization) valuesOf(p *panel) []float64 {
	return f.values[p.valuesAt : p.valuesAt+int(p.height)*int(p.width)]
}

// Release returns the reserved memory to the solve. The factorisation must not be used again.
func (f *Factorization) Release() {
	f.control.Release(f.bytes)
	*f = Factorization{}
}
