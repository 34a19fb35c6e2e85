// Package gemm holds the dense kernels of the sparse factorisation: the product
// C −= A·D·Bᵀ with a diagonal D, and products of a matrix with a vector.
//
// Matrices are stored by columns: entry (i, j) of a matrix with stride s is at
// i + j·s. The product is formed in tiles of C that fit the vector registers,
// from copies of A and B laid out in the order in which a tile reads them.
// The kernels use AVX-512 or AVX2 with FMA where the processor has them, and
// portable Go elsewhere and under the purego build tag. An entry of C depends only
// on its own row of A and of B, never on how the rows are divided into tiles or calls.
package gemm

import "unsafe"

const (
	// A tile fills 24 of the 32 AVX-512 registers.
	tileRows, tileColumns = 24, 8

	// MaxDepth bounds the columns of A and B, so that a strip of A stays in the first cache.
	MaxDepth = 128
	// MaxColumns bounds the columns of C, so that all of B stays in the second cache.
	MaxColumns = 256

	cacheLine = 64
)

// level names a set of kernels.
type level uint8

const (
	portable level = iota
	avx2
	avx512
)

// active is the set in use. Only tests change it.
var active = detect()

// Shape says which entries of C a product must get right.
type Shape uint8

const (
	// Full asks for all of C.
	Full Shape = iota
	// Lower asks for the entries on and below the diagonal. Those above may change.
	Lower
)

// Multiplier multiplies matrices by a loaded right factor D·Bᵀ. It serves one
// goroutine at a time.
type Multiplier struct {
	columns, depth int
	// right holds B·D in strips of tileColumns rows, and left one strip of A.
	right, left []float64
}

// NewMultiplier returns a Multiplier for right factors up to the given size.
func NewMultiplier(columns, depth int) *Multiplier {
	columns, depth = min(columns, MaxColumns), min(depth, MaxDepth)
	strips := (columns + tileColumns - 1) / tileColumns
	space := aligned((strips*tileColumns + tileRows) * depth)
	return &Multiplier{left: space[:tileRows*depth], right: space[tileRows*depth:]}
}

// aligned returns n numbers that start on a cache line.
func aligned(n int) []float64 {
	space := make([]float64, n+cacheLine/8)
	skip := int(-uintptr(unsafe.Pointer(&space[0])) % cacheLine / 8)
	return space[skip : skip+n]
}

// Load sets the right factor to diag(d)·Bᵀ, where B has n rows and len(d) > 0 columns.
func (p *Multiplier) Load(n int, b []float64, stride int, d []float64) {
	k := len(d)
	p.columns, p.depth = n, k
	_ = b[(k-1)*stride+n-1]
	for j := 0; j < n; j += tileColumns {
		packRight(min(tileColumns, n-j), b[j:], stride, d, p.right[j*k:(j+tileColumns)*k])
	}
}

// Subtract sets C −= A·D·Bᵀ, where A and C have m rows.
func (p *Multiplier) Subtract(shape Shape, m int, a []float64, strideA int, c []float64, strideC int) {
	p.apply(shape, m, a, strideA, c, strideC, true)
}

// Negate sets C = −A·D·Bᵀ, where A and C have m rows.
func (p *Multiplier) Negate(shape Shape, m int, a []float64, strideA int, c []float64, strideC int) {
	p.apply(shape, m, a, strideA, c, strideC, false)
}

func (p *Multiplier) apply(shape Shape, m int, a []float64, strideA int, c []float64, strideC int, keep bool) {
	n, k := p.columns, p.depth
	_, _ = a[(k-1)*strideA+m-1], c[(n-1)*strideC+m-1]
	for i := 0; i < m; i += tileRows {
		rows, columns := min(tileRows, m-i), n
		if shape == Lower {
			columns = min(n, i+rows)
		}
		strip, stride := a[i:], strideA
		// Copying pays once a strip is read three times, and AVX2 cannot read a short one.
		if columns > 2*tileColumns || active == avx2 && rows < tileRows {
			packLeft(rows, k, strip, stride, p.left[:tileRows*k])
			strip, stride = p.left, tileRows
		}
		for j := 0; j < columns; j += tileColumns {
			tile(rows, min(tileColumns, columns-j), k, strip, stride, p.right[j*k:], c[i+j*strideC:], strideC, keep)
		}
	}
}

// SubMulVec sets y −= A·x, where A has len(y) rows and len(x) columns.
func SubMulVec(a []float64, stride int, x, y []float64) {
	if len(x) > 0 && len(y) > 0 {
		_ = a[(len(x)-1)*stride+len(y)-1]
		subMulVec(a, stride, x, y)
	}
}

// SubMulVecT sets y −= Aᵀ·x, where A has len(x) rows and len(y) columns.
func SubMulVecT(a []float64, stride int, x, y []float64) {
	if len(x) > 0 && len(y) > 0 {
		_ = a[(len(y)-1)*stride+len(x)-1]
		subMulVecT(a, stride, x, y)
	}
}

// Scale multiplies x by factor.
func Scale(factor float64, x []float64) {
	if len(x) > 0 {
		scale(factor, x)
	}
}
