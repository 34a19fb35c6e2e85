package ldl

import (
	"math"

	"github.com/optimd/optimd/solver/internal/gemm"
)

const (
	// A panel with fewer entries than thinPanel is solved with plain loops.
	thinPanel = 40
	// solveWidth is how many columns the kernels take at once.
	solveWidth = 4
	// longSolve is the size of a factor whose solves take some tens of milliseconds.
	longSolve = 1 << 24
)

func (p *panel) thin() bool { return p.width == 1 || p.width*p.height < thinPanel }

// Solve replaces x by the solution of the factored system with right-hand side x. With a
// factor so large that this takes a noticeable time, it gives up if the solve is
// interrupted, and leaves x as it was.
func (f *Factorization) Solve(x []float64) {
	y := f.permuted[:len(f.order)]
	for k, j := range f.order {
		y[k] = x[j]
	}
	if !f.forward(y) || !f.backward(y) {
		return
	}
	for k, j := range f.order {
		x[j] = y[k]
	}
}

func (f *Factorization) givesUp() bool { return len(f.values) > longSolve && f.control.Interrupted() }

// forward solves with L.
func (f *Factorization) forward(y []float64) bool {
	for s := range len(f.panels) - 1 {
		p := &f.panels[s]
		rows, block := f.rowsOf(p), f.valuesOf(p)
		if !p.thin() {
			if f.givesUp() {
				return false
			}
			f.forwardDense(p, rows, block, y)
			continue
		}
		for j := range int(p.width) {
			column, known := block[j*len(rows):][:len(rows)], y[int(p.first)+j]
			for i := j + 1; i < len(rows); i++ {
				y[rows[i]] -= column[i] * known
			}
		}
	}
	return true
}

func (f *Factorization) forwardDense(p *panel, rows []int32, block, y []float64) {
	width, height := int(p.width), len(rows)
	own, x := y[p.first:][:width], f.gathered[:height]
	copy(x, own)
	clear(x[width:])
	for from := 0; from < width; from += solveWidth {
		to := min(from+solveWidth, width)
		for j := from; j < to; j++ {
			for i := j + 1; i < to; i++ {
				x[i] -= block[j*height+i] * x[j]
			}
			own[j] = x[j]
		}
		gemm.SubMulVec(block[from*height+to:], height, x[from:to], x[to:])
	}
	for i := width; i < len(rows); i++ {
		y[rows[i]] += x[i]
	}
}

// backward solves with D·Lᵀ.
func (f *Factorization) backward(y []float64) bool {
	for s := len(f.panels) - 2; s >= 0; s-- {
		p := &f.panels[s]
		rows, block := f.rowsOf(p), f.valuesOf(p)
		if !p.thin() {
			if f.givesUp() {
				return false
			}
			f.backwardDense(p, rows, block, y)
			continue
		}
		for j := int(p.width) - 1; j >= 0; j-- {
			column := block[j*len(rows):][:len(rows)]
			sum := y[int(p.first)+j] * column[j]
			// The nearest rows were solved last, so they are read last.
			for i := len(rows) - 1; i > j; i-- {
				sum -= column[i] * y[rows[i]]
			}
			y[int(p.first)+j] = sum
		}
	}
	return true
}

func (f *Factorization) backwardDense(p *panel, rows []int32, block, y []float64) {
	width, height := int(p.width), len(rows)
	own, x := y[p.first:][:width], f.gathered[:height]
	for j, v := range own {
		x[j] = v * block[j*(height+1)]
	}
	for i := width; i < len(rows); i++ {
		x[i] = y[rows[i]]
	}
	for from := (width - 1) / solveWidth * solveWidth; from >= 0; from -= solveWidth {
		to := min(from+solveWidth, width)
		gemm.SubMulVecT(block[from*height+to:], height, x[to:], x[from:to])
		for j := to - 1; j >= from; j-- {
			for i := j + 1; i < to; i++ {
				x[j] -= block[j*height+i] * x[i]
			}
			own[j] = x[j]
		}
	}
}

// Refine sets x to the solution of K·x = b, where K has the given values and may
// differ a little from the matrix that was factored. It improves the solution by up
// to steps rounds of iterative refinement, for as long as they help, and returns the
// largest magnitude in b − K·x.
func (f *Factorization) Refine(values, b, x []float64, steps int) float64 {
	if f.residual == nil {
		f.residual, f.candidate = make([]float64, len(f.order)), make([]float64, len(f.order))
	}
	const roundoff = 1e-15
	copy(x, b)
	f.Solve(x)
	size, enough := f.findResidual(values, b, x), roundoff*largest(b)
	for ; steps > 0 && size > enough && !f.control.Interrupted(); steps-- {
		f.Solve(f.residual)
		for i, change := range f.residual {
			f.candidate[i] = x[i] + change
		}
		before, after := size, f.findResidual(values, b, f.candidate)
		if after < before {
			copy(x, f.candidate)
			size = after
		}
		if !(after < before/2) {
			break
		}
	}
	return size
}

// findResidual sets f.residual to b − K·x, and returns its largest magnitude.
func (f *Factorization) findResidual(values, b, x []float64) float64 {
	r := f.residual
	copy(r, b)
	for j := range int32(len(r)) {
		var sum float64
		for k := f.lower.Start[j]; k < f.lower.Start[j+1]; k++ {
			i := f.lower.Index[k]
			sum += values[k] * x[i]
			if i != j {
				r[i] -= values[k] * x[j]
			}
		}
		r[j] -= sum
	}
	return largest(r)
}

func largest(v []float64) (size float64) {
	for _, x := range v {
		size = max(size, math.Abs(x))
	}
	return size
}
