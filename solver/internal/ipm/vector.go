package ipm

import (
	"math"

	"github.com/optimd/optimd/solver/internal/kernel"
)

// arena hands out parts of one allocation.
type arena []float64

func (a *arena) take(n int) []float64 {
	part := (*a)[:n:n]
	*a = (*a)[n:]
	return part
}

func fill(v []float64, value float64) {
	for i := range v {
		v[i] = value
	}
}

// larger and smaller are max and min without the cost of their care for NaN, which
// they pass over in b.
func larger(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}

func smaller(a, b float64) float64 {
	if b < a {
		return b
	}
	return a
}

func norm(v []float64) float64 { return math.Sqrt(kernel.Dot(v, v)) }

func largest(v []float64) (size float64) {
	for _, x := range v {
		size = larger(size, math.Abs(x))
	}
	return size
}

// sparseDot returns the product of a sparse vector with a dense one.
func sparseDot(index []int32, value, dense []float64) (total float64) {
	value = value[:len(index)]
	for k, i := range index {
		total += value[k] * dense[i]
	}
	return total
}

// sparseAxpy adds factor times a sparse vector to a dense one.
func sparseAxpy(factor float64, index []int32, value, dense []float64) {
	value = value[:len(index)]
	for k, i := range index {
		dense[i] += factor * value[k]
	}
}
