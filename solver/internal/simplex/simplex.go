// Package simplex solves linear programs by the revised simplex method with bounded
// variables, in its dual and its primal form.
//
// Both work on the scaled problem
//
//	minimise cᵀx  subject to  [A I]x = 0,  lower ≤ x ≤ upper,
//
// in which variable n+i, the slack of row i, is minus the row's value. Each method
// keeps its kind of feasibility by shifting costs or bounds a little, and perturbs
// them against degeneracy. When it ends, the true data return, and whichever method
// suits the basis goes on until it is optimal for them (see optimize).
//
// The loops are in dual.go and primal.go. Crossover turns an interior optimum into
// an optimal basis, and Ranges finds how far the data may move under one.
package simplex

import (
	"errors"

	"github.com/optimd/optimd/solver/internal/lu"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// Config chooses how to solve.
type Config struct {
	// Primal asks for the primal method instead of the dual.
	Primal bool
	// Safe trades speed for accuracy, for a second try: stricter pivoting, shorter
	// runs of updates and tighter tolerances.
	Safe bool
	// Phase, if set, labels all iterates.
	Phase model.Phase
	// Continue, if not nil, is asked after each new factorisation whether to go on. If
	// not, the solve ends as at the iteration limit.
	Continue func(Progress) bool
}

// Progress says how far a solve has come. It does not depend on the clock or the observer.
type Progress struct {
	Pivots int64
	// Work estimates the steps taken, each of about a nanosecond.
	Work int64
	// Violated counts the basic variables out of bounds in the dual method, and the
	// columns that would improve the objective in the primal. It is zero while a
	// perturbation is undone: that leaves many tiny violations, which few pivots remove.
	Violated int
}

// mayContinue asks the caller, after the candidates have been ranked afresh.
func (s *solver) mayContinue() outcome {
	if s.config.Continue == nil {
		return proceed
	}
	now := Progress{Pivots: int64(s.pivots), Work: s.work}
	if !s.cleaning {
		now.Violated = s.ranking.candidates()
	}
	if !s.config.Continue(now) {
		return halted
	}
	return proceed
}

// Solve solves lp as it stands, without presolve. It starts from lp.Basis if there
// is one, which need not be valid. At a limit it returns the current point and basis.
func Solve(c *run.Control, lp *model.LP, cfg Config) (*model.Result, error) {
	s := newSolver(c, lp, cfg)
	if lp.Basis != nil {
		s.loadBasis(lp.Basis)
	} else {
		s.crash()
	}
	if !s.start() {
		return s.finish(halted)
	}
	return s.finish(s.optimize(lp.Basis == nil))
}

// outcome is how a method, or one of its steps, ended.
type outcome uint8

const (
	proceed    outcome = iota // the step is done, or will be tried again
	optimal                   // for the working costs and bounds
	infeasible                // with a ray
	unbounded                 // with a ray, for the working bounds
	stuck                     // this method cannot go on, but the other may
	halted                    // by a limit or an error
)

// maxRounds bounds the turns that the two methods take. Two or three are usual.
const maxRounds = 24

// optimize runs the methods in turn until the basis is optimal for the true costs
// and bounds, or a ray proves that none is. The first round from a cold start is
// that of the configured method.
func (s *solver) optimize(cold bool) outcome {
	last, usePrimal := proceed, s.config.Primal
	for round := range maxRounds {
		primalFeasible, dualFeasible := s.primalFeasible(), s.dualFeasible()
		switch {
		case primalFeasible && last == unbounded:
			return unbounded
		case primalFeasible && dualFeasible:
			if s.accurate() || !s.tighten() {
				return optimal
			}
			continue
		case last == unbounded:
			// The ray stands, and needs only a point within the true bounds.
			return s.findFeasiblePoint()
		case last == stuck:
			usePrimal = !usePrimal
		case round > 0 || !cold && !usePrimal:
			usePrimal = primalFeasible
		}
		if usePrimal {
			last = s.primal()
		} else {
			last = s.dual(cold && round == 0)
		}
		if last == infeasible || last == halted {
			return last
		}
		s.cleaning = last == optimal
		s.restore()
	}
	return stuck
}

// findFeasiblePoint settles whether a problem with an improving ray is unbounded or
// infeasible, by solving it without costs.
func (s *solver) findFeasiblePoint() outcome {
	clear(s.trueCost)
	clear(s.cost)
	s.computeDuals()
	if end := s.optimize(false); end != optimal {
		return end
	}
	return unbounded
}

// finish builds the result and gives back the memory.
func (s *solver) finish(end outcome) (*model.Result, error) {
	defer s.release()
	if s.err != nil && !errors.Is(s.err, lu.ErrInterrupted) {
		return nil, s.err
	}
	if s.err == nil {
		s.closeTrace(end)
	}
	r := s.result()
	switch end {
	case optimal:
		r.Status = model.Optimal
	case infeasible:
		r.Status, r.Ray = model.Infeasible, s.ray
	case unbounded:
		r.Status, r.Ray = model.Unbounded, s.ray
	case halted:
		r.Status = s.control.Status()
	default:
		r.Status, r.Message = model.NumericalTrouble, "the simplex method found no stable pivot that makes progress"
	}
	return r, nil
}
