package tape

import (
	"math"
	"slices"

	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// jacobianProgram gives all rows' gradients in two sweeps.
//
// The rows are heads, and so is each node that several heads use. Every other node
// belongs to one head, so a single reverse sweep differentiates each head by the
// variables and heads just below it. A forward sweep over the links between heads then
// applies the chain rule to their sparse gradients. Shared work is thus done once.
type jacobianProgram struct {
	pattern model.Matrix
	// work holds an adjoint for each node, the weights of the links, the gradients of
	// the shared heads, and last those of the rows.
	work []float64
	// steps lists the nodes that rows depend on, last first; a head k is listed as ^k.
	steps []int32
	// target[e] is the place in work to which edge e adds.
	target []int32
	links  []link
	// spread has, for each link in turn, the places to which its head's gradient adds.
	spread []int32
}

// link adds work[weight] times the gradient work[from:to] to another head's.
type link struct{ weight, from, to int32 }

// JacobianPattern returns the transposed Jacobian without values: column i lists the
// variables of row i. The caller must not change it.
func (t *Tape) JacobianPattern() model.Matrix { return t.jacobian.pattern }

// Jacobian writes the values for JacobianPattern at the point of the last Eval, and
// reports whether they are finite.
func (t *Tape) Jacobian(values []float64) bool {
	t.derive()
	p := &t.jacobian
	work := p.work
	clear(work)
	for _, k := range p.steps {
		w := 1.0
		if k < 0 {
			k = ^k
		} else if w = work[k]; w == 0 {
			continue
		}
		node := &t.nodes[k]
		slopes := t.slope[node.first:node.live]
		for e, to := range p.target[node.first:node.live] {
			work[to] += w * slopes[e]
		}
	}
	spread := p.spread
	for _, l := range p.links {
		gradient := work[l.from:l.to]
		if w := work[l.weight]; w != 0 {
			for k, to := range spread[:len(gradient)] {
				work[to] += w * gradient[k]
			}
		}
		spread = spread[len(gradient):]
	}
	rows := work[len(work)-len(p.pattern.Index):]
	copy(values, rows)
	return finite(rows)
}

type jacobianCompiler struct {
	*Tape
	budget budget
	// head[k] is the head of node k, or none if no row depends on it, and next[k] is
	// the next node of that head.
	head, next []int32
	// variables lists the entries of all gradients, which start at work[base]. Those of
	// head k are from start[k] to end[k]-1.
	variables, start, end []int32
	base                  int32
	// visitor[position] is the last head that reached it, and place its place in work.
	visitor, place []int32
	below          []int32 // the heads that the current one links to
}

func (t *Tape) compileJacobian(control *run.Control) error {
	p := &t.jacobian
	p.pattern = model.Matrix{Rows: t.n, Columns: t.m, Start: make([]int32, t.m+1)}
	if t.m == 0 {
		return nil
	}
	nodes := len(t.nodes)
	lists, marks := nones(4*nodes), nones(2*(t.n+nodes))
	c := jacobianCompiler{
		Tape: t, budget: budget{control: control, what: "the Jacobian", bytesEach: 32},
		head: lists[:nodes], next: lists[nodes : 2*nodes], start: lists[2*nodes : 3*nodes], end: lists[3*nodes:],
		visitor: marks[:t.n+nodes], place: marks[t.n+nodes:], variables: make([]int32, 0, len(t.arg)),
	}
	p.target = make([]int32, len(t.arg))
	c.findHeads()
	for k := range int32(nodes) {
		if k%pollEvery == 0 && control.Interrupted() {
			return ErrInterrupted
		}
		if c.head[k] == k {
			if err := c.compileHead(k); err != nil {
				return err
			}
		}
	}
	firstEntry := c.start[t.Root(0)]
	for i := range t.m {
		p.pattern.Start[i+1] = c.end[t.Root(i)] - firstEntry
	}
	p.pattern.Index = c.variables[firstEntry:]
	p.work = make([]float64, int(c.base)+len(c.variables))
	return nil
}

func (c *jacobianCompiler) findHeads() {
	p, n := &c.jacobian, int32(c.n)
	for i := range c.m {
		c.head[c.Root(i)] = int32(c.Root(i))
	}
	p.steps = make([]int32, 0, len(c.nodes))
	c.base = int32(len(c.nodes))
	for k := int32(len(c.nodes) - 1); k >= 0; k-- {
		head := c.head[k]
		switch head {
		case none:
			continue
		case k:
			p.steps = append(p.steps, ^k)
		default:
			p.steps = append(p.steps, k)
			c.next[k], c.next[head] = c.next[head], k
		}
		for _, a := range c.arg[c.nodes[k].first:c.nodes[k].live] {
			switch a -= n; {
			case a < 0 || c.head[a] == head:
			case c.head[a] == none:
				c.head[a] = head
			case c.head[a] == a:
				c.base++ // room for the weight of a link
			default:
				c.head[a] = a
				c.base += 2
			}
		}
	}
}

// compileHead lays out the gradient of a head, once those below it have theirs.
func (c *jacobianCompiler) compileHead(head int32) error {
	p, n := &c.jacobian, int32(c.n)
	c.start[head], c.below = int32(len(c.variables)), c.below[:0]
	cost := 0
	for k := head; k != none; k = c.next[k] {
		for _, a := range c.arg[c.nodes[k].first:c.nodes[k].live] {
			switch {
			case a < n:
				c.include(head, a)
			case c.head[a-n] == a-n && c.visitor[a] != head:
				c.visitor[a], c.place[a] = head, int32(len(c.nodes)+len(p.links))
				from, to := c.start[a-n], c.end[a-n]
				p.links, c.below = append(p.links, link{c.place[a], c.base + from, c.base + to}), append(c.below, a-n)
				cost += int(to - from)
			}
		}
	}
	if err := c.budget.spend(cost); err != nil {
		return err
	}
	for _, k := range c.below {
		for _, j := range c.variables[c.start[k]:c.end[k]] {
			c.include(head, j)
		}
	}
	c.end[head] = int32(len(c.variables))
	own := c.variables[c.start[head]:]
	slices.Sort(own)
	for k, j := range own {
		c.place[j] = c.base + c.start[head] + int32(k)
	}
	for k := head; k != none; k = c.next[k] {
		for e := c.nodes[k].first; e < c.nodes[k].live; e++ {
			if a := c.arg[e]; c.visitor[a] == head {
				p.target[e] = c.place[a]
			} else {
				p.target[e] = a - n
			}
		}
	}
	for _, k := range c.below {
		for _, j := range c.variables[c.start[k]:c.end[k]] {
			p.spread = append(p.spread, c.place[j])
		}
	}
	return nil
}

func (c *jacobianCompiler) include(head, variable int32) {
	if c.visitor[variable] != head {
		c.visitor[variable] = head
		c.variables = append(c.variables, variable)
	}
}

// budget reserves memory for a growing number of products, and watches the clock.
type budget struct {
	control         *run.Control
	what            string
	bytesEach       int64
	spent, reserved int64
}

// maxProducts keeps the places of a program within 32 bits.
const maxProducts = math.MaxInt32 / 2

// spend accounts for more products before they are stored.
func (b *budget) spend(products int) error {
	if b.spent += int64(products); b.spent <= b.reserved {
		return nil
	}
	more := b.spent - b.reserved + min(b.reserved, 1<<18)
	if err := b.control.Reserve(b.what, more*b.bytesEach); err != nil {
		return err
	}
	b.reserved += more
	if b.spent > maxProducts {
		return &model.LimitError{Limit: "size", Reason: b.what + " takes more than 2^30 products to evaluate"}
	}
	if b.control.Interrupted() {
		return ErrInterrupted
	}
	return nil
}
