package ipm

import (
	"math"

	"github.com/optimd/optimd/solver/internal/kernel"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// point is an iterate or a direction. Each bound has a slack t and a multiplier z:
// first x − t = l for all lower bounds, then x + t = u for all upper bounds.
type point struct{ x, y, t, z []float64 }

// method is the state of one run.
type method struct {
	control *run.Control
	form    *form
	system  *system
	safe    bool

	point
	residuals
	// step is the direction in hand, and trial one that may replace it.
	step, trial direction
	// inverseT and inverseZ are 1/t and 1/z. rhs is the first block of the right side.
	inverseT, inverseZ, rhs []float64
	// careful is set once the factorisation is seen to be inexact. From then on every
	// direction is refined, not only the one that is taken.
	careful           bool
	crampedGap        float64
	primalSide        bool
	proximal, rho     float64
	level, hold       int
	reach             float64
	cramped, restarts int
	taken             model.InteriorStep

	judge
}

func newMethod(c *run.Control, f *form, s *system, safe bool) *method {
	n, rows, bounds := f.a.Columns, f.a.Rows, len(f.lower)+len(f.upper)
	space := make(arena, 7*n+5*rows+11*bounds+len(f.diagonal))
	newPoint := func() point { return point{space.take(n), space.take(rows), space.take(bounds), space.take(bounds)} }
	m := &method{control: c, form: f, system: s, safe: safe, careful: safe, proximal: proximalWeight, point: newPoint()}
	m.step = direction{point: newPoint(), target: space.take(bounds)}
	m.trial = direction{point: newPoint(), target: space.take(bounds)}
	m.inverseT, m.inverseZ, m.rhs = space.take(bounds), space.take(bounds), space.take(n)
	m.residuals = residuals{
		primal: space.take(rows), dual: space.take(n), bound: space.take(bounds),
		aty: space.take(n), qx: space.take(len(f.diagonal)),
	}
	m.judge = newJudge(c, f, space.take(n), space.take(rows))
	return m
}

// run iterates until the judge has a verdict or a limit is reached.
func (m *method) run() model.Status {
	if !m.start() {
		return m.control.Status()
	}
	for {
		m.measure()
		m.report()
		if status := m.verdict(); status != undecided {
			return status
		}
		if !m.control.Allows() || !m.factor() {
			return m.control.Status()
		}
		m.predict()
		if m.isCramped() {
			m.restart()
		} else {
			m.correct()
			m.recentre()
			m.check()
			if m.adapt() {
				continue
			}
			m.advance()
		}
		m.control.Count()
	}
}

// residuals holds what is derived from the iterate.
type residuals struct {
	// primal is b − Ax, dual is c + Qx − Aᵀy − z_l + z_u, and bound is x − l − t or u − x − t.
	primal, dual, bound []float64
	aty, qx             []float64
	// gap is tᵀz, and mu its mean.
	gap, mu float64
	// The objective is constant + linear + quadratic.
	linear, quadratic float64
	allowed           accuracy
}

func (m *method) objective() float64 { return m.form.constant + m.linear + m.quadratic }

// measure computes the residuals.
func (m *method) measure() {
	f, a, lowers := m.form, &m.form.a, len(m.form.lower)
	copy(m.primal, f.b)
	primal, y := m.primal, m.y
	for j, x := range m.x {
		from, to := a.Start[j], a.Start[j+1]
		index := a.Index[from:to]
		value := a.Value[from:][:len(index)]
		var aty float64
		for k, i := range index {
			aty += value[k] * y[i]
			primal[i] -= value[k] * x
		}
		m.aty[j], m.dual[j] = aty, f.c[j]-aty
	}
	for j, lower := range f.lower {
		m.bound[j] = m.x[j] - lower - m.t[j]
		m.dual[j] -= m.z[j]
	}
	for j, upper := range f.upper {
		m.bound[lowers+j] = upper - m.x[j] - m.t[lowers+j]
		m.dual[j] += m.z[lowers+j]
	}
	if m.linear = kernel.Dot(f.c, m.x); len(m.qx) > 0 {
		f.hessianTimes(m.x, m.qx)
		kernel.Axpy(1, m.qx, m.dual)
		m.quadratic = kernel.Dot(m.qx, m.x) / 2
	}
	m.gap = kernel.Dot(m.t, m.z)
	m.mu = m.gap / float64(max(1, len(m.t)))
}

const (
	// proximalWeight is the least Θ, relative to the ratio of dual to primal sizes.
	proximalWeight = 1e-10
	freeWeight     = 1e-2
	// keptWeight and rowWeight regularise the factorisation only.
	keptWeight, rowWeight, normalRowWeight = 1e-11, 1e-11, 1e-18
	// forcing is the error allowed in the Newton equations, relative to the residual.
	forcing = 0.05
)

// factor forms Θ = Σ z/t and factors the Newton system. It returns false if the solve
// is interrupted.
func (m *method) factor() bool {
	theta, lowers := m.system.theta, len(m.form.lower)
	for k, t := range m.t {
		m.inverseT[k], m.inverseZ[k] = 1/t, 1/m.z[k]
	}
	xNorm, yNorm := norm(m.x), norm(m.y)
	xSize := 1 + xNorm/math.Sqrt(float64(1+len(m.x)))
	gSize := 1 + norm(m.qx)/math.Sqrt(float64(1+len(m.x)))
	ratio := gSize / xSize
	m.rho = m.proximal * ratio
	for j := range lowers {
		theta[j] = m.z[j]*m.inverseT[j] + m.rho
	}
	for j := range m.form.upper {
		theta[j] += m.z[lowers+j] * m.inverseT[lowers+j]
	}
	// A free variable is weighted like one that is far from its bound.
	for j := lowers; j < len(theta); j++ {
		far := xSize + math.Abs(m.x[j])
		theta[j] = freeWeight*m.mu/(far*far) + m.rho
	}

	relative := min(1, m.gap/m.objectiveSize())
	const roundoff = 1e-16
	m.allowed = accuracy{
		primal: forcing*max(norm(m.primal), min(m.gap/(1+yNorm), 0.01*relative*(1+xNorm))) + roundoff*(1+xNorm),
		dual:   forcing*max(norm(m.dual), min(m.gap/(1+xNorm), 0.01*relative*(1+yNorm))) + roundoff*(1+yNorm),
	}
	boost := math.Pow(levelFactor, float64(m.level))
	share := diagonalShare * max(1, boost)
	if len(m.system.kept) == 0 {
		return m.system.factor(0, normalRowWeight/ratio, share)
	}
	return m.system.factor(boost*keptWeight*ratio, boost*rowWeight/ratio, share)
}

const levelFactor = 10.0
const minLevel, maxLevel = -4, 3
const redoError = 20.0
const dragShare, dragLimit = 0.3, 10.0
const proximalFactor = 30.0
const minProximal, maxProximal = 1e-20, 1e-6
const holdFor = 3

// adapt
func (m *method) adapt() (redo bool) {
	m.hold--
	drag := m.rho * norm(m.step.x) / m.allowed.dual
	if s := m.system; (s.left > 1 || s.steps > 2) && drag < max(1, s.left)*dragShare && m.proximal < maxProximal {
		m.proximal *= proximalFactor
		redo = s.left > redoError
	} else if drag > dragLimit*max(1, s.left) && m.proximal > minProximal {
		m.proximal /= proximalFactor
	}
	switch s := m.system; {
	case s.unfit > 0 && m.level < maxLevel && s.steps > 0:
		m.level++
		m.hold = holdFor
		return s.left > redoError
	case s.unfit == 0 && (s.left > 1 || s.steps > 2) && m.level > minLevel && m.hold <= 0:
		m.level--
	}
	return redo
}

// report hands the iterate to the observer, in the source's terms.
func (m *method) report() {
	if !m.control.Watched() {
		return
	}
	f := m.form
	x, detail := f.sourcePoint(m.x), m.taken
	detail.Mu = m.mu * math.Abs(f.costScale)
	it := model.Iterate{
		Objective: m.objective() * f.costScale, XNorm: norm(x), Step: detail.PrimalStep,
		Gap: m.gap * math.Abs(f.costScale), Detail: &detail,
	}
	for i, r := range m.primal {
		it.PrimalInfeasibility = max(it.PrimalInfeasibility, math.Abs(r)/f.rowScale[i])
	}
	for k, r := range m.bound {
		j := k
		if k >= len(f.lower) {
			j -= len(f.lower)
		}
		it.PrimalInfeasibility = max(it.PrimalInfeasibility, math.Abs(r*f.columnScale[j]))
	}
	for j, r := range m.dual {
		it.DualInfeasibility = max(it.DualInfeasibility, math.Abs(r*f.costScale/f.columnScale[j]))
	}
	if m.control.FullDetail() || len(x) == 2 {
		it.X = x
	}
	if m.control.FullDetail() {
		it.RowDuals = f.sourceMultipliers(m.y, f.costScale)
	}
	m.control.Report(&it)
}
