package interior

import (
	"math"
	"slices"

	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/internal/classical/smooth"
	"github.com/optimd/optimd/solver/model"
)

const (
	// centred is the Newton decrement below which a point counts as on the central path.
	centred = 0.1
	// polishing is the number of steps for each μ that go on from there, once the gap is
	// small enough and only stationarity is missing.
	polishing = 3
	// overshoot is the factor by which the gap may fall below ε before the method gives up.
	overshoot = 1e-5
)

// Barrier follows the weighted central path by damped Newton steps on
// f − μ Σ w_i ln(−g_i), for falling μ. With no objective it finds the analytic centre.
func Barrier(p *smooth.Problem) *model.Result {
	weights := p.C.Numbers("weights")
	if len(weights) > p.M+p.N {
		p.Fail(model.Invalid("options.parameters[weights]", "has %d entries, but there are only %d rows and %d variables", len(weights), p.M, p.N))
		return nil
	}
	at, ended := findInterior(p, true)
	if at == nil {
		return ended
	}
	b := newLogBarrier(p, at)
	if b == nil {
		return nil
	}
	for e, s := range b.sides {
		if place := (s.k + p.M) % (p.N + p.M); place < len(weights) { // the rows come first
			b.sides[e].weight = weights[place]
		}
	}
	report := func(step, decrement float64) {
		p.Report(b.At, b.y, model.Iterate{Step: step, Gap: b.gap(), Detail: &model.BarrierStep{Mu: b.mu, Decrement: decrement}})
	}
	if p.NLP.Objective == expr.None || !slices.ContainsFunc(at.Gradient, func(g float64) bool { return g != 0 }) && p.IsLinear(p.N+p.M) {
		return b.findCentre(report)
	}
	if b.mu = p.C.Number("mu"); b.mu == 0 {
		b.chooseMu()
	}
	status := b.followPath(p.C.Number("shrink"), report, func() bool { return false })
	return p.Conclude(status, b.At, b.y)
}

// firstMu makes the gap about as large as the change of f over distances like x.
func firstMu(at *smooth.Point, sides int) float64 {
	change := 0.0
	for j, g := range at.Gradient {
		change += math.Abs(g) * (1 + math.Abs(at.X[j]))
	}
	return 0.1 * max(1e-3, change) / float64(max(1, sides))
}

// chooseMu raises μ from firstMu until the objective pulls no harder than the logarithms
// can, whose own Newton decrement is at most √Σw. With less, the steps would run into the
// boundary and crawl along it.
func (b *logBarrier) chooseMu() {
	const attempts = 30
	b.mu = firstMu(b.At, len(b.sides))
	for range attempts {
		if !b.factor() {
			return
		}
		excess := b.solve() / (1 + math.Sqrt(b.gap()/b.mu))
		if !(excess > 1) {
			return
		}
		b.mu *= max(2, excess)
	}
}

// gap returns μΣw, by which f exceeds its least value on the central path.
func (b *logBarrier) gap() float64 {
	sum := 0.0
	for _, s := range b.sides {
		sum += s.weight
	}
	return b.mu * max(1, sum)
}

// followPath centres, multiplies μ by shrink, and repeats, until the KKT conditions or
// enough hold.
func (b *logBarrier) followPath(shrink float64, report func(step, decrement float64), enough func() bool) model.Status {
	p := b.p
	progress := p.NewProgress(int64(smooth.SecondOrder / min(1, 2*(1-shrink))))
	for step, moved, polished := 0.0, true, 0; ; {
		if enough() {
			return model.Optimal
		}
		if !b.factor() {
			return model.Stalled
		}
		decrement := b.solve()
		if moved && p.C.Watched() {
			report(step, decrement)
		}
		excess := b.gap() / (p.Epsilon * (1 + math.Abs(b.At.F)))
		if excess <= 1 && b.system.Shift == 0 && p.Residual(b.At, b.y) <= p.Epsilon {
			return model.Optimal
		}
		if !progress.Continues(b.At, b.mu) {
			return progress.Status
		}
		switch step = 0; {
		case decrement >= centred:
			step = b.step()
		case b.system.Shift > 0 && polished < polishing:
			step, polished = b.leaveSaddle(), polished+1
		case excess <= 1 && polished < polishing:
			step, polished = b.step(), polished+1
		}
		switch moved = step > 0; {
		case moved:
			p.C.Count()
		case excess < overshoot:
			return model.Stalled
		case b.dragAnchor():
			b.chooseMu()
		default:
			b.mu, polished = b.mu*shrink, 0
		}
	}
}

// dragAnchor brings the anchor along where x has gone further than the logarithms alone
// could push it, so that the proximal term does not hold back the objective.
func (b *logBarrier) dragAnchor() (dragged bool) {
	push := 10 * b.gap() / b.mu
	for j, x := range b.At.X {
		if away := x - b.anchor[j]; b.spring(j)*away*away > push {
			b.anchor[j], dragged = x, true
		}
	}
	return dragged
}

// findCentre minimises the barrier alone. Moving the anchor to each minimum takes the
// proximal term out of the answer. If the minima run away instead, the set is unbounded
// and has no centre; the start is then as good a solution as any.
func (b *logBarrier) findCentre(report func(step, decrement float64)) *model.Result {
	const farAway = 1e12
	p, start := b.p, b.p.NewPoint()
	copy(start.X, b.At.X)
	p.Eval(start)
	progress := p.NewProgress(smooth.SecondOrder)
	for step := 0.0; b.factor(); p.C.Count() {
		decrement := b.solve()
		if p.C.Watched() {
			report(step, decrement)
		}
		if smooth.Largest(b.At.X) > farAway*(1+smooth.Largest(start.X)) {
			r := p.Conclude(model.Optimal, start, nil)
			r.Message = "the feasible set is unbounded and has no analytic centre; this is an interior point"
			return r
		}
		if decrement < p.Epsilon {
			break
		}
		if !progress.Continues(b.At, decrement) {
			return p.Conclude(progress.Status, b.At, nil)
		}
		if step = b.step(); step == 0 {
			break
		}
		copy(b.anchor, b.At.X)
	}
	return p.Conclude(model.Optimal, b.At, nil)
}
