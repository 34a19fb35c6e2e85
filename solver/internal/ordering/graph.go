package ordering

import (
	"math"

	"github.com/optimd/optimd/solver/model"
)

// Graph is the pattern of a symmetric matrix without its diagonal. Each edge is
// listed at both of its ends.
type Graph struct {
	start, adjacent []int32
}

// NewGraph returns the graph of the matrix with the given lower triangle, which
// must have fewer than 2³⁰ entries.
func NewGraph(lower *model.Matrix) *Graph {
	n := lower.Columns
	start := make([]int32, n+2)
	for j := range int32(n) {
		for _, i := range lower.Index[lower.Start[j]:lower.Start[j+1]] {
			if i != j {
				start[i+2]++
				start[j+2]++
			}
		}
	}
	for v := 2; v < len(start); v++ {
		start[v] += start[v-1]
	}
	adjacent, next := make([]int32, start[n+1]), start[1:]
	for j := range int32(n) {
		for _, i := range lower.Index[lower.Start[j]:lower.Start[j+1]] {
			if i != j {
				adjacent[next[i]], adjacent[next[j]] = j, i
				next[i]++
				next[j]++
			}
		}
	}
	return &Graph{start[:n+1], adjacent}
}

// Len returns the number of vertices.
func (g *Graph) Len() int { return len(g.start) - 1 }

// Neighbours returns the vertices joined to v, without copying.
func (g *Graph) Neighbours(v int32) []int32 { return g.adjacent[g.start[v]:g.start[v+1]] }

// denseDegree is the degree above which a vertex is best eliminated last.
func (g *Graph) denseDegree() int {
	n := float64(g.Len())
	return int(max(16, 10*math.Sqrt(n), 2*float64(len(g.adjacent))/(n+1)))
}

// none stands where there is no vertex.
const none = -1

func fill(v []int32, value int32) []int32 {
	for i := range v {
		v[i] = value
	}
	return v
}
