//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

var chosen = detect()

func detect() instructionSet {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA || !cpu.X86.HasBMI2:
		return portable
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL:
		return avx512
	default:
		return avx2
	}
}

func dot(x, y []float64) float64 {
	switch chosen {
	case avx512:
		return dotAVX512(x, y)
	case avx2:
		return dotAVX2(x, y)
	default:
		return dotGo(x, y)
	}
}

func axpy(a float64, x, y []float64) {
	switch chosen {
	case avx512:
		axpyAVX512(a, x, y)
	case avx2:
		axpyAVX2(a, x, y)
	default:
		axpyGo(a, x, y)
	}
}

//go:noescape
func dotAVX2(x, y []float64) float64

//go:noescape
func dotAVX512(x, y []float64) float64

//go:noescape
func axpyAVX2(a float64, x, y []float64)

//go:noescape
func axpyAVX512(a float64, x, y []float64)
