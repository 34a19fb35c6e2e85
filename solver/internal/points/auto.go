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

type auto struct {
	*corral
	screen *screen
	// batch is nil in low dimensions.
	batch  *batch
	passes int32
	// working is the working set, and priced has its scores.
	working []int32
	priced  []float64
	work    []float64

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
	a := &auto{corral: k, screen: s, passes: 1, progress: newProgress()}
	most := min(c.m, cap(k.members)+min(len(s.best), a.candidates(cap(k.members))))
	a.working, a.priced, a.work = make([]int32, 0, most), make([]float64, most), make([]float64, max(most, len(s.best)))
	if c.n >= batchDimension {
		a.batch, err = newBatch(k)
	}
	return a, err
}

// candidates returns how many points a working set has besides a corral of some size.
func (a *auto) candidates(members int) int {
	return max(min(64+8*a.n, 512), 3*members)
}

func (a *auto) run() model.Status {
	if !a.ball {
		a.sweep() // the survey's farthest points suit only a ball
	}
	a.renew()
	top := a.price()
	a.report(top)
	for {
		if a.within(a.tolerance) {
			return model.Optimal
		}
		if top <= a.level+a.slack() {
			if a.sweep() <= a.level+a.slack() {
				return model.Optimal
			}
			a.renew()
			top = a.price()
		}
		if a.progress.stalled(a.corral, top) {
			return model.Optimal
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
}

func (a *auto) sweep() (top float64) {
	a.passes++
	top = a.screen.sweep(a.y, a.level)
	return top
}

// renew makes the working set the corral and the best points of the last pass.
func (a *auto) renew() {
	s := a.screen
	s.exclude(a.members)
	a.working = leaders(a.working[:0], s.scores, a.work, skipped, a.candidates(len(a.members)))
	for k, block := range a.working {
		a.working[k] = s.best[block]
	}
	a.working = append(a.working, a.members...)
}

// price scores the working set, and returns the top score.
func (a *auto) price() (top float64) {
	a.priced = a.priced[:len(a.working)]
	a.score(a.priced, a.working, a.y)
	return kernel.Max(a.priced)
}

// enterViolators adds a batch of the worst violators to the corral. Where inner
// products are not accurate enough for that, it adds the worst one alone.
func (a *auto) enterViolators() {
	if a.batch != nil && !a.delicate && len(a.members) <= a.n {
		var places [batchSize]int32
		var scores lane
		candidates := leaders(places[:0], a.priced, a.work, a.level+a.slack(), batchSize)
		for j, at := range candidates {
			candidates[j], scores[j] = a.working[at], a.priced[at]
		}
		if a.batch.join(candidates, scores[:]) {
			return
		}
	}
	at, top := highest(a.priced, 0)
	a.enter(a.working[at], top)
}

func (a *auto) report(top float64) {
	if !a.control.Watched() {
		return
	}
	excess := max(0, top-a.level) / 2
	a.detail = model.WorkingSetStep{Delta: a.squared(excess), Passes: a.passes, Size: int32(len(a.working))}
	a.tracer.report(a.cloud, a.state(top), float64(min(1, a.control.Iterations())), &a.detail)
}
