package ipm

import (
	"sort"

	"github.com/optimd/optimd/solver/internal/kernel"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

const (
	// entriesPerSlice is the least work that repays waking a thread.
	entriesPerSlice = 80000
	maxSlices       = 16
)

// sweeper shares passes over the columns of A among threads. The slices depend only on
// A, and their row sums are added in order, so the result does not depend on the threads.
type sweeper struct {
	control *run.Control
	// cuts bounds the slices. Each slice but the first has row sums of its own.
	cuts []int
	sums [][]float64
}

func newSweeper(c *run.Control, a *model.Matrix) sweeper {
	workBefore := func(j int) int { return int(a.Start[j]) + 2*j }
	work, slices := workBefore(a.Columns), 1
	// The extra row sums must stay small beside the work.
	for slices < maxSlices && work/(2*slices) >= max(entriesPerSlice, 2*a.Rows) {
		slices *= 2
	}
	s := sweeper{control: c, cuts: make([]int, 1, slices+1)}
	for k := 1; k < slices; k++ {
		s.cuts = append(s.cuts, sort.Search(a.Columns, func(j int) bool { return workBefore(j) >= work/slices*k }))
		s.sums = append(s.sums, make([]float64, a.Rows))
	}
	s.cuts = append(s.cuts, a.Columns)
	return s
}

// sweep calls visit for each slice of the columns. What it adds to its sums is added to
// rows, which may be nil.
func (s *sweeper) sweep(rows []float64, visit func(from, to int, sums []float64)) {
	if len(s.sums) == 0 {
		visit(0, s.cuts[1], rows)
		return
	}
	slices := len(s.cuts) - 1
	threads := min(slices, s.control.Threads())
	run.Parallel(threads, func(thread int) {
		for k := thread * slices / threads; k < (thread+1)*slices/threads; k++ {
			sums := rows
			if k > 0 {
				sums = s.sums[k-1][:len(rows)]
				clear(sums)
			}
			visit(s.cuts[k], s.cuts[k+1], sums)
		}
	})
	for _, sums := range s.sums {
		kernel.Axpy(1, sums[:len(rows)], rows)
	}
}
