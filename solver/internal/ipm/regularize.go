package ipm

import "math"

// regularizer steers two kinds of regularisation.
//
// The proximal term ρ is part of the Newton equations. It bounds 1/Θ, and with it their
// condition, at the price of leaving ρ·dx in the dual residual.
//
// The shifts of the diagonal are in the factorisation only. They keep its pivots away
// from zero, at the price of refinement steps.
type regularizer struct {
	// rho is proximal times the ratio of dual to primal sizes.
	proximal, rho float64
	// The shifts are their base values times 10^level. After level is raised, hold
	// counts the iterations until it may fall again.
	level, hold int
	// careful is set once the factorisation is seen to be inexact. From then on every
	// direction is refined, not only the one that is taken.
	careful bool
	allowed accuracy
}

const (
	firstProximal, minProximal, maxProximal = 1e-10, 1e-20, 1e-6
	proximalFactor                          = 30.0
	// ρ may rise while ρ·dx is below lightDrag times the error allowed, and falls when
	// it is above heavyDrag times that.
	lightDrag, heavyDrag = 0.3, 3.0

	// quasiDefiniteShift moves both diagonal blocks of a system with kept columns.
	// The normal equations need only emptyRowShift, for rows without entries.
	quasiDefiniteShift, emptyRowShift = 1e-11, 1e-18
	// diagonalShare is added to each row's diagonal entry, relative to itself. It
	// outweighs rounding, so that dependent rows leave a small positive pivot.
	diagonalShare      = 2e-15
	minLevel, maxLevel = -4, 4
	holdFor            = 3

	// maxAttempts bounds the factorisations spent on one step.
	maxAttempts = 4

	// forcing is the error allowed in the Newton equations, relative to the residual.
	// An error of 1/forcing times that undoes all that the step gains.
	forcing = 0.05
	// slowRefinement is the number of steps beyond which regularisation is adapted.
	slowRefinement = 3
	// freeWeight makes Θ of a free variable that of one ten times its size from a bound.
	freeWeight = 1e-2
)

// factor forms Θ = Σ z/t + ρ and factors the Newton system. It returns false if the
// solve is interrupted.
func (m *method) factor() bool {
	theta, lowers := m.system.theta, len(m.form.lower)
	for k, t := range m.t {
		m.inverseT[k] = 1 / t
	}
	xNorm, root := norm(m.x), math.Sqrt(float64(1+len(m.x)))
	xSize := 1 + xNorm/root
	ratio := (1 + norm(m.qx)/root) / xSize
	m.rho = m.proximal * ratio
	for j := range lowers {
		theta[j] = m.z[j]*m.inverseT[j] + m.rho
	}
	for j := range m.form.upper {
		theta[j] += m.z[lowers+j] * m.inverseT[lowers+j]
	}
	for j := lowers; j < len(theta); j++ {
		size := xSize + math.Abs(m.x[j])
		theta[j] = freeWeight*m.mu/(size*size) + m.rho
	}

	yNorm := norm(m.y)
	m.allowed = accuracy{m.allowance(m.primal, 1+xNorm, 1+yNorm), m.allowance(m.dual, 1+yNorm, 1+xNorm)}
	boost := math.Pow10(m.level)
	by := shifts{row: emptyRowShift / ratio, share: diagonalShare * max(1, boost)}
	if len(m.system.kept) > 0 {
		by.kept, by.row = boost*quasiDefiniteShift*ratio, boost*quasiDefiniteShift/ratio
	}
	return m.system.factor(by)
}

// allowance is the error allowed in one block of the Newton equations, whose terms have
// the given size and whose multipliers have the given price. It is small beside the
// residual, or else worth little beside the gap.
func (m *method) allowance(residual []float64, size, price float64) float64 {
	const margin = 0.01
	harmless := min(m.gap/price, margin*size*min(1, m.gap/m.objectiveSize()))
	return forcing*max(norm(residual), harmless) + roundoff*size
}

// ensureRefined refines the direction in hand, unless every direction is.
func (m *method) ensureRefined() {
	if m.careful || m.control.Interrupted() {
		return
	}
	d := &m.step
	m.formRightSide(d)
	d.refinement = m.system.refine(m.rhs, m.primal, d.x, d.y, m.allowed)
	if m.careful = d.refinement.steps > 0; m.careful {
		m.complete(d)
	}
}

// adaptRegularization learns from the direction in hand. It reports whether that is
// spoilt and a new factorisation may do better.
func (m *method) adaptRegularization() (again bool) {
	left, drag := m.step.refinement.left, m.rho*norm(m.step.x)/m.allowed.dual
	if math.IsNaN(left + drag) {
		left, drag = math.Inf(1), 0
	}
	troubled, raised := left > 1 || m.step.refinement.steps > slowRefinement, false
	switch {
	case troubled && drag < lightDrag*max(1, left) && m.proximal < maxProximal:
		m.proximal, raised = m.proximal*proximalFactor, true
	case drag > heavyDrag*max(1, left) && m.proximal > minProximal:
		m.proximal /= proximalFactor
	}
	m.hold--
	lowest := minLevel
	if len(m.system.kept) == 0 {
		lowest = 0
	}
	switch unfit := m.system.unfit > 0; {
	case unfit && (troubled || m.step.refinement.steps > 0) && m.level < maxLevel:
		m.level, m.hold, raised = m.level+1, holdFor, true
	case !unfit && troubled && m.level > lowest && m.hold <= 0:
		m.level--
	}
	return raised && left > 1/forcing
}
