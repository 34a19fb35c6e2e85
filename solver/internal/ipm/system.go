package ipm

import (
	"sync/atomic"

	"github.com/optimd/optimd/solver/internal/ldl"
	"github.com/optimd/optimd/solver/internal/run"
)

// system solves the Newton equations
//
//	(Q + Θ)·dx − Aᵀ·dy = f
//	      A·dx         = g
//
// for a positive diagonal Θ, through a regularised factorisation of a reduction.
type system struct {
	*reduction
	control *run.Control
	form    *form
	factors *ldl.Factorization
	signs   []int8
	// theta is Θ. inverse is 1/H for an eliminated column, and zero for a kept one.
	theta, inverse []float64
	// unknowns is the reduced vector, and sums has a row accumulator for each thread.
	unknowns []float64
	sums     [][]float64
	// unfit counts the pivots that the last factorisation had to replace.
	unfit   int
	columns sweeper
	refiner
}

// shifts is what is added to the diagonal to make the matrix quasi-definite.
type shifts struct {
	// kept is for the kept columns and row for the rows, which also gain share of their own entry.
	kept, row, share float64
}

const (
	// A pivot below pivotNoise times the terms that make it up is rounding error. It is
	// replaced by pivotFloor times them, which is large enough to keep the error from spreading.
	pivotNoise, pivotFloor = 2e-16, 1e-2
	// productsPerThread is the least work that repays waking a thread.
	productsPerThread = 2e5
)

func newSystem(c *run.Control, f *form, r *reduction) (*system, error) {
	factors, err := r.plan.Allocate(c)
	if err != nil {
		return nil, err
	}
	n, size := f.a.Columns, r.lower.Columns
	space := make(arena, 2*n+size+len(r.lower.Index))
	s := &system{
		reduction: r, control: c, form: f, factors: factors, signs: make([]int8, size), columns: newSweeper(c, &f.a),
		theta: space.take(n), inverse: space.take(n), unknowns: space.take(size),
	}
	r.lower.Value = space
	for i := range s.signs {
		s.signs[i] = 1
	}
	for at, j := range r.kept {
		s.signs[at] = -1
		values := r.lower.Value[r.lower.Start[at]+1:]
		if f.q.Columns > 0 {
			_, coupling := f.q.Column(int(j))
			for k, v := range coupling {
				values[k] = -v
			}
			values = values[len(coupling):]
		}
		_, column := f.a.Column(int(j))
		copy(values, column)
	}
	return s, nil
}

// factor factors the system for the current theta. It returns false if the solve is
// interrupted.
func (s *system) factor(by shifts) bool {
	copy(s.inverse, s.theta)
	for j, d := range s.form.diagonal {
		s.inverse[j] += d
	}
	for at, j := range s.kept {
		s.lower.Value[s.lower.Start[at]] = -s.inverse[j] - by.kept
	}
	for j, h := range s.inverse {
		s.inverse[j] = 1 / h
	}
	for _, j := range s.kept {
		s.inverse[j] = 0
	}
	s.formProduct(by)
	inertia, ok := s.factors.Factor(s.lower.Value, ldl.Pivoting{Signs: s.signs, TinyShare: pivotNoise, FloorShare: pivotFloor})
	s.unfit = inertia.Tiny
	return ok
}

// formProduct computes A_E·H_E⁻¹·A_Eᵀ, shifted. Threads take batches of rows in turn.
func (s *system) formProduct(by shifts) {
	const batch = 32
	m, threads := s.form.a.Rows, 1
	if s.products > 2*productsPerThread {
		threads = min(int(s.products/productsPerThread), s.control.Threads())
	}
	for len(s.sums) < threads {
		s.sums = append(s.sums, make([]float64, s.lower.Columns))
	}
	var taken atomic.Int64
	run.Parallel(threads, func(thread int) {
		for to := 0; to < m && !s.control.Interrupted(); {
			to = int(taken.Add(batch))
			for i := to - batch; i < min(to, m); i++ {
				s.formRow(i, by, s.sums[thread])
			}
		}
	})
}

func (s *system) formRow(i int, by shifts, sums []float64) {
	a, k := &s.form.a, len(s.kept)
	byRow, diagonal := sums[k:], 0.0
	for _, t := range s.terms[s.termsAt[i]:s.termsAt[i+1]] {
		factor, end := a.Value[t.at]*s.inverse[t.column], a.Start[t.column+1]
		diagonal += factor * a.Value[t.at]
		sparseAxpy(factor, a.Index[t.at+1:end], a.Value[t.at+1:], byRow)
	}
	index, value := s.lower.Column(k + i)
	for at, row := range index {
		value[at], sums[row] = sums[row], 0
	}
	value[0] = diagonal*(1+by.share) + by.row
}

// solve solves the regularised equations, unless the solve is interrupted. f and dx may
// be the same slice.
func (s *system) solve(f, g, dx, dy []float64) {
	a, kept, rows := &s.form.a, s.unknowns[:len(s.kept)], s.unknowns[len(s.kept):]
	for at, j := range s.kept {
		kept[at] = -f[j]
	}
	copy(rows, g)
	s.columns.sweep(rows, func(from, to int, sums []float64) {
		start, index, value, f := a.Start[from:to+1], a.Index, a.Value, f[from:to]
		for j, inverse := range s.inverse[from:to] {
			if factor := inverse * f[j]; factor != 0 {
				sparseAxpy(-factor, index[start[j]:start[j+1]], value[start[j]:], sums)
			}
		}
	})
	if s.control.Interrupted() {
		return
	}
	s.factors.Solve(s.unknowns)
	copy(dy, rows)
	s.columns.sweep(nil, func(from, to int, _ []float64) {
		start, index, value, f, dx := a.Start[from:to+1], a.Index, a.Value, f[from:to], dx[from:to]
		for j, inverse := range s.inverse[from:to] {
			var aty float64
			if inverse != 0 {
				aty = sparseDot(index[start[j]:start[j+1]], value[start[j]:], dy)
			}
			dx[j] = inverse * (f[j] + aty)
		}
	})
	for at, j := range s.kept {
		dx[j] = kept[at]
	}
}
