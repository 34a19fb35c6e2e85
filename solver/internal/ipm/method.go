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
	// inverseT is 1/t. rhs is the first block of the right side.
	inverseT, rhs  []float64
	ratesT, ratesZ []rate
	// taken describes the last step.
	taken model.InteriorStep

	room
	regularizer
	judge
}

func newMethod(c *run.Control, f *form, s *system, safe bool) *method {
	n, rows, bounds := f.a.Columns, f.a.Rows, len(f.lower)+len(f.upper)
	space := make(arena, 7*n+5*rows+10*bounds+len(f.diagonal))
	newPoint := func() point { return point{space.take(n), space.take(rows), space.take(bounds), space.take(bounds)} }
	m := &method{control: c, form: f, system: s, safe: safe, point: newPoint()}
	m.step = direction{point: newPoint(), target: space.take(bounds)}
	m.trial = direction{point: newPoint(), target: space.take(bounds)}
	m.inverseT, m.rhs = space.take(bounds), space.take(n)
	m.residuals = residuals{
		primal: space.take(rows), dual: space.take(n), bound: space.take(bounds),
		aty: space.take(n), qx: space.take(len(f.diagonal)),
	}
	m.regularizer = regularizer{proximal: firstProximal, careful: safe}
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
		if !m.control.Allows() || !m.findDirection() {
			return m.control.Status()
		}
		if m.isCramped() {
			m.restart()
		} else {
			m.advance()
		}
		m.control.Count()
	}
}

// findDirection computes the next step, again with more regularisation if rounding
// spoils it. It returns false if the solve is interrupted.
func (m *method) findDirection() bool {
	for attempt := 1; m.factor(); attempt++ {
		if m.predict(); m.control.Interrupted() {
			break
		}
		m.correct()
		m.recentre()
		if m.ensureRefined(); m.control.Interrupted() {
			break
		}
		if again := m.adaptRegularization(); !again || attempt == maxAttempts {
			return true
		}
	}
	return false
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
}

func (m *method) objective() float64 { return m.form.constant + m.linear + m.quadratic }

// measure computes the residuals.
func (m *method) measure() {
	f, a, lowers := m.form, &m.form.a, len(m.form.lower)
	copy(m.primal, f.b)
	m.system.columns.sweep(m.primal, func(from, to int, sums []float64) {
		for j, y := from, m.y; j < to; j++ {
			index, value := a.Column(j)
			x, aty := m.x[j], 0.0
			for k, v := range value[:len(index)] {
				aty += v * y[index[k]]
				sums[index[k]] -= v * x
			}
			m.aty[j], m.dual[j] = aty, f.c[j]-aty
		}
	})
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
		it.PrimalInfeasibility = max(it.PrimalInfeasibility, math.Abs(r*f.columnScale[k%len(f.lower)]))
	}
	for j, r := range m.dual {
		it.DualInfeasibility = max(it.DualInfeasibility, math.Abs(r*f.costScale/f.columnScale[j]))
	}
	if m.control.WantsPoint() {
		it.X = x
	}
	if m.control.FullDetail() {
		it.RowDuals = f.sourceMultipliers(m.y, f.costScale)
	}
	m.control.Report(&it)
}
