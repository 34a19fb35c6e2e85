package indefinite

import (
	"slices"

	"github.com/optimd/optimd/solver/internal/ordering"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// tree is the fronts as they are if no pivot is delayed, children before parents.
type tree struct {
	// fronts ends with one more, which only marks where the lists of the last end.
	fronts []front
	// members lists the columns of each front and then the rows below them. For those
	// rows, inParent gives the place among the members of the parent.
	members, inParent []int32
	entries           []entry
	treeBytes         int64
}

type front struct {
	width, children, entriesAt int32
	membersAt                  int
}

// entry says where in its front a value of the matrix belongs.
type entry struct{ value, row, column int32 }

const none = -1

// DefaultThreshold favours sparsity, and counts on iterative refinement.
const DefaultThreshold = 1e-6

// Analyze prepares for matrices whose lower triangle has the pattern of lower, which must
// not repeat an entry nor change afterwards. The error is ErrInterrupted or that of a
// refused reservation.
func Analyze(c *run.Control, lower *model.Matrix) (*Factorization, error) {
	n := lower.Columns
	f := &Factorization{Threshold: DefaultThreshold, control: c, lower: lower}
	f.treeBytes = 32 * int64(len(lower.Index)) // the graph, its copy in the ordering, the entries
	if err := c.Reserve("the ordering", f.treeBytes); err != nil {
		return nil, err
	}
	e := ordering.Choose(c, ordering.NewGraph(lower))
	if e == nil || c.Interrupted() {
		return nil, ErrInterrupted
	}
	groups, order := amalgamate(e)
	members, stored, spare := 0, 0, 0
	f.fronts = make([]front, len(groups)+1)
	for s, g := range groups {
		height := int(g.width + g.below)
		members, stored, spare = members+height, stored+height*int(g.width), max(spare, height*int(g.below))
		f.fronts[s].width, f.fronts[s+1].membersAt = g.width, members
		if g.parent != none {
			f.fronts[g.parent].children++
		}
	}
	if err := c.Reserve("the sparse factor", 12*int64(members)); err != nil {
		return nil, err
	}
	f.treeBytes += 12 * int64(members)
	if err := f.grow(&f.l, stored+spare+stored/8); err != nil {
		return nil, err
	}
	f.rows, f.parts = make([]int32, 0, members+members/8), make([]part, 0, len(groups))
	f.scale, f.inverse = make([]float64, n), make([]pivotInverse, 0, n)
	if !f.layOut(groups, order) {
		return nil, ErrInterrupted
	}
	return f, nil
}

// group is a front in the making.
type group struct{ width, below, parent int32 }

// worthMerging weighs, in rough nanoseconds, the handling of a front of its own against
// computing with the zeros that it has within its parent.
func worthMerging(child, parent group) bool {
	const perFront, perHandedEntry, perZero, perFlop = 60, 1.0, 5.0, 0.05
	below, height := float64(child.below), float64(parent.width+parent.below)
	zeros := float64(child.width) * (height - below)
	return zeros*(perZero+perFlop*height) < perFront+perHandedEntry*below*below
}

// amalgamate merges the columns of L into fronts, and lists the matrix's columns front by front.
func amalgamate(e *ordering.Elimination) (groups []group, order []int32) {
	n := len(e.Order)
	groups = make([]group, n)
	for j := range groups {
		groups[j] = group{1, e.Counts[j] - 1, e.Parent[j]}
	}
	number, count := make([]int32, n), int32(0)
	for j, g := range groups {
		if g.parent != none && worthMerging(g, groups[g.parent]) {
			groups[g.parent].width += g.width
			number[j] = none
		} else {
			groups[count], number[j] = g, count
			count++
		}
	}
	groups = groups[:count]
	for j := n - 1; j >= 0; j-- {
		if number[j] == none {
			number[j] = number[e.Parent[j]]
		}
	}
	next := make([]int32, count+1)
	for s := range groups {
		g := &groups[s]
		next[s+1] = next[s] + g.width
		if g.parent != none {
			g.parent = number[g.parent]
		}
	}
	order = make([]int32, n)
	for j, s := range number {
		order[next[s]] = e.Order[j]
		next[s]++
	}
	return groups, order
}

// layOut fills in the lists of the tree. It returns false if the solve is interrupted.
func (f *Factorization) layOut(groups []group, order []int32) bool {
	n, total := len(order), f.fronts[len(groups)].membersAt
	f.members, f.inParent = make([]int32, total), make([]int32, total)
	work := make([]int32, 2*n)
	seenBy, place := work[:n], work[n:]
	f.sortEntries(order, seenBy, place)
	clear(seenBy)
	var pending []int32 // the fronts whose parent is yet to come
	first := int32(0)
	for s := range int32(len(groups)) {
		if s%64 == 0 && f.control.Interrupted() {
			return false
		}
		node, next := &f.fronts[s], &f.fronts[s+1]
		children := pending[len(pending)-int(node.children):]
		entries, members := f.entries[node.entriesAt:next.entriesAt], f.members[node.membersAt:node.membersAt]
		include := func(row int32) {
			if seenBy[row] != s+1 {
				seenBy[row], members = s+1, append(members, row)
			}
		}
		for j := range node.width {
			include(first + j)
		}
		for _, e := range entries {
			include(e.row)
		}
		for _, child := range children {
			for _, row := range f.members[f.fronts[child].membersAt+int(f.fronts[child].width) : f.fronts[child+1].membersAt] {
				include(row)
			}
		}
		slices.Sort(members[node.width:])
		for k, row := range members {
			place[row] = int32(k)
		}
		for k := range entries {
			entries[k].row, entries[k].column = place[entries[k].row], entries[k].column-first
		}
		for _, child := range children {
			for k := f.fronts[child].membersAt + int(f.fronts[child].width); k < f.fronts[child+1].membersAt; k++ {
				f.inParent[k] = place[f.members[k]]
			}
		}
		if pending = pending[:len(pending)-len(children)]; groups[s].parent != none {
			pending = append(pending, s)
		}
		first += node.width
	}
	for k, row := range f.members {
		f.members[k] = order[row]
	}
	return true
}

// sortEntries groups the entries by front, with their rows and columns in the new order.
func (f *Factorization) sortEntries(order, frontOf, rank []int32) {
	k := int32(0)
	for s, node := range f.fronts {
		for range node.width {
			rank[order[k]], frontOf[k] = k, int32(s)
			k++
		}
	}
	lower := f.lower
	for j, column := range rank {
		for _, i := range lower.Index[lower.Start[j]:lower.Start[j+1]] {
			f.fronts[frontOf[min(column, rank[i])]].entriesAt++
		}
	}
	for s := 1; s < len(f.fronts); s++ {
		f.fronts[s].entriesAt += f.fronts[s-1].entriesAt
	}
	f.entries = make([]entry, len(lower.Index))
	for j, column := range rank {
		for k := lower.Start[j]; k < lower.Start[j+1]; k++ {
			row := rank[lower.Index[k]]
			node := &f.fronts[frontOf[min(column, row)]]
			node.entriesAt--
			f.entries[node.entriesAt] = entry{k, max(column, row), min(column, row)}
		}
	}
}
