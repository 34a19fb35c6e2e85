package simplex

import (
	"math"

	"github.com/optimd/optimd/solver/internal/lu"
)

// rowSum is a bound on a row's sum: the total of its finite terms, and the number of
// infinite ones.
type rowSum struct {
	finite   float64
	infinite int
}

func (r *rowSum) add(term float64) {
	if math.Abs(term) > math.MaxFloat64 {
		r.infinite++
	} else {
		r.finite += term
	}
}

// implyBounds replaces missing bounds by those that the rows imply, and reports whether
// there were any. A boxed variable can flip, which lets the dual method take longer steps.
// The bounds are loosened, so that no feasible point touches them.
func (s *solver) implyBounds() (found bool) {
	// A flip over more than the largest bound would swamp the other values.
	const largest, margin = 1e7, 1e-3
	// Each row sums to zero. sums[i][0] bounds that sum from below, and sums[i][1] from above.
	sums := lu.Make[[2]rowSum](s.arena, s.m)
	for j := range s.x {
		index, value := s.a.Column(j)
		for k, i := range index {
			side := math.Float64bits(value[k]) >> 63
			sums[i][side].add(value[k] * s.lower[j])
			sums[i][1-side].add(value[k] * s.upper[j])
		}
	}
	for j := range s.x {
		// From its one bound, a variable can go as far as the tightest row has room for.
		start, direction := s.lower[j], 1.0
		if math.IsInf(start, -1) {
			start, direction = s.upper[j], -1
		}
		if s.boxed(int32(j)) || math.IsInf(start, 0) {
			continue
		}
		room := largest
		index, value := s.a.Column(j)
		for k, i := range index {
			rate := direction * value[k]
			if sum := sums[i][math.Float64bits(rate)>>63]; sum.infinite == 0 {
				room = min(room, -sum.finite/rate)
			}
		}
		if room == largest || room < 0 {
			continue
		}
		found = true
		if end := start + direction*(room+margin*(1+room+math.Abs(start))); direction > 0 {
			s.setBounds(int32(j), start, end)
		} else {
			s.setBounds(int32(j), end, start)
		}
	}
	return found
}
