package simplex

import "math"

// blocking is what ends a primal step.
type blocking struct {
	// slot holds the variable that reaches a bound. It is none if the entering variable
	// reaches its own, or if nothing does and the step is infinite.
	slot         int32
	step         float64
	pivot, bound float64
}

// chooseBlocking is Harris's ratio test for a variable that moves in the given
// direction by at most room, with its column in s.column. In phase 1 the step may
// carry violated variables into their bounds, for as long as the sum of violations falls.
func (s *solver) chooseBlocking(entering int32, direction, room float64, phase1 bool) blocking {
	// Breakpoints that cannot be passed have an infinite drop.
	points, reach, tolerance := s.breakpoints[:0], room, s.pivotTolerance()
	for k, slot := range s.column.Index {
		rate := -direction * s.column.Value[k][0]
		size := math.Abs(rate)
		if size <= tolerance {
			continue
		}
		v := &s.values[slot]
		ahead, behind := v.upper-v.x, v.x-v.lower
		if rate < 0 {
			ahead, behind = behind, ahead
		}
		if phase1 {
			if ahead < -s.primalTolerance {
				continue
			}
			if behind < -s.primalTolerance && -behind <= reach*size {
				points = append(points, breakpoint{-behind / size, size, size, slot})
			}
		}
		if ahead <= reach*size && ahead <= math.MaxFloat64 {
			points = append(points, breakpoint{ahead / size, size, math.Inf(1), slot})
			reach = min(reach, larger(ahead+s.primalTolerance, 0)/size)
		}
	}
	s.breakpoints = points
	best := pickBreakpoint(points, reach, math.Abs(s.d[entering])-s.dualTolerance/2, phase1, room <= math.MaxFloat64 && room <= reach)
	if best.item == none {
		return blocking{slot: none, step: room}
	}
	v, pivot := &s.values[best.item], s.columnAt(best.item)
	bound := v.lower
	if rises := direction*pivot < 0; rises == math.IsInf(best.drop, 1) {
		bound = v.upper
	}
	return blocking{best.item, larger(best.ratio, 0), pivot, bound}
}

// pickBreakpoint returns the largest pivot among the breakpoints that could end a step
// of at most reach. It has no item if there is none, or if the step can be a flip.
func pickBreakpoint(points []breakpoint, reach, slope float64, phase1, canFlip bool) breakpoint {
	best, passed := breakpoint{item: none}, 0
	if phase1 {
		passed = splitBreakpoints(points, slope)
		if passed < len(points) && points[passed].ratio < reach && !math.IsInf(points[passed].drop, 1) {
			reach, canFlip = points[passed].ratio, false
		}
	}
	if canFlip {
		return best
	}
	for _, b := range points[passed:] {
		if b.ratio <= reach && b.size > best.size {
			best = b
		}
	}
	return backUp(best, points[:passed])
}

// moveBasics follows a step of the variable whose column is in s.column.
func (s *solver) moveBasics(step float64) {
	if step == 0 {
		return
	}
	for k, slot := range s.column.Index {
		s.values[slot].x -= step * s.column.Value[k][0]
	}
}

// advance takes a primal step and exchanges the entering for the blocking variable.
// One that was already a little past its bound takes the bound with it.
func (s *solver) advance(entering int32, step float64, block blocking) {
	leaving, v := s.basic[block.slot], &s.values[block.slot]
	s.moveBasics(step)
	if step == 0 && v.x != block.bound && !s.fixed(leaving) {
		s.setBounds(leaving, min(v.lower, v.x), max(v.upper, v.x))
	}
	s.rest(leaving, v.x)
	s.exchange(block.slot, entering, s.x[entering]+step, block.pivot)
}
