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
	largest         []float64 // the largest magnitude in each column, or unknown
	byColumn, byRow buckets

	activeRows, activeColumns, activeEntries int

	// Long columns have an index each. indexOf gives its number, or -1.
	indexOf, indices []int32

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

func (b *buckets) reset(arena *Arena, items, maxCount int) {
	b.links, b.items = resized(arena, b.links, items+maxCount+1), int32(items)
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
		n.rows, n.multiplier, n.met = Make[span](f.arena, f.m), Make[float64](f.arena, f.m), Make[int32](f.arena, f.m)
	}
	clear(n.met)
	n.columns, n.largest = resized(f.arena, n.columns, width), resized(f.arena, n.largest, width)
	n.slotOfColumn, n.indexOf, n.indices = resized(f.arena, n.slotOfColumn, width), resized(f.arena, n.indexOf, width), n.indices[:0]
	n.activeRows, n.activeColumns = f.m-f.slots, width-(f.slots-f.slacks)
	n.lowerStart = append(resized(f.arena, n.lowerStart, n.activeRows+1)[:0], 0)
	n.upperStart = append(resized(f.arena, n.upperStart, n.activeRows+1)[:0], 0)
	n.byColumn.reset(f.arena, width, max(n.activeRows, n.activeColumns))
	n.byRow.reset(f.arena, f.m, max(n.activeRows, n.activeColumns))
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
	n.pattern = resized(f.arena, n.pattern, int(next))
	n.values = resized(f.arena, n.values, n.activeEntries+spare*n.activeColumns)
	n.lower, n.upper = resized(f.arena, n.lower, n.activeEntries)[:0], resized(f.arena, n.upper, n.activeEntries)[:0]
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
		n.indexOf[c] = -1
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

const unknown = -1

func (n *nucleus) largestOf(column int32) float64 {
	if n.largest[column] == unknown {
		var largest float64
		for _, e := range n.values[n.columns[column].start:n.columns[column].end] {
			largest = larger(largest, e.value)
		}
		n.largest[column] = largest
	}
	return n.largest[column]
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
			if n.largestOf(c) < f.MinPivot {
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
					math.Abs(n.values[n.find(i, c)].value) >= max(f.Threshold*n.largestOf(c), f.MinPivot) {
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
	if n.indexOf[column] >= 0 {
		return at + n.index(column)[row]
	}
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
