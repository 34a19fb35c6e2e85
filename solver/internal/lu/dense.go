package lu

import (
	"math"

	"github.com/optimd/optimd/solver/internal/kernel"
)

// panelWidth is how many columns are eliminated together, so that each column of
// L is read from memory once for all of them.
const panelWidth = 8

// denseTail is a left-looking LU factorisation with partial pivoting. Column k of
// values holds U down to its pivot and the multipliers below.
type denseTail struct {
	height, rank int
	values       []float64
	rows         []int32 // the row at each place
	place        []int32 // the inverse of rows
	columns      []int32 // the column of each pivot
}

func (d *denseTail) column(k int) []float64 { return d.values[k*d.height : (k+1)*d.height] }

// eliminateDense finishes the nucleus as a dense matrix, sparsest columns first.
func (f *Factor) eliminateDense() error {
	n := &f.nucleus
	height := n.activeRows
	width := min(height, n.activeColumns) + panelWidth
	if err := f.checkBudget(len(n.lower) + len(n.upper) + height*width); err != nil {
		return err
	}
	n.dense = resized(f.arena, n.dense, height*width)
	d := denseTail{height: height, values: n.dense, rows: f.rowQueue[:0], place: f.rowCount, columns: f.rowStart[:0]}
	for i, slot := range f.slotOfRow {
		if slot == unpivoted {
			d.place[i] = int32(len(d.rows))
			d.rows = append(d.rows, int32(i))
		}
	}
	waiting := f.columnQueue[:0]
	for count := int32(1); int(count) <= height; count++ {
		for c := n.byColumn.first(count); c < n.byColumn.items; c = n.byColumn.links[c].next {
			waiting = append(waiting, c)
		}
	}
	for len(waiting) > 0 && d.rank < height {
		if f.budget.Interrupted() {
			return ErrInterrupted
		}
		panel := waiting[:min(panelWidth, len(waiting))]
		waiting = waiting[len(panel):]
		for p, c := range panel {
			column := d.column(d.rank + p)
			clear(column)
			for _, e := range n.values[n.columns[c].start:n.columns[c].end] {
				column[d.place[e.index]] = e.value
			}
		}
		d.eliminatePanel(panel, f.MinPivot)
	}
	f.recordDense(&d)
	f.effort += height*height*height/24 + 8*height*height
	return nil
}

// eliminatePanel finds pivots for the columns loaded after the last pivot's.
func (d *denseTail) eliminatePanel(panel []int32, minPivot float64) {
	first, end := d.rank, d.rank+len(panel)
	for k := range first {
		d.apply(k, first, end)
	}
	for p, c := range panel {
		k, column := d.rank, d.column(first+p)
		best, largest := -1, minPivot
		for i := k; i < d.height; i++ {
			if v := math.Abs(column[i]); v > largest {
				best, largest = i, v
			}
		}
		if best < 0 {
			continue
		}
		copy(d.column(k), column)
		d.swapRows(k, best, end)
		column = d.column(k)
		inverse := 1 / column[k]
		for i := k + 1; i < d.height; i++ {
			column[i] *= inverse
		}
		d.apply(k, first+p+1, end)
		d.columns = append(d.columns, c)
		d.rank++
	}
}

// apply subtracts the multipliers of pivot k from a range of columns.
func (d *denseTail) apply(k, from, to int) {
	multipliers := d.column(k)[k+1:]
	for j := from; j < to; j++ {
		if column := d.column(j); math.Abs(column[k]) > tiny {
			kernel.Axpy(-column[k], multipliers, column[k+1:])
		}
	}
}

func (d *denseTail) swapRows(a, b, width int) {
	for at := 0; at < width*d.height; at += d.height {
		d.values[at+a], d.values[at+b] = d.values[at+b], d.values[at+a]
	}
	d.rows[a], d.rows[b] = d.rows[b], d.rows[a]
	d.place[d.rows[a]], d.place[d.rows[b]] = int32(a), int32(b)
}

// recordDense adds the nonzeros of the dense factors to the sparse ones.
func (f *Factor) recordDense(d *denseTail) {
	n := &f.nucleus
	for k, c := range d.columns {
		column := d.column(k)
		for i := k + 1; i < d.height; i++ {
			if math.Abs(column[i]) > tiny {
				n.lower = append(n.lower, entry{column[i], d.rows[i]})
			}
		}
		for j := k + 1; j < d.rank; j++ {
			if v := d.values[j*d.height+k]; math.Abs(v) > tiny {
				n.upper = append(n.upper, entry{v, d.columns[j]})
			}
		}
		f.recordPivot(d.rows[k], c, column[k])
	}
}
