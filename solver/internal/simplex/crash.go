package simplex

import (
	"math"
	"slices"

	"github.com/optimd/optimd/solver/internal/lu"
)

// crash chooses the first basis. The slack of an equation has to leave it sooner or
// later, so as many as possible are replaced at once by columns that keep the basis
// triangular, the least bounded first. This follows Bixby.
func (s *solver) crash() {
	for j := range s.x {
		s.rest(int32(j), 0)
	}
	// A row is closed once a chosen column has an entry in it.
	closed := lu.Make[bool](s.arena, s.m)
	for i := range closed {
		closed[i] = !s.fixed(int32(s.n + i))
	}
	pivotRows := lu.Make[bool](s.arena, s.m)
	var order []int32
	if slices.Contains(closed, false) {
		order = s.crashOrder()
	}
	for _, j := range order {
		index, value := s.a.Column(int(j))
		row, pivot, largest := none, 0.0, 0.0
		for k, i := range index {
			size := math.Abs(value[k])
			largest = larger(largest, size)
			if !closed[i] && size > pivot {
				row, pivot = i, size
			}
		}
		if row == none || pivot < largest/2 {
			continue
		}
		for _, i := range index {
			closed[i] = true
		}
		pivotRows[row] = true
		s.candidates = append(s.candidates, j)
	}
	for i, taken := range pivotRows {
		if !taken {
			s.candidates = append(s.candidates, int32(s.n+i))
		}
	}
}

// crashOrder lists the columns by their number of finite bounds, and then by length. The
// dual method takes only those that leave the duals at zero and could not flip, and the
// free ones, which must be basic anyway.
func (s *solver) crashOrder() []int32 {
	const lengths = 16
	class := func(j int) int {
		bounds := 1
		if s.boxed(int32(j)) {
			bounds = 2
		} else if s.move[j] == mayDoEither {
			bounds = 0
		}
		if s.fixed(int32(j)) || !s.config.Primal && (bounds == 2 || bounds == 1 && s.cost[j] != 0) {
			return 3 * lengths
		}
		return bounds*lengths + min(int(s.a.Start[j+1]-s.a.Start[j]), lengths-1)
	}
	var next [3*lengths + 2]int
	for j := range s.n {
		next[class(j)+1]++
	}
	for c := range 3 * lengths {
		next[c+1] += next[c]
	}
	order := s.pivotRow.index[:s.n]
	wanted := next[3*lengths]
	for j := range s.n {
		c := class(j)
		order[next[c]] = int32(j)
		next[c]++
	}
	return order[:wanted]
}
