package report

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/recording"
	"github.com/optimd/optimd/internal/render"
	"github.com/optimd/optimd/stream"
)

// These bound the size of the page.
const (
	keptIterates = 200_000   // over all runs
	keptEntries  = 64        // of x, or of weights, at one iterate
	vectorBudget = 1_000_000 // entries of x, or of weights, over a run
	textBudget   = 4 << 20   // bytes of tableaux and other vectors over a run
)

type layout struct {
	Titles  []string `json:"titles"`
	Forms   []string `json:"forms"`
	Plotted []int    `json:"plotted"`
}

var (
	formNames  = [...]string{render.Measure: "measure", render.Value: "value", render.Precise: "precise", render.Integer: "integer", render.Member: "member", render.Flag: "flag"}
	formDigits = [...]int{render.Measure: 3, render.Value: 6, render.Precise: 10, render.Integer: -1, render.Member: -1, render.Flag: -1}
)

// timeline writes the iterates of a run, each as one array:
//
//	[iteration, phase, layout, seconds, error, values, added, removed, weights, x, text]
//
// Added and removed lead from the last basis set written to this one, and are null
// for an iterate without one. Weights are in the rising order of the members.
type timeline struct {
	data    *data
	subject *render.Subject
	run     *run

	optimum    float64
	hasOptimum bool
	xDigits    int
	entries    int // the longest vector that is kept
	textLeft   int

	basis   stream.BasisTracker
	present map[int32]bool // the set as last written
	changes map[int32]bool // since then: whether each member touched is now in it
	whole   bool           // a whole set came since then, so changes is not enough
	out     []byte
	values  []float64
}

func newTimeline(d *data, subject *render.Subject, r *run, results []*optimv1.Result, xDigits int) *timeline {
	t := &timeline{data: d, subject: subject, run: r, xDigits: xDigits, textLeft: textBudget, present: map[int32]bool{}, changes: map[int32]bool{}}
	t.optimum, t.hasOptimum = render.Optimum(r.outcome.Result, results)
	r.Stride = 1 + (max(r.Total, 1)-1)/(keptIterates/len(d.Runs))
	t.entries = min(vectorBudget/(1+r.Total/r.Stride), keptEntries)
	for _, l := range r.survey.Layouts {
		described := layout{Plotted: l.Plotted}
		for _, c := range l.Columns {
			described.Titles, described.Forms = append(described.Titles, subject.ColumnTitle(c)), append(described.Forms, formNames[c.Form])
		}
		r.Layouts = append(r.Layouts, described)
	}
	return t
}

func (t *timeline) write() {
	if !t.hasOptimum {
		t.optimum = t.run.survey.LastObjective
	}
	t.out = append(t.out, '[')
	index := 0
	_ = t.run.trace.Play(func(e recording.Event) error { // the first reading has met any fault
		if e.Iterate == nil || index == t.run.Total {
			return nil
		}
		members := t.follow(e.Iterate.GetBasis())
		if index%t.run.Stride == 0 || index == t.run.Total-1 {
			t.add(e.Iterate, members)
		}
		index++
		return nil
	})
	t.run.Iterates = append(t.out, ']')
}

func (t *timeline) follow(set *optimv1.BasisSet) []int32 {
	t.whole = t.whole || set.GetWhole()
	for _, member := range set.GetRemoved() {
		t.changes[member] = false
	}
	for _, member := range set.GetAdded() {
		t.changes[member] = true
	}
	return t.basis.Apply(set)
}

func (t *timeline) add(it *optimv1.Iterate, members []int32) {
	l, phase := render.LayoutOf(it), render.PhaseName(it.GetPhase())
	if !slices.Contains(t.run.Phases, phase) {
		t.run.Phases = append(t.run.Phases, phase)
	}
	b := t.out
	if len(b) > 1 {
		b = append(b, ',')
	}
	b = append(b, '[')
	for _, n := range [...]int64{it.GetIteration(), int64(slices.Index(t.run.Phases, phase)), int64(slices.Index(t.run.survey.Layouts, l))} {
		b = append(strconv.AppendInt(b, n, 10), ',')
	}
	b = append(appendNumber(b, it.GetElapsed().AsDuration().Seconds(), 4), ',')
	b = append(appendNumber(b, render.Error(it.GetObjective(), it.GetPrimalInfeasibility(), t.optimum), 3), ",["...)
	t.values = l.AppendValues(t.values[:0], it)
	for j, v := range t.values {
		if l.Columns[j].Form == render.Member && v >= 0 {
			t.name(int32(v))
		}
		b = append(appendNumber(b, v, formDigits[l.Columns[j].Form]), ',')
	}
	b[len(b)-1] = ']'
	if b = append(b, ','); it.GetBasis() == nil {
		b = append(b, "null,null"...)
	} else {
		b = t.appendChanges(b, members)
	}
	b = appendNumbers(append(b, ','), t.sortedWeights(members, it.GetWeights()), 3)
	b = appendNumbers(append(b, ','), it.GetX()[:min(len(it.GetX()), t.entries)], t.xDigits)
	if text := t.text(it, l); text != "" {
		b = render.AppendJSONString(append(b, ','), text)
	}
	t.out = append(b, ']')
}

func (t *timeline) name(member int32) {
	if _, known := t.data.Members[member]; !known {
		t.data.Members[member] = t.subject.Member(member)
	}
}

func (t *timeline) appendChanges(b []byte, members []int32) []byte {
	if t.whole {
		clear(t.changes)
		for member := range t.present {
			t.changes[member] = false
		}
		for _, member := range members {
			t.changes[member] = true
		}
	}
	var added, removed []float64
	for _, member := range slices.Sorted(maps.Keys(t.changes)) {
		switch in := t.changes[member]; {
		case in && !t.present[member]:
			t.name(member)
			t.present[member], added = true, append(added, float64(member))
		case !in && t.present[member]:
			delete(t.present, member)
			removed = append(removed, float64(member))
		}
	}
	// A new map, since going through one takes as long as it was ever large.
	t.changes, t.whole = map[int32]bool{}, false
	return appendNumbers(append(appendNumbers(b, added, -1), ','), removed, -1)
}

func (t *timeline) sortedWeights(members []int32, weights []float64) []float64 {
	if len(weights) != len(members) || len(weights) > t.entries {
		return nil
	}
	order := make([]int, len(members))
	for k := range order {
		order[k] = k
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(members[a], members[b]) })
	sorted := make([]float64, len(order))
	for k, from := range order {
		sorted[k] = weights[from]
	}
	return sorted
}

// text returns the tableau and the method's own vectors, while there is room.
func (t *timeline) text(it *optimv1.Iterate, l *render.Layout) string {
	if t.textLeft <= 0 {
		return ""
	}
	var lines []string
	if tableau := it.GetSimplex().GetTableau(); tableau != nil {
		lines = t.subject.TableauLines(tableau, false)
	}
	for name, v := range l.Vectors(it) {
		lines = append(lines, name+" = "+render.Vector(v, 6, keptEntries))
	}
	text := strings.Join(lines, "\n")
	t.textLeft -= len(text)
	return text
}

// appendNumber writes v as JSON, in which null stands for what is not finite.
func appendNumber(b []byte, v float64, digits int) []byte {
	switch {
	case math.IsNaN(v) || math.Abs(v) > 1e308: // rounded up, it would overflow
		return append(b, "null"...)
	case digits < 0:
		return strconv.AppendInt(b, int64(v), 10)
	}
	return strconv.AppendFloat(b, v, 'g', digits, 64)
}

func appendNumbers(b []byte, v []float64, digits int) []byte {
	b = append(b, '[')
	for k, x := range v {
		if k > 0 {
			b = append(b, ',')
		}
		b = appendNumber(b, x, digits)
	}
	return append(b, ']')
}
