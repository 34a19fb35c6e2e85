package nlp

import (
	"math"

	"github.com/optimd/optimd/solver/internal/kernel"
)

const (
	// A second-order correction is repeated up to maxCorrections times, while each leaves
	// at most correctionShare of the violation.
	maxCorrections, correctionShare = 4, 0.99
	// The filter is emptied when it has had the last word in blockedLimit searches in a row,
	// up to maxFilterResets times.
	blockedLimit, maxFilterResets = 5, 5
	// After watchdogTrigger shortened steps in a row, up to watchdogTrials full steps are
	// taken on trust.
	watchdogTrigger, watchdogTrials = 10, 3
	// maxSoftSteps bounds the steps in a row that lower only the error of the KKT conditions.
	maxSoftSteps = 10
	// crawlLimit searches in a row that remove less than crawlShare of a large violation
	// count as a failure, since restoration is then the quicker way.
	crawlLimit, crawlShare = 30, 1e-3
)

// lineSearch is what one search hands on to the next.
type lineSearch struct {
	filter
	reference
	// The numbers of searches in a row that the filter blocked, that backtracked, that
	// crawled, whose steps vanished in rounding, and that ended in a soft step.
	blocked, shortened, crawling, tinySteps, softSteps int
	filterResets                                       int
	blockedLast                                        bool
	watchdog                                           watchdog
}

// watchdog keeps the iterate and step to go back to if the full steps do not pay.
type watchdog struct {
	trials int // zero while it is off
	saved  snapshot
	step   direction
	length float64
}

// snapshot is a copy of an iterate.
type snapshot struct {
	at   *point
	y, z []float64
}

func (b *barrier) save(s *snapshot) {
	if s.at == nil {
		s.at = b.newPoint()
	}
	s.at.copyFrom(b.at)
	s.y, s.z = append(s.y[:0], b.y...), append(s.z[:0], b.z...)
}

func (b *barrier) revert(s *snapshot) {
	b.at.copyFrom(s.at)
	copy(b.y, s.y)
	copy(b.z, s.z)
	b.refresh()
}

// reset forgets all that was learnt about the last barrier problem.
func (s *lineSearch) reset() {
	s.corners, s.watchdog.trials = s.corners[:0], 0
	s.blocked, s.shortened, s.crawling, s.tinySteps, s.softSteps = 0, 0, 0, 0, 0
}

func (b *barrier) measuresOf(at *point) measures { return measures{at.theta, at.phi(b.mu)} }

// searchLine moves along the Newton step, and reports false if no point on it is acceptable.
func (b *barrier) searchLine() bool {
	s := &b.search
	longest := b.longestStep(b.at, b.step.w, b.tau)
	if s.watchdog.trials == 0 {
		s.reference = reference{b.measuresOf(b.at), kernel.Dot(b.slope, b.step.w)}
		if b.stepIsTiny() && b.try(&b.step, longest) && b.take(&b.step, longest, b.dualStep(&b.step)) {
			s.tinySteps++
			return true
		}
		if s.tinySteps = 0; s.softSteps > 0 {
			return s.softSteps <= maxSoftSteps && b.softStep(longest)
		}
		if s.shortened < watchdogTrigger {
			return b.backtrack(longest, true) || b.softStep(longest)
		}
		b.startWatchdog(longest)
	}
	if b.trustFullStep(longest) {
		return true
	}
	b.revert(&s.watchdog.saved)
	copy(b.step.w, s.watchdog.step.w)
	copy(b.step.y, s.watchdog.step.y)
	s.watchdog.trials, s.shortened = 0, 0
	return b.backtrack(s.watchdog.length/2, false) || b.softStep(s.watchdog.length)
}

// stepIsTiny reports whether the step is lost in the rounding of w, so that no function
// value can judge it.
func (b *barrier) stepIsTiny() bool {
	for j, d := range b.step.w {
		if math.Abs(d) > 10*epsilon*(1+math.Abs(b.at.w[j])) {
			return false
		}
	}
	for k, bound := range b.bounds {
		if math.Abs(b.step.w[bound.index]) > b.at.slack[k]/10 && b.at.slack[k] > minSlack {
			return false
		}
	}
	return b.at.theta <= 1e-4
}

// try evaluates the trial point, and reports whether it is within the functions' domain.
func (b *barrier) try(d *direction, step float64) bool {
	b.move(b.trial, b.at, step, d.w)
	return b.evaluate(b.trial)
}

// backtrack halves the step until the trial point is acceptable. If the step is the full
// one, second-order corrections are tried first.
func (b *barrier) backtrack(step float64, full bool) bool {
	s := &b.search
	reach := 0.0 // the largest relative change of a variable in a full step
	for j, d := range b.step.w {
		if size := math.Abs(d); size > reach*(epsilon+math.Abs(b.at.w[j])) {
			reach = size / (epsilon + math.Abs(b.at.w[j]))
		}
	}
	s.blockedLast = false
	for shortest := max(s.shortestStep(&s.reference), epsilon/reach); !b.control.Interrupted(); step /= 2 {
		if b.try(&b.step, step) {
			if b.acceptable(step) && b.accept(&b.step, step, step) ||
				full && b.m > 0 && b.trial.theta >= s.theta && b.correct(step) {
				if s.shortened++; full {
					s.shortened = 0
				}
				return true
			}
		}
		if full = false; !(step/2 > shortest) {
			break
		}
		b.last.Backtracks++
	}
	b.refresh()
	return false
}

// acceptable judges the trial point as one that lies the given step from the reference.
func (b *barrier) acceptable(step float64) bool {
	s, m := &b.search, b.measuresOf(b.trial)
	if !s.progresses(&s.reference, m, step) {
		s.blockedLast = false
		return false
	}
	if !s.admits(m) {
		s.blockedLast = true
		return false
	}
	return true
}

// accept moves to the trial point, which was judged as if it lay the step judged away.
func (b *barrier) accept(d *direction, step, judged float64) bool {
	s := &b.search
	if !b.take(d, step, b.dualStep(d)) {
		return false
	}
	if s.crawling++; step > crawlShare || s.theta <= s.small {
		s.crawling = 0
	}
	if s.blocked++; !s.blockedLast {
		s.blocked = 0
	}
	if s.blocked >= blockedLimit && s.filterResets < maxFilterResets {
		s.corners, s.blocked = s.corners[:0], 0
		s.filterResets++
	}
	if !s.aimsAtPhi(judged) || !s.armijo(b.measuresOf(b.at), judged) {
		s.add(s.measures)
	}
	return true
}

// correct tries second-order corrections, which bend a refused step back toward c = 0.
func (b *barrier) correct(refused float64) bool {
	residual, step := b.rowScratch, refused
	copy(residual, b.at.c)
	for range maxCorrections {
		before := b.trial.theta
		for i, c := range b.trial.c {
			residual[i] = step*residual[i] + c
		}
		b.solveNewton(&b.corrected, residual)
		if step = b.longestStep(b.at, b.corrected.w, b.tau); !b.try(&b.corrected, step) {
			return false
		}
		if b.acceptable(refused) {
			b.last.SecondOrder = b.accept(&b.corrected, step, refused)
			return b.last.SecondOrder
		}
		if !(b.trial.theta <= correctionShare*before) {
			break
		}
	}
	return false
}

func (b *barrier) startWatchdog(length float64) {
	w := &b.search.watchdog
	b.save(&w.saved)
	w.step.w, w.step.y, w.length = append(w.step.w[:0], b.step.w...), append(w.step.y[:0], b.step.y...), length
}

// trustFullStep takes the full step whether or not it is acceptable to the point at which
// the watchdog started. It reports false when that trust is used up.
func (b *barrier) trustFullStep(step float64) bool {
	s := &b.search
	if !b.try(&b.step, step) {
		return false
	}
	if b.acceptable(s.watchdog.length) {
		s.watchdog.trials, s.shortened = 0, 0
		return b.accept(&b.step, step, s.watchdog.length)
	}
	s.watchdog.trials++
	return s.watchdog.trials <= watchdogTrials && b.take(&b.step, step, b.dualStep(&b.step))
}

// softStep takes the full step if it lowers the error of the barrier problem's KKT
// conditions. Near a solution that error still falls when θ and φ are all rounding.
func (b *barrier) softStep(step float64) bool {
	const share = 0.9999
	s := &b.search
	if b.control.Interrupted() {
		return false
	}
	step = min(step, b.dualStep(&b.step))
	before := b.totalError()
	b.save(&s.watchdog.saved)
	if !b.try(&b.step, step) || !b.take(&b.step, step, step) {
		b.refresh()
		return false
	}
	switch m := b.measuresOf(b.at); {
	case s.softSteps > 0 && s.progresses(&s.reference, m, 0) && s.admits(m):
		s.softSteps = 0
	case b.totalError() <= share*before:
		if s.softSteps == 0 {
			s.add(s.measures)
		}
		s.softSteps++
	default:
		b.revert(&s.watchdog.saved)
		return false
	}
	return true
}

// totalError adds up the mean errors of the three KKT conditions.
func (b *barrier) totalError() float64 {
	complementarity := 0.0
	for k, z := range b.z {
		complementarity += math.Abs(z*b.at.slack[k] - b.mu)
	}
	return sumOfMagnitudes(b.dualResidual())/float64(b.size()) + b.at.theta/float64(max(1, b.m)) + complementarity/float64(max(1, len(b.z)))
}
