package render

import (
	"cmp"
	"math"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/render/plane"
)

// runTags mark the curves of a comparison.
const runTags = "123456789abcdefghijklmnopqrstuvwxyz"

// ErrorTitle names the measure by which methods are compared.
const ErrorTitle = "error = max(|f_k − f*| / (1 + |f*|), infeasibility)"

// Error is the one measure of progress that all methods share.
func Error(objective, infeasibility, optimum float64) float64 {
	return max(math.Abs(objective-optimum)/(1+math.Abs(optimum)), infeasibility)
}

// Optimum returns the f* to measure a run against: an optimum known to be global,
// else the run's own local one, else another's. It reports false if there is none.
func Optimum(own *optimv1.Result, all []*optimv1.Result) (float64, bool) {
	optimal := func(r *optimv1.Result) bool { return r.GetStatus() == optimv1.Status_STATUS_OPTIMAL }
	var best *optimv1.Result
	for _, r := range all {
		if optimal(r) && (best == nil || r.GetGlobal() && (!best.GetGlobal() || residual(r) < residual(best))) {
			best = r
		}
	}
	if optimal(own) && !best.GetGlobal() {
		best = own
	}
	return best.GetObjective(), best != nil
}

func residual(r *optimv1.Result) float64 {
	return max(r.GetResiduals().GetPrimal(), r.GetResiduals().GetDual(), r.GetResiduals().GetGap())
}

// unequalRuns is the ratio of lengths beyond which a short run would vanish in the
// corner of a linear axis.
const unequalRuns = 12

// CompareFrame draws several runs in one plot, with a line on each below.
func (v *View) CompareFrame(runs []*Run, width, height int) []string {
	results, ended := make([]*optimv1.Result, len(runs)), 0
	var started *optimv1.Started
	for n, r := range runs {
		started = cmp.Or(started, r.Started)
		if results[n] = r.Result; r.Result != nil || r.Failure != "" {
			ended++
		}
	}
	p := &plot{title: ErrorTitle, logY: true}
	t := table{header: []string{"", "run", "status", v.subject.ObjectiveName(), "iterations", "time"}, align: "lllrrr"}
	shortest, longest := math.Inf(1), 0.0
	for n, r := range runs {
		curve := series{ink: seriesInks[n%len(seriesInks)], points: r.errors(results)}
		if r.last != nil {
			end := float64(r.last.GetIteration())
			shortest, longest = min(shortest, max(end, 1)), max(longest, end)
		}
		p.series = append(p.series, curve)
		t.add(append([]string{v.palette.paint(curve.ink, string(p.tag(n))), v.palette.paint(curve.ink, Clean(r.Name)), r.state(v.palette)}, r.standing()...)...)
	}
	p.logX = longest > unequalRuns*shortest
	lines := []string{v.heading("compare", started, grouped(ended)+" of "+grouped(len(runs))+" ended", width)}
	if plotHeight := min(height-2-len(runs), width/3); plotHeight >= leastPlotHeight && width >= leastPlotWidth {
		lines = append(lines, p.lines(width, plotHeight, v.palette)...)
	}
	return fit(append(lines, t.lines(v.palette)...), width, height)
}

// CompareClosing is what a comparison leaves on a terminal. Every run is in it.
func (v *View) CompareClosing(runs []*Run, width, height int) string {
	return joinLines(v.CompareFrame(runs, width, max(min(height-2, tallestFrame), len(runs)+2)))
}

// standing returns the objective, iterations and time of a run so far.
func (r *Run) standing() []string {
	objective, iterations, elapsed := number(r.last.GetObjective(), answerDigits), r.last.GetIteration(), r.last.GetElapsed()
	if r.Result != nil {
		objective, iterations, elapsed = objectiveText(r.Result), r.Result.GetIterations(), r.Result.GetSolveTime()
	} else if r.last == nil {
		return nil
	}
	return []string{padLeft(objective, len("-1.234567891e-10")), grouped(iterations), padLeft(duration(elapsed.AsDuration()), len("1.23 ms"))}
}

// errors returns Error against the iteration. Until some run has an optimum, f* is
// this run's latest objective.
func (r *Run) errors(all []*optimv1.Result) []plane.Point {
	optimum, known := Optimum(r.Result, all)
	if !known {
		optimum = r.last.GetObjective()
	}
	var points []plane.Point
	for _, s := range r.samples() {
		points = append(points, plane.Point{float64(s.iteration), Error(s.objective, s.infeasibility, optimum)})
	}
	return points
}
