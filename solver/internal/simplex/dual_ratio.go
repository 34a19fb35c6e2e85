package simplex

import "math"

// breakpoint is a step length at which the slope of the objective changes: a reduced
// cost reaches zero in the dual method, or a basic variable a bound in the primal.
type breakpoint struct {
	ratio float64 // the step length
	size  float64 // the magnitude of the pivot
	drop  float64 // what the slope loses
	item  int32   // the variable, or the slot
}

// chooseEntering is the bound-flipping ratio test with Harris's tolerance. The dual
// objective rises at first with the given slope, and the step may pass the breakpoint
// of a boxed variable, which then flips, for as long as it still rises. It returns
// none if it does so up to the longest step of interest.
func (s *solver) chooseEntering(slope, longest float64) (entering int32, passed []breakpoint) {
	slope -= s.primalTolerance / 2
	points := s.collectBreakpoints(slope, longest)
	count := splitBreakpoints(points, slope)
	if count == len(points) {
		return none, nil
	}
	passed, blocking := points[:count], points[count:]

	// Harris: of the breakpoints within reach of the first, take the largest pivot.
	reach := math.Inf(1)
	for _, b := range blocking {
		if r := b.ratio + s.dualTolerance/b.size; r < reach {
			reach = r
		}
	}
	best := blocking[0]
	for _, b := range blocking[1:] {
		if b.ratio <= reach && b.size > best.size {
			best = b
		}
	}
	best = backUp(best, passed)
	kept := passed[:0]
	for _, b := range passed {
		if b.item != best.item {
			kept = append(kept, b)
		}
	}
	return best.item, kept
}

// backUp returns the last passed breakpoint with a good pivot if that of best is
// small, which a longer step is not worth.
func backUp(best breakpoint, passed []breakpoint) breakpoint {
	var largest float64
	for _, b := range passed {
		largest = larger(largest, b.size)
	}
	if good := min(largest/50, 1); best.size < good {
		best.ratio = math.Inf(-1)
		for _, b := range passed {
			if b.size >= good && b.ratio > best.ratio {
				best = b
			}
		}
	}
	return best
}

// collectBreakpoints lists the breakpoints of the pivot row, leaving out most of those
// that lie beyond the end of the step.
func (s *solver) collectBreakpoints(slope, longest float64) []breakpoint {
	c := collector{solver: s, points: s.breakpoints[:0], slope: slope, reach: longest, pruneAt: 32}
	row, tolerance := &s.pivotRow, s.pivotTolerance()
	found := s.found
	if row.dense {
		// The first scans are short, because they have no reach to go by.
		for from, length := 0, 32; from < len(row.alpha); from, length = from+length, min(2*length, scanLength) {
			count := s.scanRow(found, from, min(from+length, len(row.alpha)), tolerance, c.reach)
			c.add(found[:count])
		}
	} else {
		for from := 0; from < len(row.index); from += 64 {
			count := 0
			for _, j := range row.index[from:min(from+64, len(row.index))] {
				found[count] = j
				count += blocks(row.alpha[j], s.d[j], s.move[j], tolerance, c.reach)
			}
			c.add(found[:count])
		}
	}
	s.breakpoints = c.points
	return c.points
}

// scanLength is the most variables that scanRow takes at a time.
const scanLength = 256

// blocks returns 1 if the reduced cost d − step·alpha of a variable with this move
// turns infeasible by the time that the step is reach, and 0 otherwise.
func blocks(alpha, d float64, move uint8, tolerance, reach float64) int {
	sign := math.Float64bits(alpha) & (1 << 63)
	size := math.Float64frombits(math.Float64bits(alpha) ^ sign)
	result := int(move>>(sign>>63)) & 1
	if !(size > tolerance) {
		result = 0
	}
	if !(reach*size >= math.Float64frombits(math.Float64bits(d)^sign)) {
		result = 0
	}
	return result
}

// scanRowGo lists the variables in [from, to) that block, and returns their number.
func (s *solver) scanRowGo(found []int32, from, to int, tolerance, reach float64) int {
	count := 0
	for j := from; j < to; j++ {
		found[count] = int32(j)
		count += blocks(s.pivotRow.alpha[j], s.d[j], s.move[j], tolerance, reach)
	}
	return count
}

// collector gathers breakpoints, and keeps a bound on the length of the step.
type collector struct {
	*solver
	points       []breakpoint
	slope, reach float64
	pruneAt      int
}

func (c *collector) add(variables []int32) {
	for _, j := range variables {
		alpha := c.pivotRow.alpha[j]
		ratio, size := c.d[j]/alpha, math.Abs(alpha)
		if ratio > c.reach {
			continue
		}
		drop := size * (c.upper[j] - c.lower[j])
		c.points = append(c.points, breakpoint{ratio, size, drop, j})
		if drop >= c.slope {
			c.limit(ratio, size)
		}
	}
	if len(c.points) < c.pruneAt {
		return
	}
	c.discard()
	if count := splitBreakpoints(c.points, c.slope); count < len(c.points) {
		c.limit(c.points[count].ratio, c.points[count].size)
		c.discard()
	}
	c.pruneAt = 2*len(c.points) + 32
}

// limit records a breakpoint that the step cannot pass.
func (c *collector) limit(ratio, size float64) {
	if reach := larger(ratio+c.dualTolerance/size, 0); reach < c.reach {
		c.reach = reach
	}
}

// discard drops the breakpoints that are out of reach.
func (c *collector) discard() {
	count := 0
	for _, b := range c.points {
		c.points[count] = b
		if b.ratio <= c.reach {
			count++
		}
	}
	c.points = c.points[:count]
}

// splitBreakpoints moves to the front the earliest breakpoints, as many as leave the
// slope positive, followed by the one that does not. It returns how many can be passed.
// This is selection by partitioning, which takes linear time.
func splitBreakpoints(points []breakpoint, slope float64) int {
	low, high := 0, len(points)
	for first := true; low < high; first = false {
		// Most often the very first breakpoint ends the step.
		pivot := (low + high) / 2
		if first {
			for k := range points {
				if points[k].ratio < points[pivot].ratio {
					pivot = k
				}
			}
			if points[pivot].drop >= slope {
				points[0], points[pivot] = points[pivot], points[0]
				return 0
			}
		}
		points[pivot], points[high-1] = points[high-1], points[pivot]
		last, split, drop := points[high-1], low, 0.0
		for k := low; k < high-1; k++ {
			// Among equals, small pivots are passed first.
			if b := points[k]; b.ratio < last.ratio || b.ratio == last.ratio && (b.size < last.size || b.size == last.size && b.item < last.item) {
				points[k], points[split] = points[split], b
				drop += b.drop
				split++
			}
		}
		points[high-1], points[split] = points[split], last
		switch {
		case drop >= slope:
			high = split
		case drop+last.drop >= slope:
			return split
		default:
			slope -= drop + last.drop
			low = split + 1
		}
	}
	return low
}
