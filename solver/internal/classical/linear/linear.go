// Package linear holds the dense textbook methods for linear programs: the simplex
// tableau, and two interior methods on the Goldman–Tucker self-dual embedding.
package linear

import (
	"math"

	"github.com/optimd/optimd/solver/model"
)

// senseOf returns the factor that turns the objective into one to minimise.
func senseOf(lp *model.LP) float64 {
	if lp.Maximize {
		return -1
	}
	return 1
}

func finite(bound float64) bool { return !math.IsInf(bound, 0) }

// anchor returns how a variable becomes origin + sign·x′ with x′ ≥ 0. One without
// bounds has origin 0, and its x′ is free.
func anchor(lower, upper float64) (origin, sign float64) {
	switch {
	case finite(lower):
		return lower, 1
	case finite(upper):
		return upper, -1
	default:
		return 0, 1
	}
}

// equilibrate returns powers of two that bring the entries row[i]·a_ij·column[j]
// near 1, by a few rounds of geometric means.
func equilibrate(a *model.Matrix) (row, column []float64) {
	const rounds, widest = 4, 0x1p300 // so that products of the factors stay finite
	row, column = ones(a.Rows), ones(a.Columns)
	byRow := a.Transpose()
	balance := func(m *model.Matrix, own, other []float64) {
		for j := range own {
			index, value := m.Column(j)
			least, most := math.Inf(1), 0.0
			for k, i := range index {
				if v := math.Abs(value[k]) * other[i]; v > 0 {
					least, most = min(least, v), max(most, v)
				}
			}
			if most > 0 {
				own[j] = 1 / powerOfTwo(min(max(math.Sqrt(least)*math.Sqrt(most), 1/widest), widest))
			}
		}
	}
	for range rounds {
		balance(&byRow, row, column)
		balance(a, column, row)
	}
	return row, column
}

func powerOfTwo(v float64) float64 { return math.Exp2(math.Round(math.Log2(v))) }

func ones(n int) []float64 {
	v := make([]float64, n)
	for k := range v {
		v[k] = 1
	}
	return v
}
