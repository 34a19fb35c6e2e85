package linear

import (
	"math"

	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// PotentialReduction solves an LP by lowering the Tanabe–Todd–Ye potential
// Φ = ρ ln(zᵀs) − Σ ln(z_i s_i) on its self-dual embedding.
func PotentialReduction(c *run.Control, problem model.Problem) (*model.Result, error) {
	return solveEmbedded(c, problem.(*model.LP), reducePotential)
}

func reducePotential(e *embedding) {
	pairs := float64(e.n + 1)
	rho := max(pairs+math.Sqrt(pairs), e.c.Number("rho")*pairs)
	report := func(step, mu float64) {
		if e.c.Watched() {
			e.report(step, &model.PotentialStep{Potential: e.potential(rho), Mu: mu})
		}
	}
	report(0, 1)
	for !e.finished(e.gap()) && e.mayStep() {
		mu := e.gap() / rho
		if !e.newton(mu) {
			return
		}
		step := e.minimisePotential(rho)
		e.move(step)
		report(step, mu)
	}
}

func (e *embedding) potential(rho float64) float64 {
	phi := rho * math.Log(e.gap())
	for j, z := range e.z {
		phi -= math.Log(z * e.s[j])
	}
	return phi
}

// minimisePotential returns the step that minimises Φ, by bisection on its slope. Φ is
// quasi-convex along the step. It falls without limit if the step ends in a solution,
// so the search stops just short of the boundary.
func (e *embedding) minimisePotential(rho float64) float64 {
	const bisections, margin = 30, 1e-4
	slope := func(step float64) float64 {
		var gap, gapSlope, barrierSlope float64
		for j := range e.z {
			z, s := e.z[j]+step*e.dz[j], e.s[j]+step*e.ds[j]
			change := e.dz[j]*s + z*e.ds[j]
			gap, gapSlope, barrierSlope = gap+z*s, gapSlope+change, barrierSlope+change/(z*s)
		}
		return rho*gapSlope/gap - barrierSlope
	}
	low, high := 0.0, (1-margin)*e.longestStep()
	for range bisections {
		if middle := (low + high) / 2; slope(middle) < 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}
