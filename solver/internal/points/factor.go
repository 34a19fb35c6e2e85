package points

import (
	"math"

	"github.com/optimd/optimd/solver/internal/kernel"
)

// factor is the lower triangular L with LLᵀ = eeᵀ + PᵀP, for the points of a corral as
// the columns of P. That is the Gram matrix of the lifted points (1, a_i).
type factor struct {
	size int
	// packed holds the rows of L one after another.
	packed []float64
	// ones is L⁻¹e.
	ones []float64
	// q, if it is kept, has the orthonormal vectors with lifted point i = Σ L[i][j]·q[j].
	q [][]float64
	// The rotations of the last removal.
	cos, sin []float64
}

func triangle(size int) int { return size * (size + 1) / 2 }

func (f *factor) row(i int) []float64 { return f.packed[triangle(i):triangle(i+1)] }

// shortRow is the length below which a loop beats a call to a kernel.
const shortRow = 8

// forward replaces v by L⁻¹v.
func (f *factor) forward(v []float64) {
	for i := range f.size {
		row, sum := f.row(i), 0.0
		if i >= shortRow {
			sum = kernel.Dot(row[:i], v)
		} else {
			for j, l := range row[:i] {
				sum += l * v[j]
			}
		}
		v[i] = (v[i] - sum) / row[i]
	}
}

// backward replaces v by L⁻ᵀv.
func (f *factor) backward(v []float64) {
	for i := f.size - 1; i >= 0; i-- {
		row := f.row(i)
		v[i] /= row[i]
		if i >= shortRow {
			kernel.Axpy(-v[i], row[:i], v)
			continue
		}
		for j, l := range row[:i] {
			v[j] -= v[i] * l
		}
	}
}

// next returns the row that grow will add, for the caller to fill.
func (f *factor) next() []float64 { return f.row(f.size) }

func (f *factor) grow() {
	k, row := f.size, f.next()
	f.ones[k] = (1 - kernel.Dot(row[:k], f.ones)) / row[k]
	f.size++
}

// remove deletes point j. Each later row moves up, and then has one entry above the
// diagonal, which a Givens rotation of two columns clears. If z was L⁻¹v, it stays so.
func (f *factor) remove(j int, z []float64) {
	for i := j + 1; i < f.size; i += 4 {
		var carried [4]float64
		count, done := min(4, f.size-i), j
		for r := range count {
			row := f.row(i + r)
			carried[r] = row[j]
			copy(f.row(i+r-1), row[:j])
		}
		if count == 4 {
			done = i - 1
			f.rotateFour(i, j, done, &carried)
		}
		for r := range count {
			from, to, last := f.row(i+r), f.row(i+r-1), i+r-1
			a, b := f.rotate(to, from, done, last, carried[r]), from[last+1]
			to[last] = math.Sqrt(a*a + b*b)
			f.cos[last], f.sin[last] = a/to[last], b/to[last]
		}
	}
	f.size--
	f.rotate(f.ones, f.ones, j, f.size, f.ones[j])
	f.rotate(z, z, j, f.size, z[j])
	for c := j; c < f.size && f.q != nil; c++ {
		cos, sin, next := f.cos[c], f.sin[c], f.q[c+1]
		for d, a := range f.q[c] {
			f.q[c][d], next[d] = cos*a+sin*next[d], cos*next[d]-sin*a
		}
	}
}

// rotate applies rotations first to last−1 to a row whose entry at first is carried,
// and returns its entry at last.
func (f *factor) rotate(to, from []float64, first, last int, carried float64) float64 {
	for c := first; c < last; c++ {
		b := from[c+1]
		to[c], carried = f.cos[c]*carried+f.sin[c]*b, f.cos[c]*b-f.sin[c]*carried
	}
	return carried
}

// rotateFour is rotate on rows i to i+3, each moving up by one. One row alone would
// wait for its own last result at every step.
func (f *factor) rotateFour(i, first, last int, carried *[4]float64) {
	cos := f.cos[first:last]
	sin, to := f.sin[first:][:len(cos)], f.row(i - 1)[first:][:len(cos)]
	r0, r1 := f.row(i)[first:][:len(cos)+1], f.row(i + 1)[first:][:len(cos)+1]
	r2, r3 := f.row(i + 2)[first:][:len(cos)+1], f.row(i + 3)[first:][:len(cos)+1]
	a0, a1, a2, a3 := carried[0], carried[1], carried[2], carried[3]
	for k, c := range cos {
		s := sin[k]
		to[k], a0 = c*a0+s*r0[k+1], c*r0[k+1]-s*a0
		r0[k], a1 = c*a1+s*r1[k+1], c*r1[k+1]-s*a1
		r1[k], a2 = c*a2+s*r2[k+1], c*r2[k+1]-s*a2
		r2[k], a3 = c*a3+s*r3[k+1], c*r3[k+1]-s*a3
	}
	*carried = [4]float64{a0, a1, a2, a3}
}
