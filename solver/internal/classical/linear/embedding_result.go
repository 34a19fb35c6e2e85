package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/optimd/optimd/solver/internal/verify"
	"github.com/optimd/optimd/solver/model"
)

// finished reports whether the gap is below ε and z yields an answer. The embedding's
// gap is not the LP's: a small τ magnifies it, and then the method must go further.
func (e *embedding) finished(gap float64) bool {
	epsilon := e.c.Tolerance(defaultGap)
	if gap >= epsilon {
		return false
	}
	if e.tau() < e.s[e.n-1] { // it is τ that tends to zero
		return e.best != nil || e.findRay() || gap < leastGap
	}
	now := math.Inf(1)
	for _, z := range [...][]float64{e.z, e.limit()} {
		if r := e.optimum(z); verify.Result(e.form.lp, r, e.c.Accepted()) == nil {
			if now = min(now, e.inaccuracy(r)); e.best == nil || now < e.least {
				e.best, e.least = r, now
			}
		}
	}
	return e.best != nil && (now <= epsilon || now > 10*e.least) || gap < leastGap
}

// limit returns z with zeros for the entries that tend to zero: those below their partners.
func (e *embedding) limit() []float64 {
	limit := slices.Clone(e.z)
	for j, s := range e.s {
		if limit[j] < s {
			limit[j] = 0
		}
	}
	return limit
}

// inaccuracy returns the largest residual of a verified optimum. An LP that was written as
// formulas is checked as such, multiplier by multiplier, and must pass with room to spare.
func (e *embedding) inaccuracy(r *model.Result) float64 {
	largest := func(r model.Residuals) float64 { return max(r.Primal, r.Dual, r.Gap) }
	written := model.Result{X: r.X, RowDuals: r.RowDuals}
	_ = verify.Result(e.formulas, &written, 0) // it claims nothing, so this only measures
	epsilon := e.c.Tolerance(defaultGap)
	return max(largest(r.Residuals), largest(written.Residuals)*min(1, 2*epsilon/verify.Tolerance))
}

// optimum returns (x, u)/τ in the user's terms.
func (e *embedding) optimum(z []float64) *model.Result {
	f := e.form
	return &model.Result{
		Status:   model.Optimal,
		X:        gather(slices.Clone(f.origin), f.columns, 1/e.tau(), z),
		RowDuals: gather(make([]float64, f.lp.Rows.Len()), f.rows, -senseOf(f.lp)/e.tau(), z[len(f.columns):]),
	}
}

// findRay tries u as a proof of infeasibility, and x as an improving ray.
func (e *embedding) findRay() bool {
	f, limit := e.form, e.limit()
	farkas := gather(make([]float64, f.lp.Rows.Len()), f.rows, -1, limit[len(f.columns):])
	if r := (&model.Result{Status: model.Infeasible, Ray: farkas}); verify.Result(f.lp, r, 0) == nil {
		e.best = r
		return true
	}
	ray := gather(make([]float64, len(f.origin)), f.columns, 1, limit)
	r := &model.Result{Status: model.Unbounded, X: make([]float64, len(ray)), Ray: ray}
	if verify.Result(recessionCone(f.lp), r, 0) == nil {
		e.improving = ray
	}
	return e.improving != nil
}

// recessionCone returns lp with every finite bound moved to zero.
func recessionCone(lp *model.LP) *model.LP {
	cone := *lp
	for _, bounds := range []*[]float64{&cone.Variables.Lower, &cone.Variables.Upper, &cone.Rows.Lower, &cone.Rows.Upper} {
		*bounds = slices.Clone(*bounds)
		for k, bound := range *bounds {
			if finite(bound) {
				(*bounds)[k] = 0
			}
		}
	}
	return &cone
}

func (e *embedding) result() *model.Result {
	if e.best != nil {
		return e.best
	}
	r := e.optimum(e.z)
	if r.Status = model.Stalled; !e.c.Allows() {
		r.Status = e.c.Status()
	} else {
		r.Message = "rounding errors ended the path before it gave an optimum or a ray"
	}
	return r
}

// report must be called only if the solve is watched.
func (e *embedding) report(step float64, detail model.Detail) {
	if step == 0 && e.phase == model.PhaseFeasibility {
		return // the second run starts at an iteration that has had its iterate
	}
	r := e.optimum(e.z)
	r.Status = model.Stalled
	_ = verify.Result(e.form.lp, r, 0) // it claims nothing, so this only measures
	e.iterate = model.Iterate{
		Phase: e.phase, Objective: r.Objective, XNorm: floats.Norm(r.X, 2), Step: step, Gap: e.gap(),
		PrimalInfeasibility: r.Residuals.Primal, DualInfeasibility: r.Residuals.Dual, Detail: detail,
	}
	if e.c.FullDetail() {
		e.iterate.X, e.iterate.RowDuals = r.X, r.RowDuals
	}
	e.c.Report(&e.iterate)
}
