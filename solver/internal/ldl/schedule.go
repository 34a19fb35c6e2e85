package ldl

import (
	"cmp"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/optimd/optimd/solver/internal/run"
)

// Work is in rough nanoseconds.
const (
	// workPerThread is the least work that repays waking a thread, and workPerTask the
	// least that repays handing a result from one thread to another.
	workPerThread, workPerTask = 3e5, 1e4
	// tasksWanted is into how many parts the work is cut, so that threads end together.
	tasksWanted = 64
	// serialShare is the part of a large panel's work that must wait for the panel before it.
	serialShare = 0.1
	// spins is how often a thread looks for a panel before it goes to sleep.
	spins = 100000
)

// schedule shares the panels among threads. Threads take tasks in turn, and wait
// where a panel needs one that is not yet complete. A task needs only earlier ones.
type schedule struct {
	// tasks starts with runs of whole subtrees, which wait for nothing. The panels
	// above them follow in order, and overlap like the stages of a pipeline.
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

// planTasks decides how many threads can help, and cuts the work up for them.
func (f *Factorization) planTasks(owner []int32) {
	panels := f.panels[:len(f.panels)-1]
	var total, longestPath float64
	for s := range panels {
		total += panels[s].work()
	}
	if total < 2*workPerThread {
		return
	}
	subtree, path, parent := make([]float64, len(panels)), make([]float64, len(panels)), make([]int32, len(panels))
	for s := range panels {
		p := &panels[s]
		work := p.work()
		subtree[s], parent[s] = subtree[s]+work, none
		path[s] += max(min(work, workPerTask), serialShare*work)
		longestPath = max(longestPath, path[s])
		if p.height > p.width {
			parent[s] = owner[f.rowsOf(p)[p.width]]
			subtree[parent[s]] += subtree[s]
			path[parent[s]] = max(path[parent[s]], path[s])
		}
	}
	if f.maxThreads = int(min(total/workPerThread, total/longestPath+0.5)); f.maxThreads < 2 {
		return
	}
	f.complete, f.progress.L = make([]atomic.Bool, len(panels)), &f.lock
	limit := total / tasksWanted
	var top []task
	var from int32
	for s := range int32(len(panels)) {
		switch {
		case subtree[s] > limit:
			top = appendTask(top, task{s, s + 1, panels[s].work()}, workPerTask)
		case parent[s] != none && subtree[parent[s]] <= limit:
			continue
		default:
			f.tasks = appendTask(f.tasks, task{from, s + 1, subtree[s]}, limit)
		}
		from = s + 1
	}
	slices.SortStableFunc(f.tasks, func(a, b task) int { return cmp.Compare(b.work, a.work) })
	f.tasks = append(f.tasks, top...)
}

// appendTask joins next to the last task if they are adjacent and together within limit.
func appendTask(tasks []task, next task, limit float64) []task {
	if last := len(tasks) - 1; last >= 0 && tasks[last].to == next.from && tasks[last].work+next.work <= limit {
		tasks[last].to, tasks[last].work = next.to, tasks[last].work+next.work
		return tasks
	}
	return append(tasks, next)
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
