//go:build !purego

package main

import "golang.org/x/sys/cpu"

// dot is the benchmark's own, so that the yardstick does not move with the solver.
func dot(x, y []float64) float64 {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return dotGo(x, y)
	}
	whole := len(x) &^ 15
	return dotAVX2(x[:whole], y[:whole]) + dotGo(x[whole:], y[whole:])
}

//go:noescape
func dotAVX2(x, y []float64) float64
