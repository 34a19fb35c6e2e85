package report

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/recording"
	"github.com/optimd/optimd/internal/render"
	"github.com/optimd/optimd/solver/model"
	"github.com/optimd/optimd/stream"
)

const markup = `</script><img src=x onerror="document.title='ran'">{{script}}`

// ring is the ball about 12 points on the unit circle, named p0 to p11 but for the first.
func ring() *render.Subject {
	points := model.Points{Dimension: 2}
	for i := range 12 {
		sin, cos := math.Sincos(float64(i) * math.Pi / 6)
		points.Coordinates, points.Labels = append(points.Coordinates, cos, sin), append(points.Labels, fmt.Sprint("p", i))
	}
	points.Labels[0] = markup
	return render.NewSubject(markup, &model.EnclosingBall{Points: points})
}

// spiral records count iterates that wind in to the origin. The basis set at k is
// {k, k+1, k+2} modulo 12, sent as changes after the first.
func spiral(t testing.TB, count int, result *optimv1.Result) *recording.Recording {
	var out bytes.Buffer
	trace, err := stream.NewTraceWriter(&out, &optimv1.SolveStreamRequest{Problem: &optimv1.Problem{}})
	add := func(e recording.Event) { err = errors.Join(err, trace.Write(e.Response())) }
	add(recording.Event{Started: &optimv1.Started{Method: "mdm"}})
	for k := range int32(count) {
		set := &optimv1.BasisSet{Added: []int32{(k + 2) % 12}, Removed: []int32{(k + 11) % 12}}
		if k == 0 {
			set = &optimv1.BasisSet{Whole: true, Members: []int32{0, 1, 2}}
		}
		size := math.Exp(-8 * float64(k) / float64(count))
		add(recording.Event{Iterate: &optimv1.Iterate{
			Iteration: int64(k), Objective: 1 - size, Step: math.Inf(1), Basis: set, X: []float64{size * math.Cos(float64(k)), size * math.Sin(float64(k))},
			Detail: &optimv1.Iterate_Mdm{Mdm: &optimv1.MdmStep{Delta: size}},
		}})
	}
	if result != nil {
		add(recording.Event{Result: result})
	}
	r, openErr := recording.Open(bytes.NewReader(out.Bytes()))
	if err = errors.Join(err, openErr); err != nil {
		t.Fatal(err)
	}
	return r
}

func optimum() *optimv1.Result {
	return &optimv1.Result{
		Status: optimv1.Status_STATUS_OPTIMAL, Global: true, Method: "mdm", Objective: 1, X: []float64{0, 0},
		Support: []int32{0, 6}, Weights: []float64{0.5, 0.5}, Residuals: &optimv1.Residuals{Gap: 2e-12, Tolerance: 1e-9},
	}
}

func page(t testing.TB, subject *render.Subject, runs ...Run) string {
	var out strings.Builder
	if err := Write(&out, subject, runs); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func dataOf(t *testing.T, page string) (d data) {
	_, encoded, _ := strings.Cut(page, `<script id="data" type="application/json">`)
	encoded, _, _ = strings.Cut(encoded, "</script>")
	if err := json.Unmarshal([]byte(encoded), &d); err != nil {
		t.Fatal(err)
	}
	return d
}

func TestPageLoadsNothingAndHoldsNamesAsText(t *testing.T) {
	html := page(t, ring(), Run{Name: markup, Trace: spiral(t, 5, optimum())})
	if found := regexp.MustCompile(`<img|https?:|href=|url\(|@import`).FindString(html); found != "" || strings.Count(html, "</script>") != 2 {
		t.Errorf("the page holds %q, or a stray </script>", found)
	}
	if d := dataOf(t, html); d.Title != markup || d.Members[0] != markup || d.Runs[0].Sheets[0].Rows[0][0] != markup {
		t.Errorf("the name did not arrive as it was: %q", d.Members[0])
	}
}

func TestThinnedIteratesKeepTheirBasisSets(t *testing.T) {
	const runs, count = 100, 4100 // which leaves room for one iterate in three
	all := make([]Run, runs)
	for n := range all {
		all[n].Trace = spiral(t, 0, nil)
	}
	all[0].Trace = spiral(t, count, optimum())
	d := dataOf(t, page(t, ring(), all...))
	var iterates [][]json.RawMessage
	if err := json.Unmarshal(d.Runs[0].Iterates, &iterates); err != nil || d.Runs[0].Stride != 3 || len(iterates) != count/3+2 {
		t.Fatalf("%d iterates at stride %d, error %v", len(iterates), d.Runs[0].Stride, err)
	}
	var set []int
	k := 0
	for _, it := range iterates {
		var added, removed []int
		if err := errors.Join(json.Unmarshal(it[0], &k), json.Unmarshal(it[6], &added), json.Unmarshal(it[7], &removed)); err != nil {
			t.Fatal(err)
		}
		set = append(slices.DeleteFunc(set, func(m int) bool { return slices.Contains(removed, m) }), added...)
		if len(set) != 3 || !slices.Contains(set, k%12) || !slices.Contains(set, (k+1)%12) || !slices.Contains(set, (k+2)%12) {
			t.Fatalf("at %d the set is %v", k, set)
		}
	}
	if k != count-1 || d.Runs[1].Status != "no result" {
		t.Errorf("the last iterate is %d, and a trace cut short is %q", k, d.Runs[1].Status)
	}
}
