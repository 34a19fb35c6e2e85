package ordering

import (
	"math/rand/v2"
	"sync/atomic"

	"github.com/optimd/optimd/solver/internal/run"
)

// smallestPart is the size below which the greedy ordering beats further dissection.
const smallestPart = 200

// dissector orders a graph by nested dissection: a separator comes after the two parts
// that it divides, so that their eliminations never meet. Each part is a range of the
// order, which is rearranged in place.
type dissector struct {
	control *run.Control
	g       *Graph
	order   []int32
	// topTries is how often the first separator is sought. Each level below tries half as often.
	topTries int
}

// part is a range of the order.
type part struct{ from, to int }

// dissect returns an order with up to the given levels of separators, or nil if the
// solve is interrupted.
func dissect(c *run.Control, g *Graph, levels, tries int) []int32 {
	n := g.Len()
	d := &dissector{control: c, g: g, order: make([]int32, n), topTries: tries}
	sparse, end, limit := 0, n, g.denseDegree()
	for v := range int32(n) {
		if len(g.Neighbours(v)) > limit {
			end--
			d.order[end] = v
		} else {
			d.order[sparse] = v
			sparse++
		}
	}
	locals := make([][]int32, c.Threads())
	for level, parts := 0, []part{{0, sparse}}; len(parts) > 0; level++ {
		halves := make([][]part, len(parts))
		var taken atomic.Int32
		run.Parallel(min(len(locals), len(parts)), func(thread int) {
			if locals[thread] == nil {
				locals[thread] = fill(make([]int32, n), none)
			}
			for k := int(taken.Add(1)) - 1; k < len(parts) && !c.Interrupted(); k = int(taken.Add(1)) - 1 {
				if level < levels && parts[k].to-parts[k].from > smallestPart {
					halves[k] = d.split(parts[k], level, locals[thread])
				}
				if halves[k] == nil {
					d.orderLeaf(parts[k], locals[thread])
				}
			}
		})
		parts = parts[:0]
		for _, pair := range halves {
			parts = append(parts, pair...)
		}
	}
	if c.Interrupted() {
		return nil
	}
	return d.order
}

// split moves a separator to the end of a part and returns the two halves, or nil if it
// finds no separator.
func (d *dissector) split(p part, level int, local []int32) []part {
	vertices := d.order[p.from:p.to]
	sub, random := d.g.induce(vertices, local, false), rand.New(rand.NewPCG(uint64(p.from), uint64(p.to)))
	var best []side
	var bestCost float64
	for range max(1, d.topTries>>level) {
		if sides, cost := bisect(d.control, sub, random); best == nil || sides != nil && cost < bestCost {
			best, bestCost = sides, cost
		}
	}
	var groups [3][]int32
	for k, s := range best {
		groups[s] = append(groups[s], vertices[k])
	}
	if len(groups[left]) == 0 || len(groups[right]) == 0 {
		return nil
	}
	middle, end := len(groups[left]), len(groups[left])+len(groups[right])
	copy(vertices, groups[left])
	copy(vertices[middle:], groups[right])
	copy(vertices[end:], groups[separator])
	return []part{{p.from, p.from + middle}, {p.from + middle, p.from + end}}
}

// orderLeaf orders a part greedily, with regard to the separators around it.
func (d *dissector) orderLeaf(p part, local []int32) {
	vertices := d.order[p.from:p.to]
	order := greedy(d.control, d.g.induce(vertices, local, true), len(vertices), byFill)
	for k, v := range order {
		order[k] = vertices[v]
	}
	copy(vertices, order)
}

// induce returns the graph on the given vertices, numbered in their order. With halo,
// their other neighbours follow them, joined to them only. The scratch local must be all
// none, and is left so.
func (g *Graph) induce(vertices, local []int32, halo bool) *Graph {
	edges, inner := 0, int32(len(vertices))
	for k, v := range vertices {
		local[v] = int32(k)
		edges += len(g.Neighbours(v))
	}
	sub := &Graph{make([]int32, 1, len(vertices)+1), make([]int32, 0, edges)}
	var outer []int32
	var back [][]int32
	for k, v := range vertices {
		for _, u := range g.Neighbours(v) {
			if local[u] == none {
				if !halo {
					continue
				}
				local[u], outer, back = inner+int32(len(outer)), append(outer, u), append(back, nil)
			}
			if sub.adjacent = append(sub.adjacent, local[u]); local[u] >= inner {
				back[local[u]-inner] = append(back[local[u]-inner], int32(k))
			}
		}
		sub.start = append(sub.start, int32(len(sub.adjacent)))
	}
	for k, u := range outer {
		sub.adjacent = append(sub.adjacent, back[k]...)
		sub.start, local[u] = append(sub.start, int32(len(sub.adjacent))), none
	}
	for _, v := range vertices {
		local[v] = none
	}
	return sub
}
