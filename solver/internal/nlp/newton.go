package nlp

import (
	"math"

	"github.com/optimd/optimd/solver/internal/kernel"
)

// regularizer remembers how the KKT matrix was last made fit.
type regularizer struct {
	// lastW is the last δw that was not zero.
	lastW float64
	// dependent counts the steps in a row that needed δc.
	dependent int
}

const (
	firstDeltaW, minDeltaW, maxDeltaW = 1e-4, 1e-20, 1e150
	// δc is deltaCShare·μ^¼.
	deltaCShare = 1e-8
	// After this many steps in a row with dependent rows, δc is used without a trial.
	alwaysDependent = 3
)

// nextW returns the δw to try after one that failed.
func (r *regularizer) nextW(failed float64) float64 {
	switch {
	case failed == 0 && r.lastW == 0:
		return firstDeltaW
	case failed == 0:
		return max(minDeltaW, r.lastW/3)
	case r.lastW == 0 || failed > 1e5*r.lastW:
		return 100 * failed
	}
	return 8 * failed
}

// linearize computes H, Σ and the gradient of φ.
func (b *barrier) linearize() {
	for i, y := range b.y {
		b.rowScratch[i] = b.scale[i] * y
	}
	if b.signed {
		b.signMultipliers(b.rowScratch)
	}
	if hessian := b.kkt.hessian.Value; !b.tape.Hessian(b.weight, b.rowScratch, hessian) {
		for e, v := range hessian {
			if v*0 != 0 { // as for x^1.5 at 0
				hessian[e] = 0
			}
		}
	}
	clear(b.sigma)
	if b.elastic != nil {
		b.elastic.curvature(b.sigma)
	}
	copy(b.slope, b.gradient)
	for k, bound := range b.bounds {
		inverse := 1 / b.at.slack[k]
		b.sigma[bound.index] += b.z[k] * inverse
		b.slope[bound.index] += b.mu * bound.sign * (float64(bound.damping) - inverse)
	}
}

// signMultipliers replaces the weight of each inequality by that of its slack's bounds. The
// two agree at a solution, but only the second always has the right sign.
func (b *barrier) signMultipliers(weights []float64) {
	last := int32(-1)
	for k, bound := range b.bounds {
		if j := int(bound.index); j >= b.n && (b.elastic == nil || j < b.elastic.first) {
			row := b.extras[j-b.n].row
			if row != last {
				weights[row], last = 0, row
			}
			weights[row] -= b.scale[row] * bound.sign * b.z[k]
		}
	}
}

// newtonStep computes the step with the least regularisation that makes it one of descent.
// It reports false if there is none.
func (b *barrier) newtonStep() (bool, error) {
	b.linearize()
	deltaW, ok, err := b.regularize(func() accuracy { return b.solveNewton(&b.step, b.at.c) })
	b.last.Regularization = deltaW
	return ok, err
}

// regularize factors the KKT matrix, adding δc where rows are dependent and δw until its
// inertia is right, and until solve gives an accurate solution.
func (b *barrier) regularize(solve func() accuracy) (deltaW float64, ok bool, err error) {
	const unstable, meaningless = 1e-8, 0.1
	r := &b.regularizer
	deltaC, smallC := 0.0, deltaCShare*math.Pow(b.mu, 0.25)
	if r.dependent >= alwaysDependent {
		deltaC = smallC
	}
	for deltaW <= maxDeltaW {
		verdict, err := b.kkt.factor(b.problem, b.sigma, deltaW, deltaC)
		if err != nil {
			return 0, false, err
		}
		if verdict == fit {
			quality := solve()
			if quality.backward > unstable && b.kkt.factorization.Sharpen() {
				continue
			}
			if quality.relative < meaningless {
				r.remember(deltaW, deltaC)
				return deltaW, true, nil
			}
			verdict = singular
		}
		if verdict == singular && deltaC == 0 && b.m > 0 {
			deltaC = smallC
		} else {
			deltaW = r.nextW(deltaW)
		}
	}
	return 0, false, nil
}

func (r *regularizer) remember(deltaW, deltaC float64) {
	if deltaW > 0 {
		r.lastW = deltaW
	}
	if r.dependent++; deltaC == 0 {
		r.dependent = 0
	}
}

// solveNewton sets d.w and d.y to the step that removes the residual c.
func (b *barrier) solveNewton(d *direction, c []float64) accuracy {
	for j, v := range b.stationarity {
		d.w[j] = -(v + (b.slope[j] - b.gradient[j]))
	}
	for i, v := range c {
		d.y[i] = -v
	}
	return b.kkt.solve(d.w, d.y)
}

// estimateMultipliers sets y to make the dual residual least, or to zero if that takes
// multipliers above limit, as nearly dependent rows do.
func (b *barrier) estimateMultipliers(limit float64) error {
	clear(b.y)
	b.findStationarity()
	residual := b.dualResidual()
	if b.m == 0 || kernel.Largest(residual) == 0 {
		return nil
	}
	b.tape.Hessian(0, nil, b.kkt.hessian.Value)
	clear(b.sigma)
	verdict, err := b.kkt.factor(b.problem, b.sigma, 1, 0)
	if verdict != fit || err != nil {
		return err
	}
	for j := range residual {
		residual[j] = -residual[j]
	}
	if b.kkt.solve(residual, b.y); !(kernel.Largest(b.y) <= limit) {
		clear(b.y)
	}
	b.findStationarity()
	return nil
}
