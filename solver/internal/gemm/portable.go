package gemm

import "unsafe"

// packRightGo copies rows ≤ tileColumns rows of B·diag(d), padded with zeros.
func packRightGo(rows int, b []float64, stride int, d, to []float64) {
	for l, factor := range d {
		strip := to[l*tileColumns:][:tileColumns]
		for i, v := range b[l*stride:][:rows] {
			strip[i] = v * factor
		}
		clear(strip[rows:])
	}
}

// packLeftGo copies rows ≤ tileRows rows of A, padded with zeros.
func packLeftGo(rows, depth int, a []float64, stride int, to []float64) {
	for l := range depth {
		strip := to[l*tileRows:][:tileRows]
		copy(strip, a[l*stride:][:rows])
		clear(strip[rows:])
	}
}

// tileGo subtracts a strip of A times a packed strip of B from a tile of C, or
// from zero unless keep is set.
func tileGo(rows, columns, depth int, a []float64, strideA int, b, c []float64, strideC int, keep bool) {
	strip := unsafe.Slice((*[tileColumns]float64)(b), len(b)/tileColumns)[:depth]
	for i := range rows {
		var s0, s1, s2, s3, s4, s5, s6, s7 float64
		for l := range strip {
			v, w := a[i+l*strideA], &strip[l]
			s0, s1, s2, s3 = s0-v*w[0], s1-v*w[1], s2-v*w[2], s3-v*w[3]
			s4, s5, s6, s7 = s4-v*w[4], s5-v*w[5], s6-v*w[6], s7-v*w[7]
		}
		sums := [tileColumns]float64{s0, s1, s2, s3, s4, s5, s6, s7}
		for j, sum := range sums[:columns] {
			if keep {
				sum += c[i+j*strideC]
			}
			c[i+j*strideC] = sum
		}
	}
}

func subMulVecGo(a []float64, stride int, x, y []float64) {
	for j, factor := range x {
		for i, v := range a[j*stride:][:len(y)] {
			y[i] -= v * factor
		}
	}
}

func subMulVecTGo(a []float64, stride int, x, y []float64) {
	for j := range y {
		var sum float64
		for i, v := range a[j*stride:][:len(x)] {
			sum += v * x[i]
		}
		y[j] -= sum
	}
}

func scaleGo(factor float64, x []float64) {
	for i := range x {
		x[i] *= factor
	}
}
