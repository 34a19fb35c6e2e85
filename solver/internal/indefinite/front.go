package indefinite

import (
	"math"

	"github.com/optimd/optimd/solver/internal/gemm"
	"github.com/optimd/optimd/solver/internal/kernel"
)

const (
	// blockSize is how many columns are searched for pivots between two matrix products.
	blockSize = 16
	// A front up to smallFront in order is updated pivot by pivot.
	smallFront = 20
	// A pivot of at least comfortable times the rest of its column is taken at once.
	comfortable = 0.01
	// A column of the scaled matrix with no entry above negligible is rounding error.
	negligible = 1e-18
)

// dense is a front: the lower triangle of a symmetric matrix, stored by columns.
type dense struct {
	a    []float64
	rows []int32
	// The first summed columns are complete and may be pivots; done of them have been.
	order, summed, done int
	// Each pivot updates the columns before eager at once. The others wait for a product.
	eager      int
	firstPivot int
}

func (d *dense) column(j int) []float64 { return d.a[j*d.order:][:d.order] }

// eliminate takes all the stable pivots of a front, and leaves their Schur complement. It
// returns false if the solve is interrupted.
func (f *Factorization) eliminate(d *dense) bool {
	if d.order <= smallFront {
		d.eager = d.order
		f.searchBlock(d, 0, d.summed)
	} else {
		for d.eager < d.summed {
			from, fresh := d.done, d.eager
			// The block grows with the columns that have failed, lest they be retried too often.
			d.eager = min(d.summed, d.eager+max(blockSize, (d.eager-d.done)/2))
			f.searchBlock(d, fresh, d.eager)
			if !f.update(d, from, d.eager, d.summed) {
				return false
			}
		}
		if !f.update(d, 0, d.summed, d.order) {
			return false
		}
	}
	for d.summed == d.order && d.done < d.order { // only overflow leaves a root unfinished
		f.skip(d)
	}
	return d.order <= 4*blockSize || !f.control.Interrupted()
}

// searchBlock tries the columns from first to end-1, and then those that have failed. In a
// root, which cannot delay them, it goes on until none gives a pivot.
func (f *Factorization) searchBlock(d *dense, first, end int) {
	for round, progress := 0, true; round < 2 || progress && end == d.order; round++ {
		before := d.done
		for c := max(first, d.done); c < end; c = max(c+1, d.done) {
			if end-d.done > 4*blockSize && f.control.Interrupted() {
				return
			}
			f.tryPivot(d, c, end)
		}
		if progress = d.done > before; !progress && first <= before {
			return
		}
		first = 0
	}
}

// tryPivot eliminates column c, alone or with a partner before end, if that is stable.
func (f *Factorization) tryPivot(d *dense, c, end int) {
	diagonal := d.a[c*(d.order+1)]
	size := math.Abs(diagonal)
	partner, coupling, rest := d.survey(c, c, end)
	column := max(math.Abs(coupling), rest)
	if size <= negligible && column <= negligible {
		d.swap(d.done, c)
		f.skip(d)
		return
	}
	if size < max(comfortable, f.threshold)*column && coupling != 0 {
		other := d.a[partner*(d.order+1)]
		_, _, otherRest := d.survey(partner, c, d.done)
		determinant, b := math.Abs(diagonal*other-coupling*coupling), math.Abs(coupling)
		growth := max(math.Abs(other)*rest+b*otherRest, b*rest+size*otherRest) / determinant
		if determinant >= b*b/2 && growth*f.threshold <= 1 && growth*size < column {
			d.swap(d.done, min(c, partner))
			d.swap(d.done+1, max(c, partner))
			f.pivotTwo(d)
			return
		}
	}
	if size >= f.threshold*column {
		d.swap(d.done, c)
		f.pivotOne(d)
	}
}

// survey looks at what is left of row and column c, but for the diagonal and the entry at
// except. It returns the place and value of the largest entry before end, and the largest
// magnitude among all others.
func (d *dense) survey(c, except, end int) (place int, entry, rest float64) {
	column, best := d.column(c), 0.0
	tail := max(end, except+1, c+1)
	for i := d.done; i < tail; i++ {
		v := column[i]
		if i < c {
			v = d.a[i*d.order+c]
		}
		if v == 0 || i == c || i == except {
			continue
		}
		size := math.Abs(v)
		if i < end && size > best {
			place, entry, best, size = i, v, size, best
		}
		if size > rest {
			rest = size
		}
	}
	return place, entry, max(rest, kernel.Largest(column[tail:]))
}

// swap exchanges rows and columns p ≤ q.
func (d *dense) swap(p, q int) {
	if p == q {
		return
	}
	a, n := d.a, d.order
	d.rows[p], d.rows[q] = d.rows[q], d.rows[p]
	for j := range p {
		a[j*n+p], a[j*n+q] = a[j*n+q], a[j*n+p]
	}
	left, right := d.column(p), d.column(q)
	left[p], right[q] = right[q], left[p]
	for i := p + 1; i < q; i++ {
		left[i], a[i*n+q] = a[i*n+q], left[i]
	}
	for i := q + 1; i < n; i++ {
		left[i], right[i] = right[i], left[i]
	}
}

// skip counts the next column as a zero eigenvalue. Solve sets its unknown to zero.
func (f *Factorization) skip(d *dense) {
	clear(d.column(d.done))
	f.inverse = append(f.inverse, pivotInverse{})
	f.inertia.Zero++
	d.done++
}

func (f *Factorization) count(eigenvalue float64) {
	if eigenvalue > 0 {
		f.inertia.Positive++
	} else {
		f.inertia.Negative++
	}
}

// pivotOne eliminates the next column.
func (f *Factorization) pivotOne(d *dense) {
	k := d.done
	column := d.column(k)
	inverse := 1 / column[k]
	f.count(column[k])
	f.inverse = append(f.inverse, pivotInverse{diagonal: inverse})
	for j := k + 1; j < d.eager; j++ {
		l := column[j] * inverse
		if l != 0 {
			subtract(d.column(j)[j:], l, column[j:])
		}
		column[j] = l
	}
	if d.eager < d.order {
		gemm.Scale(inverse, column[d.eager:])
	}
	d.done++
}

// pivotTwo eliminates the next two columns together.
func (f *Factorization) pivotTwo(d *dense) {
	k := d.done
	first, second := d.column(k), d.column(k+1)
	a, b, c := first[k], first[k+1], second[k+1]
	determinant := a*c - b*b
	if determinant < 0 {
		f.count(1)
		f.count(-1)
	} else {
		f.count(a)
		f.count(a)
	}
	p, q, r := c/determinant, -b/determinant, a/determinant
	f.inverse = append(f.inverse, pivotInverse{p, q}, pivotInverse{diagonal: r})
	for j := k + 2; j < len(first); j++ {
		l1, l2 := p*first[j]+q*second[j], q*first[j]+r*second[j]
		if j < d.eager {
			target := d.column(j)[j:]
			if l1 != 0 {
				subtract(target, l1, first[j:])
			}
			if l2 != 0 {
				subtract(target, l2, second[j:])
			}
		}
		first[j], second[j] = l1, l2
	}
	// The block itself moves above the diagonal, where update finds it.
	first[k+1], second[k] = 0, b
	d.done += 2
}

// subtract sets y −= factor·x.
func subtract(y []float64, factor float64, x []float64) {
	if len(x) >= 12 {
		kernel.Axpy(-factor, x, y)
		return
	}
	y = y[:len(x)]
	for i, v := range x {
		y[i] -= factor * v
	}
}

var ones = func() (v [gemm.MaxDepth]float64) {
	for k := range v {
		v[k] = 1
	}
	return v
}()

// update subtracts L·D·Lᵀ, over the pivots from first on, from the columns from to end-1.
// It returns false if the solve is interrupted.
func (f *Factorization) update(d *dense, first, from, end int) bool {
	const width = 96
	n := d.order
	if f.multiplier == nil && first < d.done && from < end {
		f.multiplier, f.scaled = gemm.NewMultiplier(width, gemm.MaxDepth), make([]float64, width*gemm.MaxDepth)
	}
	for first < d.done {
		depth := min(gemm.MaxDepth, d.done-first)
		if f.inverse[d.firstPivot+first+depth-1].below != 0 {
			depth--
		}
		for j := from; j < end; j += width {
			if n > 4*width && f.control.Interrupted() {
				return false
			}
			columns := min(width, end-j)
			f.scaleRows(d, first, depth, j, columns)
			f.multiplier.Load(columns, f.scaled, columns, ones[:depth])
			f.multiplier.Subtract(gemm.Lower, n-j, d.a[first*n+j:], n, d.a[j*(n+1):], n)
		}
		first += depth
	}
	return true
}

// scaleRows sets f.scaled to count rows of L·D, over depth pivots from first on.
func (f *Factorization) scaleRows(d *dense, first, depth, row, count int) {
	for k := first; k < first+depth; k++ {
		column, to := d.column(k), f.scaled[(k-first)*count:][:count]
		a := column[k]
		if f.inverse[d.firstPivot+k].below == 0 {
			for i, l := range column[row:][:count] {
				to[i] = a * l
			}
			continue
		}
		next, nextTo := d.column(k+1), f.scaled[(k+1-first)*count:][:count]
		b, c := next[k], next[k+1]
		for i, l := range column[row:][:count] {
			to[i], nextTo[i] = a*l+b*next[row+i], b*l+c*next[row+i]
		}
		k++
	}
}
