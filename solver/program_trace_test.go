package solver_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/optimd/optimd/solver/internal/planted"
	"github.com/optimd/optimd/solver/model"
)

// programTrace keeps a copy of each iterate, with its basis set sorted.
type programTrace struct{ iterates []model.Iterate }

func (*programTrace) Started(model.Started) {}

func (p *programTrace) Iterate(it *model.Iterate) {
	kept := *it
	kept.Basis, kept.X = slices.Sorted(slices.Values(it.Basis)), slices.Clone(it.X)
	if step, ok := it.Detail.(*model.SimplexStep); ok {
		copied := *step
		kept.Detail = &copied
	}
	p.iterates = append(p.iterates, kept)
}

func programNorm(x []float64) (norm float64) {
	for _, v := range x {
		norm = math.Hypot(norm, v)
	}
	return norm
}

func TestProgramTraceIsInTheUsersTerms(t *testing.T) {
	problems := []*model.LP{programDense(20, 30)}
	for seed := range uint64(40) {
		lp, _ := planted.Optimal(seed, 60)
		problems = append(problems, lp)
	}
	for k, lp := range problems {
		for _, options := range programRoutes(model.KindLP) {
			var trace programTrace
			r, silent := programSolve(t, lp, options, &trace), programSolve(t, lp, options, nil)
			if !slices.Equal(r.X, silent.X) || r.Iterations != silent.Iterations {
				t.Fatalf("problem %d by %s %v: watching changes the answer", k, options.Method, options.Parameters)
			}
			if fault := programTraceFault(lp, r, trace.iterates); fault != "" {
				t.Fatalf("problem %d by %s %v: %s", k, options.Method, options.Parameters, fault)
			}
		}
	}
}

func programTraceFault(lp *model.LP, r *model.Result, iterates []model.Iterate) string {
	if int64(len(iterates)) != r.Iterations+1 {
		return "there is not one iterate for each iteration and the start"
	}
	for k, it := range iterates {
		if it.Iteration != int64(k) {
			return "the iterates are not numbered in turn"
		}
		step, isPivot := it.Detail.(*model.SimplexStep)
		if !isPivot || it.Phase == model.PhaseCrossover {
			continue
		}
		if len(slices.Compact(slices.Clone(it.Basis))) != lp.Rows.Len() {
			return "a basis set has not one member for each row"
		}
		if step.Entering != step.Leaving && (!slices.Contains(it.Basis, step.Entering) || slices.Contains(it.Basis, step.Leaving)) {
			return "a pivot does not match its basis set"
		}
	}
	if r.Method == "ipm" {
		return ""
	}
	last := iterates[len(iterates)-1]
	var basis []int32
	for k, status := range slices.Concat(r.Basis.Variables, r.Basis.Rows) {
		if status == model.Basic {
			basis = append(basis, int32(k))
		}
	}
	if !slices.Equal(last.Basis, basis) || !programNear(last.Objective, r.Objective) || !programNear(last.XNorm, programNorm(r.X)) {
		return fmt.Sprintf("the last iterate is %+v, but the result has %v, the norm %v and the basis %v", last, r.Objective, programNorm(r.X), basis)
	}
	return ""
}

// The engine's last iterate is the optimum before postsolve, so it must agree with the result.
func TestProgramTraceCoversPresolvedVariables(t *testing.T) {
	for _, method := range []string{"dual-simplex", "primal-simplex", "ipm"} {
		var trace programTrace
		r := programSolve(t, programDense(20, 30), model.Options{Method: method}, &trace)
		it := trace.iterates[len(trace.iterates)-2]
		if math.Abs(it.XNorm-programNorm(r.X)) > 1e-4 || math.Abs(it.Objective-r.Objective) > 1e-4 || it.X != nil {
			t.Errorf("%s: the engine ends at norm %v and objective %v, and the result has %v and %v",
				method, it.XNorm, it.Objective, programNorm(r.X), r.Objective)
		}
	}
}

func TestProgramFullDetailHasTheUsersVariables(t *testing.T) {
	for _, options := range programRoutes(model.KindLP) {
		var trace programTrace
		options.FullDetail = true
		programSolve(t, programDense(20, 30), options, &trace)
		for _, it := range trace.iterates {
			if len(it.X) != 30 || !programNear(it.XNorm, programNorm(it.X)) {
				t.Fatalf("%s %v: iterate %d has the norm %v and the point %v", options.Method, options.Parameters, it.Iteration, it.XNorm, it.X)
			}
		}
	}
}
