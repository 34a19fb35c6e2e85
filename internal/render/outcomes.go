package render

import (
	"fmt"
	"strings"
	"time"

	"github.com/charmbracelet/x/ansi"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
)

// Outcome is how one solve among several ended: with a result, or else a failure.
type Outcome struct {
	Name    string
	Result  *optimv1.Result
	Failure string
}

// AppendJSON writes {"key":name,"result":…}, or "error" in place of "result", as
// one line.
func (o Outcome) AppendJSON(b []byte, key string) []byte {
	b = AppendJSONString(append(b, `{"`+key+`":`...), o.Name)
	if o.Result != nil {
		b = AppendJSON(append(b, `,"result":`...), o.Result)
	} else {
		b = AppendJSONString(append(b, `,"error":`...), o.Failure)
	}
	return append(b, "}\n"...)
}

func (o Outcome) status() string {
	if o.Result == nil {
		return "error"
	}
	return StatusName(o.Result.GetStatus())
}

// OutcomeSheet is the table that closes a batch or a comparison. Heading says what
// the names are.
func OutcomeSheet(heading string, outcomes []Outcome) *Sheet {
	t := &Sheet{Title: "Outcomes", Len: len(outcomes)}
	t.text(heading, func(i int) string { return Clean(outcomes[i].Name) })
	t.text("status", func(i int) string { return outcomes[i].status() })
	column := func(title string, cell func(*optimv1.Result) string) {
		t.text(title, func(i int) string {
			if outcomes[i].Result == nil {
				return ""
			}
			return cell(outcomes[i].Result)
		})
	}
	column("objective", objectiveText)
	column("iterations", func(r *optimv1.Result) string { return grouped(r.GetIterations()) })
	column("time", func(r *optimv1.Result) string { return duration(r.GetSolveTime().AsDuration()) })
	t.Align = "llrrr"
	for _, o := range outcomes {
		if o.Result != nil && !strings.HasPrefix(o.Name, o.Result.GetMethod()) {
			column("method", func(r *optimv1.Result) string { return Clean(r.GetMethod()) })
			break
		}
	}
	return t
}

func objectiveText(r *optimv1.Result) string {
	if !hasObjective(r) {
		return ""
	}
	return number(r.GetObjective(), answerDigits)
}

// OutcomesText writes the OutcomeSheet. To fit a width other than 0, long names lose
// their beginnings.
func OutcomesText(heading string, outcomes []Outcome, p Palette, width int) string {
	sheet := OutcomeSheet(heading, outcomes)
	t := table{header: sheet.Header, align: sheet.Align}
	for i, o := range outcomes {
		row, colour := sheet.Row(i), red
		if o.Result != nil {
			colour = statusInk(o.Result.GetStatus())
		}
		row[1] = p.paint(colour, row[1])
		t.add(row...)
	}
	const leastName = 20
	if widths := t.widths(); width > 0 {
		room := width
		for _, w := range widths[1:] {
			room -= w + len(columnGap)
		}
		for _, row := range t.rows {
			if excess := widthOf(row[0]) - max(room, leastName); excess > 0 {
				row[0] = ansi.TruncateLeft(row[0], excess+1, "…")
			}
		}
	}
	return joinLines(t.lines(p))
}

// Tally counts outcomes by status: "12 optimal, 1 error".
func Tally(outcomes []Outcome) string {
	var order []string
	counts := map[string]int{}
	for _, o := range outcomes {
		if counts[o.status()]++; counts[o.status()] == 1 {
			order = append(order, o.status())
		}
	}
	for i, status := range order {
		order[i] = grouped(counts[status]) + " " + status
	}
	return strings.Join(order, ", ")
}

// Progress draws one line with a bar for the outcomes so far, out of a total.
func Progress(done []Outcome, total int, elapsed time.Duration, p Palette, width int) string {
	text := fmt.Sprintf(" %d/%d  %s  %s", len(done), total, elapsed.Round(time.Second), Tally(done))
	return clip(bar(float64(len(done))/float64(total), min(width/3, 40), p)+text, width)
}

func bar(share float64, width int, p Palette) string {
	width = max(width, 0)
	filled := min(max(int(share*float64(width)+0.5), 0), width)
	return p.paint(cyan, strings.Repeat("━", filled)) + p.paint(faint, strings.Repeat("─", width-filled))
}

// Summary returns no more of a result, which may be nil, than a table of outcomes
// reads, so that a long batch need not keep its solutions.
func Summary(r *optimv1.Result) *optimv1.Result {
	if r == nil {
		return nil
	}
	return &optimv1.Result{
		Status: r.GetStatus(), Method: r.GetMethod(), Objective: r.GetObjective(), Iterations: r.GetIterations(),
		SolveTime: r.GetSolveTime(), X: make([]float64, min(len(r.GetX()), 1)),
	}
}
