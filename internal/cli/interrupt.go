package cli

import (
	"context"
	"os"
	"os/signal"
	"slices"
	"sync"
	"syscall"
)

// interrupts gives Ctrl-C its two meanings. Once a solve is under way, the first
// asks for the best point. Any other quits at once.
type interrupts struct {
	events chan os.Signal

	mutex    sync.Mutex
	stop     chan struct{} // nil until something can be stopped
	stopped  bool
	cleanups []func()
}

func newInterrupts() *interrupts { return &interrupts{events: make(chan os.Signal, 2)} }

// run returns the status of a command, or exitInterrupted without waiting for it.
func (in *interrupts) run(command func(context.Context) int) int {
	signal.Notify(in.events, os.Interrupt, syscall.SIGTERM)
	defer signal.Stop(in.events)
	defer in.cleanUp()
	done := make(chan int, 1)
	go func() { done <- command(context.Background()) }()
	for {
		select {
		case status := <-done:
			return status
		case <-in.events:
			if !in.askToStop() {
				return exitInterrupted
			}
		}
	}
}

// raise passes on a Ctrl-C that came as a key.
func (in *interrupts) raise() {
	select {
	case in.events <- os.Interrupt:
	default: // two are waiting, which is all that matters
	}
}

// stopper returns the channel that the first interrupt from now on will close.
func (in *interrupts) stopper() <-chan struct{} {
	in.mutex.Lock()
	defer in.mutex.Unlock()
	if in.stop == nil {
		in.stop = make(chan struct{})
	}
	return in.stop
}

func (in *interrupts) askToStop() bool {
	in.mutex.Lock()
	defer in.mutex.Unlock()
	if in.stop == nil || in.stopped {
		return false
	}
	in.stopped = true
	close(in.stop)
	return true
}

// atExit has cleanup run however optctl ends. It may be running elsewhere by then.
func (in *interrupts) atExit(cleanup func()) {
	in.mutex.Lock()
	defer in.mutex.Unlock()
	in.cleanups = append(in.cleanups, cleanup)
}

func (in *interrupts) cleanUp() {
	in.mutex.Lock()
	cleanups := slices.Clone(in.cleanups)
	in.mutex.Unlock()
	for _, cleanup := range slices.Backward(cleanups) {
		cleanup()
	}
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}
