package program

import (
	"slices"

	"github.com/optimd/optimd/solver/model"
)

// Entries lists the entries of a sparse matrix in any order. While they come
// column after column, as in most files, they already are the matrix.
type Entries struct {
	rows    []int32
	values  []float64
	starts  []int32 // of the columns so far, while they come in order
	columns []int32 // of each entry, once they do not
}

// Add appends an entry.
func (e *Entries) Add(i, j int32, v float64) {
	if len(e.rows) == cap(e.rows) {
		e.Reserve(2*len(e.rows) + 8)
	}
	if int(j)+1 != len(e.starts) {
		e.moveToColumn(j)
	}
	e.rows, e.values = append(e.rows, i), append(e.values, v)
}

func (e *Entries) moveToColumn(j int32) {
	if e.columns == nil && int(j) >= len(e.starts) {
		for len(e.starts) <= int(j) {
			e.starts = append(withRoom(e.starts), int32(len(e.rows)))
		}
		return
	}
	if e.columns == nil {
		e.columns = make([]int32, 0, cap(e.rows))
		for column, end := range append(e.starts[1:], int32(len(e.rows))) {
			for len(e.columns) < int(end) {
				e.columns = append(e.columns, int32(column))
			}
		}
		e.starts = nil
	}
	e.columns = append(withRoom(e.columns), j)
}

// Reserve makes room for n entries in all.
func (e *Entries) Reserve(n int) {
	if n > cap(e.rows) {
		e.rows, e.values = append(make([]int32, 0, n), e.rows...), append(make([]float64, 0, n), e.values...)
	}
}

// withRoom doubles a full slice. Unlike append, it leaves the new part untouched,
// which costs nothing until it is used.
func withRoom[T any](s []T) []T {
	if len(s) < cap(s) {
		return s
	}
	return append(make([]T, 0, 2*len(s)+8), s...)
}

// Matrix adds up the entries at each place and drops zeros. It uses up e.
func (e *Entries) Matrix(rows, columns int) model.Matrix {
	if e.columns != nil {
		return model.NewMatrix(rows, columns, e.rows, e.columns, e.values)
	}
	e.moveToColumn(int32(columns))
	var sorter columnSorter
	var kept, k int32
	for j := range columns {
		end := e.starts[j+1]
		sorter.sort(e.rows[k:end], e.values[k:end])
		for k < end {
			i, sum := e.rows[k], 0.0
			for ; k < end && e.rows[k] == i; k++ {
				sum += e.values[k]
			}
			if sum != 0 {
				e.rows[kept], e.values[kept] = i, sum
				kept++
			}
		}
		e.starts[j+1] = kept
	}
	return model.Matrix{Rows: rows, Columns: columns, Start: e.starts, Index: e.rows[:kept:kept], Value: e.values[:kept:kept]}
}

type columnSorter struct {
	keys   []uint64 // the row above the position, so that the sort is stable
	values []float64
}

func (s *columnSorter) sort(rows []int32, values []float64) {
	if slices.IsSorted(rows) {
		return
	}
	s.keys, s.values = s.keys[:0], append(s.values[:0], values...)
	for k, i := range rows {
		s.keys = append(s.keys, uint64(i)<<32|uint64(k))
	}
	slices.Sort(s.keys)
	for k, key := range s.keys {
		rows[k], values[k] = int32(key>>32), s.values[uint32(key)]
	}
}
