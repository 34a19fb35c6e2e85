package points

import (
	"github.com/optimd/optimd/solver/internal/kernel"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// Auto solves a point problem exactly, with few passes over the cloud. A pass picks a
// working set of likely points, and Wolfe's method runs on those, taking in a batch of
// them in each major cycle, which is one iteration. The pass that finds no violator
// is the last.
func Auto(control *run.Control, problem model.Problem) (*model.Result, error) {
	return solve(control, problem, func(c *cloud) (*model.Result, error) {
		a, err := newAuto(c)
		if err != nil {
			return nil, err
		}
		return a.result(a.run()), nil
	})
}

// These settings change only the speed.
const (
	// membersPerBatch is the growth of the corral that earns a major cycle one more batch.
	membersPerBatch = 192
	// spentViolation is the share of a pass's violation below which a new pass pays.
	spentViolation = 0.5
	// readsOfAMember is about how many times a major cycle reads each member.
	readsOfAMember = 6
)

type auto struct {
	*corral
	screen *screen
	// batch is nil in low dimensions.
	batch *batch
	// working is the working set. outside lists those of its points that are not in
	// the corral, and priced has their scores.
	working, outside []int32
	priced           []float64
	// isMember has a bit for each point, set only while outside is being listed.
	isMember []uint64
	work     []float64

	passes int32
	// The last pass found this violation, and so many points have been read since.
	sweptViolation float64
	read           int

	progress progress
	tracer   tracer
	detail   model.WorkingSetStep
}

func newAuto(c *cloud) (*auto, error) {
	s := newScreen(c)
	if err := s.survey(); err != nil {
		return nil, err
	}
	first := c.anchor
	if c.ball {
		block, _ := highest(s.scores, 0)
		first = s.best[block]
	}
	k, err := newCorral(c, first)
	if err != nil {
		return nil, err
	}
	a := &auto{corral: k, screen: s, passes: 1, progress: newProgress(), isMember: make([]uint64, pieces(c.m, 64))}
	most := min(c.m, cap(k.members)+min(len(s.best), a.newcomers(cap(k.members))))
	a.working, a.outside = make([]int32, 0, most), make([]int32, 0, most)
	a.priced, a.work = make([]float64, most), make([]float64, max(most, len(s.best)))
	if c.n >= batchDimension {
		a.batch, err = newBatch(k)
	}
	return a, err
}

// newcomers returns how many points a pass adds to a corral of the given size, to make
// the working set.
func (a *auto) newcomers(members int) int {
	return max(min(64+8*a.n, 384), 3*members/4)
}

// run does major cycles on the working set, and renews it when it is spent.
func (a *auto) run() model.Status {
	if !a.ball {
		a.sweep() // the survey's farthest points suit only a ball
	}
	top := a.renew()
	a.report(top)
	for !a.within(a.tolerance) {
		if a.spent(top) {
			if a.sweep() <= a.level+a.slack() {
				break
			}
			top = a.renew()
		}
		if len(a.outside) == 0 || a.progress.stalled(a.corral, top) {
			break
		}
		if !a.control.Allows() {
			return a.control.Status()
		}
		a.enterViolators()
		if !a.minimize() || !a.refine() {
			return a.control.Status()
		}
		a.control.Count()
		top = a.price()
		a.report(top)
	}
	return model.Optimal
}

// spent reports whether the working set has no violator left, or only small ones after
// as much work as a pass, which is then likely to find far better.
func (a *auto) spent(top float64) bool {
	return top <= a.level+a.slack() || a.read > a.m && top-a.level < spentViolation*a.sweptViolation
}

// sweep is a pass over the cloud. It returns the top score.
func (a *auto) sweep() (top float64) {
	top = a.screen.sweep(a.y, a.level)
	a.passes, a.sweptViolation, a.read = a.passes+1, top-a.level, 0
	return top
}

// renew makes the working set the corral and the best points of the last pass, and
// prices it.
func (a *auto) renew() (top float64) {
	s := a.screen
	s.exclude(a.members)
	a.working = leaders(a.working[:0], s.scores, a.work, skipped, a.newcomers(len(a.members)))
	for k, block := range a.working {
		a.working[k] = s.best[block]
	}
	a.working = append(a.working, a.members...)
	return a.price()
}

// price scores the working set, and returns the top score.
func (a *auto) price() (top float64) {
	for _, i := range a.members {
		a.isMember[i/64] |= 1 << (i % 64)
	}
	a.outside = a.outside[:0]
	for _, i := range a.working {
		if a.isMember[i/64]&(1<<(i%64)) == 0 {
			a.outside = append(a.outside, i)
		}
	}
	for _, i := range a.members {
		a.isMember[i/64] = 0
	}
	a.priced = a.priced[:len(a.outside)]
	a.score(a.priced, a.outside, a.y)
	a.read += len(a.outside) + readsOfAMember*len(a.members)
	return max(kernel.Max(a.priced), a.level)
}

// enterViolators adds batches of the worst violators to the corral: more of them as it
// grows, since its minor cycles grow dearer. Where there is no room for a batch, or
// inner products are not accurate enough, it adds the worst one alone.
func (a *auto) enterViolators() {
	size, slack := len(a.members), a.slack()
	if a.batch != nil && !a.delicate && size < a.n {
		clear(a.z[:size]) // the members' scores are level
		for range 1 + size/membersPerBatch {
			if !a.enterBatch(slack) || a.control.Interrupted() {
				break
			}
		}
	}
	if len(a.members) == size {
		at, top := highest(a.priced, 0)
		a.enter(a.outside[at], top)
	}
}

// enterBatch offers the worst violators not yet offered, and reports whether most joined.
func (a *auto) enterBatch(slack float64) bool {
	var places, candidates [batchSize]int32
	var scores lane
	offered := leaders(places[:0], a.priced, a.work, a.level+slack, batchSize)
	for j, at := range offered {
		candidates[j], scores[j] = a.outside[at], a.priced[at]
	}
	size := len(a.members)
	a.batch.join(candidates[:len(offered)], scores[:], slack)
	if len(a.members)-size <= batchSize/2 {
		return false
	}
	for _, at := range offered {
		a.priced[at] = a.level
	}
	return true
}

func (a *auto) report(top float64) {
	if !a.control.Watched() {
		return
	}
	excess := (top - a.level) / 2
	a.detail = model.WorkingSetStep{Delta: a.squared(excess), Passes: a.passes, Size: int32(len(a.working))}
	a.tracer.report(a.cloud, a.state(top), float64(min(1, a.control.Iterations())), &a.detail)
}
