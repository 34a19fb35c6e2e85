package lu

import (
	"math"
	"slices"
)

// nucleus is the active submatrix of Gaussian elimination: values by columns and
// the pattern by rows. Columns are numbered as in singletons.
type nucleus struct {
	columns, rows   []span
	values          []entry
	pattern         []int32
	largest         []float64 // the largest magnitude in each column
	byColumn, byRow buckets

	activeRows, activeColumns, activeEntries int

	// For each row: its multiplier in the current pivot column, or zero, and the
	// last column update that met it.
	multiplier []float64
	met        []int32
	updates    int32

	// The results: a column of L and a row of U for each pivot.
	lower, upper           []entry
	lowerStart, upperStart []int32
	slotOfColumn           []int32

	dense []float64
}

// span is a list that occupies [start, end) of a store and may grow up to limit.
type span struct{ start, end, limit int32 }

func (s *span) len() int32 { return s.end - s.start }

// widen moves a list to the end of its store, with room for more elements.
func widen[T any](store []T, s *span, more int32) []T {
	start, length := int32(len(store)), s.len()
	room := length + more + (length+more)/2 + 2
	if int(start+room) > cap(store) {
		store = slices.Grow(store, int(start+room))
	}
	store = store[:start+room]
	copy(store[start:], store[s.start:s.end])
	*s = span{start, start + length, start + room}
	return store
}

// buckets keeps items in circular lists by their count. The head of the list for
// a count is the node items+count.
type buckets struct {
	links []struct{ next, previous int32 }
	items int32
}

func (b *buckets) reset(items, maxCount int) {
	b.links, b.items = resized(b.links, items+maxCount+1), int32(items)
	for head := items; head < len(b.links); head++ {
		b.links[head].next, b.links[head].previous = int32(head), int32(head)
	}
}

func (b *buckets) first(count int32) int32 { return b.links[b.items+count].next }

func (b *buckets) add(item, count int32) {
	head := b.items + count
	next := b.links[head].next
	b.links[item].next, b.links[item].previous = next, head
	b.links[head].next, b.links[next].previous = item, item
}

func (b *buckets) remove(item int32) {
	link := b.links[item]
	b.links[link.previous].next, b.links[link.next].previous = link.next, link.previous
}

// Dense elimination takes over once the active submatrix is this full, unless it
// is too small for that to pay.
const (
	denseShare   = 0.35
	denseMinRows = 24
)

// bytesPerEntry is the memory that an entry of a factor needs in all its copies.
const bytesPerEntry = 96

// eliminateNucleus pivots until no row is left or no column has a pivot.
func (f *Factor) eliminateNucleus() error {
	n := &f.nucleus
	n.lower, n.upper = n.lower[:0], n.upper[:0]
	if f.slots == f.m || f.slots-f.slacks == len(f.columns) {
		return nil
	}
	f.loadNucleus()
	for checked := f.effort; n.activeRows > 0 && n.activeColumns > 0; {
		if n.activeRows >= denseMinRows && float64(n.activeEntries) > denseShare*float64(n.activeRows)*float64(n.activeColumns) {
			return f.eliminateDense()
		}
		if f.effort-checked > 1<<18 {
			checked = f.effort
			if err := f.checkBudget(len(n.lower) + len(n.upper) + n.activeEntries); err != nil {
				return err
			}
		}
		row, column := f.choosePivot()
		switch {
		case column < 0:
			return nil
		case row < 0:
			n.dropColumn(column)
		default:
			f.eliminate(row, column)
		}
	}
	return nil
}

func (f *Factor) checkBudget(entries int) error {
	if f.budget.Interrupted() {
		return ErrInterrupted
	}
	return f.reserve(int64(entries) * bytesPerEntry)
}

// loadNucleus copies what the singletons left.
func (f *Factor) loadNucleus() {
	n, width := &f.nucleus, len(f.columns)
	const spare = 4
	if n.rows == nil {
		n.rows, n.multiplier, n.met = make([]span, f.m), make([]float64, f.m), make([]int32, f.m)
	}
	clear(n.met)
	n.columns, n.largest = resized(n.columns, width), resized(n.largest, width)
	n.slotOfColumn = resized(n.slotOfColumn, width)
	n.activeRows, n.activeColumns = f.m-f.slots, width-(f.slots-f.slacks)
	n.lowerStart = append(resized(n.lowerStart, n.activeRows+1)[:0], 0)
	n.upperStart = append(resized(n.upperStart, n.activeRows+1)[:0], 0)
	n.byColumn.reset(width, max(n.activeRows, n.activeColumns))
	n.byRow.reset(f.m, max(n.activeRows, n.activeColumns))
	n.activeEntries, n.updates = 0, 0

	var next int32
	for i, slot := range f.slotOfRow {
		if slot == unpivoted {
			count := f.rowCount[i]
			n.rows[i] = span{next, next, next + count + spare}
			next += count + spare
			n.byRow.add(int32(i), count)
			n.activeEntries += int(count)
		}
	}
	n.pattern = resized(n.pattern, int(next))
	n.values = resized(n.values, n.activeEntries+spare*n.activeColumns)
	n.lower, n.upper = slices.Grow(n.lower, n.activeEntries), slices.Grow(n.upper, n.activeEntries)
	next = 0
	for c, j := range f.columns {
		if j < 0 {
			continue
		}
		index, value := f.a.Column(int(j))
		start, largest := next, 0.0
		for p, i := range index {
			if f.slotOfRow[i] == unpivoted {
				n.values[next] = entry{value[p], i}
				next++
				n.pattern[n.rows[i].end] = int32(c)
				n.rows[i].end++
				largest = larger(largest, value[p])
			}
		}
		n.columns[c], n.largest[c], n.slotOfColumn[c] = span{start, next, next + spare}, largest, unpivoted
		n.byColumn.add(int32(c), next-start)
		next += spare
	}
	f.effort += 10 * n.activeEntries
}

// larger returns the larger of a magnitude and |v|. Magnitudes order as their bits
// do, and integers compare without a branch.
func larger(magnitude, v float64) float64 {
	return math.Float64frombits(max(math.Float64bits(magnitude), math.Float64bits(v)&^(1<<63)))
}

// searchLimit is how many rows and columns are searched once a pivot is in hand.
const searchLimit = 4

// choosePivot returns a stable pivot with a low Markowitz count (r−1)(c−1). The
// row is -1 if the column is dependent, and the column is -1 if none is left.
func (f *Factor) choosePivot() (row, column int32) {
	n := &f.nucleus
	row, column = -1, -1
	best, searched := int64(math.MaxInt64), 0
	for count := int32(1); int(count) <= max(n.activeRows, n.activeColumns); count++ {
		others := int64(count - 1)
		for c := n.byColumn.first(count); c < n.byColumn.items; c = n.byColumn.links[c].next {
			if n.largest[c] < f.MinPivot {
				return -1, c
			}
			least := f.Threshold * n.largest[c]
			for _, e := range n.values[n.columns[c].start:n.columns[c].end] {
				if fill := others * int64(n.rows[e.index].len()-1); fill < best && math.Abs(e.value) >= least {
					best, row, column = fill, e.index, c
				}
			}
			if searched++; column >= 0 && (searched >= searchLimit || best <= others*others) {
				return row, column
			}
		}
		for i := n.byRow.first(count); i < n.byRow.items; i = n.byRow.links[i].next {
			for _, c := range n.pattern[n.rows[i].start:n.rows[i].end] {
				if fill := others * int64(n.columns[c].len()-1); fill < best &&
					math.Abs(n.values[n.find(i, c)].value) >= max(f.Threshold*n.largest[c], f.MinPivot) {
					best, row, column = fill, i, c
				}
			}
			if searched++; column >= 0 && (searched >= searchLimit || best <= others*(others+1)) {
				return row, column
			}
		}
	}
	return row, column
}

// find returns the place of an entry in values.
func (n *nucleus) find(row, column int32) int32 {
	at := n.columns[column].start
	for n.values[at].index != row {
		at++
	}
	return at
}

// unlist removes a column from the pattern of a row.
func (n *nucleus) unlist(row, column int32) {
	r := &n.rows[row]
	at := r.start
	for n.pattern[at] != column {
		at++
	}
	r.end--
	n.pattern[at] = n.pattern[r.end]
	n.activeEntries--
}

func (n *nucleus) dropColumn(column int32) {
	c := &n.columns[column]
	for _, e := range n.values[c.start:c.end] {
		n.unlist(e.index, column)
		n.byRow.remove(e.index)
		n.byRow.add(e.index, n.rows[e.index].len())
	}
	c.end = c.start
	n.byColumn.remove(column)
	n.activeColumns--
}

// eliminate takes one step of Gaussian elimination.
func (f *Factor) eliminate(row, column int32) {
	n := &f.nucleus
	pivot := n.values[n.find(row, column)].value
	first := len(n.lower)
	for _, e := range n.values[n.columns[column].start:n.columns[column].end] {
		n.unlist(e.index, column)
		n.byRow.remove(e.index)
		if e.index != row {
			n.multiplier[e.index] = e.value / pivot
			n.lower = append(n.lower, entry{e.value / pivot, e.index})
		}
	}
	n.byColumn.remove(column)
	multipliers := n.lower[first:]
	for at := n.rows[row].start; at < n.rows[row].end; at++ {
		c := n.pattern[at]
		f.effort += 2*(int(n.columns[c].len())+len(multipliers)) + 20
		n.updateColumn(c, row, multipliers)
	}
	for _, e := range multipliers {
		n.multiplier[e.index] = 0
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
		r := &n.rows[e.index]
		if r.end == r.limit {
			n.pattern = widen(n.pattern, r, 4)
		}
		n.pattern[r.end] = column
		r.end++
		n.activeEntries++
	}
	c.end, n.largest[column] = end, largest
	n.byColumn.remove(column)
	n.byColumn.add(column, c.len())
}
