package reform

import (
	"math"
	"slices"

	"github.com/optimd/optimd/solver/model"
)

// Restrict turns a result of the smooth form into one of the original problem. The
// part of the proof that belongs to the new variables and rows goes to Auxiliary.
func (e *Epigraph) Restrict(r *model.Result) {
	n, m := e.Original.Variables.Len(), e.Original.Rows.Len()
	switch r.Status {
	case model.Infeasible:
		r.Ray, r.Auxiliary = split(r.Ray, m)
	case model.Unbounded:
		r.Ray, r.Auxiliary = split(r.Ray, n)
	default:
		_, r.Auxiliary = split(r.RowDuals, m)
	}
	r.X, _ = split(r.X, n)
	r.ReducedCosts, _ = split(r.ReducedCosts, n)
	r.RowDuals, _ = split(r.RowDuals, m)
	r.RowValues, r.Basis = nil, nil
	r.ViolatedRows = slices.DeleteFunc(r.ViolatedRows, func(i int32) bool { return int(i) >= m })
	if c := r.Conflict; c != nil {
		c.Members = slices.DeleteFunc(c.Members, func(b model.Bound) bool {
			return b.Row && int(b.Index) >= m || !b.Row && int(b.Index) >= n
		})
		c.Irreducible = c.Irreducible && !slices.ContainsFunc(r.Auxiliary, func(y float64) bool { return y != 0 })
	}
	if s := r.Sensitivity; s != nil {
		s.CostLower, s.CostUpper = s.CostLower[:n], s.CostUpper[:n]
		s.BoundLower, s.BoundUpper = s.BoundLower[:m], s.BoundUpper[:m]
	}
}

func split(v []float64, at int) (front, rest []float64) {
	at = min(at, len(v))
	return v[:at:at], v[at:]
}

// Extend undoes Restrict, giving each new variable the value that it stands for.
func (e *Epigraph) Extend(r *model.Result) *model.Result {
	extended := &model.Result{Status: r.Status, Crossed: r.Crossed}
	if len(r.X) == e.Original.Variables.Len() {
		values := e.Original.Graph.Eval(r.X, nil)
		extended.X = slices.Clone(r.X)
		for _, node := range e.replaced {
			extended.X = append(extended.X, values[node])
		}
	}
	if r.Status == model.Infeasible || r.Status == model.Unbounded {
		extended.Ray = slices.Concat(r.Ray, r.Auxiliary)
	} else {
		extended.RowDuals = slices.Concat(r.RowDuals, r.Auxiliary)
	}
	return extended
}

// Observer returns an observer of the smooth form that shows inner the user's
// indices and vectors.
func (e *Epigraph) Observer(inner model.Observer) model.Observer {
	return &translator{Observer: inner, e: e}
}

type translator struct {
	model.Observer
	e                     *Epigraph
	basis, columns, basic []int32
}

func (t *translator) Iterate(smooth *model.Iterate) {
	n, m := t.e.Original.Variables.Len(), t.e.Original.Rows.Len()
	it := *smooth
	if it.Basis != nil {
		it.Basis = t.indices(&t.basis, it.Basis)
	}
	if it.X != nil {
		it.X, _ = split(it.X, n)
		it.XNorm = 0
		for _, x := range it.X {
			it.XNorm = math.Hypot(it.XNorm, x)
		}
	}
	it.RowDuals, _ = split(it.RowDuals, m)
	if step, ok := it.Detail.(*model.SimplexStep); ok {
		own := *step
		own.Entering, own.Leaving = t.index(step.Entering), t.index(step.Leaving)
		if step.Tableau != nil {
			tableau := *step.Tableau
			tableau.Columns, tableau.Basic = t.indices(&t.columns, tableau.Columns), t.indices(&t.basic, tableau.Basic)
			own.Tableau = &tableau
		}
		it.Detail = &own
	}
	t.Observer.Iterate(&it)
}

func (t *translator) indices(buffer *[]int32, smooth []int32) []int32 {
	*buffer = slices.Grow((*buffer)[:0], len(smooth)+1)
	for _, k := range smooth {
		*buffer = append(*buffer, t.index(k))
	}
	return *buffer
}

// index moves the new variables, slacks and artificials behind all of the user's.
func (t *translator) index(k int32) int32 {
	n, m := int32(t.e.Original.Variables.Len()), int32(t.e.Original.Rows.Len())
	allN, allM := int32(t.e.Smooth.Variables.Len()), int32(t.e.Smooth.Rows.Len())
	switch {
	case k < n:
		return k
	case k < allN:
		return k + 2*m
	case k < allN+m:
		return k - allN + n
	case k < allN+allM:
		return k + m
	case k < allN+allM+m:
		return k - allN - allM + n + m
	default:
		return k
	}
}
