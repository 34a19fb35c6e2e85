// Package ordering finds an order of elimination that keeps the factor of a sparse
// symmetric matrix sparse.
//
// One greedy rule is always tried: approximate minimum fill, or on dense graphs
// approximate minimum degree. Where its factor is costly enough to pay for more
// searching, the other rule and multilevel nested dissection are tried too, and the order
// with the least work wins. No choice rests on a clock or on the number of threads.
package ordering

import (
	"github.com/optimd/optimd/solver/internal/run"
)

// Choose returns the best elimination that it pays to look for, or nil if the solve
// is interrupted.
func Choose(c *run.Control, g *Graph) *Elimination {
	first := Quick(c, g)
	if first == nil {
		return nil
	}
	return Improve(c, g, first)
}

// firstRule is the rule that usually does better. The estimate of fill overlooks cliques
// that a vertex is not part of, which misleads it on dense graphs.
func (g *Graph) firstRule() rule {
	const denseMeanDegree = 160
	if len(g.adjacent) > denseMeanDegree*g.Len() {
		return byDegree
	}
	return byFill
}

// Quick returns the elimination by one greedy rule, or nil if the solve is interrupted.
func Quick(c *run.Control, g *Graph) *Elimination {
	order := greedy(c, g, g.Len(), g.firstRule())
	if order == nil {
		return nil
	}
	return Eliminate(g, order)
}

// A search is made if the work of a factorisation exceeds these multiples of the size
// of the graph. They weigh its time against what it usually saves in twenty factorisations.
const (
	otherRulePays, dissectionPays = 1000, 2500
	// deepDissectionPays is for going all the way down, and retryPays for each further
	// try at the top separators.
	deepDissectionPays, retryPays = 5000, 8000

	shallowLevels, deepLevels, maxTries = 4, 16, 4
)

// work estimates the time of a factorisation and its solves, in flops of a dense
// kernel. Storing and reading an entry takes as long as many of them.
func (e *Elimination) work() float64 { return e.Flops + 150*float64(e.Entries) }

// Improvable reports whether Improve would try anything, for a matrix with the given
// number of entries in its lower triangle.
func (e *Elimination) Improvable(entries int) bool { return e.workPerSize(2*entries) >= otherRulePays }

func (e *Elimination) workPerSize(edges int) float64 {
	return e.work() / float64(1+edges+4*len(e.Order))
}

// Improve returns the best of first and the eliminations that its cost justifies
// looking for, or nil if the solve is interrupted.
func Improve(c *run.Control, g *Graph, first *Elimination) *Elimination {
	ratio := first.workPerSize(len(g.adjacent))
	var searches []func() []int32
	if ratio >= otherRulePays {
		searches = append(searches, func() []int32 { return greedy(c, g, g.Len(), byFill+byDegree-g.firstRule()) })
	}
	if ratio >= dissectionPays {
		levels := shallowLevels
		if ratio >= deepDissectionPays {
			levels = deepLevels
		}
		searches = append(searches, func() []int32 { return dissect(c, g, levels, int(min(maxTries, 1+ratio/retryPays))) })
	}
	found := make([]*Elimination, len(searches))
	threads := max(1, min(len(searches), c.Threads()))
	run.Parallel(threads, func(thread int) {
		for k := thread; k < len(searches); k += threads {
			if order := searches[k](); order != nil {
				found[k] = Eliminate(g, order)
			}
		}
	})
	best := first
	for _, e := range found {
		if e == nil {
			return nil
		}
		if e.work() < best.work() {
			best = e
		}
	}
	return best
}
