package ipm

import (
	"math"

	"github.com/optimd/optimd/solver/internal/gemm"
	"github.com/optimd/optimd/solver/internal/ldl"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

const (
	// convexityTolerance is how far below zero an eigenvalue may lie, relative to the
	// largest. Data rounded to six digits moves them about that much.
	convexityTolerance = 1e-5
	// powerSteps is the length of the power iteration that estimates the largest.
	powerSteps = 100
)

// Convex reports whether Q, negated for a maximisation, has no eigenvalue below −1e-5
// times its largest. It returns ldl.ErrInterrupted on a limit.
func Convex(c *run.Control, qp *model.QP) (bool, error) {
	size := largest(qp.Q.Value)
	if size == 0 {
		return true, nil
	}
	if qp.Maximize {
		size = -size
	}
	q, diagonal, radius := withFullDiagonal(&qp.Q, size)
	// By Gershgorin's theorem the eigenvalues lie from lowest to highest. The largest is
	// at least top, and the least at most bottom.
	lowest, highest, bottom, top := math.Inf(1), 0.0, 0.0, 0.0
	for j, d := range diagonal {
		lowest, highest = min(lowest, d-radius[j]), max(highest, d+radius[j])
		bottom, top = min(bottom, d), max(top, d)
	}
	if lowest >= -convexityTolerance*top || bottom < -convexityTolerance*highest {
		return lowest >= -convexityTolerance*top, nil
	}

	factors, err := ldl.Analyze(c, q, ldl.Options{})
	if err != nil {
		return false, err
	}
	defer factors.Release()
	definiteFor := func(eigenvalue float64) (bool, error) {
		for j, d := range diagonal {
			q.Value[q.Start[j]] = d + convexityTolerance*eigenvalue
		}
		inertia, ok := factors.Factor(q.Value, ldl.Pivoting{})
		if !ok {
			return false, ldl.ErrInterrupted
		}
		return inertia.Tiny == 0, nil
	}
	if convex, err := definiteFor(top); convex || err != nil {
		return convex, err
	}
	return definiteFor(largestEigenvalue(c, q, diagonal))
}

// withFullDiagonal returns the lower triangle of Q/size with an entry at the start of
// each column for the diagonal, that diagonal, and the sums of the other magnitudes in
// each row.
func withFullDiagonal(lower *model.Matrix, size float64) (q *model.Matrix, diagonal, radius []float64) {
	n, room := lower.Columns, len(lower.Index)+lower.Columns
	q = &model.Matrix{Rows: n, Columns: n, Start: make([]int32, n+1), Index: make([]int32, 0, room), Value: make([]float64, 0, room)}
	diagonal, radius = make([]float64, n), make([]float64, n)
	for j := range n {
		q.Index, q.Value = append(q.Index, int32(j)), append(q.Value, 0)
		index, value := lower.Column(j)
		for k, i := range index {
			v := value[k] / size
			if int(i) == j {
				diagonal[j] = v
				continue
			}
			q.Index, q.Value = append(q.Index, i), append(q.Value, v)
			radius[i] += math.Abs(v)
			radius[j] += math.Abs(v)
		}
		q.Start[j+1] = int32(len(q.Index))
	}
	return q, diagonal, radius
}

// largestEigenvalue estimates the largest magnitude of an eigenvalue from below. If a
// negative one has it, the matrix is far from convex by either measure.
func largestEigenvalue(c *run.Control, q *model.Matrix, diagonal []float64) (estimate float64) {
	x, next := make([]float64, len(diagonal)), make([]float64, len(diagonal))
	for j := range x {
		x[j] = 0.5 + math.Sin(float64(j*j+1)) // in no special direction
	}
	for step := 0; step < powerSteps && !c.Interrupted(); step++ {
		gemm.Scale(1/norm(x), x)
		clear(next)
		for j, d := range diagonal {
			index, value := q.Column(j)
			next[j] += d*x[j] + sparseDot(index[1:], value[1:], x)
			sparseAxpy(x[j], index[1:], value[1:], next)
		}
		x, next, estimate = next, x, larger(estimate, norm(next))
	}
	return estimate
}
