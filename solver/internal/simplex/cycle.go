package simplex

// cycleGuard notices a return to an earlier basis. Counting degenerate pivots is not
// enough: Harris's tolerance lets steps of its own size lose what others gain.
type cycleGuard struct {
	// hash stands for the basis, and mark for one that was met age pivots ago.
	hash, mark uint64
	age        int
	returned   bool
	// returns counts the cycles that were reported.
	returns int
}

const (
	// longestCycle is the number of pivots after which the mark moves on.
	longestCycle = 256
	// After maxReturns, the cause is rounding error, which no perturbation cures.
	maxReturns = 50
)

// reset takes a basis that may not have come by a pivot.
func (g *cycleGuard) reset(basic []int32) {
	g.hash = 0
	for _, j := range basic {
		g.hash += scramble(j)
	}
}

func (g *cycleGuard) exchange(entering, leaving int32) {
	g.hash += scramble(entering) - scramble(leaving)
	g.returned = g.returned || g.hash == g.mark
	if g.age++; g.age == longestCycle {
		g.mark, g.age = g.hash, 0
	}
}

// cycled reports, once, that a basis came again.
func (g *cycleGuard) cycled() bool {
	if !g.returned {
		return false
	}
	g.returned = false
	g.returns++
	return true
}

func scramble(j int32) uint64 {
	const golden = 0x9e3779b97f4a7c15
	h := uint64(j+1) * golden
	h = (h ^ h>>32) * golden
	return h ^ h>>29
}
