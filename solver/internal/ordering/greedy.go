package ordering

import (
	"math"

	"github.com/optimd/optimd/solver/internal/run"
)

// rule is how the greedy ordering rates a pivot.
type rule uint8

const (
	// byDegree is the approximate minimum degree of Amestoy, Davis and Duff.
	byDegree rule = iota
	// byFill is the approximate mean fill of Rothberg and Eisenstat.
	byFill
)

// quotient is the graph that is left after some eliminations. A vertex is a
// variable, or an element: a past pivot, which stands for the clique of its list.
// Variables with the same neighbours are merged into one of greater weight.
type quotient struct {
	rule  rule
	nodes []node
	// lists holds every vertex's list, and is unused from free on.
	lists []int32
	free  int32
	// Vertices from interior on count as neighbours but are never pivots.
	interior int32
	// left is the weight of all variables, and pending that of the interior ones.
	left, pending int32
	// buckets heads a list of variables for each score; none is below lowest.
	buckets []int32
	lowest  int32
	hashed  []int32
	// merged links the variables that one stands for into a ring.
	merged []int32
	// stamp is above every mark of an earlier pivot.
	stamp int64
	order []int32
}

type node struct {
	// A variable's list has its elements first, then its variables.
	start, length, elements int32
	// weight is zero for all but variables, and negated for those of the new element.
	weight int32
	// degree bounds the weight of a variable's neighbours, or is that of an element's list.
	degree int32
	// score is the bucket of a variable, or its hash while it is in none.
	score, next, previous int32
	// mark is zero for an absorbed element.
	mark int64
}

// greedy orders the first interior vertices of g by always eliminating the one that
// the rule rates best. It returns nil if the solve is interrupted.
func greedy(c *run.Control, g *Graph, interior int, by rule) []int32 {
	q, dense := newQuotient(g, int32(interior), by)
	for q.pending > 0 {
		if c.Interrupted() {
			return nil
		}
		p := q.choosePivot()
		q.formElement(p)
		q.measureElements(p)
		q.updateVariables(p)
		q.mergeTwins(p)
		q.rescore(p)
	}
	return append(q.order, dense...)
}

// newQuotient also returns the dense vertices, which it leaves out: they would be
// visited at nearly every pivot, and come last in any good order.
func newQuotient(g *Graph, interior int32, by rule) (q *quotient, dense []int32) {
	n, edges := g.Len(), len(g.adjacent)
	work := fill(make([]int32, 3*n+1), none)
	q = &quotient{
		rule: by, nodes: make([]node, n), interior: interior, stamp: 2,
		lists: make([]int32, min(edges+edges/4+2*n, math.MaxInt32)), free: int32(edges),
		merged: work[:n], hashed: work[n : 2*n], buckets: work[2*n:], order: make([]int32, 0, interior),
	}
	copy(q.lists, g.adjacent)
	limit := int32(g.denseDegree())
	for v := range int32(n) {
		q.merged[v] = v
		length := g.start[v+1] - g.start[v]
		if length > limit && v < interior {
			dense = append(dense, v)
			continue
		}
		q.nodes[v] = node{start: g.start[v], length: length, weight: 1, degree: length, mark: 1}
		q.left++
	}
	for _, v := range dense {
		for _, u := range g.Neighbours(v) {
			q.nodes[u].degree--
		}
	}
	q.pending = interior - int32(len(dense))
	for v := range interior {
		if q.nodes[v].weight > 0 {
			q.enqueue(v, 0)
		}
	}
	return q, dense
}

// enqueue rates variable v, whose neighbours include a clique of the given weight.
func (q *quotient) enqueue(v, clique int32) {
	x := &q.nodes[v]
	x.score = x.degree
	if q.rule == byFill {
		// The root keeps the scores within the range of degrees.
		d, k := float64(x.degree), float64(min(clique, x.degree))
		x.score = int32(min(2*math.Sqrt((d*(d-1)-k*(k-1))/float64(x.weight)), float64(len(q.nodes))))
	}
	x.next, x.previous = q.buckets[x.score], none
	if x.next != none {
		q.nodes[x.next].previous = v
	}
	q.buckets[x.score], q.lowest = v, min(q.lowest, x.score)
}

func (q *quotient) dequeue(x *node) {
	if x.next != none {
		q.nodes[x.next].previous = x.previous
	}
	if x.previous != none {
		q.nodes[x.previous].next = x.next
	} else {
		q.buckets[x.score] = x.next
	}
}

func (q *quotient) choosePivot() int32 {
	for q.buckets[q.lowest] == none {
		q.lowest++
	}
	p := q.buckets[q.lowest]
	q.dequeue(&q.nodes[p])
	q.emit(p, q.nodes[p].weight)
	return p
}

// emit appends variable v, and all that it stands for, to the order.
func (q *quotient) emit(v, weight int32) {
	for range weight {
		q.order = append(q.order, v)
		v = q.merged[v]
	}
	q.nodes[v].weight = 0
	q.left -= weight
	q.pending -= weight
}

func (q *quotient) list(x *node) []int32 { return q.lists[x.start : x.start+x.length] }

// formElement turns p into the element of all its neighbours, which absorbs the
// elements that p was in.
func (q *quotient) formElement(p int32) {
	pivot := &q.nodes[p]
	if pivot.elements > 0 && int(q.free)+int(q.left) > len(q.lists) {
		q.compact()
	}
	list, start := q.list(pivot), q.free
	if pivot.elements == 0 {
		start = pivot.start
	}
	pivot.degree = 0
	end := start
	for _, e := range list[:pivot.elements] {
		element := &q.nodes[e]
		end = q.collect(pivot, q.list(element), end)
		element.mark, element.length = 0, 0
	}
	end = q.collect(pivot, list[pivot.elements:], end)
	if pivot.elements > 0 {
		q.free = end
	}
	pivot.start, pivot.length = start, end-start
}

// collect adds the variables that are new to the pivot's element at lists[end:].
func (q *quotient) collect(pivot *node, variables []int32, end int32) int32 {
	for _, v := range variables {
		x := &q.nodes[v]
		if x.weight <= 0 {
			continue
		}
		pivot.degree += x.weight
		x.weight = -x.weight
		q.lists[end] = v
		end++
		if v < q.interior {
			q.dequeue(x)
		}
	}
	return end
}

// compact closes the gaps between the lists.
func (q *quotient) compact() {
	// The first entry of each list moves to its start field, and its owner takes its place.
	for v := range q.nodes {
		if x := &q.nodes[v]; x.length > 0 {
			x.start, q.lists[x.start] = q.lists[x.start], ^int32(v)
		}
	}
	var to int32
	for from := int32(0); from < q.free; {
		if q.lists[from] >= 0 {
			from++
			continue
		}
		x := &q.nodes[^q.lists[from]]
		q.lists[from], x.start = x.start, to
		copy(q.lists[to:], q.lists[from:from+x.length])
		from, to = from+x.length, to+x.length
	}
	q.free = to
}

// measureElements sets the mark of each element that meets p to stamp plus its
// weight outside p.
func (q *quotient) measureElements(p int32) {
	nodes, stamp := q.nodes, q.stamp
	for _, v := range q.list(&nodes[p]) {
		x := &nodes[v]
		weight := int64(-x.weight)
		for _, e := range q.lists[x.start : x.start+x.elements] {
			if element := &nodes[e]; element.mark >= stamp {
				element.mark -= weight
			} else if element.mark != 0 {
				element.mark = stamp + int64(element.degree) - weight
			}
		}
	}
}

// updateVariables prunes the list of each variable of p, bounds its degree outside
// p, and files it by a hash of the list.
func (q *quotient) updateVariables(p int32) {
	nodes, stamp := q.nodes, q.stamp
	pivot := &nodes[p]
	for _, v := range q.list(pivot) {
		x := &nodes[v]
		list := q.list(x)
		var outside int64
		var kept, hash int32
		for _, e := range list[:x.elements] {
			if element := &nodes[e]; element.mark > stamp {
				outside += element.mark - stamp
				list[kept] = e
				kept, hash = kept+1, hash+e
			} else {
				element.mark, element.length = 0, 0 // it lies within p
			}
		}
		elements := kept
		for _, u := range list[x.elements:] {
			if weight := nodes[u].weight; weight > 0 {
				outside += int64(weight)
				list[kept] = u
				kept, hash = kept+1, hash+u
			}
		}
		if kept == 0 && v < q.interior {
			// With no neighbour outside p, it follows p at no cost.
			pivot.degree += x.weight
			x.length = 0
			q.emit(v, -x.weight)
			continue
		}
		// The list has lost p or an element that p absorbed, so there is room for p.
		list[kept] = list[elements]
		list[elements] = list[0]
		list[0] = p
		x.elements, x.length, x.degree = elements+1, kept+1, int32(min(int64(x.degree), outside))
		if v < q.interior {
			x.score = int32(uint32(hash) % uint32(len(nodes)))
			x.next, q.hashed[x.score] = q.hashed[x.score], v
		}
	}
	q.stamp += int64(len(nodes)) + 1
}

// mergeTwins merges the variables of p that have equal lists.
func (q *quotient) mergeTwins(p int32) {
	nodes := q.nodes
	for _, first := range q.list(&nodes[p]) {
		if nodes[first].weight == 0 || first >= q.interior {
			continue
		}
		v := q.hashed[nodes[first].score]
		q.hashed[nodes[first].score] = none
		for ; v != none && nodes[v].next != none; v = nodes[v].next {
			x := &nodes[v]
			for _, u := range q.list(x)[1:] {
				nodes[u].mark = q.stamp
			}
			for link := &x.next; *link != none; {
				u := *link
				y := &nodes[u]
				if y.length != x.length || y.elements != x.elements || !q.allMarked(q.list(y)[1:]) {
					link = &y.next
					continue
				}
				x.weight += y.weight
				y.weight, y.length, *link = 0, 0, y.next
				q.merged[v], q.merged[u] = q.merged[u], q.merged[v]
			}
			q.stamp++
		}
	}
}

func (q *quotient) allMarked(list []int32) bool {
	for _, v := range list {
		if q.nodes[v].mark != q.stamp {
			return false
		}
	}
	return true
}

// rescore completes the degrees of the variables of p and queues them again.
func (q *quotient) rescore(p int32) {
	pivot := &q.nodes[p]
	list := q.list(pivot)
	pivot.length = 0
	for _, v := range list {
		x := &q.nodes[v]
		if x.weight == 0 {
			continue
		}
		x.weight = -x.weight
		x.degree = min(x.degree+pivot.degree, q.left) - x.weight
		if v < q.interior {
			q.enqueue(v, pivot.degree-x.weight)
		}
		list[pivot.length] = v
		pivot.length++
	}
}
