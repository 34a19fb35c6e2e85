package ordering

// Elimination is an order of pivots with the shape of the factor L that it gives.
// Columns of L are numbered by their place in Order, which is a postorder of the
// elimination tree.
type Elimination struct {
	// Order lists the vertices as they are eliminated.
	Order []int32
	// Parent is the first row below the diagonal in each column of L, or −1.
	Parent []int32
	// Counts is the number of entries in each column of L, with the diagonal.
	Counts []int32
	// Entries is the sum of Counts, and Flops the sum of their squares.
	Entries int64
	Flops   float64
}

// Eliminate analyses an order in nearly linear time. The result has the same
// factor, with independent pivots rearranged so that each subtree is contiguous.
func Eliminate(g *Graph, order []int32) *Elimination {
	n := g.Len()
	kept, work := make([]int32, 3*n), make([]int32, 5*n)
	e := &Elimination{Order: kept[:n:n], Parent: kept[n : 2*n : 2*n], Counts: kept[2*n:]}
	place, parent, post := work[:n], work[n:2*n], work[2*n:3*n]
	for k, v := range order {
		place[v] = int32(k)
	}
	findParents(g, order, place, parent, work[3*n:4*n])
	postorder(parent, post, work[3*n:4*n])
	for k, v := range order {
		e.Order[post[k]], place[v], e.Parent[post[k]] = v, post[k], none
		if parent[k] != none {
			e.Parent[post[k]] = post[parent[k]]
		}
	}
	e.countColumns(g, place, work[n:])
	for _, count := range e.Counts {
		e.Entries += int64(count)
		e.Flops += float64(count) * float64(count)
	}
	return e
}

// findParents builds the elimination tree by Liu's algorithm.
func findParents(g *Graph, order, place, parent, ancestor []int32) {
	for k := range int32(len(order)) {
		parent[k], ancestor[k] = none, none
		for _, v := range g.Neighbours(order[k]) {
			for i := place[v]; i < k; {
				next := ancestor[i]
				ancestor[i] = k
				if next == none {
					parent[i] = k
					break
				}
				i = next
			}
		}
	}
}

// postorder sets post[k] to the place of node k in a postorder that keeps the order
// of siblings. Parents must come after their children.
func postorder(parent, post, size []int32) {
	fill(size, 1)
	for k, p := range parent {
		if p != none {
			size[p] += size[k]
		}
	}
	// Once a node is placed, its size gives way to the end of the room left for its children.
	end := int32(len(parent))
	for k := len(parent) - 1; k >= 0; k-- {
		room := &end
		if parent[k] != none {
			room = &size[parent[k]]
		}
		post[k] = *room - 1
		*room -= size[k]
		size[k] = post[k]
	}
}

// countColumns follows Gilbert, Ng and Peyton. Row i of L is a subtree; a weight
// of +1 on each of its leaves, and −1 where successive leaves meet and above i,
// sums to 1 over the descendants of just those columns that have an entry in row i.
func (e *Elimination) countColumns(g *Graph, place, work []int32) {
	n := len(place)
	fill(work, none)
	first, lastSeen, lastLeaf, set := work[:n], work[n:2*n], work[2*n:3*n], work[3*n:]
	weight := e.Counts
	for j := range int32(n) {
		if first[j] == none {
			first[j] = j
			weight[j]++
		}
		for _, v := range g.Neighbours(e.Order[j]) {
			i := place[v]
			if i < j {
				continue
			}
			if lastSeen[i] < first[j] {
				weight[j]++
				if lastLeaf[i] != none {
					weight[findRoot(set, lastLeaf[i])]--
				}
				lastLeaf[i] = j
			}
			lastSeen[i] = j
		}
		if p := e.Parent[j]; p != none {
			set[j] = p
			weight[p]--
			if first[p] == none {
				first[p] = first[j]
			}
		}
	}
	for j, p := range e.Parent {
		if p != none {
			weight[p] += weight[j]
		}
	}
}

// findRoot returns the root of v in a forest of disjoint sets, and shortens its path.
func findRoot(set []int32, v int32) int32 {
	root := v
	for set[root] != none {
		root = set[root]
	}
	for v != root {
		v, set[v] = set[v], root
	}
	return root
}
