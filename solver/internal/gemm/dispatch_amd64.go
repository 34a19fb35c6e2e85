//go:build !purego

package gemm

import "golang.org/x/sys/cpu"

func detect() level {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return portable
	case cpu.X86.HasAVX512F:
		return avx512
	default:
		return avx2
	}
}

func packRight(rows int, b []float64, stride int, d, to []float64) {
	switch {
	case active == avx512:
		packRight512(rows, len(d), &b[0], stride, &d[0], &to[0])
	case active == avx2 && rows == tileColumns:
		packRight256(len(d), &b[0], stride, &d[0], &to[0])
	default:
		packRightGo(rows, b, stride, d, to)
	}
}

func packLeft(rows, depth int, a []float64, stride int, to []float64) {
	switch {
	case active == avx512:
		packLeft512(rows, depth, &a[0], stride, &to[0])
	case active == avx2 && rows == tileRows:
		packLeft256(depth, &a[0], stride, &to[0])
	default:
		packLeftGo(rows, depth, a, stride, to)
	}
}

func tile(rows, columns, depth int, a []float64, strideA int, b, c []float64, strideC int, keep bool) {
	switch active {
	case avx512:
		tile512(rows, columns, depth, &a[0], strideA, &b[0], &c[0], strideC, keep)
	case avx2:
		tileByQuarters(rows, columns, depth, a, strideA, b, c, strideC, keep)
	default:
		tileGo(rows, columns, depth, a, strideA, b, c, strideC, keep)
	}
}

// The sixteen AVX2 registers hold a quarter of a tile.
const quarterRows, quarterColumns = tileRows / 2, tileColumns / 2

func tileByQuarters(rows, columns, depth int, a []float64, strideA int, b, c []float64, strideC int, keep bool) {
	for i := 0; i < rows; i += quarterRows {
		for j := 0; j < columns; j += quarterColumns {
			m, n, to := min(quarterRows, rows-i), min(quarterColumns, columns-j), c[i+j*strideC:]
			if m == quarterRows && n == quarterColumns {
				quarter256(depth, &a[i], strideA, &b[j], &to[0], strideC, keep)
				continue
			}
			var whole [quarterRows * quarterColumns]float64
			for l := 0; keep && l < n; l++ {
				copy(whole[l*quarterRows:], to[l*strideC:][:m])
			}
			quarter256(depth, &a[i], strideA, &b[j], &whole[0], quarterRows, keep)
			for l := range n {
				copy(to[l*strideC:][:m], whole[l*quarterRows:])
			}
		}
	}
}

func subMulVec(a []float64, stride int, x, y []float64) {
	if active == portable {
		subMulVecGo(a, stride, x, y)
		return
	}
	subMulVec256(len(y), len(x), &a[0], stride, &x[0], &y[0])
}

func subMulVecT(a []float64, stride int, x, y []float64) {
	if active == portable {
		subMulVecTGo(a, stride, x, y)
		return
	}
	subMulVecT256(len(x), len(y), &a[0], stride, &x[0], &y[0])
}

func scale(factor float64, x []float64) {
	if active == portable {
		scaleGo(factor, x)
		return
	}
	scale256(len(x), factor, &x[0])
}

//go:noescape
func packRight512(rows, depth int, b *float64, stride int, d, to *float64)

//go:noescape
func packLeft512(rows, depth int, a *float64, stride int, to *float64)

//go:noescape
func tile512(rows, columns, depth int, a *float64, strideA int, b, c *float64, strideC int, keep bool)

//go:noescape
func packRight256(depth int, b *float64, stride int, d, to *float64)

//go:noescape
func packLeft256(depth int, a *float64, stride int, to *float64)

//go:noescape
func quarter256(depth int, a *float64, strideA int, b, c *float64, strideC int, keep bool)

//go:noescape
func subMulVec256(rows, columns int, a *float64, stride int, x, y *float64)

//go:noescape
func subMulVecT256(rows, columns int, a *float64, stride int, x, y *float64)

//go:noescape
func scale256(n int, factor float64, x *float64)
