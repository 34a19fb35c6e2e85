package presolve

import "math"

// largeTerm is the size above which taking a term out of a sum leaves more rounding
// error than the feasibility tolerance.
const largeTerm = 1e5

// activity is the range of a sum whose terms each lie in an interval. Infinite ends
// are counted, not added, so that any one term can be taken out again.
type activity struct {
	// stale says that the sums must be computed afresh before they are used.
	stale                       bool
	infiniteLeast, infiniteMost int32
	least, most                 float64
}

func (s *activity) include(term interval) {
	if term.lower == -inf {
		s.infiniteLeast++
	} else {
		s.least += term.lower
	}
	if term.upper == inf {
		s.infiniteMost++
	} else {
		s.most += term.upper
	}
}

func (s *activity) exclude(term interval) {
	if term.lower == -inf {
		s.infiniteLeast--
	} else {
		s.least -= term.lower
		s.stale = s.stale || math.Abs(term.lower) > largeTerm*(1+math.Abs(s.least))
	}
	if term.upper == inf {
		s.infiniteMost--
	} else {
		s.most -= term.upper
		s.stale = s.stale || math.Abs(term.upper) > largeTerm*(1+math.Abs(s.most))
	}
}

// span returns the range of the sum.
func (s *activity) span() interval {
	span := interval{s.least, s.most}
	if s.infiniteLeast > 0 {
		span.lower = -inf
	}
	if s.infiniteMost > 0 {
		span.upper = inf
	}
	return span
}

// bounds reports whether keeping the sum within total can bound any of its terms.
func (s *activity) bounds(total interval) bool {
	return total.upper < inf && s.infiniteLeast <= 1 || total.lower > -inf && s.infiniteMost <= 1
}

// implied returns the bounds that one of the terms must keep for the sum to lie
// within total. Where that term dwarfs the others, whose sum is then lost in
// rounding, it returns none.
func (s *activity) implied(term, total interval) interval {
	others := *s
	others.stale = false
	if others.exclude(term); others.stale {
		return interval{-inf, inf}
	}
	span := others.span()
	return interval{total.lower - span.upper, total.upper - span.lower}
}

// activityOf returns the activity of row i, up to date.
func (a *matrix) activityOf(i int32) *activity {
	s := &a.rows[i].activity
	if s.stale {
		*s = activity{}
		for _, e := range a.row(i) {
			at := a.entries[e]
			s.include(a.cols[at.col].times(at.value))
		}
	}
	return s
}
