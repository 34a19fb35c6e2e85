package lu

import "slices"

// entry is an off-diagonal element of a line.
type entry struct {
	value float64
	index int32
}

// line is a row or column of a factor: a range of entries, and the inverse of its
// diagonal element.
type line struct {
	start, end int32
	scale      float64
}

// triangle is a triangular matrix stored line by line.
type triangle struct {
	lines   []line
	entries []entry
	// empty counts the first lines that have no entries, in a triangle whose lines stay.
	empty int
	// limit is where the room of each line ends, in a triangle whose lines grow.
	limit []int32
}

// closeLine makes the entries from start on the new last line k of t, and adds
// them to its transpose.
func (t *triangle) closeLine(k int32, start int, scale float64, transpose *triangle) {
	t.lines[k] = line{int32(start), int32(len(t.entries)), scale}
	transpose.lines[k], transpose.limit[k] = line{scale: scale}, 0
	lines, limit := transpose.lines, transpose.limit
	for _, e := range t.entries[start:] {
		l := &lines[e.index]
		if l.end == limit[e.index] {
			transpose.relocate(e.index)
		}
		transpose.entries[l.end] = entry{e.value, k}
		l.end++
	}
}

// relocate moves a full line to the end of the store, with room to grow.
func (t *triangle) relocate(k int32) {
	l := &t.lines[k]
	start, length := len(t.entries), int(l.end-l.start)
	room := length + length/2 + 6
	if start+room > cap(t.entries) {
		t.entries = slices.Grow(t.entries, start+room)
	}
	t.entries = t.entries[:start+room]
	copy(t.entries[start:], t.entries[l.start:l.end])
	l.start, l.end, t.limit[k] = int32(start), int32(start+length), int32(start+room)
}

// transposeOf fills t with the transpose of the first m lines of source, leaving
// spare places after each line. count is scratch space for m numbers.
func (t *triangle) transposeOf(source *triangle, m int, spare int32, count []int32) {
	clear(count)
	for _, e := range source.entries {
		count[e.index]++
	}
	var next int32
	for k, length := range count {
		t.lines[k] = line{next, next + length, source.lines[k].scale}
		count[k] = next
		next += length + spare
	}
	if t.limit != nil {
		for k, l := range t.lines[:m] {
			t.limit[k] = l.end + spare
		}
	}
	t.entries = resized(nil, t.entries, int(next))
	entries := t.entries
	for k, l := range source.lines[:m] {
		for _, e := range source.entries[l.start:l.end] {
			entries[count[e.index]] = entry{e.value, int32(k)}
			count[e.index]++
		}
	}
}

func (t *triangle) countEmpty(m int) {
	t.empty = 0
	for t.empty < m && t.lines[t.empty].start == t.lines[t.empty].end {
		t.empty++
	}
}

// assemble writes both factors in the order of the slots. Those below triangular
// were singletons, whose entries are the matrix's own; those from there to
// independent came from the nucleus; the rest are slacks.
func (f *Factor) assemble(triangular, independent int) {
	n := &f.nucleus
	// The nucleus gave its part of U by rows; count what each column gets.
	extra := f.rowCount
	clear(extra)
	for k, e := range n.upper {
		slot := n.slotOfColumn[e.index]
		n.upper[k].index = slot
		if slot != unpivoted {
			extra[slot]++
		}
	}
	size := f.candidateEntries
	upper, lower := resized(f.arena, f.uColumns.entries, size+len(n.upper)), resized(f.arena, f.lColumns.entries, size+len(n.lower))
	var u, l int32
	for k := range f.m {
		uLine, lStart := &f.uColumns.lines[k], l
		uLine.start = u
		if k >= f.slacks && k < independent {
			index, value := f.a.Column(int(f.basic[k]))
			above := int32(min(k, triangular))
			for p, i := range index {
				if slot := f.slotOfRow[i]; slot < above {
					upper[u] = entry{value[p], slot}
					u++
				} else if k < triangular && slot > above {
					lower[l] = entry{value[p] * uLine.scale, slot}
					l++
				}
			}
		}
		if k >= triangular && k < independent {
			for _, e := range n.lower[n.lowerStart[k-triangular]:n.lowerStart[k-triangular+1]] {
				lower[l] = entry{e.value, f.slotOfRow[e.index]}
				l++
			}
		}
		uLine.end = u
		u += extra[k]
		f.lColumns.lines[k] = line{lStart, l, 1}
		f.lColumns.limit[k] = l
	}
	for k := triangular; k < independent; k++ {
		for _, e := range n.upper[n.upperStart[k-triangular]:n.upperStart[k-triangular+1]] {
			if e.index != unpivoted {
				column := &f.uColumns.lines[e.index]
				upper[column.end] = entry{e.value, int32(k)}
				column.end++
			}
		}
	}
	f.uColumns.entries, f.lColumns.entries = upper[:u], lower[:l]
	f.uRows.transposeOf(&f.uColumns, f.m, 2, f.rowCount)
	f.lRows.transposeOf(&f.lColumns, f.m, 0, f.rowCount)
	f.uColumns.countEmpty(f.m)
	f.lRows.countEmpty(f.m)
	f.effort += 10*f.m + 8*int(u+l)
}
