// Package lu factorises the basis matrix of a simplex method, solves with it, and
// keeps the factors up to date as columns are exchanged.
//
// Factorize finds B = LU by singleton pivots, then Markowitz pivots, then dense
// elimination. Pivot k is called slot k: it has one row and one column of B, and
// both factors are triangular in the order of the slots.
//
// Update is that of Forrest and Tomlin. It retires the slot of the leaving column
// and opens a new last one, whose column in U is the spike and whose row in L is
// the row eta. So the factors stay plain triangular matrices, one order larger,
// and nothing is ever deleted: a retired slot has zero for its inverse pivot.
//
// Each factor is stored by rows and by columns, so that every solve is a forward
// and a backward sweep that touch only the lines of nonzero entries. A sweep
// carries two right-hand sides for the price of one, because steepest-edge
// pricing always needs two.
package lu

import (
	"errors"
	"math"

	"github.com/optimd/optimd/solver/model"
)

// tiny is the magnitude up to which a computed entry is taken for rounding error.
const tiny = 1e-14

// ErrInterrupted is returned by a factorisation that its Budget cut short.
var ErrInterrupted = errors.New("the factorisation was interrupted")

// Budget limits the time and memory of a factorisation.
type Budget interface {
	Interrupted() bool
	Reserve(what string, bytes int64) error
}

// Factor holds the factors of a basis chosen from the columns of one matrix.
type Factor struct {
	// Threshold is the least ratio of a pivot to the largest entry of its column.
	Threshold float64
	// MinPivot is the least magnitude of a pivot. A column without one is dependent.
	MinPivot float64
	// Waste counts the steps that solves have spent on updates since the factorisation.
	Waste int

	a        *model.Matrix
	budget   Budget
	arena    *Arena
	reserved int64

	m, slots, maxSlots int
	rowOf, slotOfRow   []int32
	basic              []int32 // the column of each of the first m slots

	lColumns, lRows, uColumns, uRows triangle

	work       []Pair   // the right-hand sides; zero between solves
	marks      []uint64 // a bit for each slot that may be nonzero in work
	unmarked   bool     // whether the marks were given up in this solve
	spike, eta Vector   // the halfway results of the last Ftran and Btran

	maxEntries int // how far updates may let the factors grow
	effort     int // the steps that the last factorisation took

	singletons
	nucleus nucleus
}

// New returns a Factor for bases drawn from a, whose last a.Rows columns must be
// the identity: the slacks. Up to maxUpdates updates may follow a factorisation.
func New(a *model.Matrix, maxUpdates int, budget Budget, arena *Arena) *Factor {
	m, slots := a.Rows, a.Rows+maxUpdates
	f := &Factor{Threshold: 0.1, MinPivot: 1e-10, a: a, budget: budget, arena: arena, m: m, maxSlots: slots}
	f.rowOf, f.slotOfRow, f.basic = Make[int32](arena, m), Make[int32](arena, m), Make[int32](arena, m)
	f.rowStart, f.rowCount, f.rowQueue = Make[int32](arena, m+1), Make[int32](arena, m), Make[int32](arena, m)
	f.work, f.marks = Make[Pair](arena, slots), Make[uint64](arena, (slots+63)/64)
	f.spike, f.eta = NewVector(arena, slots), NewVector(arena, slots)
	f.lColumns.limit, f.uRows.limit = Make[int32](arena, slots), Make[int32](arena, slots)
	// A guess at the room that the factors need saves most of their growth in steps.
	room := 16 + 2*min(len(a.Index), m*(len(a.Index)/max(a.Columns, 1)+2))
	for _, t := range [...]*triangle{&f.lColumns, &f.lRows, &f.uColumns, &f.uRows} {
		size := room
		if t.limit != nil {
			size *= 2
		}
		t.lines, t.entries = Make[line](arena, slots), Make[entry](arena, size)
	}
	return f
}

// Factorize chooses a basis among the distinct candidate columns, of which there
// may be any number, and completes it with slacks. It returns the column in each
// slot, in a slice that the next call overwrites. After an error there are no factors.
func (f *Factor) Factorize(candidates []int32) ([]int32, error) {
	f.slots, f.effort, f.Waste = 0, 0, 0
	f.pivotOnSingletons(candidates)
	triangular := f.slots
	if err := f.eliminateNucleus(); err != nil {
		return nil, err
	}
	independent := f.slots
	for i := int32(0); f.slots < f.m; i++ {
		if f.slotOfRow[i] == unpivoted {
			f.assign(i, int32(f.a.Columns-f.m)+i, 1)
		}
	}
	f.assemble(triangular, independent)
	f.maxEntries = 5*f.entries() + 20*f.m + 1<<14
	return f.basic, nil
}

// unpivoted is the slot of a row that has none yet. It comes after all others.
const unpivoted = math.MaxInt32

// assign gives the next slot to a pivot.
func (f *Factor) assign(row, column int32, pivot float64) {
	k := f.slots
	f.rowOf[k], f.slotOfRow[row], f.basic[k] = row, int32(k), column
	f.uColumns.lines[k] = line{scale: 1 / pivot}
	f.slots++
}

// reserve makes sure that the budget has granted the given bytes in all.
func (f *Factor) reserve(bytes int64) error {
	const unasked = 1 << 20
	if bytes <= max(f.reserved, unasked) {
		return nil
	}
	bytes += bytes / 4
	if err := f.budget.Reserve("the basis factorisation", bytes-f.reserved); err != nil {
		return err
	}
	f.reserved = bytes
	return nil
}

// Reserved returns the bytes that f has had from its budget.
func (f *Factor) Reserved() int64 { return f.reserved }

// Effort returns the steps that the last factorisation took.
func (f *Factor) Effort() int { return f.effort }

// SolveEffort estimates the steps of solves whose results had this many entries.
func (f *Factor) SolveEffort(entries int) int {
	return entries * (16 + 2*f.entries()/(f.slots+1))
}

func (f *Factor) entries() int { return len(f.uColumns.entries) + len(f.lRows.entries) }

// Updates returns the number of updates since the last factorisation.
func (f *Factor) Updates() int { return f.slots - f.m }

// Stale reports whether it is time to factorise again: there is no room left, or
// the updates have cost the solves as much as a new start would, which includes
// the caller's own overhead, in matrix entries.
func (f *Factor) Stale(overhead int) bool {
	return f.slots == f.maxSlots || f.Waste > f.effort+overhead || f.entries() > f.maxEntries
}

// Update replaces the column in the leaving slot and returns the slot of the new
// one. The first side of the last Ftran must have been that column, with pivot in
// the leaving slot of its result, and the first side of the last Btran the unit
// vector of the leaving slot.
func (f *Factor) Update(leaving int32, pivot float64) int32 {
	slot := int32(f.slots)
	f.slots++
	diagonal := 1 / f.uColumns.lines[leaving].scale
	f.uColumns.lines[leaving].scale, f.uRows.lines[leaving].scale = 0, 0
	scale := 1 / (diagonal * pivot)

	start := len(f.uColumns.entries)
	for k, i := range f.spike.Index {
		if v := f.spike.Value[k][0]; math.Abs(v) > tiny && f.uRows.lines[i].scale != 0 {
			f.uColumns.entries = append(f.uColumns.entries, entry{v, i})
		}
	}
	f.uColumns.closeLine(slot, start, scale, &f.uRows)

	start = len(f.lRows.entries)
	for k, i := range f.eta.Index {
		if v := f.eta.Value[k][0]; v != 0 {
			f.lRows.entries = append(f.lRows.entries, entry{-diagonal * v, i})
		}
	}
	f.lRows.closeLine(slot, start, 1, &f.lColumns)
	return slot
}
