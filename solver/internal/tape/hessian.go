package tape

import (
	"slices"

	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/internal/kernel"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// hessianProgram is edge pushing (Gower and Mello) with every place known beforehand.
//
// The second-order part of the Lagrangian is held as a sum of terms w·dᵤ·dᵥ in the
// changes d of positions. Going down the tape, each node's change is replaced by its
// expansion Σ slope·d + ½ Σ curve·d·d in the changes of its arguments. At the bottom only
// variables are left, and the terms are the entries of the Hessian.
type hessianProgram struct {
	control *run.Control
	pattern model.Matrix
	// weight holds w for each term: those of the nodes, last node first, and then the
	// entries of the pattern.
	weight []float64
	steps  []push
	// target lists the terms to which the products add, in the order they are made.
	target []int32
	// If there are cuts, place renumbers the positions: first the unknowns, which are the
	// variables, the cuts and their multipliers, and then the nodes.
	cuts  []cut
	place []int32
}

// push replaces one node.
type push struct {
	node int32
	// square is the start in target of the products of the node's arguments with each
	// other, or none if it has no term with itself. That term comes first.
	square int32
	// mixed counts the node's terms with other positions, and start is that of their
	// products in target. The node's own curvature follows them.
	mixed, start int32
}

// Hessian writes the values for the pattern that CompileHessian returned: the second
// derivatives of weight·objective + Σ multipliers[i]·row i at the point of the last Eval.
// The multipliers may be nil. It reports false if a value is not finite, or if the solve is
// interrupted while it works on a dense part.
func (t *Tape) Hessian(weight float64, multipliers, values []float64) bool {
	p := &t.hessian
	if len(p.steps) == 0 {
		return true
	}
	t.sweep(weight, multipliers)
	terms, adjoint := p.weight, t.adjoint[t.n:]
	clear(terms)
	next := 0
	for _, step := range p.steps {
		node := &t.nodes[step.node]
		slopes := t.slope[node.first:node.live]
		if step.square != none {
			if w := terms[next]; w != 0 {
				if len(slopes) >= longSum && p.control.Interrupted() {
					return false
				}
				t.addSquare(node, p.target[step.square:], w)
			}
			next++
		}
		target := p.target[step.start:]
		for _, w := range terms[next : next+int(step.mixed)] {
			if w != 0 {
				for e, slope := range slopes {
					terms[target[e]] += w * slope
				}
			}
			target = target[len(slopes):]
		}
		next += int(step.mixed)
		switch w := adjoint[step.node]; {
		case w == 0 || node.Op == Linear:
		case node.Op == expr.Mul:
			terms[target[0]] += w
		case node.Op == expr.Pow || node.Op == expr.Atan2:
			aa, ab, bb := secondPartials(node.Op, t.value[t.arg[node.first]], t.value[t.arg[node.first+1]], t.value[t.n+int(step.node)])
			terms[target[0]] += w * aa / 2
			terms[target[1]] += w * ab
			terms[target[2]] += w * bb / 2
		case len(slopes) == 1 && node.Op != expr.Abs:
			terms[target[0]] += w * t.curve[step.node] / 2
		}
	}
	if len(p.cuts) > 0 {
		t.addCuts()
	}
	values = values[:copy(values, terms[next:])]
	for j, k := range p.pattern.Start[:p.pattern.Columns] {
		if k < p.pattern.Start[j+1] && int(p.pattern.Index[k]) == j {
			values[k] *= 2
		}
	}
	return finite(values)
}

// addSquare multiplies out w·(Σ slope·d)².
func (t *Tape) addSquare(node *Node, target []int32, w float64) {
	terms, args, slopes := t.hessian.weight, t.arg[node.first:node.live], t.slope[node.first:node.live]
	// The terms of rising variables rise too, so their ends tell whether they have gaps.
	rising := len(args) >= longSum && node.Op == Linear && int(args[len(args)-1]) < t.n && slices.IsSorted(args)
	for e, slope := range slopes {
		ws, rest := w*slope, slopes[e+1:]
		terms[target[0]] += ws * slope
		if rising && int(target[len(rest)]-target[0]) == len(rest) {
			kernel.Axpy(2*ws, rest, terms[target[0]+1:])
		} else {
			for k, to := range target[1 : 1+len(rest)] {
				terms[to] += 2 * ws * rest[k]
			}
		}
		target = target[1+len(rest):]
	}
}

type hessianCompiler struct {
	*Tape
	budget budget
	// order is the number of unknowns. Node k has the position order+k here.
	order int32
	// Each product waits in the list of the position whose term it adds to: the later of
	// its two, or the earlier if both are unknowns. Until that position is reached, its
	// target holds the other one.
	waiting, next []int32
	// visitor[position] is the last position that had a term with it, and term that term.
	visitor, term []int32
	terms         int32
	others, args  []int32
	// squares finds the last long sum with the same arguments, whose products go to the
	// same terms. The residuals of a dense regression all share one list.
	squares map[uint64]push
}

// longSum is the length from which a sum's square is worth sharing.
const longSum = 8

// CompileHessian prepares Hessian, and returns the pattern of its lower triangle without
// values. The caller must not change it. The error is ErrInterrupted, or says that the
// Hessian is too large.
func (t *Tape) CompileHessian(control *run.Control) (model.Matrix, error) {
	p := &t.hessian
	if p.pattern.Start != nil {
		return p.pattern, nil
	}
	sums := t.chooseCuts()
	order := t.n + 2*len(sums)
	positions := order + t.Root(0)
	lists := nones(3 * positions)
	c := hessianCompiler{
		Tape: t, budget: budget{control: control, what: "the Hessian", bytesEach: 40}, order: int32(order),
		waiting: lists[:positions], visitor: lists[positions : 2*positions], term: lists[2*positions:],
	}
	room := 2 * int(t.nodes[t.Root(0)].first)
	p.steps, p.target, c.next = make([]push, 0, t.Root(0)), make([]int32, 0, room), make([]int32, 0, room)
	if err := c.compileCuts(sums); err != nil {
		return model.Matrix{}, err
	}
	for k := t.Root(0) - 1; k >= 0; k-- {
		if err := c.compilePush(int32(k)); err != nil {
			return model.Matrix{}, err
		}
	}
	start := make([]int32, order+1)
	c.others = make([]int32, 0, min(len(p.target), order*(order+1)/2))
	for j := range c.order {
		if control.Interrupted() {
			return model.Matrix{}, ErrInterrupted
		}
		c.collect(j)
		slices.Sort(c.others[start[j]:])
		c.number(j, c.others[start[j]:])
		start[j+1] = int32(len(c.others))
	}
	p.control, p.weight = control, make([]float64, c.terms)
	p.pattern = model.Matrix{Rows: order, Columns: order, Start: start, Index: c.others}
	return p.pattern, nil
}

// collect appends to others the positions that have a term with at.
func (c *hessianCompiler) collect(at int32) {
	for k := c.waiting[at]; k != none; k = c.next[k] {
		if other := c.hessian.target[k]; c.visitor[other] != at {
			c.visitor[other] = at
			c.others = append(c.others, other)
		}
	}
}

// number gives the next places to the terms of at, and tells the waiting products.
func (c *hessianCompiler) number(at int32, others []int32) {
	for _, other := range others {
		c.term[other] = c.terms
		c.terms++
	}
	for k := c.waiting[at]; k != none; k = c.next[k] {
		c.hessian.target[k] = c.term[c.hessian.target[k]]
	}
}

func (c *hessianCompiler) compilePush(k int32) error {
	p, node, at := &c.hessian, &c.nodes[k], c.order+k
	curved := node.isCurved()
	if c.waiting[at] == none && !curved {
		return nil
	}
	args := c.placed(c.liveArguments(k))
	c.others = c.others[:0]
	c.collect(at)
	mixed, step := c.others, push{node: k, square: none}
	if own := slices.Index(mixed, at); own >= 0 {
		mixed[0], mixed[own] = at, mixed[0]
		mixed = mixed[1:]
		if err := c.compileSquare(&step, args); err != nil {
			return err
		}
	}
	c.number(at, c.others)
	if err := c.makeRoom(len(mixed)*len(args) + 1); err != nil {
		return err
	}
	step.mixed, step.start = int32(len(mixed)), int32(len(p.target))
	for _, other := range mixed {
		if len(args) > longSum && c.budget.control.Interrupted() {
			return ErrInterrupted
		}
		for _, a := range args {
			c.product(a, other)
		}
	}
	switch {
	case node.Op == expr.Mul:
		c.product(args[0], args[1])
	case curved:
		for e, a := range args {
			for _, b := range args[e:] {
				c.product(a, b)
			}
		}
	}
	p.steps = append(p.steps, step)
	return nil
}

func (t *Tape) liveArguments(k int32) []int32 { return t.arg[t.nodes[k].first:t.nodes[k].live] }

func (c *hessianCompiler) compileSquare(step *push, args []int32) error {
	step.square = int32(len(c.hessian.target))
	if len(args) >= longSum {
		var hash uint64
		for _, a := range args {
			hash = mix(hash, uint64(a))
		}
		if twin, ok := c.squares[hash]; ok && slices.Equal(c.liveArguments(step.node), c.liveArguments(twin.node)) {
			step.square = twin.square
			return nil
		}
		if c.squares == nil {
			c.squares = map[uint64]push{}
		}
		c.squares[hash] = *step
	}
	if err := c.makeRoom(len(args) * (len(args) + 1) / 2); err != nil {
		return err
	}
	for e, a := range args {
		if len(args) > longSum && c.budget.control.Interrupted() {
			return ErrInterrupted
		}
		for _, b := range args[e:] {
			c.product(a, b)
		}
	}
	return nil
}

// makeRoom reserves the memory of more products, and allocates it in one piece.
func (c *hessianCompiler) makeRoom(products int) error {
	if err := c.budget.spend(products); err != nil {
		return err
	}
	if size := len(c.next) + products; size > cap(c.next) {
		for _, list := range [...]*[]int32{&c.hessian.target, &c.next} {
			// Copying gigabytes to fresh pages takes seconds, so it is done in pieces.
			grown := make([]int32, 0, size+size/2)
			for piece := range slices.Chunk(*list, 1<<20) {
				if c.budget.control.Interrupted() {
					return ErrInterrupted
				}
				grown = append(grown, piece...)
			}
			*list = grown
		}
	}
	return nil
}

// product appends one that adds to the term of positions a and b.
func (c *hessianCompiler) product(a, b int32) {
	owner, other := max(a, b), min(a, b)
	if owner < c.order {
		owner, other = other, owner
	}
	c.next = append(c.next, c.waiting[owner])
	c.waiting[owner] = int32(len(c.hessian.target))
	c.hessian.target = append(c.hessian.target, other)
}
