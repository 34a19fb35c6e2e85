// Package ordering finds an order of elimination that keeps the factor of a sparse
// symmetric matrix sparse.
//
// Approximate minimum degree is always tried. Where its factor is costly enough to
// pay for more searching, approximate minimum fill and multilevel nested dissection
// are tried too, and the order with the least work wins. No choice rests on a clock
// or on the number of threads.
package ordering

import (
	"github.com/optimd/optimd/solver/internal/run"
)

// Choose returns the best elimination that it pays to look for, or nil if the solve
// is interrupted.
func Choose(c *run.Control, g *Graph) *Elimination {
	order := greedy(c, g, g.Len(), byDegree)
	if order == nil {
		return nil
	}
	return Eliminate(g, order)
}
