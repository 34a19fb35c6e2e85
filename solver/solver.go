// Package solver solves linear, quadratic and nonlinear programs, and finds nearest
// points and enclosing balls. It shows every iterate to an observer, and checks
// every claim on the original problem before returning it.
//
// The same problem and options give the same result, however many threads run.
// Solve may be called from several goroutines, and the solves share the threads.
package solver

import (
	"context"
	"time"

	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// Solve runs the method that options names. The observer may be nil.
//
// An infeasible or unbounded problem is a result, and so is a solve that ctx or a
// limit cuts short, which holds the best point so far. The error is a
// *model.InputError, a *model.LimitError, or that of Options.Reserve.
func Solve(ctx context.Context, problem model.Problem, options model.Options, observer model.Observer) (*model.Result, error) {
	began := time.Now()
	if err := checkOptions(&options); err != nil {
		return nil, err
	}
	problem, err := checked(problem)
	if err != nil {
		return nil, err
	}
	if options.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, began.Add(options.TimeLimit))
		defer cancel()
	}
	run.Enter()
	defer run.Leave()

	plan, err := newPlan(problem, &options)
	if err != nil {
		return nil, err
	}
	if observer != nil {
		observer.Started(plan.started())
	}
	if options.NoIterates {
		observer = nil
	}
	result, err := plan.execute(ctx, options, observer)
	if err != nil {
		return nil, err
	}
	result.SolveTime = time.Since(began)
	return result, nil
}
