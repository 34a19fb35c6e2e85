// Package ipm solves linear and convex quadratic programs by a primal-dual
// interior-point method: Mehrotra's predictor-corrector from an infeasible start, with
// Gondzio's centrality correctors.
//
// The problem is brought to a scaled standard form (form.go). Each iteration (method.go)
// factors one Newton system, as normal equations, augmented system or a mixture,
// whichever is cheapest (reduce.go, system.go), and solves it for several directions
// (step.go). Regularisation copes with dependent rows, free variables and a singular Q,
// and refinement takes its effect out again (refine.go).
//
// On an infeasible or unbounded problem the iterates usually grow along a ray, which is
// read off them (ray.go). If they stall first, two auxiliary LPs find it (diagnose.go).
// Every optimum and ray passes the verifier before it is returned (judge.go).
package ipm

import (
	"errors"

	"github.com/optimd/optimd/solver/internal/ldl"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/internal/verify"
	"github.com/optimd/optimd/solver/model"
)

// Config chooses among the method's routes.
type Config struct {
	// Safe takes a slower and steadier route, for a second try.
	Safe bool
}

// Solve solves an LP, given as a QP with no entries in Q, or a QP that is Convex. No
// lower bound may exceed its upper bound. On a limit the result has the best point reached.
func Solve(c *run.Control, qp *model.QP, config Config) (*model.Result, error) {
	p, err := Prepare(c, qp, config)
	if errors.Is(err, ldl.ErrInterrupted) {
		return &model.Result{Status: c.Status()}, nil
	}
	if err != nil {
		return nil, err
	}
	return p.Solve(c)
}

// Prepared is a problem that has been scaled and ordered, so that its cost is known.
type Prepared struct {
	config    Config
	form      *form
	reduction *reduction
	improved  bool
}

// Prepare does the first part of Solve. It returns ldl.ErrInterrupted on a limit.
func Prepare(c *run.Control, qp *model.QP, config Config) (*Prepared, error) {
	f := newForm(c, qp)
	if f == nil {
		return nil, ldl.ErrInterrupted
	}
	r, err := chooseReduction(c, f)
	if err != nil {
		return nil, err
	}
	p := &Prepared{config: config, form: f, reduction: r}
	if r.plan.Flops < longSearch {
		err = p.improveOrder(c)
	}
	if err != nil {
		return nil, err
	}
	return p, nil
}

// longSearch is the work of a factorisation from which the search for a better order
// takes seconds, and so waits until the problem is really to be solved.
const longSearch = 1e10

func (p *Prepared) improveOrder(c *run.Control) error {
	if p.improved {
		return nil
	}
	p.improved = true
	return p.reduction.plan.Improve(c)
}

// Flops predicts the floating-point operations that form and factor one Newton system.
func (p *Prepared) Flops() float64 { return p.reduction.plan.Flops + 2*p.reduction.products }

// Entries predicts the number of entries in the factor.
func (p *Prepared) Entries() int64 { return p.reduction.plan.Entries }

// Release returns the memory of a problem that is not to be solved after all.
func (p *Prepared) Release(c *run.Control) { c.Release(p.reduction.bytes()) }

// Solve does the rest of Solve. It may be called once.
func (p *Prepared) Solve(c *run.Control) (*model.Result, error) {
	r, err := p.iterate(c)
	if err == nil && (r.Status == model.Stalled || r.Status == model.Diverged) {
		var proof *model.Result
		if proof, err = diagnose(c, p.form); proof != nil {
			return proof, nil
		}
		if r.Status = model.NumericalTrouble; !c.Allows() {
			r.Status = c.Status()
		}
	}
	switch {
	case errors.Is(err, ldl.ErrInterrupted) && r == nil:
		return &model.Result{Status: c.Status()}, nil
	case err != nil && !errors.Is(err, ldl.ErrInterrupted):
		return nil, err
	case r.Status == model.NumericalTrouble:
		r.Message = "the interior-point method stopped making progress"
	}
	return r, nil
}

func (p *Prepared) newMethod(c *run.Control) (*method, error) {
	if err := p.improveOrder(c); err != nil {
		return nil, err
	}
	s, err := newSystem(c, p.form, p.reduction)
	if err != nil {
		return nil, err
	}
	return newMethod(c, p.form, s, p.config.Safe), nil
}

// iterate runs the method once, and frees its memory.
func (p *Prepared) iterate(c *run.Control) (*model.Result, error) {
	defer p.Release(c)
	m, err := p.newMethod(c)
	if err != nil {
		return nil, err
	}
	defer m.system.factors.Release()
	status := m.run()
	if m.proof != nil {
		return m.proof, nil
	}
	r := m.result(status, m.bestX, m.bestY)
	return r, verify.Result(p.form.source, r, c.Accepted())
}
