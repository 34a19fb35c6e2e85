package simplex

// cycleGuard notices a return to an earlier basis. Counting degenerate pivots is not
// enough: Harris's tolerance lets steps of its own size lose what others gain.
type cycleGuard struct {
	// hash stands for the basis, and mark for one that was met age pivots ago.
	hash, mark uint64
	age        int
	returned   bool
}

// longestCycle is the number of pivots after which the mark moves on.
const longestCycle = 256

func (g *cycleGuard) exchange(entering, leaving int32) {
	g.hash += scramble(entering) - scramble(leaving)
	g.returned = g.returned || g.hash == g.mark
	if g.age++; g.age == longestCycle {
		g.mark, g.age = g.hash, 0
	}
}

// cycled reports, once, that a basis came again.
func (g *cycleGuard) cycled() bool {
	returned := g.returned
	g.returned = false
	return returned
}

func scramble(j int32) uint64 {
	const golden = 0x9e3779b97f4a7c15
	h := uint64(j+1) * golden
	h = (h ^ h>>32) * golden
	return h ^ h>>29
}
