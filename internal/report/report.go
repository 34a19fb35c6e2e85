// Package report writes one self-contained HTML page about one or more solves of a
// problem.
//
// The page is page.html with its style and scripts put in, and one block of JSON
// that holds everything that varies. The scripts place users' text only as text
// nodes, and the page's content security policy lets nothing else run or load.
package report

import (
	"cmp"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/json"
	"html"
	"io"
	"strings"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/recording"
	"github.com/optimd/optimd/internal/render"
	"github.com/optimd/optimd/internal/version"
)

//go:embed page
var files embed.FS

// Run is one solve of the report.
type Run struct {
	// Name may be empty, for the name of the method.
	Name  string
	Trace *recording.Recording
}

// keptRows bounds each table of a result.
const keptRows = 100_000

// data is what the scripts read.
type data struct {
	Title       string `json:"title"`
	Description string `json:"description"`
	Version     string `json:"version"`
	Objective   string `json:"objective"` // its name
	ErrorTitle  string `json:"errorTitle"`
	// Variables names as many entries of x as the iterates carry.
	Variables []string `json:"variables"`
	// Members names those that are ever in a basis set.
	Members  map[int32]string `json:"members"`
	Outcomes *sheet           `json:"outcomes"` // of a comparison
	Geometry *geometry        `json:"geometry"`
	Runs     []*run           `json:"runs"`
}

type run struct {
	Name   string        `json:"name"`
	Status string        `json:"status"`
	Facts  []render.Fact `json:"facts"`
	// Residuals are primal, dual, gap and their tolerance.
	Residuals json.RawMessage `json:"residuals"`
	Sheets    []*sheet        `json:"sheets"`

	Total   int      `json:"total"`  // iterates in the trace
	Stride  int      `json:"stride"` // of those that are kept
	Layouts []layout `json:"layouts"`
	Phases  []string `json:"phases"`
	// Iterates is written by timeline.
	Iterates json.RawMessage `json:"iterates"`

	trace   *recording.Recording
	started *optimv1.Started
	survey  render.Survey
	outcome render.Outcome
}

type sheet struct {
	Title  string     `json:"title"`
	Header []string   `json:"header"`
	Align  string     `json:"align"`
	Rows   [][]string `json:"rows"`
	Total  int        `json:"total"`
}

// Write writes the page about at least one run. A trace that gives out is shown as far as it goes.
func Write(w io.Writer, subject *render.Subject, runs []Run) error {
	d := &data{
		Title: subject.Title, Version: version.String(),
		Objective: subject.ObjectiveName(), ErrorTitle: render.ErrorTitle, Members: map[int32]string{},
	}
	var results []*optimv1.Result
	var outcomes []render.Outcome
	figure := newFigure(subject)
	for _, source := range runs {
		r := summarise(subject, source, figure)
		d.Runs, results, outcomes = append(d.Runs, r), append(results, r.outcome.Result), append(outcomes, r.outcome)
	}
	d.Description = subject.Describe(d.Runs[0].started)
	if len(runs) > 1 {
		d.Outcomes = newSheet(render.OutcomeSheet("run", outcomes))
	}
	figure.frame()
	for _, r := range d.Runs {
		newTimeline(d, subject, r, results, figure.digits()).write()
	}
	for j := range min(subject.Dimension(), keptEntries) {
		d.Variables = append(d.Variables, subject.Variable(j))
	}
	d.Geometry = figure.geometry(d)
	return writePage(w, d)
}

// summarise reads a trace for the first time.
func summarise(subject *render.Subject, source Run, figure *figure) *run {
	r := &run{trace: source.Trace, Status: "no result"}
	err := r.trace.Play(func(e recording.Event) error {
		switch {
		case e.Iterate != nil:
			r.survey.Add(e.Iterate)
			figure.include(e.Iterate.GetX())
		case e.Started != nil:
			r.started = e.Started
		default:
			r.outcome.Result = e.Result
		}
		return nil
	})
	r.outcome.Name = cmp.Or(source.Name, r.started.GetMethod(), "solve")
	r.Name, r.Total = render.Clean(r.outcome.Name), r.survey.Count
	if err != nil {
		r.outcome.Failure = err.Error()
		r.Facts = []render.Fact{{Name: "status", Text: r.Status}, {Name: "note", Text: render.Clean(err.Error())}}
		return r
	}
	result := r.outcome.Result
	figure.include(result.GetX())
	r.Status, r.Facts = render.StatusName(result.GetStatus()), subject.Facts(result)
	if v := result.GetResiduals(); v.GetTolerance() > 0 {
		r.Residuals = appendNumbers(nil, []float64{v.GetPrimal(), v.GetDual(), v.GetGap(), v.GetTolerance()}, 3)
	}
	for _, s := range subject.Sheets(result) {
		r.Sheets = append(r.Sheets, newSheet(s))
	}
	if s := subject.CoordinateSheet(result); s != nil {
		r.Sheets = append(r.Sheets, newSheet(s))
	}
	return r
}

func newSheet(s *render.Sheet) *sheet {
	rows := make([][]string, min(s.Len, keptRows))
	for i := range rows {
		rows[i] = s.Row(i)
	}
	return &sheet{s.Title, s.Header, s.Align, rows, s.Len}
}

func writePage(w io.Writer, d *data) error {
	// Marshal escapes <, > and &, so no text can end the element that holds it.
	encoded, err := json.Marshal(d)
	if err != nil {
		return err
	}
	text := func(names ...string) string {
		var joined []byte
		for _, name := range names {
			content, _ := files.ReadFile("page/" + name) // it is embedded
			joined = append(joined, content...)
		}
		// A browser drops carriage returns before it checks a hash.
		return strings.ReplaceAll(string(joined), "\r", "")
	}
	style, script := text("page.css"), text("common.js", "plot.js", "figure.js", "page.js")
	before, after, _ := strings.Cut(text("page.html"), "{{data}}")
	fill := strings.NewReplacer("{{title}}", html.EscapeString(d.Title), "{{style}}", style, "{{script}}", script,
		"{{policy}}", "default-src 'none'; style-src "+allow(style)+"; script-src "+allow(script))
	if _, err := fill.WriteString(w, before); err != nil {
		return err
	}
	if _, err := w.Write(encoded); err != nil {
		return err
	}
	_, err = fill.WriteString(w, after)
	return err
}

// allow is the source expression that lets one inline style or script through.
func allow(content string) string {
	sum := sha256.Sum256([]byte(content))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}
