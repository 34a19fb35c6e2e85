// Package nlp finds a local optimum of a nonlinear program by the primal-dual
// interior-point method with a filter line search (Wächter and Biegler, 2006).
//
// Inequalities get slack variables, and all bounds go into a logarithmic barrier whose
// weight μ falls to zero. Each iteration (iterate.go, barrier.go) solves the Newton
// equations of the barrier problem, regularised until their inertia promises descent
// (newton.go, kkt.go). A filter accepts a step that lowers either the violation θ or the
// barrier objective φ (linesearch.go, filter.go). When there is no such step, the same
// iteration runs on a problem that minimises the violation (restoration.go). A stationary
// point must pass the verifier and a second-order test, or is left along a direction of
// negative curvature (termination.go, curvature.go).
//
// If the iteration fails, it starts again with another strategy (strategy.go).
package nlp

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/internal/convexity"
	"github.com/optimd/optimd/solver/internal/indefinite"
	"github.com/optimd/optimd/solver/internal/kernel"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/internal/tape"
	"github.com/optimd/optimd/solver/model"
)

// Parameters lists the settings that Solve reads.
var Parameters = []run.Parameter{
	{Name: "mu", Summary: "the first barrier parameter", Default: "0.1", Min: 1e-12, Max: 1e12},
	run.Switch("scaling", "scale down the functions whose gradients at the start exceed 100", "on"),
	run.Switch("restart", "start again with other settings after a failure", "on"),
}

// A local optimum found after a restart is not worth reporting if an earlier attempt had run
// to a feasible point that is better by dwarfing times its size.
const dwarfing = 1e6

// wideSum is the number of terms from which a sum stays an unknown of the Newton equations,
// lest a function of it make them dense.
const wideSum = 100

// solver holds what all attempts on one problem share.
type solver struct {
	control   *run.Control
	source    *model.NLP
	formulas  *tape.Tape
	kkt       *kkt
	shapes    *convexity.Analysis // nil until it is needed
	smooth    bool
	started   bool // whether the starting point has been reported
	tolerance float64
	best      candidate
}

// candidate is the best point so far: the lowest feasible one, or else the least infeasible.
type candidate struct {
	x, rowDuals          []float64
	objective, violation float64
}

// attempt is one run from a starting point.
type attempt struct {
	*solver
	signed    bool
	restorer  *barrier
	curvature model.Curvature
	// steps counts the passes through the main loop.
	steps int64
	// refusals counts the solutions of the last barrier problem that were not good enough.
	refusals int
}

// Solve returns a local optimum of p, or says why it found none.
func Solve(c *run.Control, p *model.NLP) (*model.Result, error) {
	s := &solver{control: c, source: p, tolerance: c.Tolerance(defaultTolerance)}
	result, err := s.solve()
	if errors.Is(err, tape.ErrInterrupted) || errors.Is(err, indefinite.ErrInterrupted) {
		return s.bestResult(c.Status(), ""), nil
	}
	return result, err
}

func (s *solver) solve() (*model.Result, error) {
	var err error
	if s.formulas, err = tape.Compile(s.control, s.source, tape.Options{DropFixed: true, WideSum: wideSum}); err != nil {
		return nil, err
	}
	s.smooth = s.formulas.IsSmooth()
	var failure *model.Result // the most telling one so far
	for k, how := range s.strategies() {
		if k > 0 && !s.control.Allows() {
			return s.conclude(nil, limited), nil
		}
		guess := s.guess(&how)
		x, err := s.start(guess, &how)
		var undefined *model.InputError
		switch {
		case k > 0 && errors.As(err, &undefined):
			continue
		case err != nil:
			return nil, err
		case k == 0:
			if result := s.checkConstantRows(x); result != nil {
				return result, nil
			}
			s.best = candidate{x: slices.Clone(x), violation: math.Inf(1)}
			if s.kkt, err = newKKT(s.control, s.formulas); err != nil {
				return nil, err
			}
		}
		b, end, err := s.attempt(guess, x, &how)
		switch {
		case err != nil:
			return nil, err
		case k > 0 && end == converged && s.best.violation == 0 && s.best.objective < b.at.f/b.unit()-dwarfing*(1+math.Abs(b.at.objective)):
			return s.bestResult(model.Diverged, "the objective improves without apparent limit"), nil
		case s.isFinal(b, end):
			return s.conclude(b, end), nil
		case end == diverged && s.best.violation == 0 && s.best.objective < b.at.f/b.unit()-1:
			// The iterates ran uphill, as Newton's do from the tip of a cone. That tells nothing.
		case end != stalled && failure == nil:
			failure = s.conclude(b, end)
		}
	}
	if failure == nil || failure.Status == model.LocallyInfeasible && s.best.violation == 0 {
		return s.conclude(nil, stalled), nil
	}
	return failure, nil
}

// isFinal reports whether another attempt is pointless.
func (s *solver) isFinal(b *barrier, end ending) bool {
	switch end {
	case infeasible:
		return s.analysis().Constraints() && s.best.violation > 0
	case diverged:
		return s.isFeasible(b.at) && b.at.f < 0
	}
	return end == converged || end == limited
}

// attempt runs the method from x.
func (s *solver) attempt(guess, x []float64, how *strategy) (*barrier, ending, error) {
	p, w := newProblem(s.source, s.formulas, guess, x, how)
	if how.penalty && p.m > 0 {
		p = p.withElastics(firstPenalty)
	}
	if s.control.Interrupted() {
		return nil, limited, nil
	}
	b := newBarrier(&attempt{solver: s, signed: how.signed}, p, how.mu)
	copy(b.at.w, w)
	p.findSlacks(b.at)
	b.relax()
	fill(b.z, 1)
	if !b.refresh() {
		return b, stalled, nil
	}
	s.remember(b)
	if p.elastic != nil {
		b.setMu(max(b.mu, kernel.Largest(b.at.c)))
		b.centreElastics()
	} else if err := b.estimateMultipliers(trustedMultiplier); err != nil {
		return b, limited, err
	}
	b.search.calibrate(b.at.theta)
	if b.last.Mu = b.mu; !s.started {
		s.started = true
		b.report()
	}
	end, err := b.iterate()
	return b, end, err
}

// remember keeps the current point if it is the best so far.
func (s *solver) remember(b *barrier) {
	objective, violation := b.at.objective, s.violation(b.at, true)
	if s.source.Maximize {
		objective = -objective
	}
	if violation <= s.feasibilityTolerance() {
		violation = 0
	} else {
		violation = s.violation(b.at, false)
	}
	if best := &s.best; violation < best.violation || violation == best.violation && objective <= best.objective {
		best.x, best.rowDuals = append(best.x[:0], b.at.w[:b.n]...), b.rowDuals(best.rowDuals[:0])
		best.objective, best.violation = objective, violation
	}
}

func (s *solver) bestResult(status model.Status, message string) *model.Result {
	result := &model.Result{Status: status, Message: message}
	if s.best.x != nil {
		result.X, result.RowDuals = s.solution(s.best.x), append([]float64{}, s.best.rowDuals...)
	}
	return result
}

// conclude turns the end of an attempt into a result.
func (s *solver) conclude(b *barrier, end ending) *model.Result {
	switch end {
	case limited:
		return s.bestResult(s.control.Status(), "")
	case stalled:
		message := "no step makes progress, and the point does not satisfy the optimality conditions"
		if !s.smooth {
			message += "; it may lie on a kink or jump of abs, min, max, if or the like"
		} else if slices.ContainsFunc(s.formulas.Nodes(), isRoot) {
			message += "; it may lie where the argument of a root is zero"
		}
		return s.bestResult(model.Stalled, message)
	}
	result := &model.Result{X: s.solution(b.at.w), RowDuals: b.rowDuals(nil)}
	switch end {
	case converged:
		result.Status, result.Curvature, result.Global = model.Optimal, b.curvature, s.isSystem() || s.isConvex()
		if result.Curvature == model.Minimum && s.source.Maximize {
			result.Curvature = model.Maximum
		}
	case saddle:
		result.Status, result.Curvature = model.Stationary, model.Saddle
		result.Message = "better points lie nearby, but the iterates return to this one"
	case diverged:
		result.Status, result.Message = model.Diverged, "the iterates grow without limit"
		if s.isFeasible(b.at) {
			result.Message += "; the problem is probably unbounded"
		}
	default:
		s.explainInfeasible(result, b.at.rows, s.analysis().Constraints())
	}
	return result
}

func isRoot(node tape.Node) bool {
	return node.Op == expr.Sqrt || node.Op == tape.Power && node.Exponent > 0 && node.Exponent < 1
}

// explainInfeasible names the rows that are broken where the violation is least.
func (s *solver) explainInfeasible(result *model.Result, rows []float64, global bool) {
	const shown = 5
	bounds, names := &s.source.Rows, ""
	for i, value := range rows {
		if max(bounds.Lower[i]-value, value-bounds.Upper[i]) <= s.feasibilityTolerance()*(1+math.Abs(value)) {
			continue
		}
		if result.ViolatedRows = append(result.ViolatedRows, int32(i)); len(result.ViolatedRows) <= shown {
			names += ", " + s.formulas.RowName(i)
		}
	}
	if more := len(result.ViolatedRows) - shown; more > 0 {
		names += fmt.Sprintf(" and %d more", more)
	}
	result.Status, result.RowDuals = model.LocallyInfeasible, nil
	result.Message = "no point nearby has a smaller violation, though another start may find a feasible one"
	if global {
		result.Message = "no point is feasible: the violation is least here, and the constraints are convex"
	}
	result.Message += "; violated rows:" + names[1:]
}

// checkConstantRows returns the result if a row without free variables is broken, or nil.
func (s *solver) checkConstantRows(x []float64) *model.Result {
	at, pattern := point{rows: make([]float64, s.source.Rows.Len())}, s.formulas.JacobianPattern()
	if len(at.rows) == 0 {
		return nil
	}
	s.formulas.Eval(x, at.rows)
	for i, value := range at.rows {
		if pattern.Start[i] < pattern.Start[i+1] || !s.formulas.IsLinear(i) {
			at.rows[i] = min(max(value, s.source.Rows.Lower[i]), s.source.Rows.Upper[i])
		}
	}
	if s.isFeasible(&at) {
		return nil
	}
	result := &model.Result{X: s.formulas.Expand(x)}
	s.explainInfeasible(result, at.rows, true)
	return result
}

func (s *solver) analysis() *convexity.Analysis {
	if s.shapes == nil {
		s.shapes = convexity.Analyze(s.control, s.formulas, s.source)
	}
	return s.shapes
}

func (s *solver) isConvex() bool { return s.analysis().Problem() }

// isSystem reports whether the objective is constant, so that any feasible point is optimal.
func (s *solver) isSystem() bool {
	terms, _ := s.formulas.Arguments(&s.formulas.Nodes()[s.formulas.Root(s.source.Rows.Len())])
	return len(terms) == 0
}
