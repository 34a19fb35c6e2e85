package ordering

import "math/rand/v2"

// weighted is a graph whose vertices and edges stand for several of a finer graph.
type weighted struct {
	Graph
	vertexWeight, edgeWeight []int32
	total                    int32
}

func withUnitWeights(g *Graph) *weighted {
	n := g.Len()
	ones := fill(make([]int32, max(n, len(g.adjacent))), 1)
	return &weighted{*g, ones[:n], ones[:len(g.adjacent)], int32(n)}
}

// coarsen contracts a matching of g. It also returns the coarse vertex of each fine one.
func (g *weighted) coarsen(random *rand.Rand) (*weighted, []int32) {
	mate := g.match(random)
	image, n := make([]int32, len(mate)), int32(0)
	for v, u := range mate {
		if int32(v) <= u {
			image[v], image[u] = n, n
			n++
		}
	}
	start, weight, slot := make([]int32, n+1), make([]int32, n), fill(make([]int32, n), none)
	adjacent, edgeWeight := make([]int32, len(g.adjacent)), make([]int32, len(g.adjacent))
	var end int32
	for v, u := range mate {
		if int32(v) > u {
			continue
		}
		coarse, begin := image[v], end
		for fine := int32(v); ; fine = u {
			weight[coarse] += g.vertexWeight[fine]
			weights := g.edgeWeight[g.start[fine]:]
			for k, neighbour := range g.Neighbours(fine) {
				switch w := image[neighbour]; {
				case slot[w] >= begin:
					edgeWeight[slot[w]] += weights[k]
				case w != coarse:
					slot[w], adjacent[end], edgeWeight[end] = end, w, weights[k]
					end++
				}
			}
			if fine == u {
				break
			}
		}
		start[coarse+1] = end
	}
	return &weighted{Graph{start, adjacent[:end]}, weight, edgeWeight[:end], g.total}, image
}

// match pairs each vertex with its neighbour along the heaviest free edge, or with itself.
func (g *weighted) match(random *rand.Rand) []int32 {
	n := int32(g.Len())
	mate, heaviest := fill(make([]int32, n), none), 2+3*(g.total/coarsest/2)
	var lonely []int32
	for _, v := range g.visitingOrder(random) {
		if mate[v] != none {
			continue
		}
		best, bestWeight, room := v, int32(0), heaviest-g.vertexWeight[v]
		weights := g.edgeWeight[g.start[v]:]
		for k, u := range g.Neighbours(v) {
			if weights[k] > bestWeight && mate[u] == none && g.vertexWeight[u] <= room {
				best, bestWeight = u, weights[k]
			}
		}
		mate[v], mate[best] = best, v
		if best == v && 2*g.vertexWeight[v] <= heaviest {
			lonely = append(lonely, v)
		}
	}
	if 4*len(lonely) < int(n) {
		return mate
	}
	// The leaves of a star cannot all pair with its centre, so they pair with each other.
	waiting := fill(make([]int32, n+1), none)
	for _, v := range lonely {
		centre := n
		if neighbours := g.Neighbours(v); len(neighbours) > 0 {
			centre = neighbours[0]
		}
		if u := waiting[centre]; u != none {
			mate[u], mate[v], v = v, u, none
		}
		waiting[centre] = v
	}
	return mate
}

// visitingOrder lists the vertices by rising degree, so that those with few choices
// choose first. Ties are broken at random, but locally, which spares the cache.
func (g *weighted) visitingOrder(random *rand.Rand) []int32 {
	const window = 256
	n := g.Len()
	shuffled, order := make([]int32, n), make([]int32, n)
	for v := range n {
		other := v - random.IntN(v%window+1)
		shuffled[v], shuffled[other] = shuffled[other], int32(v)
	}
	limit := int32(1 + len(g.adjacent)/max(1, n)*7/10)
	next := make([]int32, limit+2)
	class := func(v int32) int32 { return min(limit, g.start[v+1]-g.start[v]) }
	for v := range int32(n) {
		next[class(v)+1]++
	}
	for k := range limit {
		next[k+1] += next[k]
	}
	for _, v := range shuffled {
		order[next[class(v)]] = v
		next[class(v)]++
	}
	return order
}
