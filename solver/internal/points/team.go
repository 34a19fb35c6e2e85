package points

import (
	"sync"
	"sync/atomic"

	"github.com/optimd/optimd/solver/internal/run"
)

// partSize is the number of coordinates in one part of a shared job: some
// microseconds of work, against which claiming the part costs nothing.
const partSize = 1 << 15

// teamSize is the least number of coordinates for which a cloud gets a team.
const teamSize = 16 * partSize

// job is work in independent parts. What a part computes must not depend on the worker.
type job interface{ do(worker, part int) }

// team shares jobs among goroutines that last as long as the solve, so that a job
// allocates nothing. The leader never waits for a helper that is slow to wake.
type team struct {
	control *run.Control
	size    int
	wake    chan struct{}
	// gate is the leader's between jobs. Helpers hold it for reading while they work.
	gate  sync.RWMutex
	open  bool
	job   job
	parts int64
	next  atomic.Int64
}

// lead calls solve, with size−1 helpers standing by.
func (t *team) lead(solve func()) {
	if t.size == 1 {
		solve()
		return
	}
	t.wake = make(chan struct{}, t.size-1)
	t.gate.Lock()
	run.Parallel(t.size, func(worker int) {
		if worker > 0 {
			for range t.wake {
				t.help(worker)
			}
			return
		}
		defer t.dismiss()
		solve()
	})
}

// dismiss ends the helpers, even if the leader panicked in the middle of a job.
func (t *team) dismiss() {
	close(t.wake)
	if !t.open {
		t.gate.Unlock()
	}
}

func (t *team) help(worker int) {
	t.gate.RLock()
	defer t.gate.RUnlock()
	t.work(worker)
}

func (t *team) work(worker int) {
	for part := t.next.Add(1) - 1; part < t.parts; part = t.next.Add(1) - 1 {
		t.job.do(worker, int(part))
	}
}

// share does all the parts of a job.
func (t *team) share(j job, parts int) {
	if t.size == 1 || parts < 4 {
		for part := range parts {
			j.do(0, part)
		}
		return
	}
	t.job, t.parts, t.open = j, int64(parts), true
	t.next.Store(0)
	t.gate.Unlock()
	for range min(t.size, t.control.Threads(), parts/2) - 1 {
		select {
		case t.wake <- struct{}{}:
		default:
		}
	}
	t.work(0)
	t.gate.Lock()
	t.open = false
}

// pieces returns how many pieces of the given size cover a length.
func pieces(length, size int) int { return (length + size - 1) / size }
