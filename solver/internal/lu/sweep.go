package lu

import (
	"math"
	"math/bits"
)

// sweep is a triangular solve in progress. Its four loops are the portable twins
// of those in assembly, and give the same results.
type sweep struct {
	lines   []line
	entries []entry
	empty   int // how many of the first lines are known to be empty
	work    []Pair
	marks   []uint64
	// The first count places of index and value hold the result so far.
	index []int32
	value []Pair
	count int
}

// settle divides slot k by its pivot, adds it to the result, and subtracts its line
// from work. It returns the value and the line, which are empty if negligible.
func (s *sweep) settle(k int) (Pair, []entry) {
	l, work := s.lines[k], s.work
	a, b := work[k][0]*l.scale, work[k][1]*l.scale
	if !(math.Abs(a) > tiny || math.Abs(b) > tiny) {
		return Pair{}, nil
	}
	s.index[s.count], s.value[s.count] = int32(k), Pair{a, b}
	s.count++
	entries := s.entries[l.start:l.end]
	for _, e := range entries {
		w := &work[e.index]
		w[0] -= float64(a * e.value)
		w[1] -= float64(b * e.value)
	}
	return Pair{a, b}, entries
}

func (s *sweep) mark(entries []entry) {
	for _, e := range entries {
		s.marks[e.index>>6] |= 1 << (e.index & 63)
	}
}

// forwardMarkedGo settles the marked slots in rising order until it has spent its
// budget of entries. It returns the slot to go on from, or one past the last.
func (s *sweep) forwardMarkedGo(budget int) int {
	for w := range s.marks {
		for word := s.marks[w]; word != 0; {
			bit := bits.TrailingZeros64(word)
			k := w<<6 + bit
			if budget -= int(s.lines[k].end-s.lines[k].start) + 1; budget < 0 {
				return k
			}
			var entries []entry
			s.work[k], entries = s.settle(k)
			s.mark(entries)
			word = s.marks[w] & (^uint64(1) << bit)
		}
	}
	return len(s.lines)
}

// backwardMarkedGo is the same in falling order, and clears work and marks as it
// goes. It returns -1 when done.
func (s *sweep) backwardMarkedGo(budget int) int {
	for w := len(s.marks) - 1; w >= 0; w-- {
		for s.marks[w] != 0 {
			bit := bits.Len64(s.marks[w]) - 1
			k := w<<6 + bit
			if budget -= int(s.lines[k].end-s.lines[k].start) + 1; budget < 0 {
				return k
			}
			s.marks[w] &^= 1 << bit
			_, entries := s.settle(k)
			s.work[k] = Pair{}
			s.mark(entries)
		}
	}
	return -1
}

// forwardAllGo settles every slot from the given one up.
func (s *sweep) forwardAllGo(from int) {
	for k := from; k < len(s.lines); k++ {
		if s.work[k] != (Pair{}) {
			s.work[k], _ = s.settle(k)
		}
	}
}

// backwardAllGo settles and clears every slot from the given one down.
func (s *sweep) backwardAllGo(from int) {
	for k := from; k >= 0; k-- {
		if s.work[k] != (Pair{}) {
			s.settle(k)
			s.work[k] = Pair{}
		}
	}
}
