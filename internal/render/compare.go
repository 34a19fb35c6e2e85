package render

import (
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
	for n, r := range runs {
		if results[n] = r.Result; r.Result != nil || r.Failure != "" {
			ended++
		}
	}
	p := &plot{title: ErrorTitle, logY: true}
	t := table{header: []string{"", "method", "status", "k", v.subject.objectiveName(), "error", "time"}, align: "lllrrrr"}
	shortest, longest := math.Inf(1), 0.0
	for n, r := range runs {
		curve := series{ink: seriesInks[n%len(seriesInks)], points: r.errors(results)}
		cells := []string{v.palette.paint(curve.ink, string(p.tag(n))), v.palette.paint(curve.ink, Clean(r.Name)), r.state(v.palette)}
		if r.last != nil {
			end := curve.points[len(curve.points)-1]
			shortest, longest = min(shortest, max(end[0], 1)), max(longest, end[0])
			cells = append(cells, grouped(r.last.GetIteration()), padLeft(number(r.last.GetObjective(), answerDigits), 13),
				measure(end[1]), padLeft(duration(r.last.GetElapsed().AsDuration()), 7))
		}
		p.series = append(p.series, curve)
		t.add(cells...)
	}
	p.logX = longest > unequalRuns*shortest
	lines := []string{v.heading("compare", grouped(ended)+" of "+grouped(len(runs))+" ended", width)}
	if plotHeight := min(height-2-len(runs), width/3); plotHeight >= leastPlotHeight && width >= leastPlotWidth {
		lines = append(lines, p.lines(width, plotHeight, v.palette)...)
	}
	return fit(append(lines, t.lines(v.palette)...), width, height)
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
