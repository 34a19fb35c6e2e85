package ipm

import (
	"math"

	"github.com/optimd/optimd/solver/internal/run"
)

const (
	geometricPasses, ruizPasses = 2, 1
	// An entry below leastEntry of the largest in its line is noise, and must not set the
	// scale. So is a root of Q's diagonal below leastCurvature of the largest.
	leastEntry, leastCurvature = 1e-8, 1e-4
)

// equilibrate scales rows and columns so that the entries of A are near 1, and then
// the objective. Newton's steps do not depend on the scaling, but the starting point
// and the regularisation do. All factors are powers of two, so nothing is rounded.
// It returns false if the solve is interrupted.
func (f *form) equilibrate(c *run.Control) bool {
	m, n := f.a.Rows, f.a.Columns
	f.rowScale = make([]float64, m)
	work := make([]float64, n+2*m)
	column, least, most := work[:n], work[n:n+m], work[n+m:]
	fill(f.rowScale, 1)
	fill(column, 1)
	for pass := range geometricPasses + ruizPasses {
		if c.Interrupted() {
			return false
		}
		f.balance(column, least, most, pass < geometricPasses)
	}
	for i, scale := range f.rowScale {
		f.rowScale[i] = powerOfTwo(scale)
		f.b[i] *= f.rowScale[i]
	}
	for j := range column {
		index, value := f.a.Column(j)
		if column[j] = powerOfTwo(column[j]); f.variable[j] < 0 {
			column[j] = 1 / f.rowScale[index[0]]
		}
		for k, i := range index {
			value[k] *= column[j] * f.rowScale[i]
		}
		f.columnScale[j] *= column[j]
	}
	for j := range f.lower {
		f.lower[j] /= column[j]
	}
	for j := range f.upper {
		f.upper[j] /= column[j]
	}
	f.scaleObjective(column)
	return !c.Interrupted()
}

// balance scales the rows and then the columns of A, slacks aside: by the geometric
// mean of their extreme entries, or by the root of the largest as Ruiz does.
func (f *form) balance(column, least, most []float64, geometric bool) {
	factor := func(old, least, most float64) float64 {
		switch {
		case most == 0:
			return old
		case geometric:
			return 1 / (most * math.Sqrt(max(least/most, leastEntry)))
		default:
			return math.Sqrt(old / most)
		}
	}
	fill(least, math.Inf(1))
	clear(most)
	for j, scale := range column {
		if f.variable[j] < 0 {
			continue
		}
		index, value := f.a.Column(j)
		for k, i := range index {
			size := math.Abs(value[k]) * scale
			least[i], most[i] = smaller(least[i], size), larger(most[i], size)
		}
	}
	for i, old := range f.rowScale {
		f.rowScale[i] = factor(old, least[i], most[i])
	}
	// The root of Q's diagonal counts as one more row.
	var curvatureScale float64
	for j, d := range f.diagonal {
		curvatureScale = larger(curvatureScale, d*column[j]*column[j])
	}
	curvatureScale = 1 / math.Sqrt(curvatureScale)
	for j, old := range column {
		low, high := math.Inf(1), 0.0
		index, value := f.a.Column(j)
		for k, i := range index {
			size := math.Abs(value[k]) * f.rowScale[i]
			low, high = smaller(low, size), larger(high, size)
		}
		if j < len(f.diagonal) && f.diagonal[j] > 0 {
			size := larger(leastCurvature, math.Sqrt(f.diagonal[j]*old*old)*curvatureScale) / old
			low, high = smaller(low, size), larger(high, size)
		}
		column[j] = factor(old, low, high)
	}
}

// scaleObjective applies the column scales to c and Q, and brings their mean
// magnitude near 1.
func (f *form) scaleObjective(column []float64) {
	var sum, count float64
	tally := func(v *float64, scale float64) {
		if *v *= scale; *v != 0 {
			sum, count = sum+math.Abs(*v), count+1
		}
	}
	for j := range f.c {
		tally(&f.c[j], column[j])
	}
	for j := range f.diagonal {
		tally(&f.diagonal[j], column[j]*column[j])
	}
	if count == 0 {
		return
	}
	size := powerOfTwo(sum / count)
	f.costScale, f.constant = f.costScale*size, f.constant/size
	for j := range f.c {
		f.c[j] /= size
	}
	for j := range f.diagonal {
		f.diagonal[j] /= size
	}
	for j := range f.q.Columns {
		index, value := f.q.Column(j)
		for k, i := range index {
			value[k] *= column[i] * column[j] / size
		}
	}
}

// powerOfTwo returns the power of two nearest to v, within a range that keeps the
// products of a few such factors finite.
func powerOfTwo(v float64) float64 {
	const exponent = 0x7ff << 52
	return math.Float64frombits(math.Float64bits(math.Sqrt2*min(max(v, 1e-60), 1e60)) & exponent)
}
