package tape

import "slices"

// A function of a wide sum u, such as log Σ exp or √(xᵀQx), has the dense term ∇u·∇uᵀ in
// its Hessian. A cut keeps that term out: the change of u stays an unknown of its own, and
// a multiplier ties it to the change of x. The matrix becomes
//
//	⎡ H    B    G ⎤  x
//	⎢ Bᵀ   W   −I ⎥  u
//	⎣ Gᵀ  −I    0 ⎦  multipliers
//
// with G = ∇u. Eliminating the last two blocks gives back the Hessian, and they add one
// positive and one negative eigenvalue for each cut.
type cut struct {
	// nodes lists the sum and then the nodes below it, last first, down to other cuts.
	nodes []int32
	// start is that of its products in target: the −1, then one for each edge to an unknown.
	start int32
}

// Cuts returns the number of sums that CompileHessian cut.
func (t *Tape) Cuts() int { return len(t.hessian.cuts) }

// chooseCuts lists the wide sums that reach a curved function.
func (t *Tape) chooseCuts() []int32 {
	isWide := func(node Node) bool { return node.Op == Linear && int(node.live-node.first) >= t.options.WideSum }
	if t.options.WideSum == 0 || !slices.ContainsFunc(t.nodes[:t.Root(0)], isWide) {
		return nil
	}
	var sums []int32
	bent := make([]bool, len(t.value))
	for k := t.Root(0) - 1; k >= 0; k-- {
		node := &t.nodes[k]
		if bent[t.n+k] && isWide(*node) {
			sums = append(sums, int32(k))
		}
		if bent[t.n+k] || node.isCurved() {
			for _, a := range t.arg[node.first:node.live] {
				bent[a] = true
			}
		}
	}
	// Many sums of bare variables, as in a regression, are cheaper multiplied out.
	count := len(sums)
	return slices.DeleteFunc(sums, func(k int32) bool {
		args, _ := t.Arguments(&t.nodes[k])
		return len(args) < 2*count && int(slices.Max(args)) < t.n
	})
}

// compileCuts numbers the positions anew, and ties each of the sums to what lies below it.
func (c *hessianCompiler) compileCuts(sums []int32) error {
	if len(sums) == 0 {
		return nil
	}
	p, n := &c.hessian, int32(c.n)
	p.cuts, p.place = make([]cut, len(sums)), make([]int32, len(c.value))
	for at := range int32(len(p.place)) {
		if p.place[at] = at; at >= n {
			p.place[at] += c.order - n
		}
	}
	for i, k := range sums {
		p.place[n+k] = n + int32(i)
	}
	reached := nones(len(p.place))
	for i, k := range sums {
		if err := c.compileCut(int32(i), k, reached); err != nil {
			return err
		}
	}
	return nil
}

// placed returns the new numbers of positions, in a slice that the next call overwrites.
func (c *hessianCompiler) placed(positions []int32) []int32 {
	if c.hessian.place == nil {
		return positions
	}
	c.args = c.args[:0]
	for _, at := range positions {
		c.args = append(c.args, c.hessian.place[at])
	}
	return c.args
}

// compileCut lays out the row that ties the i-th cut, node k, to what lies below it.
func (c *hessianCompiler) compileCut(i, k int32, reached []int32) error {
	p, n := &c.hessian, int32(c.n)
	nodes, edges := []int32{k}, 1
	for next := 0; next < len(nodes); next++ {
		for _, a := range c.liveArguments(nodes[next]) {
			if edges++; p.place[a] >= c.order && reached[a] != i {
				reached[a], nodes = i, append(nodes, a-n)
			}
		}
	}
	if err := c.makeRoom(edges); err != nil {
		return err
	}
	slices.Sort(nodes)
	slices.Reverse(nodes)
	p.cuts[i] = cut{nodes: nodes, start: int32(len(p.target))}
	multiplier := n + int32(len(p.cuts)) + i
	c.product(n+i, multiplier)
	for _, k := range nodes {
		for _, a := range c.liveArguments(k) {
			if p.place[a] < c.order {
				c.product(p.place[a], multiplier)
			}
		}
	}
	return nil
}

// addCuts adds G and −I to the terms, by a reverse sweep from each cut.
func (t *Tape) addCuts() {
	p, adjoint := &t.hessian, t.adjoint
	order := int32(p.pattern.Columns)
	clear(adjoint)
	for _, cut := range p.cuts {
		target := p.target[cut.start:]
		p.weight[target[0]], target = -1, target[1:]
		adjoint[t.n+int(cut.nodes[0])] = 1
		for _, k := range cut.nodes {
			node, w := &t.nodes[k], adjoint[t.n+int(k)]
			adjoint[t.n+int(k)] = 0
			for e, a := range t.arg[node.first:node.live] {
				change := w * t.slope[int(node.first)+e]
				if !isFinite(change) { // in a branch that is not taken
					change = 0
				}
				if p.place[a] < order {
					p.weight[target[0]] += change
					target = target[1:]
				} else {
					adjoint[a] += change
				}
			}
		}
	}
}
