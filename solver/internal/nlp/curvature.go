package nlp

import (
	"math"
	"math/rand/v2"

	"github.com/optimd/optimd/solver/internal/kernel"
	"github.com/optimd/optimd/solver/model"
)

const (
	// Curvature within ±flat of zero decides nothing. Below weak, terms of higher order may
	// outweigh it within the accuracy of the point, as they do for x³.
	flat, weak = 1e-6, 1e-2
	// A probe must lower the objective by this share of its size, or by less where negative
	// curvature shows that the gain is no accident of the tolerances.
	clearGain, curvedGain = 1e-6, 1e-11
	// maxAxisProbes bounds the variables that are probed one by one for a kink.
	maxAxisProbes = 200
)

// leaveSaddle applies the second-order test to a stationary point. It looks along the
// direction of least curvature, and where the functions have kinks or jumps along others
// too. If it finds a lower feasible point it moves there, and returns Saddle.
func (b *barrier) leaveSaddle() (model.Curvature, error) {
	b.linearize()
	random, d := rand.NewPCG(1, 2), b.step.w
	randomize := func() {
		for j := range d {
			d[j] = float64(int64(random.Uint64())) / (1 << 63)
		}
	}
	deltaW, ok, err := b.regularize(func() accuracy { return accuracy{} })
	if !ok || err != nil {
		return model.Undecided, err
	}
	randomize()
	least := b.leastCurvature(deltaW)
	switch {
	case least < -flat:
		if b.probe(1e-5, curvedGain) {
			return model.Saddle, nil
		}
	case least < weak:
		if b.probe(1e-2, clearGain) || b.parent == nil && b.followValley() {
			return model.Saddle, nil
		}
	}
	if !b.smooth {
		for j := -1; j < min(b.n, maxAxisProbes); j++ {
			if b.control.Interrupted() {
				break
			}
			if randomize(); j >= 0 {
				clear(d)
				d[j] = 1
			}
			if b.crossKink() || b.inverseIteration() < math.Inf(1) && b.probe(1e-6, curvedGain*100) {
				return model.Saddle, nil
			}
		}
	}
	b.refresh()
	if least > flat && deltaW == 0 && b.smooth {
		return model.Minimum, nil
	}
	return model.Undecided, nil
}

// leastCurvature estimates the least eigenvalue of the Hessian on the null space of A, with
// the matrix that was factored with the shift deltaW. It leaves the vector in step.w.
func (b *barrier) leastCurvature(deltaW float64) float64 {
	rounds := 3
	if deltaW > flat {
		rounds = 100 // the shift narrows the gaps between the eigenvalues
	}
	least := math.Inf(1)
	for range rounds {
		before := least
		least = b.inverseIteration() - deltaW
		if math.IsInf(least, 1) || least < -flat && before-least < -0.01*least || b.control.Interrupted() {
			break
		}
	}
	return least
}

// inverseIteration applies the inverse of the factored matrix to step.w and normalises it.
// It returns the Rayleigh quotient, or +∞ if the constraints leave no room to move.
func (b *barrier) inverseIteration() float64 {
	const pinned = 1e6
	d, before := b.step.w, b.scratch
	clear(d[b.n:]) // lengths are those of x
	copy(before, d)
	clear(b.step.y)
	b.kkt.solve(d, b.step.y)
	square := kernel.Dot(d[:b.n], d)
	if !(square*pinned*pinned > kernel.Dot(before, before)/pinned) || math.IsInf(square, 1) {
		return math.Inf(1)
	}
	quotient := kernel.Dot(before, d) / square
	for j := range d {
		d[j] /= math.Sqrt(square)
	}
	return quotient
}

// probe walks along ±step.w with growing steps, from the share shortest of the size of x,
// until the Lagrangian rises. It moves to the farthest point on the way that is feasible and
// gains the given share of the objective.
func (b *barrier) probe(shortest, share float64) bool {
	const ratio, longestShare = 4, 0.5
	d, merit := b.step.w, b.lagrangian
	here, margin := merit(b.at), share*(b.unit()+math.Abs(b.at.f))
	for _, factor := range [...]float64{longestShare / b.reach(d), -1} {
		for j := range d {
			d[j] *= factor
		}
		longest := b.longestStep(b.at, d, 0.99)
		first := longest
		for first > ratio*shortest {
			first /= ratio
		}
		lowest, best := here, 0.0
		for step := first; step <= longest && step > 0 && !b.control.Interrupted(); step *= ratio {
			if !b.try(&b.step, step) || merit(b.trial) > lowest+margin {
				break
			}
			if merit(b.trial) < lowest {
				lowest, best = merit(b.trial), step
			}
		}
		for step := best; step >= first && !b.control.Interrupted(); step /= 2 {
			if !b.try(&b.step, step) || merit(b.trial) >= here-margin {
				break
			}
			if b.returnToConstraints() && merit(b.trial) < here-margin {
				return b.jump(step, here-merit(b.trial))
			}
		}
	}
	return false
}

// followValley tries steps along the flat direction ±step.w, each followed by a Newton step
// across it. Peano's (y − x²)(y − 3x²) rises along every line through 0, but not along y = 2x².
func (b *barrier) followValley() bool {
	d, across := b.step.w, &b.corrected
	here, margin := b.lagrangian(b.at), clearGain*(b.unit()+math.Abs(b.at.f))
	removeAlong := func(v []float64) { kernel.Axpy(-kernel.Dot(v, d)/kernel.Dot(d, d), d, v) }
	for range 2 {
		for j := range d {
			d[j] = -d[j]
		}
		step := b.longestStep(b.at, d, 0.99) / 4
		if b.control.Interrupted() || !b.try(&b.step, step) || !b.differentiate(b.trial) {
			continue
		}
		copy(across.w, b.gradient)
		b.kkt.addTransposed(b.problem, across.w, b.y)
		for k, bound := range b.bounds {
			across.w[bound.index] -= bound.sign * b.z[k]
		}
		removeAlong(across.w)
		copy(across.y, b.trial.c)
		b.kkt.solve(across.w, across.y)
		removeAlong(across.w)
		for j, v := range across.w {
			across.w[j] = -v
		}
		b.move(b.trial, b.trial, b.longestStep(b.trial, across.w, 0.99), across.w)
		gains := func() bool { return b.lagrangian(b.trial) < here-margin }
		if b.evaluate(b.trial) && gains() && b.returnToConstraints() && gains() {
			return b.jump(step, here-b.lagrangian(b.trial))
		}
	}
	return false
}

// crossKink moves a little along ±step.w if the Lagrangian then falls in proportion to the
// step. The multipliers belong to one side of a kink, and so do the linearised rows that
// confine probe; this looks at the other side.
func (b *barrier) crossKink() bool {
	const share, gain = 1e-5, 1e-8
	d := b.step.w
	clear(d[b.n:])
	here, length := b.lagrangian(b.at), share/b.reach(d)
	fall := func(step float64) float64 {
		for j, v := range d {
			b.corrected.w[j] = step * v
		}
		if b.longestStep(b.at, b.corrected.w, 0.5) < 1 || !b.try(&b.corrected, 1) {
			return 0
		}
		return here - b.lagrangian(b.trial)
	}
	for _, step := range [...]float64{length, -length} {
		// Curvature alone would gain 16 times as much with 4 times the step.
		if near := fall(step / 4); near > gain/4*(b.unit()+math.Abs(b.at.f)) {
			if far := fall(step); far > near && far < 8*near {
				return b.jump(length, far)
			}
		}
	}
	return false
}

func (b *barrier) lagrangian(at *point) float64 { return at.phi(b.mu) + kernel.Dot(b.y, at.c) }

// reach returns the largest change in d relative to the size of its variable.
func (b *barrier) reach(d []float64) (reach float64) {
	for j, v := range d[:b.n] {
		reach = max(reach, math.Abs(v)/max(1, math.Abs(b.at.w[j])))
	}
	return reach
}

// returnToConstraints corrects the trial point until it is as feasible as the current one,
// and reports whether it could.
func (b *barrier) returnToConstraints() bool {
	const maxRounds = 20
	d, allowed := &b.corrected, max(kernel.Largest(b.at.c), 1e-10)
	for round := 0; kernel.Largest(b.trial.c) > allowed; round++ {
		before := b.trial.theta
		clear(d.w)
		for i, c := range b.trial.c {
			d.y[i] = -c
		}
		b.kkt.solve(d.w, d.y)
		b.move(b.trial, b.trial, b.longestStep(b.trial, d.w, 0.99), d.w)
		if round == maxRounds || !b.evaluate(b.trial) || !(b.trial.theta < before/2) {
			return false
		}
	}
	return true
}

// jump moves to the trial point, with a μ in proportion to the gain so that the iterates
// can follow bounds that become active.
func (b *barrier) jump(step, gain float64) bool {
	if !b.differentiate(b.trial) {
		b.refresh()
		return false
	}
	b.at, b.trial = b.trial, b.at
	b.setMu(max(b.mu, min(1e-3, 0.01*gain/float64(1+len(b.bounds)))))
	b.findStationarity()
	b.last, b.length, b.drift = model.FilterStep{Mu: b.mu, NegativeCurvature: true}, step, gain
	return true
}
