// Package kernel holds the dense loops that solves spend their time in: operations
// on vectors, and passes over the rows of a matrix or the points of a cloud.
//
// Each kernel has a portable twin in Go. On amd64 an assembly version is chosen at
// run time, for AVX-512 or for AVX2 with FMA, unless the purego build tag is set.
// The versions round differently, but on one machine a kernel's result depends only
// on the values that it is given, never on their place in memory.
//
// A kernel panics if a slice is too short for the others.
package kernel

// instructionSet names a family of kernels.
type instructionSet uint8

const (
	portable instructionSet = iota
	avx2
	avx512
)

// Dot returns Σ x[i]·y[i] over the length of x.
func Dot(x, y []float64) float64 { return dot(x, y[:len(x):len(y)]) }

// Axpy adds a·x[i] to y[i] over the length of x.
func Axpy(a float64, x, y []float64) { axpy(a, x, y[:len(x):len(y)]) }

func dotGo(x, y []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		s0 += x[0] * y[0]
		s1 += x[1] * y[1]
		s2 += x[2] * y[2]
		s3 += x[3] * y[3]
	}
	for i, v := range x {
		s0 += v * y[i]
	}
	return (s0 + s1) + (s2 + s3)
}

func axpyGo(a float64, x, y []float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += a * v
	}
}
