package tape

import (
	"math"

	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/internal/run"
)

// form is scale·(the value at a position) + shift, the image on the tape of a node of
// the graph.
type form struct {
	scale, shift float64
	at           int32 // a position, or constant or pending
	uses         int32 // how often the graph refers to the node
}

const (
	constant = -1 // the form is its shift
	pending  = -2 // a linear operation that its only user will flatten
)

type compiler struct {
	*Tape
	graph *expr.Graph
	forms []form
	table nodeTable
	// edgeTo[position] is the edge by which the sum being flattened reaches it, if
	// that is not before the sum's first edge.
	edgeTo   []int32
	stack    []multiple
	operands []int32
	numbers  []float64
}

type multiple struct {
	of expr.Ref
	by float64
}

// translate fills in the nodes and edges.
func (t *Tape) translate(control *run.Control) error {
	p, g := t.problem, t.problem.Graph
	position := make([]int32, p.Variables.Len())
	t.Kept = make([]int32, 0, len(position))
	for j := range position {
		position[j] = constant
		if !t.options.DropFixed || p.Variables.Lower[j] != p.Variables.Upper[j] {
			position[j] = int32(len(t.Kept))
			t.Kept = append(t.Kept, int32(j))
		}
	}
	t.n = len(t.Kept)
	c := compiler{Tape: t, graph: g, forms: make([]form, g.Len())}
	c.makeRoom(c.countUses(control))
	for r := range expr.Ref(g.Len()) {
		if r%pollEvery == 0 && control.Interrupted() {
			return ErrInterrupted
		}
		uses := c.forms[r].uses
		if uses == 0 {
			continue
		}
		f := form{at: constant}
		switch op := g.Op(r); op {
		case expr.Constant:
			f.shift = g.Value(r)
		case expr.Variable:
			if j := g.Index(r); position[j] == constant {
				f.shift = p.Variables.Lower[j]
			} else {
				f = form{scale: 1, at: position[j]}
			}
		default:
			if f = c.operation(op, g.Args(r)); f.at == pending && uses > 1 {
				c.forms[r] = f
				f = c.operand(r)
			}
		}
		f.uses = uses
		c.forms[r] = f
	}
	for _, root := range p.Constraints {
		c.add(c.flatten(root))
	}
	c.add(c.flatten(p.Objective))
	return nil
}

// countUses counts the references to each node that a root depends on, and estimates
// the size of the tape. It stops short if the solve is interrupted.
func (c *compiler) countUses(control *run.Control) (nodes, edges int) {
	g, p := c.graph, c.problem
	for _, root := range p.Constraints {
		c.forms[root].uses++
	}
	if p.Objective != expr.None {
		c.forms[p.Objective].uses++
	}
	for r := expr.Ref(g.Len() - 1); r >= 0; r-- {
		if r%pollEvery == 0 && control.Interrupted() {
			return 0, 0
		}
		if c.forms[r].uses == 0 {
			continue
		}
		args := g.Args(r)
		varying := 0
		for _, a := range args {
			c.forms[a].uses++
			if g.Op(a) != expr.Constant {
				varying++
			}
		}
		switch op := g.Op(r); {
		case op == expr.Sum || op == expr.Sub:
			edges += varying
		case varying > 1 || varying == 1 && op != expr.Mul && op != expr.Neg:
			nodes++
			edges += varying
		}
	}
	return nodes + nodes/2, edges
}

func (c *compiler) makeRoom(nodes, edges int) {
	c.table = newNodeTable(nodes)
	nodes, edges = nodes+c.m+1, edges+c.m+1
	c.nodes = make([]Node, 0, nodes)
	c.arg, c.slope = make([]int32, 0, edges), make([]float64, 0, edges)
	c.edgeTo = nones(c.n + nodes)[:c.n]
}

// operation returns the form of op(args...).
func (c *compiler) operation(op expr.Op, args []expr.Ref) form {
	c.numbers = c.numbers[:0]
	for _, a := range args {
		if c.forms[a].at != constant {
			break
		}
		c.numbers = append(c.numbers, c.forms[a].shift)
	}
	if len(c.numbers) == len(args) {
		return form{at: constant, shift: op.Of(c.numbers...)}
	}
	firstKnown, lastKnown := len(c.numbers) > 0, c.forms[args[len(args)-1]].at == constant
	switch {
	case op == expr.Sum, op == expr.Sub, op == expr.Neg, op == expr.Mul && (firstKnown || lastKnown), op == expr.Div && lastKnown:
		return form{at: pending}
	case op == expr.Mul:
		return c.product(c.operand(args[0]), c.operand(args[1]))
	case op == expr.Div:
		return c.product(c.operand(args[0]), c.unary(Reciprocal, c.operand(args[1]), 0))
	case op == expr.Pow && lastKnown:
		return c.power(c.operand(args[0]), c.forms[args[1]].shift)
	case op == expr.Pow && firstKnown && c.numbers[0] > 0:
		f, rate := c.operand(args[1]), math.Log(c.numbers[0])
		return c.unary(expr.Exp, form{scale: f.scale * rate, shift: f.shift * rate, at: f.at}, 0)
	case op == expr.If:
		return c.choice(args[0], args[1], args[2])
	case len(args) == 1 && (op == expr.Min || op == expr.Max):
		return c.operand(args[0])
	case len(args) == 1:
		return c.unary(op, c.operand(args[0]), 0)
	default:
		return c.general(op, args...)
	}
}

func (c *compiler) choice(condition, then, otherwise expr.Ref) form {
	switch f := c.forms[condition]; {
	case f.at != constant:
		return c.general(expr.If, then, otherwise, condition)
	case math.IsNaN(f.shift):
		return f
	case f.shift != 0:
		return c.operand(then)
	default:
		return c.operand(otherwise)
	}
}

func (c *compiler) power(base form, exponent float64) form {
	switch exponent {
	case 0:
		return form{at: constant, shift: 1}
	case 1:
		return base
	case 2:
		return c.unary(Square, base, 0)
	case -1:
		return c.unary(Reciprocal, base, 0)
	default:
		return c.unary(Power, base, exponent)
	}
}

func (c *compiler) product(a, b form) form {
	if b.at == constant {
		a, b = b, a
	}
	switch {
	case a.at == constant:
		return form{scale: a.shift * b.scale, shift: a.shift * b.shift, at: b.at}
	case a.at == b.at && a.scale == b.scale && a.shift == b.shift:
		return c.unary(Square, a, 0)
	}
	a, b = c.unshifted(a), c.unshifted(b)
	scale := a.scale * b.scale
	if a.at == b.at {
		return form{scale: scale, at: c.unary(Square, form{scale: 1, at: a.at}, 0).at}
	}
	node := c.open(expr.Mul)
	c.edge(min(a.at, b.at), 0)
	c.edge(max(a.at, b.at), 0)
	return form{scale: scale, at: c.share(node)}
}

func (c *compiler) unshifted(f form) form {
	if f.shift == 0 {
		return f
	}
	return form{scale: 1, at: c.position(f)}
}

func (c *compiler) unary(op expr.Op, f form, exponent float64) form {
	if f.at == constant { // a sum whose terms cancel
		f = form{scale: 1, at: c.position(f)}
	}
	node := c.open(op)
	node.Scale, node.Shift, node.Exponent = f.scale, f.shift, exponent
	c.edge(f.at, 0)
	return form{scale: 1, at: c.share(node)}
}

func (c *compiler) general(op expr.Op, args ...expr.Ref) form {
	c.operands = c.operands[:0]
	for _, a := range args {
		c.operands = append(c.operands, c.position(c.operand(a)))
	}
	node := c.open(op)
	for _, at := range c.operands {
		c.edge(at, 0)
	}
	return form{scale: 1, at: c.share(node)}
}

// position returns a position that holds the value of f.
func (c *compiler) position(f form) int32 {
	if f.at != constant && f.scale == 1 && f.shift == 0 {
		return f.at
	}
	node := c.open(Linear)
	node.Shift = f.shift
	if f.at != constant {
		c.edge(f.at, f.scale)
	}
	return c.share(node)
}

// operand returns the form of r, which is then not pending.
func (c *compiler) operand(r expr.Ref) form {
	if f := c.forms[r]; f.at != pending {
		return f
	}
	node := c.flatten(r)
	f := form{at: constant, shift: node.Shift}
	switch len(c.arg) - int(node.first) {
	case 0:
	case 1:
		f.scale, f.at = c.slope[node.first], c.arg[node.first]
		c.discard(node)
	default:
		f = form{scale: 1, at: c.share(node)}
	}
	return f
}

// flatten opens a Linear node for r, with the pending operations below it multiplied out.
func (c *compiler) flatten(r expr.Ref) Node {
	node := c.open(Linear)
	if r == expr.None {
		return node
	}
	c.stack = append(c.stack[:0], multiple{r, 1})
	for len(c.stack) > 0 {
		top := c.stack[len(c.stack)-1]
		c.stack = c.stack[:len(c.stack)-1]
		f := &c.forms[top.of]
		if f.at == pending {
			c.expand(top)
			continue
		}
		if f.shift != 0 {
			node.Shift += top.by * f.shift
		}
		if f.at == constant {
			continue
		}
		if e := c.edgeTo[f.at]; e >= node.first && int(e) < len(c.arg) && c.arg[e] == f.at {
			c.slope[e] += top.by * f.scale
		} else if by := top.by * f.scale; by != 0 || int(f.at) >= c.n { // 0·log(x) keeps its domain
			c.edgeTo[f.at] = int32(len(c.arg))
			c.edge(f.at, by)
		}
	}
	return node
}

// expand pushes the terms of a linear operation, the first one last.
func (c *compiler) expand(m multiple) {
	args := c.graph.Args(m.of)
	switch c.graph.Op(m.of) {
	case expr.Sum:
		for k := len(args) - 1; k >= 0; k-- {
			c.stack = append(c.stack, multiple{args[k], m.by})
		}
	case expr.Sub:
		c.stack = append(c.stack, multiple{args[1], -m.by}, multiple{args[0], m.by})
	case expr.Neg:
		c.stack = append(c.stack, multiple{args[0], -m.by})
	case expr.Div:
		c.stack = append(c.stack, multiple{args[0], m.by / c.forms[args[1]].shift})
	default:
		factor, term := args[0], args[1]
		if c.forms[factor].at != constant {
			factor, term = term, factor
		}
		c.stack = append(c.stack, multiple{term, m.by * c.forms[factor].shift})
	}
}
