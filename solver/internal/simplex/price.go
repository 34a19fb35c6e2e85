package simplex

import (
	"github.com/optimd/optimd/solver/internal/lu"
	"github.com/optimd/optimd/solver/model"
)

// rowCopy stores by rows the columns that can enter the basis: those that are
// neither basic nor fixed. Each row has room for all its entries.
//
// In a wide problem the basic columns are too few to be worth taking out, so they stay.
// Their entries in a pivot row are then ignored, because they have no move.
type rowCopy struct {
	start, end []int32
	column     []int32
	value      []float64
	// source and place map an entry to its position in the matrix, and back. They are
	// empty in a wide problem.
	source, place []int32
}

// wideRatio is the number of columns for each row from which a problem is wide.
const wideRatio = 6

func (r *rowCopy) build(s *solver) {
	end, a := r.end, &s.a
	clear(end)
	for _, i := range a.Index {
		end[i]++
	}
	var next int32
	for i, count := range end {
		r.start[i], end[i] = next, next
		next += count
	}
	for k, slot := range s.slotOf {
		switch j := int32(k); {
		case s.fixed(j):
		case len(r.place) == 0:
			index, value := a.Column(k)
			for p, i := range index {
				r.column[end[i]], r.value[end[i]] = j, value[p]
				end[i]++
			}
		case slot == none:
			r.add(a, j)
		}
	}
}

// exchange follows a change of basis.
func (r *rowCopy) exchange(s *solver, entering, leaving int32) {
	if len(r.place) == 0 {
		return
	}
	if !s.fixed(entering) {
		r.remove(&s.a, entering)
	}
	if !s.fixed(leaving) {
		r.add(&s.a, leaving)
	}
}

func (r *rowCopy) add(a *model.Matrix, j int32) {
	for k := a.Start[j]; k < a.Start[j+1]; k++ {
		i := a.Index[k]
		at := r.end[i]
		r.end[i]++
		r.column[at], r.value[at], r.source[at], r.place[k] = j, a.Value[k], k, at
	}
}

func (r *rowCopy) remove(a *model.Matrix, j int32) {
	for k := a.Start[j]; k < a.Start[j+1]; k++ {
		i := a.Index[k]
		r.end[i]--
		at, last := r.place[k], r.end[i]
		r.column[at], r.value[at], r.source[at] = r.column[last], r.value[last], r.source[last]
		r.place[r.source[last]] = at
	}
}

// pivotRow is a row of the tableau B⁻¹N.
type pivotRow struct {
	alpha []float64 // by variable; all zero between pivots
	// index lists the nonzeros, unless the row is dense: likely to have so many that
	// passes over all of alpha are faster.
	index []int32
	dense bool
}

// denseRowShare is the work of forming a row, as a share of its length, from which it
// counts as dense.
const denseRowShare = 0.15

// price forms the pivot row sign·ρᵀN from ρ in s.row.
func (s *solver) price(sign float64) {
	r, p := &s.nonbasic, &s.pivotRow
	var entries int32
	for _, i := range s.row.Index {
		entries += r.end[i] - r.start[i]
	}
	s.work += int64(entries) + min(8*int64(entries), int64(len(p.alpha)))
	if p.dense = float64(entries) > denseRowShare*float64(len(p.alpha)); p.dense {
		r.addRows(p.alpha, &s.row, sign)
	} else {
		p.index = r.addRowsListed(p.alpha, p.index[:cap(p.index)], &s.row, sign)
	}
}

// addRowsGo adds to sum the rows of r, weighted by sign times the first side of y.
func (r *rowCopy) addRowsGo(sum []float64, y *lu.Vector, sign float64) {
	for k, i := range y.Index {
		weight := sign * y.Value[k][0]
		if weight == 0 {
			continue
		}
		value := r.value[r.start[i]:r.end[i]]
		for p, j := range r.column[r.start[i]:r.end[i]] {
			sum[j] += float64(weight * value[p])
		}
	}
}

// addRowsListed is addRows for a sum that starts at zero, and lists where it adds.
func (r *rowCopy) addRowsListed(sum []float64, list []int32, y *lu.Vector, sign float64) []int32 {
	// trace keeps an entry that cancels from being listed twice.
	const trace = 1e-100
	count := 0
	for k, i := range y.Index {
		weight := sign * y.Value[k][0]
		if weight == 0 {
			continue
		}
		column := r.column[r.start[i]:r.end[i]]
		value := r.value[r.start[i]:][:len(column)]
		for p, j := range column {
			old := sum[j]
			sum[j] = old + weight*value[p] + trace
			list[count] = j
			if isZero(old) {
				count++
			}
		}
	}
	return list[:count]
}

// list makes sure that index lists the nonzeros.
func (p *pivotRow) list() {
	if !p.dense {
		return
	}
	index, count := p.index[:cap(p.index)], 0
	for j, alpha := range p.alpha {
		index[count] = int32(j)
		if !isZero(alpha) {
			count++
		}
	}
	p.index, p.dense = index[:count], false
}

// subtractFrom takes step times the row from d, and clears the row.
func (p *pivotRow) subtractFrom(d []float64, step float64) {
	if p.dense {
		drain(d, p.alpha, step)
		return
	}
	alpha := p.alpha
	for _, j := range p.index {
		d[j] -= step * alpha[j]
		alpha[j] = 0
	}
}

// drainGo takes step times alpha from d, and clears alpha.
func drainGo(d, alpha []float64, step float64) {
	for j, a := range alpha {
		d[j] -= float64(step * a)
		alpha[j] = 0
	}
}

func (p *pivotRow) clear() {
	if p.dense {
		clear(p.alpha)
		return
	}
	for _, j := range p.index {
		p.alpha[j] = 0
	}
}
