package render

import (
	"strings"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/solver/model"
)

// Fact is one line of the summary of a result.
type Fact struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

// StatusName returns a status in words, as "time limit".
func StatusName(s optimv1.Status) string { return enumWords(s.String(), "STATUS_") }

func statusInk(s optimv1.Status) ink {
	switch s {
	case optimv1.Status_STATUS_OPTIMAL:
		return green
	case optimv1.Status_STATUS_INFEASIBLE, optimv1.Status_STATUS_UNBOUNDED:
		return magenta
	default:
		return yellow
	}
}

// hasObjective reports whether the objective of a result says anything.
func hasObjective(r *optimv1.Result) bool {
	switch r.GetStatus() {
	case optimv1.Status_STATUS_OPTIMAL:
		return true
	case optimv1.Status_STATUS_INFEASIBLE, optimv1.Status_STATUS_UNBOUNDED:
		return false
	default:
		return len(r.GetX()) > 0
	}
}

// Facts sums up a result. The first is its status.
func (s *Subject) Facts(r *optimv1.Result) []Fact {
	facts := []Fact{{"status", s.verdict(r)}}
	add := func(when bool, name, text string) {
		if when {
			facts = append(facts, Fact{name, text})
		}
	}
	const coordinates = 6
	ball := s.Problem.Kind() == model.KindEnclosingBall
	add(r.GetMessage() != "", "note", Clean(r.GetMessage()))
	add(hasObjective(r), s.ObjectiveName(), number(r.GetObjective(), answerDigits))
	add(ball && len(r.GetX()) > 0, "centre", Vector(r.GetX(), answerDigits, coordinates))
	add(s.points != nil && !ball && len(r.GetX()) > 0, "point", Vector(r.GetX(), answerDigits, coordinates))
	if ball && len(r.GetBoundary()) > 0 {
		add(true, "boundary", s.boundary(r.GetBoundary()))
	}
	add(r.GetCurvature() != 0, "curvature", enumWords(r.GetCurvature().String(), "CURVATURE_"))
	if c := r.GetCrossed(); c != nil {
		name, lower, upper := s.bounds(c)
		add(true, "crossed", name+" must be at least "+lower+" and at most "+upper)
	}
	add(true, "method", Clean(r.GetMethod())+": "+Count(r.GetIterations(), "iteration")+" in "+duration(r.GetSolveTime().AsDuration()))
	add(hasObjective(r) && r.GetResiduals().GetTolerance() > 0, "residuals", residualsText(r.GetResiduals()))
	return facts
}

// verdict is the status with what qualifies it.
func (s *Subject) verdict(r *optimv1.Result) string {
	status := StatusName(r.GetStatus())
	switch optimal := r.GetStatus() == optimv1.Status_STATUS_OPTIMAL; {
	case optimal && !r.GetGlobal():
		return status + " (local)"
	case optimal || !hasObjective(r) || s.points != nil || r.GetStatus() == optimv1.Status_STATUS_LOCALLY_INFEASIBLE:
		return status
	case r.GetFeasible():
		return status + " (the point is feasible)"
	default:
		return status + " (the point is not feasible)"
	}
}

func (s *Subject) boundary(points []int32) string {
	const listed = 8
	names := make([]string, min(len(points), listed))
	for k := range names {
		names[k] = s.Member(points[k])
	}
	if len(points) > listed {
		names = append(names, "…")
	}
	return grouped(len(points)) + " of " + Count(s.points.Len(), "point") + ": " + strings.Join(names, ", ")
}

func residualsText(r *optimv1.Residuals) string {
	return "primal " + number(r.GetPrimal(), 2) + ", dual " + number(r.GetDual(), 2) + ", gap " + number(r.GetGap(), 2) +
		" (tolerance " + number(r.GetTolerance(), 2) + ")"
}

// ResultText writes a result for people. Each table is cut to limit rows, unless
// limit is 0.
func (s *Subject) ResultText(r *optimv1.Result, p Palette, limit int) string {
	lines := factLines(s.Facts(r), statusInk(r.GetStatus()), p)
	for _, sheet := range s.Sheets(r) {
		shown := sheet.Len
		if limit > 0 && shown > limit+1 && !sheet.requested {
			shown = limit
		}
		t := table{header: sheet.Header, align: sheet.Align}
		for i := range shown {
			t.add(sheet.Row(i)...)
		}
		lines = append(lines, "")
		if sheet.captioned {
			lines = append(lines, p.paint(bold, sheet.Title))
		}
		lines = append(lines, t.lines(p)...)
		if shown < sheet.Len {
			lines = append(lines, p.paint(faint, "… "+grouped(sheet.Len-shown)+" more: a pipe or --output json has them all"))
		}
	}
	return joinLines(lines)
}

func factLines(facts []Fact, first ink, p Palette) []string {
	lines := make([]string, len(facts))
	for i, f := range facts {
		if i == 0 {
			f.Text = p.paint(first, f.Text)
		}
		lines[i] = p.paint(faint, padRight(f.Name, len("objective  "))) + f.Text
	}
	return lines
}

// VerdictText writes the outcome of checking a result.
func (s *Subject) VerdictText(r *optimv1.Result, v *optimv1.VerifyResponse, p Palette) string {
	facts, colour := []Fact{{"verified", "yes: " + StatusName(r.GetStatus())}}, green
	if !v.GetVerified() {
		facts[0].Text, colour = "no: "+Clean(v.GetReason()), red
		facts = append(facts, Fact{"claim", StatusName(r.GetStatus())})
	}
	if hasObjective(r) {
		feasible := map[bool]string{true: "yes", false: "no"}[v.GetFeasible()]
		facts = append(facts, Fact{"feasible", feasible}, Fact{s.ObjectiveName(), number(v.GetObjective(), answerDigits)})
		if v.GetResiduals().GetTolerance() > 0 {
			facts = append(facts, Fact{"residuals", residualsText(v.GetResiduals())})
		}
	}
	return joinLines(factLines(facts, colour, p))
}
