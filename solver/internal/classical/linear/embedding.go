package linear

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/optimd/optimd/solver/internal/classical/dense"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

const (
	// defaultGap is ε, the gap zᵀs of the embedding below which an answer is looked for.
	defaultGap = 1e-8
	// leastGap is where a search for an answer ends: nothing but rounding is left.
	leastGap = 1e-28
	// maxSteps bounds the Newton steps that do not halve the gap, per √(n+1).
	maxSteps = 10
)

// embedding is the Goldman–Tucker problem s = Mz + rϑ, ν = n + 1 − rᵀz, with
// z = (x, u, τ), M = [0 Aᵀ −c; −A 0 b; cᵀ −bᵀ 0] of order n, and r = e − Me.
type embedding struct {
	c    *run.Control
	form *canonical
	n    int
	r    []float64
	// z and s have n + 1 entries, of which the last are ϑ and ν.
	z, s, dz, ds  []float64
	d             []float64 // √(z/s)
	residual, low []float64
	lu            *dense.LU

	phase     model.Phase
	best      *model.Result // the most accurate optimum or ray that the verifier passed
	least     float64       // the inaccuracy of that optimum
	formulas  *model.NLP    // the LP, as the verifier may come to see it
	improving []float64     // a ray that proves the LP unbounded if it is feasible
	halved    float64       // the gap when it last halved
	slow      int           // steps since then
	iterate   model.Iterate
}

// solveEmbedded runs a method on the embedding of lp. An improving ray leaves open
// whether the LP is feasible, so the method then runs again without the objective.
func solveEmbedded(c *run.Control, lp *model.LP, method func(*embedding)) (*model.Result, error) {
	e, err := newEmbedding(c, lp)
	if err != nil {
		return nil, err
	}
	method(e)
	if e.best != nil || e.improving == nil {
		return e.result(), nil
	}
	aimless := *lp
	aimless.Cost = make([]float64, len(lp.Cost))
	e.form.lp, e.phase = &aimless, model.PhaseFeasibility
	clear(e.form.c)
	ray := e.improving
	e.start()
	method(e)
	r := e.result()
	if r.Status == model.Optimal {
		r = &model.Result{Status: model.Unbounded, X: r.X, Ray: ray}
	}
	return r, nil
}

func newEmbedding(c *run.Control, lp *model.LP) (*embedding, error) {
	form := newCanonical(lp)
	if choice := c.Choice("scale"); choice == "on" || choice == "auto" && !form.wellScaled() {
		form.scale()
	}
	n := len(form.columns) + len(form.rows) + 1
	lu, err := dense.NewLU(c, "the Newton matrix of the embedding", n)
	if err != nil {
		return nil, err
	}
	e := &embedding{c: c, form: form, n: n, lu: lu, dz: ones(n + 1), ds: ones(n + 1), d: ones(n), residual: ones(n), low: ones(n)}
	e.start()
	return e, nil
}

// start goes to all ones, the point of the central path with μ = 1.
func (e *embedding) start() {
	e.z, e.s, e.r = ones(e.n+1), ones(e.n+1), ones(e.n)
	e.formulas = e.form.lp.NLP()
	e.improving, e.halved, e.slow = nil, math.Inf(1), 0
	e.eachEntry(func(i, j int, v float64) {
		e.r[i] -= v
		e.r[j] += v
	})
}

// eachEntry visits the entries M_ij above the diagonal. Those below are −M_ij.
func (e *embedding) eachEntry(visit func(i, j int, v float64)) {
	f, tau := e.form, e.n-1
	for j, c := range f.c {
		index, value := f.a.Column(j)
		for k, i := range index {
			visit(j, len(f.c)+int(i), value[k])
		}
		visit(j, tau, -c)
	}
	for i, b := range f.b {
		visit(len(f.c)+i, tau, b)
	}
}

func (e *embedding) gap() float64 { return floats.Dot(e.z, e.s) }
func (e *embedding) tau() float64 { return e.z[e.n-1] }

// newton computes the step toward the point of the central path with z·s = μ:
// Δϑ = μ − ϑ, (M + Z⁻¹S)Δz = μZ⁻¹e − s − Δϑ·r, Δs = μZ⁻¹e − s − Z⁻¹SΔz.
// The matrix is factored as I + DMD, with D = √(Z/S).
func (e *embedding) newton(mu float64) bool {
	n, z, s, d := e.n, e.z, e.s, e.d
	e.lu.Clear()
	for j := range d {
		d[j] = math.Sqrt(z[j] / s[j])
		e.lu.Column(j)[j] = 1
	}
	e.eachEntry(func(i, j int, v float64) {
		v *= d[i] * d[j]
		e.lu.Column(j)[i], e.lu.Column(i)[j] = v, -v
	})
	if !e.lu.Factor() {
		return false
	}
	clear(e.dz)
	e.dz[n] = mu - z[n]
	for range 2 { // a solve, and one round of refinement
		e.computeResidual(mu)
		floats.Mul(e.residual, d)
		e.lu.Solve(e.residual)
		for j, v := range e.residual {
			e.dz[j] += d[j] * v
		}
	}
	for j, dz := range e.dz {
		e.ds[j] = (mu-s[j]*dz)/z[j] - s[j]
	}
	return !floats.HasNaN(e.ds)
}

// computeResidual sets residual to what the present Δz leaves of its equation. It takes
// s as Mz + rϑ, summed in double length, so that the errors of earlier steps are undone:
// the two rows of an equation leave an interior no wider than ϑ.
func (e *embedding) computeResidual(mu float64) {
	sum, low := e.residual, e.low
	for j := range sum {
		sum[j], low[j] = 0, (mu-e.s[j]*e.dz[j])/e.z[j]-mu*e.r[j]
	}
	add := func(i int, a, b float64) {
		product := float64(a * b)
		total := sum[i] + product
		added := total - sum[i]
		low[i] += (sum[i] - (total - added)) + (product - added) + math.FMA(a, b, -product)
		sum[i] = total
	}
	for _, z := range [...][]float64{e.z, e.dz} {
		e.eachEntry(func(i, j int, v float64) {
			add(i, -v, z[j])
			add(j, v, z[i])
		})
	}
	floats.Add(sum, low)
}

// longestStep returns the step at which an entry of z or s reaches zero.
func (e *embedding) longestStep() float64 {
	fastest := 0.0
	for j := range e.z {
		fastest = max(fastest, -e.dz[j]/e.z[j], -e.ds[j]/e.s[j])
	}
	return 1 / fastest
}

func (e *embedding) move(step float64) {
	floats.AddScaled(e.z, step, e.dz)
	floats.AddScaled(e.s, step, e.ds)
	e.slow++
	if gap := e.gap(); gap <= e.halved/2 {
		e.halved, e.slow = gap, 0
	}
	e.c.Count()
}

// mayStep reports whether the limits allow a step, and the steps still lead somewhere.
func (e *embedding) mayStep() bool {
	return e.c.Allows() && float64(e.slow) < maxSteps*(2+math.Sqrt(float64(e.n)))
}
