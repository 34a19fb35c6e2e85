// Package run is what every method shares with the solve around it: its limits,
// parameters, threads, memory and observer.
package run

import (
	"context"
	"errors"
	"time"

	"github.com/optimd/optimd/solver/model"
)

// SmallSet is the length up to which iterates carry weights and other short
// vectors without being asked for full detail.
const SmallSet = 64

// Control is a method's handle on its solve. Interrupted and Threads
// may be called from any goroutine, the rest from one at a time.
type Control struct {
	*shared
	options    model.Options
	parameters []Parameter
	observer   model.Observer
	iterations int64
	accepted   float64
	wantsPoint bool
}

// shared is the part of a Control that its inner solves see too.
type shared struct {
	ctx   context.Context
	done  <-chan struct{}
	began time.Time
	memory
}

// New returns the Control of a solve that ends when ctx does. The observer may be
// nil. Options.Parameters must be valid for the parameters given.
func New(ctx context.Context, options model.Options, observer model.Observer, parameters ...Parameter) *Control {
	return &Control{
		shared:  &shared{ctx: ctx, done: ctx.Done(), began: time.Now(), memory: memory{grant: options.Reserve}},
		options: options, parameters: parameters, observer: observer,
	}
}

// Inner returns the Control of an auxiliary solve. It shares the deadline, threads
// and memory, but is unwatched, has the default tolerance and counts its own
// iterations, up to maxIterations if that is positive.
func (c *Control) Inner(maxIterations int64) *Control {
	return &Control{shared: c.shared, options: model.Options{MaxIterations: maxIterations, Threads: c.options.Threads}}
}

// WithObserver returns a Control for a part of the solve whose iterates pass
// through translate, which may change them, on their way to c's observer. Call
// done when that part ends, to carry its iteration count back to c.
func (c *Control) WithObserver(translate func(*model.Iterate)) (part *Control, done func()) {
	copied := *c
	if c.observer != nil {
		copied.observer = translator{c.observer, translate}
	}
	return &copied, func() { c.iterations, c.accepted = copied.iterations, copied.accepted }
}

type translator struct {
	model.Observer
	translate func(*model.Iterate)
}

func (t translator) Iterate(it *model.Iterate) {
	t.translate(it)
	t.Observer.Iterate(it)
}

// Options returns what the caller asked for.
func (c *Control) Options() *model.Options { return &c.options }

// Interrupted reports whether time is up or the solve was stopped. It takes a few
// nanoseconds; long loops must call it at least every 50 ms.
func (c *Control) Interrupted() bool {
	select {
	case <-c.done:
		return true
	default:
		return false
	}
}

// Allows reports whether another iteration may start.
func (c *Control) Allows() bool {
	limit := c.options.MaxIterations
	return (limit == 0 || c.iterations < limit) && !c.Interrupted()
}

// Status names the limit that made Allows false or Interrupted true.
func (c *Control) Status() model.Status {
	switch err := c.ctx.Err(); {
	case errors.Is(err, context.DeadlineExceeded):
		return model.TimeLimit
	case err != nil:
		return model.Stopped
	default:
		return model.IterationLimit
	}
}

// Count records that one iteration was completed.
func (c *Control) Count() { c.iterations++ }

// Iterations returns the number of iterations counted.
func (c *Control) Iterations() int64 { return c.iterations }

// Tolerance returns the caller's tolerance, or fallback if there is none.
func (c *Control) Tolerance(fallback float64) float64 {
	if c.options.Tolerance > 0 {
		return c.options.Tolerance
	}
	return fallback
}

// Accept records that the caller, through a parameter of the method, asked for no
// more than this relative accuracy.
func (c *Control) Accept(tolerance float64) { c.accepted = tolerance }

// Accepted returns the tolerance to give the verifier: zero unless the caller set one.
func (c *Control) Accepted() float64 { return max(c.accepted, c.options.Tolerance) }

// Watched reports whether anyone receives iterates. If not, compute none.
func (c *Control) Watched() bool { return c.observer != nil }

// FullDetail reports whether iterates must carry their vectors.
func (c *Control) FullDetail() bool { return c.observer != nil && c.options.FullDetail }

// AskForPoint makes WantsPoint true, for a translator that needs each iterate's X.
func (c *Control) AskForPoint() { c.wantsPoint = true }

// WantsPoint reports whether iterates must carry X, even if not their other vectors.
func (c *Control) WantsPoint() bool {
	return c.observer != nil && (c.wantsPoint || c.options.FullDetail)
}

// Report stamps it with the iteration count and the time, and hands it to the
// observer. The method may reuse it afterwards.
func (c *Control) Report(it *model.Iterate) {
	if c.observer == nil {
		return
	}
	it.Iteration, it.Elapsed = c.iterations, time.Since(c.began)
	if it.Phase == 0 {
		it.Phase = model.PhaseMain
	}
	c.observer.Iterate(it)
}
