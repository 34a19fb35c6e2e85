package lu

import "math"

// singletons is the state of the search for pivots that need no elimination. Its
// columns are the structural candidates, numbered from 0.
type singletons struct {
	slacks           int // how many of the first slots hold slacks
	candidateEntries int

	columns     []int32 // the column of the matrix, or -1 once pivoted on
	columnCount []int32 // entries in rows without a pivot
	columnQueue []int32

	rowStart, rowColumns []int32 // the pattern by rows
	rowCount, rowQueue   []int32
}

// pivotOnSingletons pivots on the slacks, then on columns with one entry left and
// then on rows with one entry left. In most bases little else remains.
func (f *Factor) pivotOnSingletons(candidates []int32) {
	for i := range f.slotOfRow {
		f.slotOfRow[i] = unpivoted
	}
	structurals := int32(f.a.Columns - f.m)
	f.columns = resized(f.arena, f.columns, len(candidates))[:0]
	for _, j := range candidates {
		if j >= structurals {
			f.assign(j-structurals, j, 1)
		} else {
			f.columns = append(f.columns, j)
		}
	}
	f.slacks = f.slots
	f.buildPattern()
	f.pivotOnColumnSingletons()
	// In a square matrix a row singleton must be a pivot, however small. In another
	// there is a choice, which the nucleus makes with more care.
	if len(candidates) == f.m {
		f.pivotOnRowSingletons()
	}
}

// buildPattern counts and lists the entries outside the rows of the slacks.
func (f *Factor) buildPattern() {
	slotOfRow, rowCount := f.slotOfRow, f.rowCount
	clear(rowCount)
	f.columnCount = resized(f.arena, f.columnCount, len(f.columns))
	f.candidateEntries = 0
	for c, j := range f.columns {
		index, _ := f.a.Column(int(j))
		var count int32
		for _, i := range index {
			var open int32
			if slotOfRow[i] == unpivoted {
				open = 1
			}
			rowCount[i] += open
			count += open
		}
		f.columnCount[c] = count
		f.candidateEntries += len(index)
	}
	// Rows are filled from their ends. Those of slacks share one unused place.
	next, end := f.rowStart, int32(0)
	for i, count := range rowCount {
		end += count
		next[i] = end
	}
	next[f.m] = end
	f.rowColumns = resized(f.arena, f.rowColumns, int(end)+1)
	rowColumns := f.rowColumns
	for c, j := range f.columns {
		index, _ := f.a.Column(int(j))
		for _, i := range index {
			place, open := end, int32(0)
			at := next[i] - 1
			if slotOfRow[i] == unpivoted {
				place, open = at, 1
			}
			next[i] -= open
			rowColumns[place] = int32(c)
		}
	}
	f.effort += 6 * f.candidateEntries
}

func (f *Factor) pivotOnColumnSingletons() {
	queue := resized(f.arena, f.columnQueue, len(f.columns))[:0]
	for c, count := range f.columnCount {
		if count == 1 {
			queue = append(queue, int32(c))
		}
	}
	// Taking the newest first keeps the slots of related columns close in memory.
	for len(queue) > 0 {
		c := queue[len(queue)-1]
		queue = queue[:len(queue)-1]
		if f.columnCount[c] != 1 {
			continue
		}
		index, value := f.a.Column(int(f.columns[c]))
		p := 0
		for f.slotOfRow[index[p]] != unpivoted {
			p++
		}
		if math.Abs(value[p]) < f.MinPivot {
			continue
		}
		row := index[p]
		f.assign(row, f.columns[c], value[p])
		f.columns[c] = -1
		for _, other := range f.rowColumns[f.rowStart[row]:f.rowStart[row+1]] {
			if f.columnCount[other]--; f.columnCount[other] == 1 {
				queue = append(queue, other)
			}
		}
	}
	f.columnQueue = queue
}

func (f *Factor) pivotOnRowSingletons() {
	queue := f.rowQueue[:0]
	for i, count := range f.rowCount {
		if count == 1 && f.slotOfRow[i] == unpivoted {
			queue = append(queue, int32(i))
		}
	}
	for len(queue) > 0 {
		row := queue[len(queue)-1]
		queue = queue[:len(queue)-1]
		if f.rowCount[row] != 1 {
			continue
		}
		at := f.rowStart[row]
		for f.columns[f.rowColumns[at]] < 0 {
			at++
		}
		c := f.rowColumns[at]
		index, value := f.a.Column(int(f.columns[c]))
		p := 0
		for index[p] != row {
			p++
		}
		if math.Abs(value[p]) < f.MinPivot {
			continue
		}
		f.assign(row, f.columns[c], value[p])
		f.columns[c] = -1
		for _, i := range index {
			if f.rowCount[i]--; f.rowCount[i] == 1 && f.slotOfRow[i] == unpivoted {
				queue = append(queue, i)
			}
		}
	}
}
