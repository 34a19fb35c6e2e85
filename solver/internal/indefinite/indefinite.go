// Package indefinite factors sparse symmetric matrices of any inertia as
// P·S·K·S·Pᵀ = L·D·Lᵀ, with a diagonal scaling S and blocks of order 1 and 2 in D.
//
// It is the multifrontal method of Duff and Reid. Analyze orders the matrix for sparsity
// and groups its columns into a tree of dense fronts. Factor goes up that tree: it adds
// a front's entries and its children's Schur complements together, and eliminates the
// columns whose pivots pass a threshold test. The others are delayed to the parent, so a
// zero on the diagonal does no harm and the inertia is that of the matrix.
//
// Package ldl is quicker where every order of pivots is known to be stable.
package indefinite

import (
	"errors"
	"math"

	"github.com/optimd/optimd/solver/internal/gemm"
	"github.com/optimd/optimd/solver/internal/kernel"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// ErrInterrupted says that the solve's time ran out, or that it was stopped.
var ErrInterrupted = errors.New("the factorisation was interrupted")

// Inertia counts the eigenvalues of each sign.
type Inertia struct{ Positive, Negative, Zero int }

// Factorization holds L and D. It serves one goroutine at a time.
type Factorization struct {
	// Threshold, in (0, ½], bounds the entries of L by its reciprocal. A larger one is
	// more stable and delays more pivots.
	Threshold float64
	// threshold is the one in force, which is lower where delays would crowd a front.
	threshold float64

	control *run.Control
	lower   *model.Matrix
	tree

	scale []float64
	// l holds the eliminated columns of each front, and rows its rows, pivots first.
	l     []float64
	rows  []int32
	parts []part
	// inverse holds D⁻¹, pivot by pivot.
	inverse []pivotInverse
	inertia Inertia

	// The Schur complements that wait for their parents, as packed lower triangles.
	waiting []complement
	stack   []float64

	multiplier       *gemm.Multiplier
	places           []int32
	gathered, scaled []float64
}

// part is the shape of a factored front.
type part struct{ order, pivots int32 }

// pivotInverse is a diagonal entry of D⁻¹ and the one below it, which is zero unless a
// block of order 2 starts here.
type pivotInverse struct{ diagonal, below float64 }

// complement is what remains of a front. Its delayed columns come first.
type complement struct {
	front, delayed   int32
	rowsAt, valuesAt int
}

// errCrowded says that a front has many more delayed columns than rows to pair them with.
// Such a matrix is singular, or nearly so, and its factor would be dense.
var errCrowded = errors.New("too many delayed pivots")

// Factor factors the matrix with these values, which must be finite. It gives up, and
// leaves nothing to solve with, as soon as more than maxNegative eigenvalues are known to
// be negative, and may do so with Inertia{Zero: 1} if many are zero. The error is
// ErrInterrupted or that of a refused reservation.
func (f *Factorization) Factor(values []float64, maxNegative int) (Inertia, error) {
	if f.control.Interrupted() {
		return Inertia{}, ErrInterrupted
	}
	f.equilibrate(values)
	for f.threshold = f.Threshold; f.threshold > negligible; f.threshold /= 1e4 {
		if inertia, err := f.factorFronts(values, maxNegative); !errors.Is(err, errCrowded) {
			return inertia, err
		}
	}
	return Inertia{Zero: 1}, nil
}

// Sharpen raises the threshold, and reports whether that can make the next factorisation
// more stable than the last.
func (f *Factorization) Sharpen() bool {
	const safest = 0.1
	if f.threshold < f.Threshold || f.Threshold >= safest {
		return false
	}
	f.Threshold = min(safest, 100*f.Threshold)
	return true
}

func (f *Factorization) factorFronts(values []float64, maxNegative int) (Inertia, error) {
	f.l, f.rows, f.inverse, f.parts = f.l[:0], f.rows[:0], f.inverse[:0], f.parts[:0]
	f.waiting, f.stack, f.inertia = f.waiting[:0], f.stack[:0], Inertia{}
	for s := range int32(len(f.fronts) - 1) {
		d, err := f.assemble(s, values)
		if err != nil {
			return Inertia{}, err
		}
		if (s%256 == 0 || d.order > blockSize) && f.control.Interrupted() || !f.eliminate(&d) {
			return Inertia{}, ErrInterrupted
		}
		if f.inertia.Negative > maxNegative {
			break
		}
		if err := f.retire(s, &d); err != nil {
			return Inertia{}, err
		}
	}
	return f.inertia, nil
}

// equilibrate chooses S in one pass, so that no entry of S·K·S exceeds 1 and each row
// comes near it.
func (f *Factorization) equilibrate(values []float64) {
	scale := f.scale
	clear(scale) // until its turn, each holds the largest entry of its row so far
	for j := range scale {
		from, to := f.lower.Start[j], f.lower.Start[j+1]
		column := values[from:to]
		size := math.Sqrt(kernel.Largest(column))
		if scale[j] > size {
			size = scale[j]
		}
		s := 1.0
		if size > 1e-150 {
			s = 1 / size
		}
		for k, i := range f.lower.Index[from:to] {
			if v := math.Abs(column[k]) * s; v > scale[i] {
				scale[i] = v
			}
		}
		scale[j] = s
	}
}

// assemble builds front s at the end of l, where its eliminated columns will stay.
func (f *Factorization) assemble(s int32, values []float64) (dense, error) {
	node, next := &f.fronts[s], &f.fronts[s+1]
	children := f.waiting[len(f.waiting)-int(node.children):]
	rowsAt := len(f.rows)
	for _, child := range children {
		f.rows = append(f.rows, f.rows[child.rowsAt:child.rowsAt+int(child.delayed)]...)
	}
	delayed := len(f.rows) - rowsAt
	if delayed > 100+3*(next.membersAt-node.membersAt) {
		return dense{}, errCrowded
	}
	f.rows = append(f.rows, f.members[node.membersAt:next.membersAt]...)
	n := len(f.rows) - rowsAt
	if err := f.grow(&f.l, n*n); err != nil {
		return dense{}, err
	}
	if n > len(f.gathered) {
		f.gathered, f.places = make([]float64, 2*n), make([]int32, 2*n)
	}
	a := f.l[len(f.l) : len(f.l)+n*n]
	clear(a)
	d := dense{a: a, rows: f.rows[rowsAt:], order: n, summed: delayed + int(node.width), firstPivot: len(f.inverse)}
	own, rows := a[delayed*(n+1):], d.rows[delayed:]
	for _, e := range f.entries[node.entriesAt:next.entriesAt] {
		own[int(e.column)*n+int(e.row)] = values[e.value] * f.scale[rows[e.row]] * f.scale[rows[e.column]]
	}
	offset := int32(0)
	for _, child := range children {
		source := &f.fronts[child.front]
		places := f.places[:0]
		for range child.delayed {
			places = append(places, offset)
			offset++
		}
		for _, place := range f.inParent[source.membersAt+int(source.width) : f.fronts[child.front+1].membersAt] {
			places = append(places, place+int32(delayed))
		}
		packed := f.stack[child.valuesAt:]
		for j, place := range places {
			column, below := a[int(place)*n:][:n], places[j:]
			for i, v := range packed[:len(below)] {
				column[below[i]] += v
			}
			packed = packed[len(below):]
		}
	}
	if len(children) > 0 {
		f.stack, f.waiting = f.stack[:children[0].valuesAt], f.waiting[:len(f.waiting)-len(children)]
	}
	return d, nil
}

// retire keeps the eliminated columns of a front, and stacks the rest for its parent.
func (f *Factorization) retire(s int32, d *dense) error {
	n, left := d.order, d.order-d.done
	f.parts = append(f.parts, part{int32(n), int32(d.done)})
	f.l = f.l[:len(f.l)+n*d.done]
	if left == 0 {
		return nil
	}
	size := left * (left + 1) / 2
	if err := f.grow(&f.stack, size); err != nil {
		return err
	}
	f.waiting = append(f.waiting, complement{s, int32(d.summed - d.done), len(f.rows) - left, len(f.stack)})
	for j := d.done; j < n; j++ {
		f.stack = append(f.stack, d.a[j*(n+1):(j+1)*n]...)
	}
	return nil
}

// grow makes room for more numbers at the end of v.
func (f *Factorization) grow(v *[]float64, more int) error {
	if len(*v)+more <= cap(*v) {
		return nil
	}
	size := max(len(*v)+more, cap(*v)+cap(*v)/2)
	if err := f.control.Reserve("the sparse factor", 8*int64(size-cap(*v))); err != nil {
		return err
	}
	*v = append(make([]float64, 0, size), *v...)
	return nil
}

// Release returns the reserved memory to the solve. The factorisation must not be used again.
func (f *Factorization) Release() {
	f.control.Release(8*int64(cap(f.l)+cap(f.stack)) + f.treeBytes)
	*f = Factorization{}
}
