package run

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/optimd/optimd/solver/model"
)

func TestPanicOfAWorkerReachesTheCaller(t *testing.T) {
	defer func() {
		if cause := fmt.Sprint(recover()); !strings.Contains(cause, "worker 2 failed") {
			t.Errorf("recovered %q", cause)
		}
	}()
	Parallel(3, func(worker int) {
		if worker == 2 {
			panic("worker 2 failed")
		}
	})
}

func TestSolvesShareTheThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(8))
	c, capped := New(t.Context(), model.Options{}, nil), New(t.Context(), model.Options{Threads: 3}, nil)
	for _, want := range []int{8, 4, 2, 2, 1, 1, 1, 1, 1} {
		Enter()
		defer Leave()
		if c.Threads() != want || capped.Threads() != min(3, want) {
			t.Errorf("%d solves: %d and %d threads, want %d", solves.Load(), c.Threads(), capped.Threads(), want)
		}
	}
}

func TestReserveAsksOnlyForANewPeak(t *testing.T) {
	var asked int64
	c := New(t.Context(), model.Options{Reserve: func(bytes int64) error { asked += bytes; return nil }}, nil)
	first := c.Reserve("a", 100)
	c.Release(100)
	if err := errors.Join(first, c.Inner(0).Reserve("b", 60), c.Reserve("c", 60)); err != nil || asked != 120 {
		t.Errorf("asked for %d: %v", asked, err)
	}
	err := New(t.Context(), model.Options{}, nil).Reserve("the factor", 1<<60)
	if _, limited := errors.AsType[*model.LimitError](err); !limited || !strings.Contains(err.Error(), "the factor") {
		t.Errorf("beyond the machine: %v", err)
	}
}
