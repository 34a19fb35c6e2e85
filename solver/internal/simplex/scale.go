package simplex

import (
	"math"

	"github.com/optimd/optimd/solver/internal/lu"
)

// loadScaled fills in the matrix, costs and bounds. All scale factors are powers of
// two, so scaling loses nothing.
func (s *solver) loadScaled() {
	lp, n := s.lp, s.n
	columnScale, rowScale := s.scale[:n], s.scale[n:]
	s.chooseScales(columnScale, rowScale)

	a, entries := &s.a, len(lp.A.Index)
	copy(a.Start, lp.A.Start)
	copy(a.Index, lp.A.Index)
	for j, scale := range columnScale {
		for k := a.Start[j]; k < a.Start[j+1]; k++ {
			a.Value[k] = lp.A.Value[k] * scale * rowScale[a.Index[k]]
		}
		inverse := 1 / scale
		s.trueLower[j], s.trueUpper[j] = lp.Variables.Lower[j]*inverse, lp.Variables.Upper[j]*inverse
	}
	for i, scale := range rowScale {
		a.Index[entries+i], a.Value[entries+i], a.Start[n+i+1] = int32(i), 1, int32(entries+i+1)
		s.trueLower[n+i], s.trueUpper[n+i] = -lp.Rows.Upper[i]*scale, -lp.Rows.Lower[i]*scale
		rowScale[i] = 1 / scale
	}

	// Costs are scaled so that their geometric mean is about 1.
	var exponents, count int
	for j, c := range lp.Cost {
		if c != 0 {
			exponents += exponent(c * columnScale[j])
			count++
		}
	}
	s.costScale = math.Ldexp(1, -max(-500, min(500, exponents/max(count, 1))))
	if lp.Maximize {
		s.costScale = -s.costScale
	}
	for j, c := range lp.Cost {
		s.trueCost[j] = c * columnScale[j] * s.costScale
	}
}

func exponent(v float64) int { return int(math.Float64bits(v)>>52&0x7ff) - 1023 }

// powerOfTwo rounds a scale factor to a power of two within sane limits.
func powerOfTwo(v float64) float64 {
	const widest = 60
	return math.Float64frombits(uint64(1023+max(-widest, min(widest, exponent(v*math.Sqrt2)))) << 52)
}

// extent is the range of some magnitudes, as their bits.
type extent struct{ least, most uint64 }

var emptyExtent = extent{least: math.MaxUint64}

func (e extent) with(v float64) extent {
	bits := math.Float64bits(v) &^ (1 << 63)
	return extent{min(e.least, bits), max(e.most, bits)}
}

// centring returns the factor that puts 1 at the geometric middle of the extent.
func (e extent) centring() float64 {
	if e.most == 0 {
		return 1
	}
	// The bits of a number are close to its logarithm. Entries more than 2^widestSpread
	// below the largest, as high powers of small numbers are, must not set the scale.
	const widestSpread = 26
	least := max(e.least, e.most-min(e.most, widestSpread<<52))
	return 1 / math.Float64frombits(least/2+e.most/2)
}

// chooseScales centres rows and columns on 1 in turn, and then makes the largest
// entry of each row, and last of each column, about 1.
func (s *solver) chooseScales(columnScale, rowScale []float64) {
	const passes = 2
	a := &s.lp.A
	for j := range s.scale {
		s.scale[j] = 1
	}
	all := emptyExtent
	for _, v := range a.Value {
		all = all.with(v)
	}
	if all.most == 0 || math.Float64frombits(all.least) >= 0.2 && math.Float64frombits(all.most) <= 5 {
		return
	}
	rows := lu.Make[extent](s.arena, s.m)
	for pass := range passes {
		if s.control.Interrupted() {
			return
		}
		for i := range rows {
			rows[i] = emptyExtent
		}
		for j := range columnScale {
			index, value := a.Column(j)
			scale := 1.0
			if pass > 0 {
				scale = columnExtent(index, value, rowScale).centring()
			}
			for k, i := range index {
				rows[i] = rows[i].with(value[k] * scale)
			}
		}
		for i, e := range rows {
			rowScale[i] = powerOfTwo(e.centring())
			if pass == passes-1 && e.most > 0 {
				rowScale[i] = powerOfTwo(1 / math.Float64frombits(e.most))
			}
		}
	}
	for j := range columnScale {
		if index, value := a.Column(j); len(index) > 0 {
			columnScale[j] = powerOfTwo(1 / math.Float64frombits(columnExtent(index, value, rowScale).most))
		}
	}
}

func columnExtent(index []int32, value, rowScale []float64) extent {
	e := emptyExtent
	for k, i := range index {
		e = e.with(value[k] * rowScale[i])
	}
	return e
}
