package points

import (
	"fmt"
	"math"
	"slices"

	"github.com/optimd/optimd/solver/internal/kernel"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// The values of MDM's parameter "start".
const (
	StartFirst         = "first"
	StartCentroid      = "centroid"
	StartAddedCentroid = "added-centroid"
)

const (
	// mdmTolerance is the verifier's own. Each further digit would cost as many steps
	// as the last.
	mdmTolerance = 1e-9
	// refreshSteps is how often x is formed anew from the weights, to undo its drift.
	refreshSteps = 1024
	// Without an iteration limit, MDM gives up when its error has not halved in as
	// many steps as read patienceWork coordinates, kept between these two counts.
	patienceWork                = 2e10
	leastPatience, mostPatience = 20_000, 2_000_000
)

// MDM solves a point problem by the method of Mitchell, Demyanov and Malozemov (1971).
// Iterate k shows u_k and the step that leaves it.
func MDM(control *run.Control, problem model.Problem) (*model.Result, error) {
	return solve(control, problem, func(c *cloud) (*model.Result, error) {
		m, err := newMDM(c)
		if err != nil {
			return nil, err
		}
		status := m.run()
		result := m.result(status)
		if status == model.Stalled {
			result.Message = fmt.Sprintf("mdm did not reach its tolerance: %s, at Δ = %.3g; wolfe and auto are exact",
				m.trouble, c.squared(m.estimate()))
		}
		return result, nil
	})
}

type mdm struct {
	*cloud
	// support lists in order the points with weight. The added centroid is point m.
	support  []int32
	weights  []float64
	centroid []float64
	y        []float64
	// drift counts the steps since y was formed from the weights.
	drift int

	// all has every point's score. The highest is top, and the support's lowest is bottom.
	all                []float64
	level, top, bottom float64
	// entering is i′, and leaving is the position of i″ in the support.
	entering int32
	leaving  int
	// edge is a_i′ − a_i″.
	edge, work []float64

	// delta is the caller's bound on Δ, or negative if there is none.
	delta, tolerance float64
	// The error last halved, to record, at step recordStep.
	record               float64
	recordStep, patience int64
	trouble              string

	tracer tracer
	detail model.MDMStep
}

func newMDM(c *cloud) (*mdm, error) {
	all, err := c.calibrateInto()
	if err != nil {
		return nil, err
	}
	if err := c.control.Reserve("the weights of the points", 12*int64(c.m)); err != nil {
		return nil, err
	}
	m := &mdm{
		cloud: c, all: all, support: make([]int32, 1, c.m+1), weights: make([]float64, 1, c.m+1),
		y: make([]float64, c.n), edge: make([]float64, c.n), work: make([]float64, c.n),
		delta: -1, tolerance: c.tolerance(mdmTolerance), record: math.Inf(1),
		patience: int64(min(max(patienceWork/float64(c.m*c.n), leastPatience), mostPatience)),
	}
	if c.control.Choice("delta") != "" {
		m.delta = c.control.Number("delta")
	}
	m.weights[0] = 1
	switch c.control.Choice("start") {
	case StartCentroid:
		m.spread(1)
		m.patience += int64(c.m) // a step can empty only one point
	case StartAddedCentroid:
		m.support[0], m.centroid, m.all = int32(c.m), c.mean(c.m), all[:c.m+1]
	}
	m.refresh()
	return m, nil
}

// run steps until the estimate is small enough.
func (m *mdm) run() model.Status {
	for {
		m.choosePair()
		step, truncated := m.stepLength()
		status, ended := m.ending(step)
		if ended && m.drift > 0 {
			m.refresh() // decide on the x that the weights give
			continue
		}
		if ended {
			m.report(model.NoIndex, model.NoIndex, 0, false)
			return status
		}
		m.report(m.entering, m.support[m.leaving], step, truncated)
		m.transfer(step)
		m.control.Count()
	}
}

// choosePair finds i′ = argmin g over all points and i″ = argmax g over the support.
func (m *mdm) choosePair() {
	m.score(m.all[:m.m], nil, m.y)
	if m.centroid != nil {
		extra := kernel.Cloud{Coordinates: m.centroid, Origin: m.work, Scale: m.scorer.Scale / m.view.Scale}
		clear(extra.Origin)
		extra.Scan(m.measure, m.all[m.m:], 0, m.y)
	}
	m.level, m.bottom = 0, math.Inf(1)
	for k, i := range m.support {
		m.level += m.weights[k] * m.all[i]
		if m.all[i] < m.bottom {
			m.bottom = m.all[i]
		}
	}
	noise := m.noise()
	m.entering, m.top = highest(m.all, noise)
	for m.leaving = 0; m.all[m.support[m.leaving]] > m.bottom+noise; {
		m.leaving++
	}
}

// noise returns the difference of scores that is a tie.
func (m *mdm) noise() float64 { return rounding * m.scoreSize(m.y, m.level, m.reach) }

// estimate returns Δ(u) = g_i″ − g_i′, in the frame.
func (m *mdm) estimate() float64 { return (m.top - m.bottom) / 2 }

// stepLength returns δ = min(Δ/‖a_i′ − a_i″‖², u_i″), and whether the second is smaller.
func (m *mdm) stepLength() (step float64, truncated bool) {
	if m.estimate() <= m.noise() {
		return 0, false
	}
	m.point(m.edge, m.entering)
	m.point(m.work, m.support[m.leaving])
	kernel.Axpy(-1, m.work, m.edge)
	step, weight := m.estimate()/kernel.Dot(m.edge, m.edge), m.weights[m.leaving]
	if step < weight*(1-finest) {
		return step, false
	}
	return weight, step > weight*(1+finest)
}

func (m *mdm) point(out []float64, i int32) {
	if int(i) == m.m {
		copy(out, m.centroid)
	} else {
		m.view.Point(out, int(i))
	}
}

// transfer moves weight from i″ to i′.
func (m *mdm) transfer(step float64) {
	kernel.Axpy(step, m.edge, m.y)
	if m.weights[m.leaving] -= step; m.weights[m.leaving] == 0 {
		m.support, m.weights = without(m.support, m.leaving), without(m.weights, m.leaving)
	}
	at, found := slices.BinarySearch(m.support, m.entering)
	if !found {
		m.support, m.weights = slices.Insert(m.support, at, m.entering), slices.Insert(m.weights, at, 0)
	}
	m.weights[at] += step
	if m.drift++; m.drift >= refreshSteps {
		m.refresh()
	}
}

// refresh forms x = Au.
func (m *mdm) refresh() {
	sum := 0.0
	for _, w := range m.weights {
		sum += w
	}
	for k := range m.weights {
		m.weights[k] /= sum
	}
	clear(m.y)
	given, extra := m.splitSupport()
	m.combine(m.y, m.support[:given], m.weights)
	kernel.Axpy(extra, m.centroid, m.y)
	kernel.Axpy(1, m.base, m.y)
	m.drift = 0
}

// splitSupport returns the number of the user's points in the support, and the weight
// of the added centroid.
func (m *mdm) splitSupport() (given int, extra float64) {
	if last := len(m.support) - 1; int(m.support[last]) == m.m {
		return last, m.weights[last]
	}
	return len(m.support), 0
}

// spread makes all the user's points the support, with equal shares of a total weight.
func (m *mdm) spread(total float64) {
	m.support, m.weights = m.support[:m.m], m.weights[:m.m]
	for i := range m.support {
		m.support[i], m.weights[i] = int32(i), total/float64(m.m)
	}
}

// result returns the answer in the user's points, whose mean the added centroid is.
func (m *mdm) result(status model.Status) *model.Result {
	if given, extra := m.splitSupport(); extra > 0 {
		support, weights := slices.Clone(m.support[:given]), slices.Clone(m.weights[:given])
		m.spread(extra)
		for k, i := range support {
			m.weights[i] += weights[k]
		}
	}
	inside := !m.ball && status == model.Optimal && norm(m.y) <= finest*m.reach
	return m.cloud.result(status, m.support, m.weights, inside)
}

func (m *mdm) report(entering, leaving int32, step float64, truncated bool) {
	if !m.control.Watched() {
		return
	}
	m.detail = model.MDMStep{Delta: m.squared(m.estimate()), Entering: entering, Leaving: leaving, Truncated: truncated}
	if m.ball {
		m.detail.Radius = math.Sqrt(m.level) * m.unit
	}
	m.tracer.report(m.cloud, state{y: m.y, support: m.support, weights: m.weights, level: m.level, top: m.top}, step, &m.detail)
}
