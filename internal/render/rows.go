package render

import (
	"slices"
	"strconv"
	"unicode/utf8"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/stream"
)

// listedMembers is the largest basis set that is spelt out in each row. Of a
// larger one a row gives the size, and its columns say what came and went.
const listedMembers = 32

// Rows writes a solve as plain text, one line for each iterate. All other lines
// but those of a tableau begin with #.
type Rows struct {
	subject *Subject
	layout  *Layout
	widths  []int
	basis   stream.BasisTracker

	values []float64
	cell   []byte
}

// NewRows prepares the rows of one solve.
func NewRows(s *Subject) *Rows { return &Rows{subject: s} }

// AppendStarted writes the line that opens the solve.
func (r *Rows) AppendStarted(b []byte, started *optimv1.Started) []byte {
	return append(b, "# "+Clean(started.GetMethod())+" on "+r.subject.Title+": "+r.subject.Describe(started)+"\n"...)
}

const iterationWidth, phaseWidth = 7, len("feasibility")

// AppendIterate writes a row, after a header if the columns have changed.
func (r *Rows) AppendIterate(b []byte, it *optimv1.Iterate) []byte {
	if layout := LayoutOf(it); layout != r.layout {
		b = r.appendHeader(b, layout)
	}
	r.cell = strconv.AppendInt(r.cell[:0], it.GetIteration(), 10)
	b = appendAligned(b, r.cell, iterationWidth)
	b = appendAligned(b, append(r.cell[:0], PhaseName(it.GetPhase())...), 1+phaseWidth)
	r.values = r.layout.AppendValues(r.values[:0], it)
	for j, v := range r.values {
		if r.cell = r.subject.appendCell(r.cell[:0], r.layout.Columns[j].Form, v); len(r.cell) == 0 {
			r.cell = append(r.cell, '-')
		}
		b = appendAligned(append(b, ' '), r.cell, r.widths[j])
	}
	b = append(r.appendLists(b, it), '\n')
	if t := it.GetSimplex().GetTableau(); t != nil {
		if lines := r.subject.TableauLines(t, false); lines != nil {
			b = append(b, "\n"+joinLines(lines)+"\n"...)
			r.layout = nil // the header is out of sight by now
		}
	}
	return b
}

func (r *Rows) appendHeader(b []byte, layout *Layout) []byte {
	r.layout, r.widths = layout, r.widths[:0]
	b = append(b, "#"+padLeft("k", iterationWidth-1)+padLeft("phase", 1+phaseWidth)...)
	formWidths := [...]int{Measure: 9, Value: 12, Precise: 16, Integer: 5, Member: r.subject.memberWidth(), Flag: 3}
	for _, c := range layout.Columns {
		title := r.subject.ColumnTitle(c)
		width := max(formWidths[c.Form], widthOf(title))
		r.widths = append(r.widths, width)
		b = append(b, " "+padLeft(title, width)...)
	}
	return append(b, '\n')
}

// appendLists writes what varies in length, each as name=value.
func (r *Rows) appendLists(b []byte, it *optimv1.Iterate) []byte {
	list := func(name string, v []float64) {
		if len(v) > 0 {
			b = appendVector(append(append(append(b, "  "...), name...), '='), v, 6)
		}
	}
	if it.GetBasis() != nil {
		members := r.basis.Apply(it.GetBasis())
		if len(members) > listedMembers && len(it.GetWeights()) == 0 {
			b = strconv.AppendInt(append(b, "  basis_size="...), int64(len(members)), 10)
		} else {
			b = append(r.subject.appendMembers(append(b, "  basis={"...), members, ','), '}')
		}
	}
	list("weights", it.GetWeights())
	for name, v := range r.layout.Vectors(it) {
		list(name, v)
	}
	list("x", it.GetX())
	list("row_duals", it.GetRowDuals())
	if it.GetSkipped() > 0 {
		b = strconv.AppendInt(append(b, "  skipped="...), it.GetSkipped(), 10)
	}
	return b
}

func (s *Subject) appendMembers(b []byte, members []int32, separator byte) []byte {
	for k, index := range members {
		if k > 0 {
			b = append(b, separator)
		}
		b = s.appendMember(b, index)
	}
	return b
}

// appendAligned writes a cell at the right of a column.
func appendAligned(b, cell []byte, width int) []byte {
	b = slices.Grow(b, width)
	for range width - utf8.RuneCount(cell) {
		b = append(b, ' ')
	}
	return append(b, cell...)
}
