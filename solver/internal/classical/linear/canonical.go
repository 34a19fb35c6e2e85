package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/optimd/optimd/solver/model"
)

// part ties a row or column of the canonical form to one of the user's.
type part struct {
	index  int // none for a row that is an upper bound
	factor float64
}

// canonical is an LP as max cx, Ax ≤ b, x ≥ 0. A free variable is the difference of
// two columns, and each finite side of a row, and each second bound, is a row.
type canonical struct {
	lp            *model.LP
	a             model.Matrix
	b, c          []float64
	origin        []float64
	columns, rows []part
}

func newCanonical(lp *model.LP) *canonical {
	f := &canonical{lp: lp, origin: make([]float64, lp.Variables.Len())}
	sides := make([][]int, lp.Rows.Len())
	for i := range sides {
		for k, bound := range [...]float64{lp.Rows.Upper[i], -lp.Rows.Lower[i]} {
			if finite(bound) {
				sides[i] = append(sides[i], len(f.rows))
				f.rows, f.b = append(f.rows, part{i, float64(1 - 2*k)}), append(f.b, bound)
			}
		}
	}
	var row, column []int32
	var entry []float64
	add := func(i int, v float64) {
		row, column, entry = append(row, int32(i)), append(column, int32(len(f.columns))), append(entry, v)
	}
	for j := range f.origin {
		lower, upper := lp.Variables.Lower[j], lp.Variables.Upper[j]
		origin, sign := anchor(lower, upper)
		f.origin[j] = origin
		signs := []float64{sign}
		switch {
		case lower == upper:
			signs = nil
		case finite(lower) && finite(upper):
			add(len(f.rows), 1)
			f.rows, f.b = append(f.rows, part{none, 1}), append(f.b, upper-lower)
		case !finite(lower) && !finite(upper):
			signs = []float64{1, -1}
		}
		index, value := lp.A.Column(j)
		each := func(use func(side int, entry float64)) {
			for k, i := range index {
				for _, side := range sides[i] {
					use(side, f.rows[side].factor*value[k])
				}
			}
		}
		each(func(side int, entry float64) { f.b[side] = difference(f.b[side], entry*origin) })
		for _, sign := range signs {
			each(func(side int, entry float64) { add(side, sign*entry) })
			f.columns, f.c = append(f.columns, part{j, sign}), append(f.c, -senseOf(lp)*sign*lp.Cost[j])
		}
	}
	f.a = model.NewMatrix(len(f.rows), len(f.columns), row, column, entry)
	return f
}

// wellScaled reports whether all the numbers are of a size that needs no scaling.
func (f *canonical) wellScaled() bool {
	const least, most = 1e-2, 1e3
	extreme := func(v float64) bool { return v != 0 && (math.Abs(v) < least || math.Abs(v) > most) }
	return !slices.ContainsFunc(f.a.Value, extreme) && !slices.ContainsFunc(f.b, extreme) && !slices.ContainsFunc(f.c, extreme)
}

// scale equilibrates A, and brings b and c to a typical size of 1.
func (f *canonical) scale() {
	row, column := equilibrate(&f.a)
	for j := range f.columns {
		index, value := f.a.Column(j)
		for k, i := range index {
			value[k] *= row[i] * column[j]
		}
	}
	floats.Mul(f.b, row)
	floats.Mul(f.c, column)
	sizeB, sizeC := typical(f.b), typical(f.c)
	for i := range f.rows {
		f.b[i] /= sizeB
		f.rows[i].factor *= row[i] * sizeC
	}
	for j := range f.columns {
		f.c[j] /= sizeC
		f.columns[j].factor *= column[j] * sizeB
	}
}

// typical returns a power of two near the geometric mean of the nonzeros of v.
func typical(v []float64) float64 {
	var sum, count float64
	for _, value := range v {
		if value != 0 {
			sum, count = sum+math.Log2(math.Abs(value)), count+1
		}
	}
	return math.Exp2(math.Round(sum / max(1, count)))
}

// gather adds factor·v, a vector over parts, to the user's vector sum.
func gather(sum []float64, parts []part, factor float64, v []float64) []float64 {
	for k, p := range parts {
		if p.index != none {
			sum[p.index] += factor * p.factor * v[k]
		}
	}
	return sum
}
