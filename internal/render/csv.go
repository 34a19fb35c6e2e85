package render

import (
	"encoding/csv"
	"io"
	"slices"
	"strconv"
	"strings"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/stream"
)

// inert keeps a spreadsheet from running a name as a formula.
func inert(text string) string {
	if trimmed := strings.TrimLeft(text, " "); trimmed != "" && strings.ContainsAny(trimmed[:1], "=+-@") {
		return "'" + text
	}
	return text
}

// WriteSolution writes x as CSV, one name and exact value to a line.
func (s *Subject) WriteSolution(w io.Writer, r *optimv1.Result) error {
	out := csv.NewWriter(w)
	if err := out.Write([]string{"name", "value"}); err != nil {
		return err
	}
	for j, v := range r.GetX() {
		if err := out.Write([]string{inert(s.Variable(j)), number(v, -1)}); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// Survey learns what the iterates of a solve carry, which a table of them all must
// know before its first row.
type Survey struct {
	// Layouts is in the order of first appearance.
	Layouts []*Layout
	Count   int
	// LastObjective is that of the latest iterate.
	LastObjective float64

	basis, weights bool
	x, duals       int // the greatest length
}

// Add takes note of an iterate.
func (v *Survey) Add(it *optimv1.Iterate) {
	if l := LayoutOf(it); !slices.Contains(v.Layouts, l) {
		v.Layouts = append(v.Layouts, l)
	}
	v.Count, v.LastObjective = v.Count+1, it.GetObjective()
	v.basis = v.basis || it.GetBasis() != nil
	v.weights = v.weights || len(it.GetWeights()) > 0
	v.x, v.duals = max(v.x, len(it.GetX())), max(v.duals, len(it.GetRowDuals()))
}

// IterateCSV writes iterates as one table with exact numbers. Its columns bear the
// names of the API's fields; a cell is empty where an iterate lacks the field.
type IterateCSV struct {
	subject *Subject
	out     *csv.Writer
	header  []string
	place   map[string]int
	x, dual int // the first column of each vector

	basis  stream.BasisTracker
	values []float64
	record []string
}

// NewIterateCSV writes the header for the iterates that were surveyed.
func NewIterateCSV(w io.Writer, s *Subject, v *Survey) (*IterateCSV, error) {
	c := &IterateCSV{subject: s, out: csv.NewWriter(w), place: map[string]int{}}
	add := func(when bool, names ...string) {
		for _, name := range names {
			if _, known := c.place[name]; when && !known {
				c.place[name] = len(c.header)
				c.header = append(c.header, name)
			}
		}
	}
	add(true, "iteration", "phase", "elapsed", "objective", "x_norm", "step", "primal_infeasibility", "dual_infeasibility", "gap", "skipped")
	for _, l := range v.Layouts {
		for _, column := range slices.Concat(l.Columns, l.repeats) {
			add(true, column.Name)
		}
		for _, f := range l.vectors {
			add(true, string(f.Name()))
		}
	}
	add(v.basis, "basis_size", "basis", "basis_added", "basis_removed")
	add(v.weights, "weights")
	c.x, c.dual = len(c.header), len(c.header)+v.x
	for j := range v.x {
		c.header = append(c.header, "x:"+s.Variable(j))
	}
	for i := range v.duals {
		c.header = append(c.header, "dual:"+s.Row(i))
	}
	c.record = make([]string, len(c.header))
	return c, c.out.Write(c.header)
}

// Write adds the row of an iterate.
func (c *IterateCSV) Write(it *optimv1.Iterate) error {
	clear(c.record)
	c.record[0], c.record[1] = strconv.FormatInt(it.GetIteration(), 10), PhaseName(it.GetPhase())
	for j, v := range [...]float64{
		it.GetElapsed().AsDuration().Seconds(), it.GetObjective(), it.GetXNorm(), it.GetStep(),
		it.GetPrimalInfeasibility(), it.GetDualInfeasibility(), it.GetGap(), float64(it.GetSkipped()),
	} {
		c.record[2+j] = number(v, -1)
	}
	layout := LayoutOf(it)
	columns := slices.Concat(layout.Columns, layout.repeats)
	c.values = layout.appendValues(c.values[:0], columns, it)
	for j, column := range columns {
		if column.Form == Member {
			c.set(column.Name, inert(string(c.subject.appendCell(nil, Member, c.values[j]))))
		} else if column.own {
			c.set(column.Name, number(c.values[j], -1))
		}
	}
	for name, v := range layout.Vectors(it) {
		c.setVector(name, v)
	}
	c.setVector("weights", it.GetWeights())
	if set := it.GetBasis(); set != nil {
		c.set("basis_size", strconv.Itoa(len(c.basis.Apply(set))))
		c.setMembers("basis", set.GetMembers())
		c.setMembers("basis_added", set.GetAdded())
		c.setMembers("basis_removed", set.GetRemoved())
	}
	spreadOver(c.record[c.x:c.dual], it.GetX())
	spreadOver(c.record[c.dual:], it.GetRowDuals())
	return c.out.Write(c.record)
}

func spreadOver(cells []string, v []float64) {
	for j := range min(len(cells), len(v)) {
		cells[j] = number(v[j], -1)
	}
}

func (c *IterateCSV) set(name, text string) {
	if j, ok := c.place[name]; ok {
		c.record[j] = text
	}
}

func (c *IterateCSV) setVector(name string, v []float64) {
	if len(v) > 0 {
		c.set(name, string(appendVector(nil, v, -1)))
	}
}

func (c *IterateCSV) setMembers(name string, members []int32) {
	c.set(name, inert(string(c.subject.appendMembers(nil, members, ' '))))
}

// Flush writes what is buffered.
func (c *IterateCSV) Flush() error {
	c.out.Flush()
	return c.out.Error()
}
