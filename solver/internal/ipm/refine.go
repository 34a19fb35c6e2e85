package ipm

import (
	"github.com/optimd/optimd/solver/internal/gemm"
	"github.com/optimd/optimd/solver/internal/kernel"
)

// maxRefinements bounds the steps spent on one solution.
const maxRefinements = 8

// accuracy is the error allowed in each block of the Newton equations, in the 2-norm.
type accuracy struct{ primal, dual float64 }

// refiner removes the effect of regularisation and rounding from a solution by the
// generalised conjugate residual method, with the factorisation as preconditioner.
// Unlike plain refinement, it also recovers the few directions that the
// factorisation gets quite wrong.
//
// The equations of eliminated columns hold by construction, so an error has entries
// only for kept columns and rows. Each is divided by the accuracy asked for.
type refiner struct {
	errors, curvature []float64
	corrections       []correction
}

// correction is a change of the solution, with its effect on the equations. The
// effects of all corrections are orthonormal.
type correction struct{ x, y, effect []float64 }

// refinement is the outcome of refining a solution.
type refinement struct {
	steps int
	// left is the error that remains, relative to the accuracy asked for.
	left float64
}

// refine improves dx and dy.
func (s *system) refine(f, g, dx, dy []float64, allowed accuracy) refinement {
	if s.errors == nil {
		s.errors, s.curvature = make([]float64, len(s.unknowns)), make([]float64, len(s.form.diagonal))
	}
	k := len(s.kept)
	s.multiply(dx, dy, s.errors, allowed)
	for at, j := range s.kept {
		s.errors[at] = f[j]/allowed.dual - s.errors[at]
	}
	for i, v := range g {
		s.errors[k+i] = v/allowed.primal - s.errors[k+i]
	}
	steps, size := 0, norm(s.errors)
	for slow := 0; size > 1 && steps < maxRefinements && slow < 2 && !s.control.Interrupted(); steps++ {
		next := s.nextCorrection(steps, allowed)
		if next == nil {
			break
		}
		length := kernel.Dot(next.effect, s.errors)
		kernel.Axpy(length, next.x, dx)
		kernel.Axpy(length, next.y, dy)
		kernel.Axpy(-length, next.effect, s.errors)
		before := size
		if size = norm(s.errors); size > 0.8*before {
			slow++
		}
	}
	return refinement{steps, size}
}

// nextCorrection solves for the current errors, and takes out of the result what
// the earlier corrections cover. It returns nil if nothing is left.
func (s *system) nextCorrection(earlier int, allowed accuracy) *correction {
	if earlier == len(s.corrections) {
		n, m := s.form.a.Columns, s.form.a.Rows
		space := make(arena, n+m+len(s.errors))
		s.corrections = append(s.corrections, correction{space.take(n), space.take(m), space})
	}
	next := &s.corrections[earlier]
	clear(next.x)
	for at, j := range s.kept {
		next.x[j] = s.errors[at] * allowed.dual
	}
	for i := range next.y {
		next.y[i] = s.errors[len(s.kept)+i] * allowed.primal
	}
	s.solve(next.x, next.y, next.x, next.y)
	s.multiply(next.x, next.y, next.effect, allowed)
	whole := norm(next.effect)
	for _, old := range s.corrections[:earlier] {
		overlap := kernel.Dot(old.effect, next.effect)
		kernel.Axpy(-overlap, old.x, next.x)
		kernel.Axpy(-overlap, old.y, next.y)
		kernel.Axpy(-overlap, old.effect, next.effect)
	}
	size := norm(next.effect)
	if !(size > 1e-8*whole) {
		return nil
	}
	gemm.Scale(1/size, next.x)
	gemm.Scale(1/size, next.y)
	gemm.Scale(1/size, next.effect)
	return next
}

// multiply sets effect to the left sides of the equations, over their accuracy.
func (s *system) multiply(dx, dy, effect []float64, allowed accuracy) {
	a, rows := &s.form.a, effect[len(s.kept):]
	if len(s.kept) > 0 && len(s.curvature) > 0 {
		s.form.hessianTimes(dx, s.curvature)
	}
	for at, j := range s.kept {
		index, value := a.Column(int(j))
		left := s.theta[j]*dx[j] - sparseDot(index, value, dy)
		if len(s.curvature) > 0 {
			left += s.curvature[j]
		}
		effect[at] = left / allowed.dual
	}
	clear(rows)
	s.columns.sweep(rows, func(from, to int, sums []float64) {
		start, index, value := a.Start[from:to+1], a.Index, a.Value
		for j, v := range dx[from:to] {
			sparseAxpy(v, index[start[j]:start[j+1]], value[start[j]:], sums)
		}
	})
	gemm.Scale(1/allowed.primal, rows)
}
