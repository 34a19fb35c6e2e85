package ldl

import (
	"math"
	"slices"
	"unsafe"

	"github.com/optimd/optimd/solver/internal/gemm"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// maxWidth is the width at which a supernode is cut into panels.
const maxWidth = gemm.MaxDepth

// Allocate reserves the memory of the factor and lays it out.
func (p *Plan) Allocate(c *run.Control) (*Factorization, error) {
	groups, order := findSupernodes(p.Elimination)
	f := &Factorization{control: c, lower: p.lower, order: order}
	if f.cutPanels(groups); c.Interrupted() {
		return nil, ErrInterrupted
	}
	if f.tallest*f.widest > math.MaxInt32 {
		return nil, &model.LimitError{Limit: "size", Reason: "a column of the sparse factor is too long"}
	}
	n, end := len(order), f.panels[len(f.panels)-1]
	// A row of a supernode costs its index, and starts about one update at most.
	const perRow, perColumn = 4 + int64(unsafe.Sizeof(update{})), 56 + int64(unsafe.Sizeof(panel{}))
	f.bytes = 8*int64(end.valuesAt) + perRow*int64(end.rowsAt) + 8*int64(len(p.lower.Index)) + perColumn*int64(n)
	f.bytes += 8 * int64(c.Threads()) * int64(n/2+f.tallest*min(batchWidth, f.widest))
	if err := c.Reserve("the sparse factor", f.bytes); err != nil {
		return nil, err
	}

	work := make([]int32, 3*n)
	place, owner, scratch := work[:n], work[n:2*n], work[2*n:]
	for k, j := range order {
		place[j] = int32(k)
	}
	for s, panel := range f.panels {
		for j := range panel.width {
			owner[panel.first+j] = int32(s)
		}
	}
	ends := f.groupEntries(place)
	if !f.findRows(groups, scratch) || !f.listUpdates(owner) {
		f.Release()
		return nil, ErrInterrupted
	}
	f.placeEntries(ends, scratch)
	f.planTasks(owner)
	f.values = make([]float64, end.valuesAt)
	vectors := make([]float64, 2*n+f.tallest)
	f.d, f.permuted, f.gathered = vectors[:n], vectors[n:2*n], vectors[2*n:]
	return f, nil
}

// cutPanels divides each supernode into panels of about equal width. They share its
// list of rows.
func (f *Factorization) cutPanels(groups []supernode) {
	f.panels = make([]panel, 0, len(groups)+len(f.order)/maxWidth+1)
	var next panel
	for _, group := range groups {
		pieces := (group.width + maxWidth - 1) / maxWidth
		width := ((group.width+pieces-1)/pieces + blockWidth - 1) / blockWidth * blockWidth
		for left := group.width; left > 0; left -= next.width {
			next.width, next.height = min(width, left), left+group.below
			f.panels = append(f.panels, next)
			f.widest, f.tallest = max(f.widest, int(next.width)), max(f.tallest, int(next.height))
			next.first += next.width
			next.rowsAt += int(next.width)
			next.valuesAt += int(next.width) * int(next.height)
		}
		next.rowsAt += int(group.below)
	}
	next.width, next.height = 0, 0
	f.panels = append(f.panels, next)
}

// eachEntry visits the entries of the matrix with their row and column in L.
func (f *Factorization) eachEntry(place []int32, visit func(k, row, column int32)) {
	for j, at := range place {
		for k := f.lower.Start[j]; k < f.lower.Start[j+1]; k++ {
			other := place[f.lower.Index[k]]
			visit(k, max(at, other), min(at, other))
		}
	}
}

// groupEntries sorts the entries of the matrix by their column in L, and so by panel.
// For now the place of each holds its row. It returns where each column ends.
func (f *Factorization) groupEntries(place []int32) []int32 {
	next := make([]int32, len(place)+1)
	f.eachEntry(place, func(_, _, column int32) { next[column+1]++ })
	for j := range place {
		next[j+1] += next[j]
	}
	for s := range f.panels {
		f.panels[s].entriesAt = next[f.panels[s].first]
	}
	f.entries = make([]entry, next[len(place)])
	f.eachEntry(place, func(k, row, column int32) {
		f.entries[next[column]] = entry{k, row}
		next[column]++
	})
	return next
}

// findRows lists the rows of each supernode: its columns, the rows of its entries and
// those that its children hand up. It returns false if the solve is interrupted.
func (f *Factorization) findRows(groups []supernode, seen []int32) bool {
	f.rows = make([]int32, f.panels[len(f.panels)-1].rowsAt)
	type family struct{ child, sibling, end int }
	links := make([]family, len(groups)+1) // by number from 1, so that 0 is none
	s := 0
	for g, group := range groups {
		if f.control.Interrupted() {
			return false
		}
		head, stamp := &f.panels[s], int32(g+1)
		for f.panels[s].first < head.first+group.width {
			s++
		}
		rows := f.rowsOf(head)[:0]
		add := func(row int32) {
			if seen[row] != stamp {
				seen[row] = stamp
				rows = append(rows, row)
			}
		}
		for j := range group.width {
			add(head.first + j)
		}
		for child := links[stamp].child; child != 0; child = links[child].sibling {
			end := links[child].end
			for _, row := range f.rows[end-int(groups[child-1].below) : end] {
				add(row)
			}
		}
		for _, e := range f.entries[head.entriesAt:f.panels[s].entriesAt] {
			add(e.place)
		}
		slices.Sort(rows[group.width:])
		links[stamp].end = head.rowsAt + len(rows)
		if group.parent != none {
			links[stamp].sibling, links[group.parent+1].child = links[group.parent+1].child, g+1
		}
	}
	return true
}

// listUpdates lists for each panel the earlier ones that have rows among its columns.
// It returns false if the solve is interrupted.
func (f *Factorization) listUpdates(owner []int32) bool {
	each := func(visit func(target int32, u update)) bool {
		for s := range f.panels {
			if f.control.Interrupted() {
				return false
			}
			p, last := &f.panels[s], int32(none)
			for i, row := range f.rowsOf(p)[p.width:] {
				if owner[row] != last {
					last = owner[row]
					visit(last, update{int32(s), p.width + int32(i)})
				}
			}
		}
		return true
	}
	next := make([]int, len(f.panels))
	if !each(func(target int32, _ update) { next[target+1]++ }) {
		return false
	}
	for s := 1; s < len(next); s++ {
		next[s] += next[s-1]
		f.panels[s].updatesAt = next[s]
	}
	f.updates = make([]update, next[len(next)-1])
	return each(func(target int32, u update) {
		f.updates[next[target]] = u
		next[target]++
	})
}

// placeEntries turns the row of each entry into its offset within its panel.
func (f *Factorization) placeEntries(ends, position []int32) {
	var k int32
	for s := range f.panels {
		p := &f.panels[s]
		for i, row := range f.rowsOf(p) {
			position[row] = int32(i)
		}
		for j := range p.width {
			for ; k < ends[p.first+j]; k++ {
				f.entries[k].place = j*p.height + position[f.entries[k].place]
			}
		}
	}
}
