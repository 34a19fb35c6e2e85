package model

// Matrix is a sparse matrix stored by columns. Column j has the entries
// Start[j] to Start[j+1]-1 of Index and Value, with rising row indices.
type Matrix struct {
	Rows, Columns int
	Start         []int32
	Index         []int32
	Value         []float64
}

// NewMatrix builds a matrix from entries (row[k], column[k], value[k]) in any
// order. Entries at one place add up, and zeros are dropped. It panics if an
// index is out of range.
func NewMatrix(rows, columns int, row, column []int32, value []float64) Matrix {
	if inColumnOrder(row, column) {
		return compress(rows, columns, column, row, value).merged()
	}
	// Transposing the matrix stored by rows sorts each column.
	return compress(columns, rows, row, column, value).Transpose().merged()
}

func inColumnOrder(row, column []int32) bool {
	for k := 1; k < len(row); k++ {
		if column[k] < column[k-1] || column[k] == column[k-1] && row[k] < row[k-1] {
			return false
		}
	}
	return true
}

// compress groups entries by their major index, keeping their order.
func compress(minors, majors int, major, minor []int32, value []float64) Matrix {
	m := emptyMatrix(minors, majors, major)
	for k, j := range major {
		if minor[k] < 0 || int(minor[k]) >= minors {
			panic("model: matrix index out of range")
		}
		m.place(minor[k], j, value[k])
	}
	return m
}

// emptyMatrix makes room for one entry in each of the listed columns. Start[j+1]
// is the next free place of column j, and so its end once all are placed.
func emptyMatrix(rows, columns int, columnOfEntry []int32) Matrix {
	start := make([]int32, columns+2)
	counts := start[2:]
	for _, j := range columnOfEntry {
		counts[j]++
	}
	for j := 2; j < len(start); j++ {
		start[j] += start[j-1]
	}
	entries := len(columnOfEntry)
	return Matrix{rows, columns, start[:columns+1], make([]int32, entries), make([]float64, entries)}
}

func (m *Matrix) place(i, j int32, v float64) {
	k := m.Start[j+1]
	m.Index[k], m.Value[k] = i, v
	m.Start[j+1]++
}

// merged adds up neighbours with one index and drops zeros, in place.
func (m Matrix) merged() Matrix {
	var kept, k int32
	for j := range m.Columns {
		for end := m.Start[j+1]; k < end; {
			i, sum := m.Index[k], m.Value[k]
			for k++; k < end && m.Index[k] == i; k++ {
				sum += m.Value[k]
			}
			if sum != 0 {
				m.Index[kept], m.Value[kept] = i, sum
				kept++
			}
		}
		m.Start[j+1] = kept
	}
	m.Index, m.Value = m.Index[:kept], m.Value[:kept]
	return m
}

// Column returns the row indices and values of column j, without copying.
func (m *Matrix) Column(j int) ([]int32, []float64) {
	from, to := m.Start[j], m.Start[j+1]
	return m.Index[from:to], m.Value[from:to]
}

// Transpose returns the transposed matrix, which is m stored by rows.
func (m Matrix) Transpose() Matrix {
	t := emptyMatrix(m.Columns, m.Rows, m.Index)
	for j := range m.Columns {
		index, value := m.Column(j)
		for k, i := range index {
			t.place(int32(j), i, value[k])
		}
	}
	return t
}
