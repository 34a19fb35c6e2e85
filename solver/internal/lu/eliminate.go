package lu

import (
	"math"
	"slices"
)

// eliminate takes one step of Gaussian elimination.
func (f *Factor) eliminate(row, column int32) {
	n := &f.nucleus
	pivot := n.values[n.find(row, column)].value
	first := len(n.lower)
	for _, e := range n.values[n.columns[column].start:n.columns[column].end] {
		n.unlist(e.index, column)
		if e.index != row {
			n.multiplier[e.index] = e.value / pivot
			n.lower = append(n.lower, entry{e.value / pivot, e.index})
		}
	}
	n.byRow.remove(row)
	n.byColumn.remove(column)
	multipliers := n.lower[first:]
	for at := n.rows[row].start; at < n.rows[row].end; at++ {
		c := n.pattern[at]
		if f.indexed(c, len(multipliers)) {
			f.effort += 5*len(multipliers) + 20
			n.updateIndexedColumn(c, row, multipliers)
		} else {
			f.effort += 2*(int(n.columns[c].len())+len(multipliers)) + 20
			n.updateColumn(c, row, multipliers)
		}
		n.byColumn.remove(c)
		n.byColumn.add(c, n.columns[c].len())
	}
	for _, e := range multipliers {
		n.multiplier[e.index] = 0
		n.byRow.remove(e.index)
		n.byRow.add(e.index, n.rows[e.index].len())
	}
	f.effort += 100
	f.recordPivot(row, column, pivot)
}

// recordPivot closes the column of L and the row of U of a pivot.
func (f *Factor) recordPivot(row, column int32, pivot float64) {
	n := &f.nucleus
	n.lowerStart, n.upperStart = append(n.lowerStart, int32(len(n.lower))), append(n.upperStart, int32(len(n.upper)))
	n.slotOfColumn[column] = int32(f.slots)
	n.activeRows--
	n.activeColumns--
	f.assign(row, f.columns[column], pivot)
}

// updateColumn moves the entry of the pivot row to U and subtracts that multiple
// of the multipliers from the column.
func (n *nucleus) updateColumn(column, pivotRow int32, multipliers []entry) {
	c := &n.columns[column]
	at := n.find(pivotRow, column)
	u := n.values[at].value
	n.upper = append(n.upper, entry{u, column})
	c.end--
	n.values[at] = n.values[c.end]
	n.activeEntries--
	if c.end+int32(len(multipliers)) > c.limit {
		n.values = widen(n.values, c, int32(len(multipliers)))
	}

	n.updates++
	values, multiplier, met, stamp := n.values, n.multiplier, n.met, n.updates
	var largest float64
	end := c.end
	for at := end - 1; at >= c.start; at-- {
		e := &values[at]
		v := e.value - u*multiplier[e.index]
		e.value, met[e.index] = v, stamp
		largest = larger(largest, v)
		if math.Abs(v) <= tiny {
			n.unlist(e.index, column)
			if multiplier[e.index] == 0 {
				n.byRow.remove(e.index)
				n.byRow.add(e.index, n.rows[e.index].len())
			}
			end--
			*e = values[end]
		}
	}
	for _, e := range multipliers {
		v := -u * e.value
		if met[e.index] == stamp || math.Abs(v) <= tiny {
			continue
		}
		values[end] = entry{v, e.index}
		end++
		largest = larger(largest, v)
		n.list(e.index, column)
	}
	c.end, n.largest[column] = end, largest
}

// indexed reports whether a column has an index of its rows, and gives it one if it is
// long and this update would touch little of it. An index takes a word for every row of
// the matrix, which a short column would not repay.
func (f *Factor) indexed(column int32, multipliers int) bool {
	n := &f.nucleus
	if n.indexOf[column] >= 0 {
		return true
	}
	c := n.columns[column]
	if length := int(c.len()); length < 24+3*multipliers || length*32 < f.m {
		return false
	}
	n.indexOf[column] = int32(len(n.indices) / f.m)
	n.indices = slices.Grow(n.indices, f.m)[:len(n.indices)+f.m]
	index := n.index(column)
	for k, e := range n.values[c.start:c.end] {
		index[e.index] = int32(k)
	}
	return true
}

// index returns the place in a column of each row. For a row without an entry it holds
// anything, so it never needs clearing.
func (n *nucleus) index(column int32) []int32 {
	m := len(n.rows)
	return n.indices[int(n.indexOf[column])*m:][:m]
}

// updateIndexedColumn is updateColumn in time that does not depend on the column's length.
func (n *nucleus) updateIndexedColumn(column, pivotRow int32, multipliers []entry) {
	c, index := &n.columns[column], n.index(column)
	if c.end+int32(len(multipliers)) > c.limit {
		n.values = widen(n.values, c, int32(len(multipliers)))
	}
	values := n.values[c.start:c.end:c.limit]
	remove := func(at int32) {
		last := values[len(values)-1]
		values[at], index[last.index] = last, at
		values = values[:len(values)-1]
	}
	u := values[index[pivotRow]].value
	n.upper = append(n.upper, entry{u, column})
	remove(index[pivotRow])
	n.activeEntries--
	for _, e := range multipliers {
		change := -u * e.value
		if at := index[e.index]; int(at) < len(values) && values[at].index == e.index {
			if values[at].value += change; math.Abs(values[at].value) <= tiny {
				n.unlist(e.index, column)
				remove(at)
			}
		} else if math.Abs(change) > tiny {
			index[e.index] = int32(len(values))
			values = append(values, entry{change, e.index})
			n.list(e.index, column)
		}
	}
	c.end, n.largest[column] = c.start+int32(len(values)), unknown
}

// list adds a column to the pattern of a row.
func (n *nucleus) list(row, column int32) {
	r := &n.rows[row]
	if r.end == r.limit {
		n.pattern = widen(n.pattern, r, 4)
	}
	n.pattern[r.end] = column
	r.end++
	n.activeEntries++
}
