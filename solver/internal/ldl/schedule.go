package ldl

import (
	"cmp"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/optimd/optimd/solver/internal/run"
)

const (
	// workPerThread is the least work, in rough nanoseconds, that repays waking a thread.
	workPerThread = 3e5
	// workPerHandover is what it costs to pass a panel between threads.
	workPerHandover = 1e3
	// tasksWanted is into how many parts the work is cut, so that threads end together.
	tasksWanted = 64
	// spins is how often a thread looks for a panel before it goes to sleep.
	spins = 20000
)

// schedule shares the panels among threads. Threads take tasks in turn, and wait
// where a panel needs one that is not yet complete. A task needs only earlier ones.
type schedule struct {
	// tasks starts with runs of whole subtrees, which wait for nothing. The panels
	// above them follow singly, and overlap like the stages of a pipeline.
	tasks      []task
	maxThreads int

	taken    atomic.Int32
	complete []atomic.Bool
	aborted  atomic.Bool
	sleepers atomic.Int32
	lock     sync.Mutex
	progress sync.Cond
}

// task is a range of panels.
type task struct {
	from, to int32
	work     float64
}

func (p *panel) work() float64 {
	width, height := float64(p.width), float64(p.height)
	below := height - width
	return 20 + width*height*(1+costOfDenseFlop*height) + costOfScatteredEntry*below*below/2
}

func (f *Factorization) planTasks(owner []int32) {
	panels := f.panels[:len(f.panels)-1]
	var total float64
	for s := range panels {
		total += panels[s].work()
	}
	if f.maxThreads = int(total / workPerThread); f.maxThreads < 2 {
		return
	}
	f.complete, f.progress.L = make([]atomic.Bool, len(panels)), &f.lock
	subtree, parent := make([]float64, len(panels)), make([]int32, len(panels))
	for s := range panels {
		p := &panels[s]
		subtree[s], parent[s] = subtree[s]+p.work(), none
		if p.height > p.width {
			parent[s] = owner[f.rowsOf(p)[p.width]]
			subtree[parent[s]] += subtree[s]
		}
	}
	limit := total / tasksWanted
	var top []task
	var from int32
	for s := range int32(len(panels)) {
		switch last := len(f.tasks) - 1; {
		case subtree[s] > limit:
			top = append(top, task{from: s, to: s + 1})
		case parent[s] != none && subtree[parent[s]] <= limit:
			continue
		case last >= 0 && f.tasks[last].to == from && f.tasks[last].work < limit:
			f.tasks[last].to, f.tasks[last].work = s+1, f.tasks[last].work+subtree[s]
		default:
			f.tasks = append(f.tasks, task{from, s + 1, subtree[s]})
		}
		from = s + 1
	}
	// A long chain of thin panels at the top leaves other threads nothing to do.
	var topWork float64
	for _, t := range top {
		topWork += panels[t.from].work()
	}
	if float64(len(top))*workPerHandover > total-topWork/2 {
		f.maxThreads, f.tasks, f.complete = 1, nil, nil
		return
	}
	slices.SortStableFunc(f.tasks, func(a, b task) int { return cmp.Compare(b.work, a.work) })
	f.tasks = append(f.tasks, top...)
}

// Factor factors the matrix with the given values, which are in the order of the
// pattern's entries. It returns false if the solve is interrupted, and the
// factorisation is then unusable until Factor succeeds.
func (f *Factorization) Factor(values []float64, pivoting Pivoting) (inertia Inertia, ok bool) {
	threads := 1
	if f.maxThreads > 1 {
		threads = min(f.maxThreads, f.control.Threads())
	}
	for len(f.workers) < threads {
		f.workers = append(f.workers, newWorker(f))
	}
	for _, w := range f.workers[:threads] {
		w.input, w.pivoting, w.inertia, w.alone = values, pivoting, Inertia{}, threads == 1
	}
	if threads == 1 {
		ok = f.workers[0].factorPanels(0, int32(len(f.panels)-1))
		return f.workers[0].inertia, ok
	}
	f.taken.Store(0)
	f.aborted.Store(false)
	clear(f.complete)
	run.Parallel(threads, func(thread int) { f.workers[thread].takeTasks() })
	for _, w := range f.workers[:threads] {
		inertia.Positive += w.inertia.Positive
		inertia.Negative += w.inertia.Negative
		inertia.Tiny += w.inertia.Tiny
	}
	return inertia, !f.aborted.Load()
}

func (w *worker) takeTasks() {
	// A thread that leaves early, through a panic too, must not keep others waiting.
	finished := false
	defer func() {
		if !finished {
			w.aborted.Store(true)
			w.wake()
		}
	}()
	for {
		next := int(w.taken.Add(1)) - 1
		if finished = next >= len(w.tasks); finished || !w.factorPanels(w.tasks[next].from, w.tasks[next].to) {
			return
		}
	}
}

// announce tells the other threads that panels from up to to are complete.
func (s *schedule) announce(from, to int32) {
	for p := from; p < to; p++ {
		s.complete[p].Store(true)
	}
	s.wake()
}

func (s *schedule) wake() {
	if s.sleepers.Load() > 0 {
		s.lock.Lock()
		defer s.lock.Unlock()
		s.progress.Broadcast()
	}
}

// await waits for a panel, and returns false if it will never be complete.
func (s *schedule) await(panel int32) bool {
	complete := &s.complete[panel]
	for range spins {
		if complete.Load() {
			return true
		}
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	s.sleepers.Add(1)
	defer s.sleepers.Add(-1)
	for !complete.Load() && !s.aborted.Load() {
		s.progress.Wait()
	}
	return complete.Load()
}
