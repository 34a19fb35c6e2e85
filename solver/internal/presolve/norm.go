package presolve

import (
	"math"
	"slices"

	"github.com/optimd/optimd/solver/model"
)

// norm finds the length of a postsolved point from that of the reduced one. It runs for
// every pivot that is watched, so it touches only the variables that postsolve computes
// and those that they are computed from.
type norm struct {
	*point
	// varying are the steps whose outcome depends on the point, and outputs the columns
	// that they set. All other removed columns are fixed, with the given sum of squares.
	varying      []step
	outputs      []int32
	fixedSquares float64
	// inputs are the reduced columns that those steps read, and merged those that they
	// overwrite too.
	inputs, merged []link
	// Most steps read only columns that stay as the reduced point has them. Their sums are
	// taken from that point directly, over these lists.
	direct []directSum
	index  []int32
	value  []float64
}

// directSum says that varying[step] has the right-hand side value minus the terms up to end.
type directSum struct {
	step, end int32
	value     float64
}

// link is a column's index in the reduced problem and in the original.
type link struct{ reduced, original int32 }

func (r *Reduction) newNorm() *norm {
	n := &norm{point: r.newPoint(nil, nil)}
	read, written := make([]bool, len(n.x)), make([]bool, len(n.x))
	for _, s := range r.steps {
		switch {
		case s.kind == substitution || s.kind == escapedRow:
			written[s.col] = true
		case s.kind == duplicateColumn:
			read[s.col], written[s.col], written[s.row] = true, true, true
		case s.kind != fixedColumn:
			continue
		case !written[s.col]:
			n.x[s.col] = s.value
			n.fixedSquares += s.value * s.value
			continue
		}
		n.varying = append(n.varying, s)
	}
	n.findDirectSums(r, read, written)
	for j, is := range written {
		if is {
			n.outputs = append(n.outputs, int32(j))
		}
	}
	for k, j := range r.cols {
		if read[j] {
			n.inputs = append(n.inputs, link{int32(k), j})
		}
		if written[j] {
			n.merged = append(n.merged, link{int32(k), j})
		}
	}
	return n
}

// findDirectSums takes their sums from the steps that allow it, and marks what the others read.
func (n *norm) findDirectSums(r *Reduction, read, written []bool) {
	reduced := slices.Repeat([]int32{model.NoIndex}, len(n.x))
	for k, j := range r.cols {
		if !written[j] {
			reduced[j] = int32(k)
		}
	}
	for k := range n.varying {
		s := &n.varying[k]
		if s.kind != substitution && s.kind != escapedRow {
			continue
		}
		terms := r.saved(s.across)
		if slices.ContainsFunc(terms, func(t term) bool { return written[t.index] }) {
			for _, t := range terms {
				read[t.index] = true
			}
			continue
		}
		for _, t := range terms {
			if j := reduced[t.index]; j == model.NoIndex {
				s.value -= t.value * n.x[t.index] // a fixed column
			} else {
				n.index, n.value = append(n.index, j), append(n.value, t.value)
			}
		}
		n.direct, s.across = append(n.direct, directSum{int32(k), int32(len(n.index)), s.value}), extent{}
	}
}

// of returns the length of the point that a reduced point of the given length stands for.
// If that point is nil, the columns that depend on it are left out.
func (n *norm) of(reduced []float64, length float64) float64 {
	squares, x := length*length, n.x
	if reduced != nil {
		for _, in := range n.inputs {
			x[in.original] = reduced[in.reduced]
		}
		for _, in := range n.merged {
			squares -= reduced[in.reduced] * reduced[in.reduced]
		}
		var from int32
		for _, sum := range n.direct {
			rest, value := sum.value, n.value[from:sum.end]
			for k, j := range n.index[from:sum.end] {
				rest -= value[k] * reduced[j]
			}
			n.varying[sum.step].value, from = rest, sum.end
		}
		n.undoPrimal(n.varying)
		squares = max(squares, 0)
		for _, j := range n.outputs {
			squares += x[j] * x[j]
		}
	}
	return math.Sqrt(squares + n.fixedSquares)
}

// NormCost returns the number of terms from which the norm of each iterate is found, if
// it comes with X.
func (r *Reduction) NormCost() (terms int) {
	for k := range r.steps {
		if s := &r.steps[k]; s.kind == substitution || s.kind == escapedRow || s.kind == duplicateColumn {
			terms += 1 + int(s.across.to-s.across.from)
		}
	}
	return terms
}
