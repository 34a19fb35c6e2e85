//go:build !amd64 || purego

package gemm

func detect() level { return portable }

func packRight(rows int, b []float64, stride int, d, to []float64) {
	packRightGo(rows, b, stride, d, to)
}

func packLeft(rows, depth int, a []float64, stride int, to []float64) {
	packLeftGo(rows, depth, a, stride, to)
}

func tile(rows, columns, depth int, a []float64, strideA int, b, c []float64, strideC int, keep bool) {
	tileGo(rows, columns, depth, a, strideA, b, c, strideC, keep)
}

func subMulVec(a []float64, stride int, x, y []float64)  { subMulVecGo(a, stride, x, y) }
func subMulVecT(a []float64, stride int, x, y []float64) { subMulVecTGo(a, stride, x, y) }
func scale(factor float64, x []float64)                  { scaleGo(factor, x) }
