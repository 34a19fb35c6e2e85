// Package smooth holds what the classical methods for nonlinear problems share: values
// and derivatives, line searches, Newton systems, the watch on progress, and the tests
// that turn a last iterate into a result.
//
// Every problem is seen as a minimisation. Variables and rows share one numbering, with
// row i at n+i. Multipliers y are those of L = f + Σ y_i c_i, so they are positive at an
// upper bound and negative at a lower one.
package smooth

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/optimd/optimd/solver/internal/convexity"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/internal/tape"
	"github.com/optimd/optimd/solver/model"
)

// Problem is an NLP prepared for a method.
type Problem struct {
	C   *run.Control
	NLP *model.NLP
	// N counts the variables and M the rows.
	N, M int
	// Lower and Upper bound the variables and then the rows.
	Lower, Upper []float64
	// Epsilon is the stopping tolerance.
	Epsilon float64
	// Evaluations counts the values of f that were asked for.
	Evaluations int64
	// Repair, if set, adjusts multipliers on their way into a result.
	Repair func(at *Point, y []float64)

	sense    float64
	narrow   model.Problem // the LP or QP that NLP is, or else NLP
	tape     *tape.Tape
	jacobian model.Matrix // the pattern; column i is the gradient of row i
	loaded   *Point       // where the tape stands
	convex   *bool
	best     candidate
	iterate  model.Iterate
	err      error // the first failure that is not the method's own
}

// defaultEpsilon leaves the verifier's tolerance two digits to spare.
const defaultEpsilon = 1e-8

// Method turns a method into the function that the method table needs. The method ends
// through Conclude, or returns nil after Fail.
func Method(method func(*Problem) *model.Result) func(*run.Control, model.Problem) (*model.Result, error) {
	return func(c *run.Control, problem model.Problem) (*model.Result, error) {
		return solve(c, problem, method)
	}
}

func solve(c *run.Control, problem model.Problem, method func(*Problem) *model.Result) (*model.Result, error) {
	p, err := New(c, problem.(*model.NLP))
	var result *model.Result
	if err == nil {
		if p.N == 0 {
			method = withoutVariables
		}
		result, err = method(p), p.err
	}
	if err == nil || !c.Interrupted() {
		return result, err
	}
	if result == nil {
		result = &model.Result{}
	}
	result.Status = c.Status()
	return result, nil
}

func withoutVariables(p *Problem) *model.Result {
	at := p.Start()
	if at == nil {
		return nil
	}
	if p.Violation(at) > p.Epsilon {
		return p.Conclude(model.LocallyInfeasible, at, nil)
	}
	return p.Conclude(model.Optimal, at, nil)
}

// New compiles nlp.
func New(c *run.Control, nlp *model.NLP) (*Problem, error) {
	t, err := tape.Compile(c, nlp, tape.Options{})
	if err != nil {
		return nil, err
	}
	p := &Problem{
		C: c, NLP: nlp, N: nlp.Variables.Len(), M: nlp.Rows.Len(), Epsilon: c.Tolerance(defaultEpsilon),
		Lower: slices.Concat(nlp.Variables.Lower, nlp.Rows.Lower), Upper: slices.Concat(nlp.Variables.Upper, nlp.Rows.Upper),
		sense: 1, narrow: nlp.Narrow(), tape: t, jacobian: t.JacobianPattern(), best: candidate{residual: math.Inf(1)},
	}
	if nlp.Maximize {
		p.sense = -1
	}
	return p, nil
}

// Fail makes err, unless it is nil, the outcome of the solve.
func (p *Problem) Fail(err error) {
	if p.err == nil {
		p.err = err
	}
}

// Err returns the first error that Fail was given.
func (p *Problem) Err() error { return p.err }

// Convex reports whether the problem is known to be convex.
func (p *Problem) Convex() bool {
	if p.convex == nil {
		p.convex = new(p.narrow.Kind() == model.KindLP || convexity.Analyze(p.C, p.tape, p.NLP).Problem())
		p.loaded = nil
	}
	return *p.convex
}

// Polynomial reports whether the problem is an LP or QP.
func (p *Problem) Polynomial() bool { return p.narrow.Kind() != model.KindNLP }

// IsLinear reports whether variable or row k is a linear function. N+M stands for f.
func (p *Problem) IsLinear(k int) bool { return k < p.N || p.tape.IsLinear(k-p.N) }

// IsEquation reports whether the bounds of variable or row k are equal.
func (p *Problem) IsEquation(k int) bool { return p.Lower[k] == p.Upper[k] }

// Point is a place with the values, and perhaps the first derivatives, that it gives.
type Point struct {
	// Values is X followed by Rows.
	Values, X, Rows []float64
	F               float64
	Gradient        []float64
	jacobian        []float64
	differentiated  bool
}

// NewPoint returns the origin, not yet evaluated.
func (p *Problem) NewPoint() *Point {
	values := make([]float64, p.N+p.M)
	return &Point{
		Values: values, X: values[:p.N], Rows: values[p.N:],
		Gradient: make([]float64, p.N), jacobian: make([]float64, len(p.jacobian.Index)),
	}
}

// LinearPart returns the origin, whose values and slopes are the constant terms and the
// coefficients of the linear rows. The other functions need have no value there.
func (p *Problem) LinearPart() *Point {
	origin := p.NewPoint()
	p.load(origin)
	p.Differentiate(origin)
	clear(origin.Gradient)
	return origin
}

// Eval computes F and Rows from X. It returns false outside the domain of a function,
// and once the solve is interrupted.
func (p *Problem) Eval(at *Point) bool {
	p.Evaluations++
	at.differentiated = false
	return !p.C.Interrupted() && p.load(at)
}

func (p *Problem) load(at *Point) bool {
	f, ok := p.tape.Eval(at.X, at.Rows)
	at.F, p.loaded = p.sense*f, at
	return ok
}

// Move evaluates to = from + step·direction.
func (p *Problem) Move(to, from *Point, step float64, direction []float64) bool {
	floats.AddScaledTo(to.X, from.X, step, direction)
	return p.Eval(to)
}

// Differentiate computes the first derivatives at an evaluated point, and reports
// whether they are finite.
func (p *Problem) Differentiate(at *Point) bool {
	if !at.differentiated {
		if p.loaded != at {
			p.load(at)
		}
		ok := p.tape.WeightedGradient(p.sense, nil, at.Gradient)
		at.differentiated = p.tape.Jacobian(at.jacobian) && ok
	}
	return at.differentiated
}

// Hessian is the lower triangle of a matrix of second derivatives.
type Hessian struct {
	model.Matrix
	p *Problem
}

// NewHessian returns a zero Hessian, or nil after a failure.
func (p *Problem) NewHessian() *Hessian {
	pattern, err := p.tape.CompileHessian(p.C)
	if p.Fail(err); err != nil {
		return nil
	}
	pattern.Value, p.loaded = make([]float64, len(pattern.Index)), nil
	return &Hessian{pattern, p}
}

// Set makes h the Hessian of weight·f + Σ y_i c_i, and reports whether it is finite.
func (h *Hessian) Set(at *Point, weight float64, y []float64) bool {
	if h.p.loaded != at {
		h.p.load(at)
	}
	return h.p.tape.Hessian(h.p.sense*weight, y, h.Value)
}

// Each visits the entries on and below the diagonal.
func (h *Hessian) Each(visit func(i, j int, v float64)) {
	for j := range h.Columns {
		index, value := h.Column(j)
		for k, i := range index {
			visit(int(i), j, value[k])
		}
	}
}

// Row returns the gradient of row i, as the variables in it and its slopes.
func (p *Problem) Row(at *Point, i int) ([]int32, []float64) {
	from, to := p.jacobian.Start[i], p.jacobian.Start[i+1]
	return p.jacobian.Index[from:to], at.jacobian[from:to]
}

// Slopes sets the last M entries of d to J times its first N.
func (p *Problem) Slopes(at *Point, d []float64) {
	for i := range p.M {
		index, value := p.Row(at, i)
		sum := 0.0
		for k, j := range index {
			sum += value[k] * d[j]
		}
		d[p.N+i] = sum
	}
}

// Combine sets gradient to weight·∇f + Jᵀy.
func (p *Problem) Combine(gradient []float64, at *Point, weight float64, y []float64) {
	floats.ScaleTo(gradient, weight, at.Gradient)
	for i, multiplier := range y {
		index, value := p.Row(at, i)
		for k, j := range index {
			gradient[j] += multiplier * value[k]
		}
	}
}

// Excess returns how far variable or row k is above its upper bound, or minus how far
// it is below its lower one.
func (p *Problem) Excess(at *Point, k int) float64 {
	v := at.Values[k]
	return v - min(max(v, p.Lower[k]), p.Upper[k])
}

// Violation returns the largest excess.
func (p *Problem) Violation(at *Point) float64 {
	worst := 0.0
	for k := range at.Values {
		worst = max(worst, math.Abs(p.Excess(at, k)))
	}
	return worst
}

// Report completes it with what the point and the multipliers, which may be nil, tell,
// and shows it, unless this iteration has had its iterate. The solve must be watched.
func (p *Problem) Report(at *Point, y []float64, it model.Iterate) {
	if p.iterate.Phase != 0 && p.iterate.Iteration == p.C.Iterations() {
		return
	}
	it.Objective, it.XNorm, it.PrimalInfeasibility = p.sense*at.F, Norm(at.X), p.Violation(at)
	if p.C.FullDetail() {
		it.X = at.X
	}
	if y != nil && p.Shows(p.M) {
		it.RowDuals = p.Duals(y)
	}
	p.iterate = it
	p.C.Report(&p.iterate)
}

// Shows reports whether an iterate carries a vector of this length.
func (p *Problem) Shows(length int) bool { return length <= run.SmallSet || p.C.FullDetail() }

// Duals returns multipliers as the user sees them: the change of the objective per
// unit of a row's bound.
func (p *Problem) Duals(y []float64) []float64 {
	duals := make([]float64, p.M)
	for i, v := range y {
		duals[i] = 0 - p.sense*v
	}
	return duals
}

// Sense is −1 if the user's objective is maximised, and else 1.
func (p *Problem) Sense() float64 { return p.sense }

// Norm returns ‖v‖.
func Norm(v []float64) float64 {
	if squared := floats.Dot(v, v); 1e-290 < squared && squared < 1e290 {
		return math.Sqrt(squared)
	}
	return floats.Norm(v, 2)
}

// Largest returns the largest magnitude in v.
func Largest(v []float64) float64 { return floats.Norm(v, math.Inf(1)) }

// Forget must be called after a change of X that was not followed by Eval.
func (p *Problem) Forget() { p.loaded = nil }
