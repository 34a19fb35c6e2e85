package run

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// solves counts the solves running in this process, which share its threads.
var solves atomic.Int32

// Enter counts a solve as running until Leave is called.
func Enter() { solves.Add(1) }

// Leave undoes Enter.
func Leave() { solves.Add(-1) }

// Threads returns this solve's fair share of the threads at this moment. It
// changes as other solves come and go, so results must not depend on it.
func (c *Control) Threads() int {
	share := max(1, runtime.GOMAXPROCS(0)/int(max(1, solves.Load())))
	if limit := c.options.Threads; limit > 0 {
		return min(share, limit)
	}
	return share
}

// Parallel calls work(0), …, work(workers-1) at the same time and waits for them.
// A panic in any is raised again on the caller's goroutine, where the service
// recovers it, so methods start goroutines in no other way.
func Parallel(workers int, work func(worker int)) {
	if workers <= 1 {
		work(0)
		return
	}
	var team struct {
		sync.WaitGroup
		failure atomic.Pointer[string]
	}
	guarded := func(worker int) {
		defer team.Done()
		defer func() {
			if cause := recover(); cause != nil {
				report := fmt.Sprintf("%v\n\n%s", cause, debug.Stack())
				team.failure.CompareAndSwap(nil, &report)
			}
		}()
		work(worker)
	}
	team.Add(workers)
	for worker := 1; worker < workers; worker++ {
		go guarded(worker)
	}
	guarded(0)
	team.Wait()
	if report := team.failure.Load(); report != nil {
		panic(*report)
	}
}
