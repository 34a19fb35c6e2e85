package kernel

import "math"

// Max returns the largest entry of x, −Inf if there is none, and NaN if any entry
// is infinite or NaN.
func Max(x []float64) float64 { return largest(x) }

// FirstAtLeast returns the lowest i with x[i] ≥ bound, or len(x) if there is none.
func FirstAtLeast(x []float64, bound float64) int {
	i := skipBelow(x, bound)
	for i < len(x) && !(x[i] >= bound) {
		i++
	}
	return i
}

func largestGo(x []float64) float64 {
	best, poison := math.Inf(-1), 0.0
	for _, v := range x {
		if v > best {
			best = v
		}
		poison += v * 0
	}
	return best + poison
}
