package presolve

import (
	"math"

	"github.com/optimd/optimd/solver/model"
)

// Translator returns a function that rewrites an iterate of the reduced problem in the
// original's indices. It reuses its own storage, and leaves the method's untouched.
//
// The basis set gets one member for each row of the original: a row that presolve
// removed is represented by the variable that it was solved for, or else by its slack.
// ‖x_k‖ gains the variables that presolve fixed, but not those that it substituted.
func (r *Reduction) Translator() func(*model.Iterate) {
	n, m := int32(r.original.Variables.Len()), r.original.Rows.Len()
	standsFor := make([]int32, m)
	for i := range standsFor {
		standsFor[i] = n + int32(i)
	}
	var fixedSquares float64
	for k := range r.steps {
		switch s := &r.steps[k]; {
		case s.kind == fixedColumn:
			fixedSquares += s.value * s.value
		case s.kind == substitution && standsFor[s.row] >= n:
			standsFor[s.row] = s.col
		}
	}
	index := append(make([]int32, 0, len(r.cols)+len(r.rows)), r.cols...)
	for _, i := range r.rows {
		index = append(index, standsFor[i])
		standsFor[i] = model.NoIndex
	}
	basis := make([]int32, len(r.rows), m)
	for _, member := range standsFor {
		if member != model.NoIndex {
			basis = append(basis, member)
		}
	}
	original := func(k int32) int32 {
		if k == model.NoIndex {
			return k
		}
		return index[k]
	}
	var pivot model.SimplexStep
	return func(it *model.Iterate) {
		it.XNorm = math.Sqrt(it.XNorm*it.XNorm + fixedSquares)
		if it.Basis != nil {
			for k, member := range it.Basis {
				basis[k] = index[member]
			}
			it.Basis = basis
		}
		if step, ok := it.Detail.(*model.SimplexStep); ok {
			pivot = *step
			pivot.Entering, pivot.Leaving = original(step.Entering), original(step.Leaving)
			it.Detail = &pivot
		}
	}
}
