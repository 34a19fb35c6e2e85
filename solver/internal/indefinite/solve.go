package indefinite

import "github.com/optimd/optimd/solver/internal/gemm"

// A front with at least wideFront entries of L below its pivots is solved with kernels.
const wideFront = 48

// Solve replaces x by the solution of the factored system with right-hand side x.
func (f *Factorization) Solve(x []float64) {
	for j, s := range f.scale {
		x[j] *= s
	}
	f.forward(x)
	f.backward(x)
	for j, s := range f.scale {
		x[j] *= s
	}
}

// forward solves with L·D.
func (f *Factorization) forward(x []float64) {
	l, rows, inverse := f.l, f.rows, f.inverse
	for _, p := range f.parts {
		n, pivots := int(p.order), int(p.pivots)
		own, y := rows[:n], f.gathered[:n]
		rows = rows[n:]
		if pivots == 0 {
			continue
		}
		for i, row := range own {
			y[i] = x[row]
		}
		plain := n
		if pivots*(n-pivots) >= wideFront {
			plain = pivots
		}
		for k, known := range y[:pivots] {
			subtract(y[k+1:plain], known, l[k*n+k+1:k*n+plain])
		}
		if plain < n {
			gemm.SubMulVec(l[pivots:], n, y[:pivots], y[pivots:])
		}
		for k := 0; k < pivots; k++ {
			if d := inverse[k]; d.below == 0 {
				y[k] *= d.diagonal
			} else {
				y[k], y[k+1] = d.diagonal*y[k]+d.below*y[k+1], d.below*y[k]+inverse[k+1].diagonal*y[k+1]
				k++
			}
		}
		for i, row := range own {
			x[row] = y[i]
		}
		l, inverse = l[n*pivots:], inverse[pivots:]
	}
}

// backward solves with Lᵀ.
func (f *Factorization) backward(x []float64) {
	lEnd, rowsEnd := len(f.l), len(f.rows)
	for s := len(f.parts) - 1; s >= 0; s-- {
		n, pivots := int(f.parts[s].order), int(f.parts[s].pivots)
		lEnd, rowsEnd = lEnd-n*pivots, rowsEnd-n
		if pivots == 0 {
			continue
		}
		l, own, y := f.l[lEnd:], f.rows[rowsEnd:][:n], f.gathered[:n]
		for i, row := range own {
			y[i] = x[row]
		}
		plain := n
		if pivots*(n-pivots) >= wideFront {
			plain = pivots
			gemm.SubMulVecT(l[pivots:], n, y[pivots:], y[:pivots])
		}
		for k := pivots - 1; k >= 0; k-- {
			sum, column := y[k], l[k*n:][:plain]
			for i := plain - 1; i > k; i-- {
				sum -= column[i] * y[i]
			}
			y[k], x[own[k]] = sum, sum
		}
	}
}
