package presolve

import (
	"slices"

	"github.com/optimd/optimd/solver/model"
)

// Reduction is a presolved problem, with the way back to the original.
type Reduction struct {
	// Problem has the sense and the optimal value of the original.
	Problem *model.QP

	stack
	original *model.QP
	sense    float64
	// rows and cols give the original index of each row and column of Problem.
	rows, cols []int32
}

// reduction gathers what is left of the problem.
func (p *presolver) reduction() *Reduction {
	r := &Reduction{Problem: &model.QP{}, stack: p.stack, original: p.original, sense: p.sense}
	var entries int32
	r.cols = make([]int32, 0, len(p.cols))
	newColumn := make([]int32, len(p.cols))
	for j := range p.cols {
		if newColumn[j] = model.NoIndex; !p.cols[j].gone {
			newColumn[j] = int32(len(r.cols))
			r.cols = append(r.cols, int32(j))
			entries += p.cols[j].live
		}
	}
	r.rows = make([]int32, 0, p.lines-len(r.cols))
	for i := range p.rows {
		if !p.rows[i].gone {
			r.rows = append(r.rows, int32(i))
		}
	}

	m, n := len(r.rows), len(r.cols)
	lp := &r.Problem.LP
	lp.Maximize, lp.Constant = p.original.Maximize, p.sense*p.constant
	lp.Cost = make([]float64, n)
	lp.Variables = model.Variables{Lower: make([]float64, n), Upper: make([]float64, n)}
	lp.Rows = model.Rows{Lower: make([]float64, m), Upper: make([]float64, m)}
	for k, j := range r.cols {
		col := &p.cols[j]
		lp.Cost[k], lp.Variables.Lower[k], lp.Variables.Upper[k] = p.sense*col.cost, col.lower, col.upper
	}
	for k, i := range r.rows {
		lp.Rows.Lower[k], lp.Rows.Upper[k] = p.rows[i].lower, p.rows[i].upper
	}
	lp.A = p.remainingA(r.rows, r.cols, entries)
	r.Problem.Q = remainingQ(&p.original.Q, r.cols, newColumn)
	return r
}

func (p *presolver) remainingA(rows, cols []int32, entries int32) model.Matrix {
	newRow := make([]int32, len(p.rows))
	for k, i := range rows {
		newRow[i] = int32(k)
	}
	a := model.Matrix{
		Rows: len(rows), Columns: len(cols), Start: make([]int32, len(cols)+1),
		Index: make([]int32, entries), Value: make([]float64, entries),
	}
	var next int32
	for k, j := range cols {
		column := p.column(j)
		p.sortByRow(column)
		for _, e := range column {
			at := &p.entries[e]
			a.Index[next], a.Value[next] = newRow[at.row], at.value
			next++
		}
		a.Start[k+1] = next
	}
	return a
}

func remainingQ(q *model.Matrix, cols, newColumn []int32) model.Matrix {
	left := model.Matrix{Rows: len(cols), Columns: len(cols), Start: make([]int32, len(cols)+1)}
	if len(q.Index) == 0 {
		return left
	}
	left.Index, left.Value = make([]int32, 0, len(q.Index)), make([]float64, 0, len(q.Index))
	for k, j := range cols {
		index, value := q.Column(int(j))
		for t, i := range index {
			if newColumn[i] != model.NoIndex {
				left.Index, left.Value = append(left.Index, newColumn[i]), append(left.Value, value[t])
			}
		}
		left.Start[k+1] = int32(len(left.Index))
	}
	return left
}

// overflowed reports whether a problem holds a number that a method cannot take.
func overflowed(qp *model.QP) bool {
	for _, numbers := range [][]float64{qp.Cost, qp.A.Value, {qp.Constant}} {
		if slices.ContainsFunc(numbers, func(v float64) bool { return !finite(v) }) {
			return true
		}
	}
	for _, bounds := range [][2][]float64{{qp.Rows.Lower, qp.Rows.Upper}, {qp.Variables.Lower, qp.Variables.Upper}} {
		for k, lower := range bounds[0] {
			if upper := bounds[1][k]; !(lower <= upper) || lower == inf || upper == -inf {
				return true
			}
		}
	}
	return false
}
