package presolve

import (
	"slices"

	"github.com/optimd/optimd/internal/changed"
	"github.com/optimd/optimd/solver/model"
)

// translator rewrites iterates of the reduced problem, into storage of its own.
type translator struct {
	*Reduction
	// index gives the original's variable for each variable and slack.
	index []int32
	// basis has a member for each removed row, and after them the translation of seen,
	// the last basis set of the reduced problem.
	basis, seen []int32
	pivot       model.SimplexStep
	norm        *norm
}

// Translator returns a function that rewrites an iterate of the reduced problem in the
// original's terms.
//
// The basis set gets one member for each row of the original: a row that presolve
// removed is represented by the variable that it was solved for, or else by its slack.
// If the iterate has X, ‖x_k‖ becomes that of the postsolved point. If not, it gains the
// variables that presolve fixed, but not those that it substituted.
func (r *Reduction) Translator() func(*model.Iterate) {
	t := &translator{Reduction: r, norm: r.newNorm()}
	n := int32(r.original.Variables.Len())
	standsFor := make([]int32, r.original.Rows.Len())
	for i := range standsFor {
		standsFor[i] = n + int32(i)
	}
	for k := range r.steps {
		if s := &r.steps[k]; s.kind == substitution {
			standsFor[s.row] = s.col
		}
	}
	t.index = append(make([]int32, 0, len(r.cols)+len(r.rows)), r.cols...)
	for _, i := range r.rows {
		t.index = append(t.index, standsFor[i])
		standsFor[i] = model.NoIndex
	}
	t.basis, t.seen = make([]int32, 0, len(standsFor)), slices.Repeat([]int32{model.NoIndex}, len(r.rows))
	for _, member := range standsFor {
		if member != model.NoIndex {
			t.basis = append(t.basis, member)
		}
	}
	return t.translate
}

func (t *translator) translate(it *model.Iterate) {
	t.translatePoint(it)
	if it.Basis != nil {
		it.Basis = t.translateBasis(it.Basis)
	}
	if step, ok := it.Detail.(*model.SimplexStep); ok {
		t.pivot = *step
		t.pivot.Entering, t.pivot.Leaving = t.variable(step.Entering), t.variable(step.Leaving)
		it.Detail = &t.pivot
	}
}

// translateBasis skips the places that have not changed, as a pivot replaces one member
// in place. Crossover starts with fewer members than rows.
func (t *translator) translateBasis(set []int32) []int32 {
	removed := len(t.basis)
	whole := t.basis[:removed+len(set)]
	for k := range changed.Places(set, t.seen) {
		t.seen[k], whole[removed+k] = set[k], t.index[set[k]]
	}
	return whole
}

func (t *translator) variable(k int32) int32 {
	if k == model.NoIndex {
		return k
	}
	return t.index[k]
}

func (t *translator) translatePoint(it *model.Iterate) {
	reduced := it.X
	it.X, it.XNorm = nil, t.norm.of(reduced, it.XNorm)
	if x := t.norm.x; reduced != nil && len(x) == 2 { // a point in the plane is always shown
		for k, j := range t.cols {
			x[j] = reduced[k]
		}
		t.norm.undoPrimal(t.steps)
		it.X = x
	}
}
