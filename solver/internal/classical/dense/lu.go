// Package dense solves square linear systems that have no symmetry to exploit, by
// an LU factorisation that can be interrupted.
package dense

import (
	"fmt"
	"math"

	"github.com/optimd/optimd/solver/internal/gemm"
	"github.com/optimd/optimd/solver/internal/kernel"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// MaxEntries bounds a dense matrix: it is that of a square one of order 4096.
const MaxEntries = 1 << 24

// panel is the number of columns that are eliminated before the rest is updated.
const panel = 32

// Reserve asks for the memory of a matrix, and refuses one of more than MaxEntries.
func Reserve(c *run.Control, what string, rows, columns int) error {
	entries := int64(rows) * int64(columns)
	if entries > MaxEntries {
		return &model.LimitError{Limit: "dense matrix", Reason: fmt.Sprintf(
			"%s would be %d×%d, and this method takes up to %d entries; auto is sparse", what, rows, columns, MaxEntries)}
	}
	return c.Reserve(what, 8*entries)
}

// LU is a square matrix, and after Factor its factors PA = LU.
type LU struct {
	c       *run.Control
	n       int
	a       []float64 // by columns
	swapped []int     // step k exchanged row k with this row

	multiplier  *gemm.Multiplier
	block, ones []float64
}

// NewLU returns a zero matrix of order n. An error calls it what.
func NewLU(c *run.Control, what string, n int) (*LU, error) {
	if err := Reserve(c, what, n, n); err != nil {
		return nil, err
	}
	f := &LU{c: c, n: n, a: make([]float64, n*n), swapped: make([]int, n)}
	if n > panel {
		f.multiplier = gemm.NewMultiplier(gemm.MaxColumns, panel)
		f.block, f.ones = make([]float64, gemm.MaxColumns*panel), make([]float64, panel)
		for k := range f.ones {
			f.ones[k] = 1
		}
	}
	return f, nil
}

// Clear makes the matrix zero.
func (f *LU) Clear() { clear(f.a) }

// Column returns column j, for filling in.
func (f *LU) Column(j int) []float64 { return f.a[j*f.n : (j+1)*f.n] }

// Factor overwrites the matrix by its factors, with partial pivoting. It returns
// false if the matrix is singular or the solve is interrupted.
func (f *LU) Factor() bool {
	for from := 0; from < f.n; from += panel {
		to := min(from+panel, f.n)
		if !f.eliminate(from, to) {
			return false
		}
		for j := range from {
			f.exchange(f.Column(j), from, to)
		}
		for j := to; j < f.n; j += gemm.MaxColumns {
			if f.c.Interrupted() {
				return false
			}
			f.update(from, to, j, min(gemm.MaxColumns, f.n-j))
		}
	}
	return true
}

// eliminate factors the columns of one panel.
func (f *LU) eliminate(from, to int) bool {
	for k := from; k < to; k++ {
		column := f.Column(k)
		best, size := k, 0.0
		for i := k; i < f.n; i++ {
			if v := math.Abs(column[i]); v > size {
				best, size = i, v
			}
		}
		if size == 0 {
			return false
		}
		f.swapped[k] = best
		for j := from; j < to; j++ {
			f.exchange(f.Column(j), k, k+1)
		}
		gemm.Scale(1/column[k], column[k+1:])
		for j := k + 1; j < to; j++ {
			if other := f.Column(j); other[k] != 0 {
				kernel.Axpy(-other[k], column[k+1:], other[k+1:])
			}
		}
	}
	return true
}

func (f *LU) exchange(v []float64, from, to int) {
	for k := from; k < to; k++ {
		i := f.swapped[k]
		v[k], v[i] = v[i], v[k]
	}
}

// update applies a full panel to count columns from first on.
func (f *LU) update(from, to, first, count int) {
	for j := range count {
		column := f.Column(first + j)
		f.exchange(column, from, to)
		for k := from; k < to; k++ {
			f.block[j+(k-from)*count] = column[k]
			if column[k] != 0 {
				kernel.Axpy(-column[k], f.Column(k)[k+1:to], column[k+1:to])
			}
		}
	}
	f.multiplier.Load(count, f.block, count, f.ones)
	f.multiplier.Subtract(gemm.Full, f.n-to, f.a[to+from*f.n:], f.n, f.a[to+first*f.n:], f.n)
}

// Solve replaces b by A⁻¹b.
func (f *LU) Solve(b []float64) {
	f.exchange(b, 0, f.n)
	for k := range f.n {
		kernel.Axpy(-b[k], f.Column(k)[k+1:], b[k+1:])
	}
	for k := f.n - 1; k >= 0; k-- {
		column := f.Column(k)
		b[k] /= column[k]
		kernel.Axpy(-b[k], column[:k], b)
	}
}

// SolveTransposed replaces b by A⁻ᵀb.
func (f *LU) SolveTransposed(b []float64) {
	for k := range f.n {
		column := f.Column(k)
		b[k] = (b[k] - kernel.Dot(column[:k], b)) / column[k]
	}
	for k := f.n - 1; k >= 0; k-- {
		b[k] -= kernel.Dot(f.Column(k)[k+1:], b[k+1:])
	}
	for k := f.n - 1; k >= 0; k-- {
		f.exchange(b, k, k+1)
	}
}
