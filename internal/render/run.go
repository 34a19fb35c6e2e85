package render

import (
	"cmp"
	"math/bits"
	"slices"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/render/plane"
	"github.com/optimd/optimd/stream"
)

const (
	keptRows    = 64   // more than the table of a tall window shows
	keptSamples = 1024 // more than the dots across a wide plot
	maxColumns  = 12
)

// Run is what a view remembers of a solve. Its size does not grow with the number
// of iterates.
type Run struct {
	// Name is shown until the solve has started, and in a comparison.
	Name    string
	Started *optimv1.Started
	Result  *optimv1.Result
	// Failure says why there will be no result.
	Failure string

	count   int
	last    *optimv1.Iterate
	rows    [keptRows]row // a ring
	history []row         // every stride-th row, and more of the early ones
	stride  int

	nonzero    uint16 // the columns of the current layout that have been
	manyPhases bool
	basis      stream.BasisTracker
	members    []int32
}

// row is the scalars of one iterate.
type row struct {
	index     int
	iteration int64
	phase     optimv1.Phase
	layout    *Layout
	values    [maxColumns]float64

	objective, infeasibility float64
	x                        plane.Point
	inPlane                  bool
}

// Len returns the number of iterates added.
func (r *Run) Len() int { return r.count }

// Add takes the next iterate, which must not change afterwards.
func (r *Run) Add(it *optimv1.Iterate) {
	next := row{
		index: r.count, iteration: it.GetIteration(), phase: it.GetPhase(), layout: LayoutOf(it),
		objective: it.GetObjective(), infeasibility: it.GetPrimalInfeasibility(), inPlane: len(it.GetX()) == 2,
	}
	next.layout.AppendValues(next.values[:0], it)
	copy(next.x[:], it.GetX())
	if r.count > 0 && next.layout != r.recent(0).layout {
		r.nonzero = 0
	}
	for j, v := range next.values {
		if v != 0 {
			r.nonzero |= 1 << j
		}
	}
	r.manyPhases = r.manyPhases || next.phase > optimv1.Phase_PHASE_MAIN
	if it.GetBasis() != nil {
		r.members = r.basis.Apply(it.GetBasis())
	}
	r.last, r.rows[r.count%keptRows] = it, next
	r.count++

	if r.keeps(next.index) {
		r.history = append(r.history, next)
	}
	if len(r.history) == keptSamples {
		r.stride = 2 * max(r.stride, 1)
		r.history = slices.DeleteFunc(r.history, func(old row) bool { return !r.keeps(old.index) })
	}
}

// keeps reports whether an iterate belongs in the history. At least 16 stay from
// each doubling of the index, for a plot whose axis is logarithmic.
func (r *Run) keeps(index int) bool {
	early := 1 << max(bits.Len(uint(index))-5, 0)
	return index%max(min(r.stride, early), 1) == 0
}

// recent returns the row that many iterates before the latest.
func (r *Run) recent(back int) *row { return &r.rows[(r.count-1-back)%keptRows] }

// samples returns rows from the first to the latest.
func (r *Run) samples() []row {
	if r.count == 0 || r.keeps(r.count-1) {
		return r.history
	}
	return append(slices.Clip(r.history), *r.recent(0))
}

// Clone returns a copy that goes its own way.
func (r *Run) Clone() *Run {
	c := *r
	c.history, c.basis = slices.Clone(r.history), stream.BasisTracker{}
	c.members = c.basis.Apply(&optimv1.BasisSet{Whole: true, Members: slices.Clone(r.members)})
	return &c
}

// Outcome returns how the run ended.
func (r *Run) Outcome() Outcome { return Outcome{Name: r.Name, Result: r.Result, Failure: r.Failure} }

func (r *Run) method() string {
	return Clean(cmp.Or(r.Result.GetMethod(), r.Started.GetMethod(), r.Name))
}

// state says how the run stands.
func (r *Run) state(p Palette) string {
	switch {
	case r.Result != nil:
		return p.paint(statusInk(r.Result.GetStatus()), StatusName(r.Result.GetStatus()))
	case r.Failure != "":
		return p.paint(red, "error")
	case r.Started == nil:
		return p.paint(faint, "waiting")
	}
	return p.paint(cyan, "running")
}
