package linear

import (
	"math"

	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// damping is the share of the way to the boundary that a step may go.
const damping = 0.9

// SelfDual solves an LP by following the central path of its self-dual embedding.
func SelfDual(c *run.Control, problem model.Problem) (*model.Result, error) {
	return solveEmbedded(c, problem.(*model.LP), followPath)
}

// followPath lowers μ by the share θ, and returns to the path by Newton steps. A short
// step stays so near the path that one full Newton step is enough.
func followPath(e *embedding) {
	pairs := float64(e.n + 1)
	theta, kappa, short := 0.5, e.c.Number("kappa"), e.c.Choice("step") == "short"
	if short {
		theta = 1 / (2 * math.Sqrt(pairs))
	}
	mu := 1.0
	report := func(step float64) {
		if e.c.Watched() {
			e.report(step, &model.SelfDualStep{Mu: mu, Tau: e.tau(), Proximity: e.proximity(mu)})
		}
	}
	report(0)
	for !e.finished(pairs * mu) {
		mu *= 1 - theta
		for due := short; due || !short && e.proximity(mu) >= kappa; due = false {
			if !e.mayStep() || !e.newton(mu) {
				return
			}
			step := min(1, damping*e.longestStep())
			e.move(step)
			report(step)
		}
	}
}

// proximity returns ½‖√(zs/μ) − √(μ/zs)‖, which is zero on the central path.
func (e *embedding) proximity(mu float64) float64 {
	sum := 0.0
	for j, z := range e.z {
		v := z * e.s[j] / mu
		sum += (v - 1) * (v - 1) / v
	}
	return math.Sqrt(sum) / 2
}
