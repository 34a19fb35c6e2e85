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

func largest(x []float64) float64 {
	switch {
	case chosen == portable || len(x) < 8:
		return largestGo(x)
	case chosen == avx512:
		return largestAVX512(x)
	default:
		return largestAVX2(x)
	}
}

// skipBelow returns a length of x within which no entry reaches bound.
func skipBelow(x []float64, bound float64) int {
	if chosen == portable || len(x) < 8 {
		return 0
	}
	return skipBelowAVX2(x, bound)
}

func multiply(t *Tile, rows, upcoming *[TileRows][]float64, panel [][PanelWidth]float64) {
	switch chosen {
	case avx512:
		multiplyAVX512(t, rows, upcoming, panel)
	case avx2:
		multiplyAVX2(t, rows, panel)
	default:
		multiplyGo(t, rows, panel)
	}
}
