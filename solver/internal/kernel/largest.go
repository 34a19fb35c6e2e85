package kernel

import "math"

// Largest returns the largest magnitude in v, which is NaN if an entry is.
func Largest(v []float64) float64 {
	// Without their signs, the bit patterns are ordered as the magnitudes, with NaN on top.
	var even, odd uint64
	for ; len(v) >= 2; v = v[2:] {
		even, odd = max(even, math.Float64bits(v[0])<<1), max(odd, math.Float64bits(v[1])<<1)
	}
	if len(v) == 1 {
		even = max(even, math.Float64bits(v[0])<<1)
	}
	return math.Float64frombits(max(even, odd) >> 1)
}
