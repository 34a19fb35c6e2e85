package ordering

import (
	"math/rand/v2"

	"github.com/optimd/optimd/solver/internal/run"
)

// side is a vertex's part in a bisection. No edge joins left to right.
type side uint8

const (
	left side = iota
	right
	separator
)

const (
	// coarsest is the size at which a graph is bisected directly, in several trials.
	coarsest, trials = 250, 5
	// largestSide bounds the share of the weight on one side.
	largestSide = 0.75
	// uphillMoves is how many moves in a row may fail to improve a separator.
	uphillMoves = 2000
	maxPasses   = 10
)

// weights holds the weight of each side.
type weights [3]int32

// cost is the weight of the separator, with a penalty for uneven sides.
func (w weights) cost() float64 {
	imbalance := float64(w[left]-w[right]) / float64(1+w[left]+w[right])
	return float64(1+w[separator]) / (1 - imbalance*imbalance)
}

// bisector finds a small separator by the multilevel method of Karypis and Kumar: it
// coarsens the graph, bisects the coarsest, and improves the result on each finer one.
type bisector struct {
	g      *weighted
	sides  []side
	weight weights
	// border lists the separator.
	border []int32
	queue  gainQueue
	// log lists the vertices that changed sides in this pass.
	log []int32
}

// bisect returns the side of each vertex and the cost of the bisection, or nil if the
// solve is interrupted.
func bisect(c *run.Control, fine *Graph, random *rand.Rand) ([]side, float64) {
	graphs, images := []*weighted{withUnitWeights(fine)}, [][]int32{}
	for g := graphs[0]; g.Len() > coarsest; {
		if c.Interrupted() {
			return nil, 0
		}
		coarse, image := g.coarsen(random)
		if 10*coarse.Len() > 9*g.Len() {
			break
		}
		g, graphs, images = coarse, append(graphs, coarse), append(images, image)
	}
	b := &bisector{g: graphs[len(images)], queue: newGainQueue(fine.Len())}
	var best []side
	var bestCost float64
	for range trials {
		if c.Interrupted() {
			return nil, 0
		}
		b.improve(b.g.grow(random))
		if best == nil || b.weight.cost() < bestCost {
			best, bestCost = b.sides, b.weight.cost()
		}
	}
	for level := len(images) - 1; level >= 0; level-- {
		if c.Interrupted() {
			return nil, 0
		}
		b.g = graphs[level]
		sides := make([]side, b.g.Len())
		for v, coarse := range images[level] {
			sides[v] = best[coarse]
		}
		b.improve(sides)
		best, bestCost = sides, b.weight.cost()
	}
	return best, bestCost
}

// grow returns a bisection whose left side is a ball around a random vertex.
func (g *weighted) grow(random *rand.Rand) []side {
	n := g.Len()
	sides := make([]side, n)
	for v := range sides {
		sides[v] = right
	}
	queue, seed := make([]int32, 0, n), random.IntN(n)
	var inside, outside int32 = 0, g.total
	reach := func(v int32) {
		if sides[v] == right {
			sides[v], queue, outside = separator, append(queue, v), outside-g.vertexWeight[v]
		}
	}
	for head := 0; inside < outside; head++ {
		for ; head == len(queue); seed = (seed + 1) % n {
			reach(int32(seed))
		}
		v := queue[head]
		sides[v], inside = left, inside+g.vertexWeight[v]
		for _, u := range g.Neighbours(v) {
			reach(u)
		}
	}
	return sides
}

// improve shrinks a separator by pushing it to and fro.
func (b *bisector) improve(sides []side) {
	b.sides, b.weight, b.border = sides, weights{}, b.border[:0]
	for v, s := range sides {
		b.weight[s] += b.g.vertexWeight[v]
		if s == separator {
			b.border = append(b.border, int32(v))
		}
	}
	to := left
	if b.weight[right] < b.weight[left] {
		to = right
	}
	for pass, failures := 0, 0; pass < maxPasses && failures < 2; pass, to = pass+1, 1-to {
		if failures++; b.push(to) {
			failures = 0
		}
	}
}

// push is a pass of Fiduccia and Mattheyses: it moves separator vertices to one side,
// best gain first, and keeps the best state that it passed. It reports whether that is new.
func (b *bisector) push(to side) bool {
	g, from := b.g, 1-to
	for _, v := range b.border {
		b.queue.insert(v, b.gain(v, from))
	}
	b.log = b.log[:0]
	best, kept, limit := b.weight, 0, int32(largestSide*float64(g.total))
	for uphill := 0; uphill < min(uphillMoves, 3*len(b.border)) && len(b.queue.heap) > 0; uphill++ {
		v := b.queue.pop()
		if b.weight[to]+g.vertexWeight[v] > limit {
			break
		}
		b.move(v, to)
		for _, u := range g.Neighbours(v) {
			if b.sides[u] == from {
				b.pull(u, from)
			}
		}
		if b.weight.cost() < best.cost() {
			best, kept, uphill = b.weight, len(b.log), 0
		}
	}
	b.queue.clear()
	for k := len(b.log) - 1; k >= kept; k-- {
		if v := b.log[k]; b.sides[v] == to {
			b.sides[v] = separator
		} else {
			b.sides[v] = from
		}
	}
	b.weight = best
	candidates := append(b.border, b.log[:kept]...)
	b.border = candidates[:0]
	for _, v := range candidates {
		if b.sides[v] == separator {
			b.border = append(b.border, v)
		}
	}
	return kept > 0
}

// gain is how much the separator shrinks if v leaves it and pulls in its neighbours.
func (b *bisector) gain(v int32, from side) int32 {
	gain := b.g.vertexWeight[v]
	for _, u := range b.g.Neighbours(v) {
		if b.sides[u] == from {
			gain -= b.g.vertexWeight[u]
		}
	}
	return gain
}

// pull takes v into the separator, which makes its neighbours there cheaper to move.
func (b *bisector) pull(v int32, from side) {
	b.move(v, separator)
	weight := b.g.vertexWeight
	gain := weight[v]
	for _, u := range b.g.Neighbours(v) {
		switch b.sides[u] {
		case from:
			gain -= weight[u]
		case separator:
			b.queue.raise(u, weight[v])
		}
	}
	b.queue.insert(v, gain)
}

func (b *bisector) move(v int32, to side) {
	b.weight[b.sides[v]] -= b.g.vertexWeight[v]
	b.weight[to] += b.g.vertexWeight[v]
	b.sides[v], b.log = to, append(b.log, v)
}
