package presolve

import (
	"slices"

	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// entry is a coefficient. One that was removed has the value zero.
type entry struct {
	row, col int32
	value    float64
}

// line is what rows and columns have in common. Its entries are named by
// slots[start:start+length], of which live have not been removed.
type line struct {
	interval
	start, length, room, live int32
	gone, queued              bool
	// rewritten says that a substitution may have changed the entries of a column.
	rewritten bool
}

type row struct {
	line
	activity
}

type column struct {
	line
	cost float64
}

// matrix is a sparse matrix that can be walked by rows and by columns while it
// changes. Each entry is stored once. Removing it takes constant time, and its slots
// are dropped when their lines are next walked.
type matrix struct {
	entries []entry
	slots   []int32
	rows    []row
	cols    []column
	// work counts the entries visited.
	work int64
}

// load copies a into the matrix, whose rows and columns exist and are empty. It stops
// short if the solve is interrupted.
func (a *matrix) load(c *run.Control, from *model.Matrix) {
	count := len(from.Index)
	a.entries = make([]entry, count, count+count/16+16)
	a.slots = make([]int32, 2*count, 3*count+64)
	for _, i := range from.Index {
		a.rows[i].room++
	}
	next := int32(count)
	for i := range a.rows {
		a.rows[i].start = next
		next += a.rows[i].room
	}
	for j := range a.cols {
		if j%256 == 0 && c.Interrupted() {
			return
		}
		col := &a.cols[j]
		col.start = from.Start[j]
		for e := col.start; e < from.Start[j+1]; e++ {
			i, value := from.Index[e], from.Value[e]
			if value == 0 {
				continue
			}
			r := &a.rows[i]
			a.entries[e] = entry{i, int32(j), value}
			a.slots[col.start+col.length], a.slots[r.start+r.length] = e, e
			col.length++
			r.length++
			r.live++
			r.include(col.times(value))
		}
		col.live, col.room = col.length, col.length
	}
}

// row returns the entries of row i. Entries may be removed or added while the result
// is in use, but the row must not be asked for again.
func (a *matrix) row(i int32) []int32 { return a.walk(&a.rows[i].line) }

// column is row for column j.
func (a *matrix) column(j int32) []int32 { return a.walk(&a.cols[j].line) }

func (a *matrix) walk(l *line) []int32 {
	a.work += int64(l.length)
	slots := a.slots[l.start : l.start+l.length]
	if l.length == l.live {
		return slots
	}
	kept := slots[:0]
	for _, e := range slots {
		if a.entries[e].value != 0 {
			kept = append(kept, e)
		}
	}
	l.length = l.live
	return kept
}

// find returns the entry in row i and column j, or nil. It leaves both lines as
// they are.
func (a *matrix) find(i, j int32) *entry {
	l := &a.cols[j].line
	if r := &a.rows[i].line; r.length < l.length {
		l = r
	}
	a.work += int64(l.length)
	for _, e := range a.slots[l.start : l.start+l.length] {
		if at := &a.entries[e]; at.row == i && at.col == j && at.value != 0 {
			return at
		}
	}
	return nil
}

// insert adds an entry at an empty place.
func (a *matrix) insert(at entry) {
	e := int32(len(a.entries))
	a.entries = append(roomFor(a.entries, 1), at)
	a.extend(&a.rows[at.row].line, e)
	a.extend(&a.cols[at.col].line, e)
}

// revive is insert, in the storage of a removed entry e that its row still lists and its
// column is gone for good.
func (a *matrix) revive(e int32, at entry) {
	a.entries[e] = at
	a.rows[at.row].live++
	a.extend(&a.cols[at.col].line, e)
}

// roomFor returns s with room for more. It doubles, where append would copy a long slice
// many times over.
func roomFor[T any](s []T, more int) []T {
	if len(s)+more <= cap(s) {
		return s
	}
	return append(make([]T, 0, 2*cap(s)+more), s...)
}

// extend adds a slot to a line, which moves to the end of the store if it is full.
func (a *matrix) extend(l *line, e int32) {
	if l.length == l.room {
		start, spare := len(a.slots), l.live/2+2
		a.slots = roomFor(a.slots, int(l.live+spare))
		for _, old := range a.slots[l.start : l.start+l.length] {
			if a.entries[old].value != 0 {
				a.slots = append(a.slots, old)
			}
		}
		a.slots = a.slots[:len(a.slots)+int(spare)]
		l.start, l.length, l.room = int32(start), l.live, l.live+spare
	}
	a.slots[l.start+l.length] = e
	l.length++
	l.live++
}

func (a *matrix) remove(at *entry) {
	at.value = 0
	a.rows[at.row].live--
	a.cols[at.col].live--
}

// sortByRow puts the entries of a column in order. Only fill is ever out of place.
func (a *matrix) sortByRow(column []int32) {
	for k := 1; k < len(column); k++ {
		if a.entries[column[k]].row < a.entries[column[k-1]].row {
			slices.SortFunc(column, func(e, f int32) int { return int(a.entries[e].row - a.entries[f].row) })
			return
		}
	}
}
