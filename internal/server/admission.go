package server

import (
	"context"
	"fmt"
	"sync/atomic"

	"github.com/optimd/optimd/internal/machine"
)

// admission shares out the places and the memory of a server.
type admission struct {
	limits *Limits
	turns  chan struct{} // holds a token for each running solve
	calls  atomic.Int64  // that hold a ticket
	memory atomic.Int64
}

// ticket is what one call holds: a place, its memory, and perhaps a turn to solve.
type ticket struct {
	*admission
	running bool
	bytes   int64
}

// Load is a snapshot of what a server holds.
type Load struct {
	Running, Waiting int
	Memory           int64
}

func (a *admission) load() Load {
	running := len(a.turns)
	return Load{Running: running, Waiting: max(0, int(a.calls.Load())-running), Memory: a.memory.Load()}
}

// admit gives a call its place, before any of its request is read.
func (a *admission) admit() (*ticket, error) {
	if a.calls.Add(1) > int64(a.limits.Solves+a.limits.Queue) {
		a.calls.Add(-1)
		reason := fmt.Sprintf("the queue is full: %d solves may run (--max-solves) and %d may wait", a.limits.Solves, a.limits.Queue)
		return nil, &refusal{flag: "max-queue", reason: reason, busy: true}
	}
	return &ticket{admission: a}, nil
}

// reserve takes memory that the call is about to allocate.
func (t *ticket) reserve(bytes int64) error {
	limit := t.limits.Memory
	if bytes > int64(limit)-t.bytes {
		return &refusal{flag: "max-memory", reason: fmt.Sprintf("the call needs %v of memory on top of %v, above the limit of %v",
			machine.Bytes(bytes), machine.Bytes(t.bytes), limit)}
	}
	for {
		used := t.memory.Load()
		if used+bytes > int64(limit) {
			return &refusal{flag: "max-memory", busy: true, reason: fmt.Sprintf("the call needs %v of memory, and %v of %v is in use",
				machine.Bytes(bytes), machine.Bytes(used), limit)}
		}
		if t.memory.CompareAndSwap(used, used+bytes) {
			t.bytes += bytes
			return nil
		}
	}
}

// release gives back memory that the call no longer uses.
func (t *ticket) release(bytes int64) {
	t.bytes -= bytes
	t.memory.Add(-bytes)
}

// awaitTurn waits, first come first served, until the call may solve.
func (t *ticket) awaitTurn(ctx context.Context, draining <-chan struct{}) error {
	select {
	case t.turns <- struct{}{}:
		t.running = true
		return nil
	case <-ctx.Done():
		return ctx.Err()
	case <-draining:
		return errDraining
	}
}

// endTurn lets the next solve start while this call still sends its result.
func (t *ticket) endTurn() {
	if t.running {
		t.running = false
		<-t.turns
	}
}

func (t *ticket) close() {
	t.endTurn()
	t.memory.Add(-t.bytes)
	t.calls.Add(-1)
}
