package ldl

import "github.com/optimd/optimd/solver/internal/ordering"

const none = -1

// supernode is a set of columns that are stored with one pattern.
type supernode struct {
	// below counts its rows beyond its own columns.
	width, below int32
	// parent is the supernode of the first such row, and into the one that took it in.
	parent, into int32
	// zeros counts the entries that are stored only to make it dense.
	zeros int64
}

// findSupernodes groups the columns of L. It returns the groups, children before
// parents, and the columns of the matrix group by group.
func findSupernodes(e *ordering.Elimination) (groups []supernode, order []int32) {
	n := len(e.Order)
	owner := make([]int32, n)
	count := int32(0)
	for j := range n {
		if j == 0 || e.Parent[j-1] != int32(j) || e.Counts[j-1] != e.Counts[j]+1 {
			count++
		}
		owner[j] = count - 1
	}
	nodes := make([]supernode, count)
	for j, s := range owner {
		nodes[s] = supernode{width: nodes[s].width + 1, below: e.Counts[j] - 1, parent: none, into: s}
		if e.Parent[j] != none {
			nodes[s].parent = owner[e.Parent[j]]
		}
	}
	amalgamate(nodes)

	// Number the surviving groups and give each its range of columns.
	work := make([]int32, 2*count)
	number, next := work[:count], work[count:]
	var kept, columns int32
	for s := range nodes {
		if nodes[s].into == int32(s) {
			number[s], next[kept] = kept, columns
			kept, columns = kept+1, columns+nodes[s].width
		}
	}
	for s := count - 1; s >= 0; s-- {
		number[s] = number[nodes[s].into]
	}
	order = make([]int32, n)
	for j, s := range owner {
		order[next[number[s]]] = e.Order[j]
		next[number[s]]++
	}
	groups = nodes[:0]
	for s, node := range nodes {
		if node.into == int32(s) {
			if node.parent != none {
				node.parent = number[node.parent]
			}
			groups = append(groups, node)
		}
	}
	return groups, order
}

// Rough costs in nanoseconds, over one factorisation and the solves that follow it.
const (
	costOfStoredZero     = 2.0
	costOfDenseFlop      = 0.03
	costOfScatteredEntry = 0.6
	costOfGatheredRow    = 4.0
	// maxZeroShare bounds the padding of a supernode, and with it the memory.
	maxZeroShare = 0.3
)

// amalgamate merges children into their parents where computing with some zeros is
// cheaper than scattering the child's update.
func amalgamate(nodes []supernode) {
	for s := range nodes {
		child := &nodes[s]
		if child.parent == none {
			continue
		}
		parent := &nodes[child.parent]
		width, below, height := float64(child.width), float64(child.below), float64(parent.width+parent.below)
		added := width * (height - below)
		cost := added * (costOfStoredZero + costOfDenseFlop*(height+below))
		saving := below * (costOfGatheredRow + costOfScatteredEntry*below/2)
		joint := width + float64(parent.width)
		zeros := added + float64(child.zeros+parent.zeros)
		if added == 0 || cost < saving && zeros <= maxZeroShare*joint*(joint/2+float64(parent.below)) {
			child.into = child.parent
			parent.width += child.width
			parent.zeros = int64(zeros)
		}
	}
}
