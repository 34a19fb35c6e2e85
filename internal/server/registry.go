package server

import (
	"context"
	"errors"
	"sync"
)

var errStopped = errors.New("stopped on request")

// registry holds the running solves, so that Stop and a shutdown can end them.
type registry struct {
	mu       sync.Mutex
	solves   map[string]context.CancelCauseFunc
	stopping bool
}

// add returns the context of a new solve, and what ends it. The caller must remove it.
func (r *registry) add(ctx context.Context, id string) (context.Context, context.CancelCauseFunc) {
	solving, stop := context.WithCancelCause(ctx)
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.stopping {
		stop(errDraining)
	}
	r.solves[id] = stop
	return solving, stop
}

func (r *registry) remove(id string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.solves[id](nil)
	delete(r.solves, id)
}

// stop reports whether the solve was running.
func (r *registry) stop(id string) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	stop, found := r.solves[id]
	if found {
		stop(errStopped)
	}
	return found
}

// stopAll ends every solve, and each that is added later.
func (r *registry) stopAll() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stopping = true
	for _, stop := range r.solves {
		stop(errDraining)
	}
}
