package smooth

import (
	"fmt"
	"math"
	"slices"

	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/internal/program"
	"github.com/optimd/optimd/solver/internal/verify"
	"github.com/optimd/optimd/solver/model"
)

// candidate is a point with multipliers, and how far they are from the KKT conditions.
type candidate struct {
	x, y     []float64
	residual float64
}

// Residual returns the verifier's largest relative residual for a point with the
// multipliers y, which may be nil. Conclude falls back on the best pair seen here.
func (p *Problem) Residual(at *Point, y []float64) float64 {
	r, residual := p.result(model.Stalled, at, y), 0.0
	for _, form := range slices.Compact([]model.Problem{p.narrow, p.NLP}) {
		_ = verify.Result(form, r, 0) // it claims nothing, so this only measures
		residual = max(residual, r.Residuals.Primal, r.Residuals.Dual, r.Residuals.Gap)
	}
	if residual < p.best.residual {
		p.best = candidate{r.X, append(make([]float64, p.M-len(y), p.M), y...), residual}
	}
	return residual
}

// Verified reports whether the KKT conditions hold well enough for a result.
func (p *Problem) Verified(at *Point, y []float64) bool {
	return p.Residual(at, y) <= max(verify.Tolerance, p.C.Accepted())
}

func (p *Problem) result(status model.Status, at *Point, y []float64) *model.Result {
	if p.Repair != nil && len(y) > 0 {
		y = slices.Clone(y)
		p.Repair(at, y)
	}
	return &model.Result{Status: status, X: slices.Clone(at.X), RowDuals: p.Duals(y)}
}

// Conclude turns the last iterate into a result. Optimal says here that the method's own
// stopping test was met: the point must still pass the verifier and the second-order test.
// One where the method stalled is given the same chance.
func (p *Problem) Conclude(status model.Status, at *Point, y []float64) *model.Result {
	if y == nil {
		y = make([]float64, p.M)
	}
	if status == model.Optimal || status == model.Stalled {
		status, at, y = p.settle(at, y)
	}
	r := p.result(status, at, y)
	if status == model.Optimal && p.NLP.Objective != expr.None {
		p.judge(r, at, y)
	}
	if r.Status != model.Optimal && r.Status != model.IterationLimit {
		p.certify(r)
	}
	if !verify.Claims(r.Status) && p.C.Interrupted() {
		r.Status, r.Curvature, r.Message = p.C.Status(), 0, ""
	}
	r.Global = r.Status == model.Optimal && (p.NLP.Objective == expr.None || p.Convex())
	switch {
	case r.Message != "":
	case r.Status == model.Diverged:
		r.Message = "the iterates grow without limit"
	case r.Status == model.Stalled:
		r.Message = "the steps make too little progress, at a point that is not stationary"
	case r.Status == model.LocallyInfeasible:
		r.Message = "no step from this point lowers the violation of the constraints"
		for i, v := range at.Rows {
			if math.Abs(p.Excess(at, p.N+i)) > verify.Tolerance*(1+math.Abs(v)) {
				r.ViolatedRows = append(r.ViolatedRows, int32(i))
			}
		}
	}
	return r
}

// settle returns Optimal with the last point, or else the best one, if it meets the KKT
// conditions.
func (p *Problem) settle(at *Point, y []float64) (model.Status, *Point, []float64) {
	if !p.Differentiate(at) {
		return model.Stalled, at, y
	}
	if p.runsAway(at, y) {
		return model.Diverged, at, y
	}
	// The user's problem is one of the two forms. Passing as both is safe, and worth trying for.
	for _, form := range [...]model.Problem{p.NLP, p.narrow} {
		for _, c := range [...]candidate{{x: at.X, y: y}, p.best, {x: at.X, y: p.activeOnly(at, y)}} {
			if c.x == nil {
				continue
			}
			point := p.NewPoint()
			copy(point.X, c.x)
			if p.load(point) && p.Differentiate(point) && p.passes(p.narrow, point, c.y) && p.passes(form, point, c.y) {
				return model.Optimal, point, c.y
			}
		}
	}
	return model.Stalled, at, y
}

func (p *Problem) passes(form model.Problem, at *Point, y []float64) bool {
	r := p.result(model.Optimal, at, y)
	return verify.Result(form, r, p.C.Accepted()) == nil && !p.nearPole(at, r)
}

// nearPole reports whether f could still fall by much on the short way to a bound. Beside
// its own steep slope that gain looks small, as for log x just above 0.
func (p *Problem) nearPole(at *Point, r *model.Result) bool {
	for k, dual := range slices.Concat(r.ReducedCosts, r.RowDuals) {
		slack := p.slack(at, k, dual)
		if 0 < slack && slack < near && math.Abs(dual)*slack > 1e3*r.Residuals.Tolerance*(1+math.Abs(at.F)) {
			return true
		}
	}
	return false
}

// slack returns the distance of variable or row k to the bound that a user's dual presses on.
func (p *Problem) slack(at *Point, k int, dual float64) float64 {
	switch {
	case p.IsEquation(k):
		return 0
	case p.sense*dual < 0:
		return p.Upper[k] - at.Values[k]
	default:
		return at.Values[k] - p.Lower[k]
	}
}

// activeOnly returns y without the multipliers of rows that are clear of their bounds.
func (p *Problem) activeOnly(at *Point, y []float64) []float64 {
	y = slices.Clone(y)
	for i, v := range at.Rows {
		if min(v-p.Lower[p.N+i], p.Upper[p.N+i]-v) > near*(1+math.Abs(v)) {
			y[i] = 0
		}
	}
	return y
}

// runsAway reports whether f goes on falling, at feasible points, as the variables that
// gain by growing are doubled again and again. Far out, a small gradient proves nothing:
// that of log x is one.
func (p *Problem) runsAway(at *Point, y []float64) bool {
	far, growth := p.NewPoint(), make([]float64, p.N)
	p.Combine(growth, at, 1, y)
	for j, x := range at.X {
		if gain := -growth[j] * x; gain > verify.Tolerance*(1+math.Abs(at.F)) && math.Abs(x) > 1 {
			growth[j] = x
		} else {
			growth[j] = 0
		}
	}
	size, last := Largest(growth), at.F
	for step := 1.0; size > 0; step *= 2 {
		if !p.Move(far, at, step, growth) || far.F > last || p.Violation(far) > p.Epsilon {
			return false
		}
		if last = far.F; Diverges(far) {
			return last < at.F
		}
	}
	return false
}

// judge applies the second-order test: only the kind of point asked for is optimal.
func (p *Problem) judge(r *model.Result, at *Point, y []float64) {
	kind, wanted := p.classify(at, y), model.Minimum
	if p.NLP.Maximize {
		wanted = model.Maximum
		if kind == model.Minimum || kind == model.Maximum {
			kind = model.Minimum + model.Maximum - kind
		}
	}
	switch r.Curvature = kind; kind {
	case wanted:
	case model.Undecided:
		r.Status = model.Stationary
		r.Message = fmt.Sprintf("the point is stationary, but second derivatives do not show whether it is a %v", wanted)
	default:
		r.Status = model.Stationary
		r.Message = fmt.Sprintf("the point is stationary, but it is a %v and no %v; try another start", kind, wanted)
	}
}

// certify looks for a ray that explains why a method found no optimum of an LP or QP.
func (p *Problem) certify(r *model.Result) {
	if !p.Polynomial() || p.C.Interrupted() {
		return
	}
	proof, err := program.Auto(p.C.Inner(0), p.narrow)
	if err != nil || proof.Status != model.Infeasible && proof.Status != model.Unbounded {
		return
	}
	*r = model.Result{
		Status: proof.Status, X: proof.X, Ray: proof.Ray,
		Message: fmt.Sprintf("the method ended as %v; the ray that shows why comes from an auxiliary solve", r.Status),
	}
}
