package program

import (
	"math"

	"github.com/optimd/optimd/solver/internal/presolve"
	"github.com/optimd/optimd/solver/internal/verify"
	"github.com/optimd/optimd/solver/model"
)

// leastToPresolve is the number of entries below which presolve costs more than the
// pivots that it saves.
const leastToPresolve = 200

// maxNormCost is the most work that is spent on each iterate to find ‖x_k‖ over all of
// the user's variables. It is about that of a pivot on a problem of that size.
const maxNormCost = 10000

// wantsPresolve reports whether to presolve. A starting basis and the vectors of a
// full trace both belong to the problem as it was given.
func (j *job) wantsPresolve() bool {
	if j.qp.Basis != nil && linear(j.qp) || j.Options().FullDetail {
		return false
	}
	choice := j.Choice(Presolve)
	return choice == "on" || choice != "off" && len(j.qp.A.Value) >= leastToPresolve
}

// presolved runs an engine on the presolved problem, and returns its checked answer to
// the original. The result is nil if there was no presolve.
func (j *job) presolved(solve engine) (*model.Result, error) {
	if !j.wantsPresolve() {
		return nil, nil
	}
	reduction := presolve.Reduce(j.Control, j.qp)
	if j.Interrupted() {
		return j.atLimit(), nil
	}
	if reduction == nil {
		return nil, nil
	}
	reduced, err := j.solveReduced(reduction, solve)
	if err != nil {
		return nil, err
	}
	if !linear(j.qp) {
		reduced.Basis = nil // presolve may have left an LP
	}
	result := reduction.Postsolve(reduced)
	result.Method = reduced.Method
	result, _ = j.checked(result, nil)
	if result.Basis != nil && j.needsPolish(result) && j.Allows() {
		return j.polish(result)
	}
	if result.Status == model.Optimal {
		j.reportPostsolved(result, reduction.Problem.Variables.Len()+reduction.Problem.Rows.Len() > 0)
	}
	return result, nil
}

func (j *job) solveReduced(reduction *presolve.Reduction, solve engine) (*model.Result, error) {
	qp := reduction.Problem
	if qp.Variables.Len()+qp.Rows.Len() == 0 {
		return &model.Result{Status: model.Optimal, Method: j.Options().Method, Basis: &model.Basis{}}, nil
	}
	if !j.Watched() {
		return solve(j.Control, qp, false)
	}
	part, done := j.WithObserver(reduction.Translator())
	defer done()
	if reduction.NormCost() <= maxNormCost {
		part.AskForPoint()
	}
	return solve(part, qp, false)
}

// needsPolish reports whether a postsolved vertex is not all that the simplex method
// would make it.
func (j *job) needsPolish(result *model.Result) bool {
	if result.Status != model.Optimal {
		return result.Status == model.NumericalTrouble
	}
	r := result.Residuals
	return max(r.Primal, r.Dual, r.Gap) > r.Tolerance/10 || !presolve.AtVertex(&j.qp.LP, result.Basis)
}

// polish runs the simplex method on the original problem from a postsolved basis.
func (j *job) polish(rough *model.Result) (*model.Result, error) {
	result, err := j.checked(cleanUp(j.Control, j.qp.LP, rough))
	if err == nil && !verify.Claims(result.Status) && (rough.Status == model.Optimal || j.better(rough, result)) {
		return rough, nil
	}
	return result, err
}

// reportPostsolved ends the trace with the optimum of the original problem. Postsolve
// counts as a step if an engine ran before it.
func (j *job) reportPostsolved(result *model.Result, follows bool) {
	if follows && j.Allows() {
		j.Count()
	}
	if !j.Watched() {
		return
	}
	it := model.Iterate{
		Phase: model.PhaseCleanup, Objective: result.Objective,
		PrimalInfeasibility: result.Residuals.Primal, DualInfeasibility: result.Residuals.Dual, Gap: result.Residuals.Gap,
	}
	for _, v := range result.X {
		it.XNorm += v * v
	}
	it.XNorm = math.Sqrt(it.XNorm)
	if basis := result.Basis; basis != nil {
		it.Detail = &model.SimplexStep{Entering: model.NoIndex, Leaving: model.NoIndex}
		it.Basis = make([]int32, 0, len(basis.Rows))
		for k, status := range append(basis.Variables[:len(basis.Variables):len(basis.Variables)], basis.Rows...) {
			if status == model.Basic {
				it.Basis = append(it.Basis, int32(k))
			}
		}
	}
	j.Report(&it)
}
