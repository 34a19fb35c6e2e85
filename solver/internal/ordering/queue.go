package ordering

// gainQueue is a binary heap of vertices, greatest gain first, whose gains can rise.
type gainQueue struct {
	heap []candidate
	// place is where each queued vertex is in the heap.
	place []int32
}

type candidate struct{ vertex, gain int32 }

func newGainQueue(vertices int) gainQueue { return gainQueue{place: make([]int32, vertices)} }

func (q *gainQueue) clear() { q.heap = q.heap[:0] }

func (q *gainQueue) insert(v, gain int32) {
	q.heap = append(q.heap, candidate{})
	q.siftUp(int32(len(q.heap)-1), candidate{v, gain})
}

// raise adds to the gain of v, which must be queued.
func (q *gainQueue) raise(v, more int32) {
	at := q.place[v]
	q.siftUp(at, candidate{v, q.heap[at].gain + more})
}

func (q *gainQueue) pop() int32 {
	top, last := q.heap[0], q.heap[len(q.heap)-1]
	q.heap = q.heap[:len(q.heap)-1]
	n, at := int32(len(q.heap)), int32(0)
	for child := int32(1); child < n; at, child = child, 2*child+1 {
		if child+1 < n && q.heap[child+1].gain > q.heap[child].gain {
			child++
		}
		if q.heap[child].gain <= last.gain {
			break
		}
		q.put(at, q.heap[child])
	}
	if n > 0 {
		q.put(at, last)
	}
	return top.vertex
}

func (q *gainQueue) siftUp(at int32, c candidate) {
	for ; at > 0 && q.heap[(at-1)/2].gain <= c.gain; at = (at - 1) / 2 {
		q.put(at, q.heap[(at-1)/2])
	}
	q.put(at, c)
}

func (q *gainQueue) put(at int32, c candidate) { q.heap[at], q.place[c.vertex] = c, at }
