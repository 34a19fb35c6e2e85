package nlp

import (
	"math"

	"github.com/optimd/optimd/solver/internal/indefinite"
	"github.com/optimd/optimd/solver/internal/kernel"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/internal/tape"
	"github.com/optimd/optimd/solver/model"
)

// kkt solves systems with the matrix
//
//	⎡ H + Σ + δw·I    Aᵀ  ⎤
//	⎣      A       −δc·I ⎦
//
// where H is the Hessian of the Lagrangian, Σ is diagonal and A is the Jacobian of c. The
// extras are eliminated first, so the main problem and the restoration problem share one
// pattern and one analysis. The unknowns of the tape's cuts lie between x and the rows.
type kkt struct {
	control *run.Control
	n, m    int
	// firstRow is the unknown of row 0. A fit matrix has so many negative eigenvalues.
	firstRow, negatives int
	// hessian is the lower triangle of H, and jacobian is Aᵀ without the extras.
	hessian, jacobian model.Matrix
	// lower is what is factored. Each column starts with its diagonal entry.
	lower                 model.Matrix
	hessianAt, jacobianAt []int32
	factorization         *indefinite.Factorization

	// extras are those of the last factorisation, and pivots their entries of Σ + δw·I.
	extras []extra
	pivots []float64

	rhs, solution, residual, mass []float64
}

func newKKT(c *run.Control, t *tape.Tape) (*kkt, error) {
	hessian, err := t.CompileHessian(c)
	if err != nil {
		return nil, err
	}
	k := &kkt{control: c, hessian: hessian, jacobian: t.JacobianPattern()}
	k.n, k.m = k.jacobian.Rows, k.jacobian.Columns
	k.firstRow, k.negatives = hessian.Columns, k.m+t.Cuts()
	size, h, a := k.firstRow+k.m, len(hessian.Index), len(k.jacobian.Index)
	if err := c.Reserve("the KKT matrix", 24*int64(h+a)); err != nil {
		return nil, err
	}
	if !k.layOut() {
		return nil, indefinite.ErrInterrupted
	}
	space := newArena(h + a + len(k.lower.Index) + 4*size)
	k.hessian.Value, k.jacobian.Value, k.lower.Value = space.take(h), space.take(a), space.take(len(k.lower.Index))
	k.rhs, k.solution, k.residual, k.mass = space.take(size), space.take(size), space.take(size), space.take(size)
	k.factorization, err = indefinite.Analyze(c, &k.lower)
	return k, err
}

// layOut finds the pattern of lower. It returns false if the solve is interrupted.
func (k *kkt) layOut() bool {
	size := k.firstRow + k.m
	start, next := make([]int32, size+1), make([]int32, size)
	for j := range int32(k.firstRow) {
		for _, i := range k.hessian.Index[k.hessian.Start[j]:k.hessian.Start[j+1]] {
			if i != j {
				next[j]++
			}
		}
	}
	for _, j := range k.jacobian.Index {
		next[j]++
	}
	for j := range size {
		start[j+1], next[j] = start[j]+next[j]+1, start[j]+1
	}
	index := make([]int32, start[size])
	for j := range int32(size) {
		index[start[j]] = j
	}
	place := func(i, j int32) int32 {
		if i == j {
			return start[j]
		}
		index[next[j]] = i
		next[j]++
		return next[j] - 1
	}
	k.hessianAt, k.jacobianAt = make([]int32, len(k.hessian.Index)), make([]int32, len(k.jacobian.Index))
	for j := range int32(k.firstRow) {
		if j%64 == 0 && k.control.Interrupted() {
			return false
		}
		for e := k.hessian.Start[j]; e < k.hessian.Start[j+1]; e++ {
			k.hessianAt[e] = place(k.hessian.Index[e], j)
		}
	}
	for i := range k.m {
		for e := k.jacobian.Start[i]; e < k.jacobian.Start[i+1]; e++ {
			k.jacobianAt[e] = place(int32(k.firstRow+i), k.jacobian.Index[e])
		}
	}
	k.lower = model.Matrix{Rows: size, Columns: size, Start: start, Index: index}
	return !k.control.Interrupted()
}

// verdict is what a factorisation says of the matrix.
type verdict uint8

const (
	// fit means that A has full rank and the rest is positive definite on its null space.
	fit verdict = iota
	singular
	nonconvex
)

// factor factors the matrix of p with the given diagonal Σ.
func (k *kkt) factor(p *problem, sigma []float64, deltaW, deltaC float64) (verdict, error) {
	values, diagonal := k.lower.Value, k.lower.Start
	for j := range k.n {
		values[diagonal[j]] = 0
	}
	for e, at := range k.hessianAt {
		values[at] = k.hessian.Value[e]
	}
	for j := range k.n {
		values[diagonal[j]] += sigma[j] + deltaW
	}
	for e, at := range k.jacobianAt {
		values[at] = k.jacobian.Value[e]
	}
	for i, scale := range p.scale {
		if values[diagonal[k.firstRow+i]] = -deltaC; scale == 0 {
			values[diagonal[k.firstRow+i]] = -1
		}
	}
	k.extras, k.pivots = p.extras, k.pivots[:0]
	for j, e := range p.extras {
		k.pivots = append(k.pivots, max(sigma[k.n+j]+deltaW, minSlack))
		values[diagonal[k.firstRow+int(e.row)]] -= 1 / k.pivots[j]
	}
	inertia, err := k.factorization.Factor(values, k.negatives)
	switch {
	case inertia.Negative > k.negatives:
		return nonconvex, err
	case inertia.Negative < k.negatives || inertia.Zero > 0:
		return singular, err
	}
	return fit, err
}

// accuracy describes a solution by its residual r.
type accuracy struct {
	// relative is ‖r‖/‖rhs‖. backward is the largest |r_i|/(|K||x| + |rhs|)_i, which a
	// stable factorisation keeps small however ill-conditioned the matrix.
	relative, backward float64
}

// solve replaces dw and dy, which hold a right-hand side, by the solution. It refines that
// for as long as it pays.
func (k *kkt) solve(dw, dy []float64) accuracy {
	const maxRefinements, enough = 8, 1e-11
	n, x := k.n, k.solution
	copy(k.rhs, dw[:n])
	copy(k.rhs[k.firstRow:], dy)
	size := max(kernel.Largest(dw), kernel.Largest(dy))
	for j, e := range k.extras {
		k.rhs[k.firstRow+int(e.row)] -= e.sign * dw[n+j] / k.pivots[j]
	}
	copy(x, k.rhs)
	k.factorization.Solve(x)
	quality := k.measure(size)
	for range maxRefinements {
		if !(quality.backward > enough) || k.control.Interrupted() {
			break
		}
		k.factorization.Solve(k.residual)
		for i, change := range k.residual {
			x[i] += change
		}
		before := quality
		if quality = k.measure(size); !(quality.backward < before.backward/4 || quality.relative < before.relative/4) {
			break
		}
	}
	copy(dw, x[:n])
	copy(dy, x[k.firstRow:])
	for j, e := range k.extras {
		dw[n+j] = (dw[n+j] - e.sign*dy[e.row]) / k.pivots[j]
	}
	return quality
}

// measure sets the residual of the solution, for a right-hand side of the given size.
func (k *kkt) measure(size float64) accuracy {
	// floor is the share of that size below which no equation needs to be accurate.
	const floor = 1e-3
	x, r, mass := k.solution, k.residual, k.mass
	copy(r, k.rhs)
	clear(mass)
	var worst, backward float64
	for j, xj := range x {
		index, values := k.lower.Column(j)
		sum := values[0] * xj
		total := math.Abs(sum)
		for e := 1; e < len(index); e++ {
			i, v := index[e], values[e]
			sum, total = sum+v*x[i], total+math.Abs(v*x[i])
			r[i], mass[i] = r[i]-v*xj, mass[i]+math.Abs(v*xj)
		}
		r[j] -= sum
		miss, scale := math.Abs(r[j]), mass[j]+total+floor*size
		if miss*0 != 0 {
			return accuracy{math.Inf(1), math.Inf(1)}
		}
		if miss > backward*scale {
			backward = miss / scale
		}
		if miss > worst && miss > 1e3*epsilon*math.Abs(k.rhs[j]) {
			worst = miss
		}
	}
	return accuracy{worst / max(size, defaultTolerance), backward}
}

// addTransposed adds Aᵀy to v.
func (k *kkt) addTransposed(p *problem, v, y []float64) {
	for i, multiplier := range y {
		index, values := k.jacobian.Column(i)
		for e, j := range index {
			v[j] += values[e] * multiplier
		}
	}
	for j, e := range p.extras {
		v[k.n+j] += e.sign * y[e.row]
	}
}
