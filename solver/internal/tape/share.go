package tape

import (
	"math"
	"math/bits"
	"slices"

	"github.com/optimd/optimd/solver/expr"
)

// open starts a node. Its edges follow, and then add, share or discard ends it.
func (c *compiler) open(op expr.Op) Node { return Node{Op: op, first: int32(len(c.arg))} }

func (c *compiler) edge(to int32, coefficient float64) {
	c.arg, c.slope = append(c.arg, to), append(c.slope, coefficient)
}

func (c *compiler) discard(node Node) { c.arg, c.slope = c.arg[:node.first], c.slope[:node.first] }

// add puts the open node on the tape and returns its position.
func (c *compiler) add(node Node) int32 {
	node.end = int32(len(c.arg))
	node.live = node.end
	switch {
	case node.Op == Linear:
		node.linear = !slices.ContainsFunc(c.arg[node.first:], func(a int32) bool {
			return int(a) >= c.n && !c.nodes[int(a)-c.n].linear
		})
	case node.Op == expr.If:
		node.live--
	case stepwise(node.Op):
		node.live = node.first
	}
	c.nodes, c.edgeTo = append(c.nodes, node), append(c.edgeTo, none)
	return int32(c.n + len(c.nodes) - 1)
}

// share returns the position of a node that equals the open one, adding it if it is new.
func (c *compiler) share(node Node) int32 {
	args, slopes := c.arg[node.first:], c.slope[node.first:]
	h := mix(mix(mix(uint64(node.Op), math.Float64bits(node.Scale)), math.Float64bits(node.Shift)), math.Float64bits(node.Exponent))
	for e, a := range args {
		h = mix(h, uint64(a)^math.Float64bits(slopes[e]))
	}
	hash := uint32(h)
	c.table.makeRoom()
	mask := uint32(len(c.table.cells) - 1)
	for k := hash & mask; ; k = (k + 1) & mask {
		cell := &c.table.cells[k]
		if cell.position == 0 {
			*cell = tableCell{hash, c.add(node) + 1}
			c.table.used++
			return cell.position - 1
		}
		if cell.hash != hash {
			continue
		}
		old := &c.nodes[int(cell.position)-1-c.n]
		oldArgs, oldSlopes := c.Arguments(old)
		if old.Op == node.Op && old.Scale == node.Scale && old.Shift == node.Shift && old.Exponent == node.Exponent &&
			slices.Equal(oldArgs, args) && slices.Equal(oldSlopes, slopes) {
			c.discard(node)
			return cell.position - 1
		}
	}
}

func mix(h, v uint64) uint64 {
	high, low := bits.Mul64(h^v^0x2545f4914f6cdd1d, 0x9e3779b97f4a7c15)
	return high ^ low
}

// nodeTable is a hash set of nodes, with linear probing.
type nodeTable struct {
	cells []tableCell
	used  int
}

type tableCell struct {
	hash     uint32
	position int32 // plus one, so that zero marks an empty cell
}

func newNodeTable(nodes int) nodeTable {
	return nodeTable{cells: make([]tableCell, 1<<bits.Len(uint(nodes+nodes/4+1)))}
}

// makeRoom keeps the table less than three quarters full.
func (t *nodeTable) makeRoom() {
	if 4*(t.used+1) <= 3*len(t.cells) {
		return
	}
	old := t.cells
	t.cells = make([]tableCell, 2*len(old))
	mask := uint32(len(t.cells) - 1)
	for _, cell := range old {
		if cell.position != 0 {
			k := cell.hash & mask
			for t.cells[k].position != 0 {
				k = (k + 1) & mask
			}
			t.cells[k] = cell
		}
	}
}
