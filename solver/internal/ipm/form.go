package ipm

import (
	"math"

	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// form is the problem as the method sees it:
//
//	minimise ½xᵀQx + cᵀx + constant  subject to  Ax = b,  l ≤ x ≤ u.
//
// Each inequality row has a slack column. Fixed variables and free rows are gone, and
// a variable with only an upper bound is negated. Columns with two bounds come first,
// then those with one, then the free ones.
type form struct {
	source *model.QP
	a      model.Matrix
	// Q is split into its diagonal and its entries below. Both are empty for an LP.
	diagonal []float64
	q        model.Matrix
	b, c     []float64
	constant float64
	// lower and upper are as long as there are columns with such a bound.
	lower, upper []float64

	// variable is the source's variable for each column, or the complement of the row
	// for a slack. row is the source's row for each row.
	variable, row []int32
	// The source's x is columnScale·x, its duals are costScale·rowScale·y, and its
	// objective is costScale times this one. A maximisation has a negative costScale.
	columnScale, rowScale []float64
	costScale             float64
}

const absent = -1

// boundClass sorts variables by their bounds.
type boundClass uint8

const (
	boxed boundClass = iota
	oneSided
	free
	fixed
)

func classify(lower, upper float64) boundClass {
	switch hasLower, hasUpper := !math.IsInf(lower, -1), !math.IsInf(upper, 1); {
	case lower == upper:
		return fixed
	case hasLower && hasUpper:
		return boxed
	case hasLower || hasUpper:
		return oneSided
	default:
		return free
	}
}

// newForm returns nil if the solve is interrupted.
func newForm(c *run.Control, qp *model.QP) *form {
	f := &form{source: qp, costScale: 1}
	if qp.Maximize {
		f.costScale = -1
	}
	rowOf := f.chooseRows()
	columnOf := f.chooseColumns(rowOf)
	if c.Interrupted() {
		return nil
	}
	f.copyColumns(rowOf)
	f.constant = qp.Constant * f.costScale
	for j, column := range columnOf {
		if x := qp.Variables.Lower[j]; column == absent && x != 0 {
			f.constant += f.costScale * qp.Cost[j] * x
			index, value := qp.A.Column(j)
			for k, i := range index {
				if rowOf[i] != absent {
					f.b[rowOf[i]] -= value[k] * x
				}
			}
		}
	}
	if len(qp.Q.Index) > 0 {
		f.copyHessian(columnOf)
	}
	if !f.equilibrate(c) {
		return nil
	}
	return f
}

// chooseRows keeps the rows that have a bound, and returns the new number of each.
func (f *form) chooseRows() []int32 {
	rows := &f.source.Rows
	rowOf := make([]int32, rows.Len())
	f.row, f.b = make([]int32, 0, rows.Len()), make([]float64, 0, rows.Len())
	for i := range rowOf {
		rowOf[i] = int32(len(f.row))
		switch classify(rows.Lower[i], rows.Upper[i]) {
		case free:
			rowOf[i] = absent
		case fixed:
			f.row, f.b = append(f.row, int32(i)), append(f.b, rows.Lower[i])
		default:
			// The slack is measured from the bound nearer to zero.
			near := rows.Lower[i]
			if math.Abs(rows.Upper[i]) < math.Abs(near) {
				near = rows.Upper[i]
			}
			f.row, f.b = append(f.row, int32(i)), append(f.b, near)
		}
	}
	return rowOf
}

// chooseColumns sorts variables and slacks by their bounds, and returns the column
// of each variable.
func (f *form) chooseColumns(rowOf []int32) []int32 {
	variables, rows := &f.source.Variables, &f.source.Rows
	each := func(visit func(variable int32, class boundClass, lower, upper float64)) {
		for j, lower := range variables.Lower {
			visit(int32(j), classify(lower, variables.Upper[j]), lower, variables.Upper[j])
		}
		for _, i := range f.row {
			origin := f.b[rowOf[i]]
			visit(^i, classify(rows.Lower[i], rows.Upper[i]), rows.Lower[i]-origin, rows.Upper[i]-origin)
		}
	}
	var count [fixed + 1]int32
	each(func(_ int32, class boundClass, _, _ float64) { count[class]++ })
	next := [...]int32{boxed: 0, oneSided: count[boxed], free: count[boxed] + count[oneSided]}
	n := next[free] + count[free]
	f.variable, f.columnScale = make([]int32, n), make([]float64, n)
	f.lower, f.upper = make([]float64, next[free]), make([]float64, count[boxed])
	columnOf := make([]int32, variables.Len())
	each(func(variable int32, class boundClass, lower, upper float64) {
		j := int32(absent)
		if class != fixed {
			j = next[class]
			next[class]++
			f.variable[j], f.columnScale[j] = variable, 1
		}
		if variable >= 0 {
			columnOf[variable] = j
		}
		switch {
		case class == boxed:
			f.lower[j], f.upper[j] = lower, upper
		case class == oneSided && math.IsInf(upper, 1):
			f.lower[j] = lower
		case class == oneSided:
			f.lower[j], f.columnScale[j] = -upper, -1
		}
	})
	return columnOf
}

func (f *form) copyColumns(rowOf []int32) {
	n, room := len(f.variable), len(f.source.A.Index)+len(f.row)
	start, rows, values := make([]int32, n+1), make([]int32, 0, room), make([]float64, 0, room)
	f.c = make([]float64, n)
	for j, variable := range f.variable {
		sign := f.columnScale[j]
		if variable < 0 {
			rows, values = append(rows, rowOf[^variable]), append(values, -sign)
		} else {
			f.c[j] = f.costScale * sign * f.source.Cost[variable]
			index, value := f.source.A.Column(int(variable))
			for k, i := range index {
				if rowOf[i] != absent && value[k] != 0 {
					rows, values = append(rows, rowOf[i]), append(values, sign*value[k])
				}
			}
		}
		start[j+1] = int32(len(rows))
	}
	f.a = model.Matrix{Rows: len(f.row), Columns: n, Start: start, Index: rows, Value: values}
}

// copyHessian copies Q, and moves its terms in fixed variables to c and the constant.
func (f *form) copyHessian(columnOf []int32) {
	q, at := &f.source.Q, f.source.Variables.Lower
	f.diagonal = make([]float64, len(f.c))
	rows, columns, values := make([]int32, 0, len(q.Index)), make([]int32, 0, len(q.Index)), make([]float64, 0, len(q.Index))
	for second := range q.Columns {
		index, value := q.Column(second)
		for k, first := range index {
			i, j, v := columnOf[first], columnOf[second], f.costScale*value[k]
			switch {
			case int(first) == second && j == absent:
				f.constant += v * at[first] * at[first] / 2
			case int(first) == second:
				f.diagonal[j] = v
			case i == absent && j == absent:
				f.constant += v * at[first] * at[second]
			case i == absent:
				f.c[j] += v * at[first] * f.columnScale[j]
			case j == absent:
				f.c[i] += v * at[second] * f.columnScale[i]
			default:
				rows, columns = append(rows, max(i, j)), append(columns, min(i, j))
				values = append(values, v*f.columnScale[i]*f.columnScale[j])
			}
		}
	}
	if len(values) > 0 {
		f.q = model.NewMatrix(len(f.c), len(f.c), rows, columns, values)
	}
}

// hessianTimes sets to = Q·x. It is for a QP only.
func (f *form) hessianTimes(x, to []float64) {
	for j, d := range f.diagonal {
		to[j] = d * x[j]
	}
	for j := range f.q.Columns {
		index, value := f.q.Column(j)
		sum, xj := 0.0, x[j]
		for k, i := range index {
			sum += value[k] * x[i]
			to[i] += value[k] * xj
		}
		to[j] += sum
	}
}

// sourcePoint returns x in the source's terms, moved inside its bounds.
func (f *form) sourcePoint(x []float64) []float64 {
	variables := &f.source.Variables
	point := f.sourceDirection(x)
	for j, v := range point {
		point[j] = min(max(v, variables.Lower[j]), variables.Upper[j])
	}
	return point
}

// sourceDirection returns a change of x in the source's terms.
func (f *form) sourceDirection(x []float64) []float64 {
	direction := make([]float64, f.source.Variables.Len())
	for j, variable := range f.variable {
		if variable >= 0 {
			direction[variable] = x[j] * f.columnScale[j]
		}
	}
	return direction
}

// sourceMultipliers returns factor·y over the source's rows. An entry of y whose sign
// presses on an absent bound becomes zero.
func (f *form) sourceMultipliers(y []float64, factor float64) []float64 {
	rows := &f.source.Rows
	multipliers := make([]float64, rows.Len())
	for k, i := range f.row {
		if y[k] > 0 && !math.IsInf(rows.Lower[i], -1) || y[k] < 0 && !math.IsInf(rows.Upper[i], 1) {
			multipliers[i] = factor * f.rowScale[k] * y[k]
		}
	}
	return multipliers
}
