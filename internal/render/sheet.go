package render

import (
	"math"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/solver/model"
)

// Sheet is one table of a result, by name. Its rows are made on demand, since
// there may be millions.
type Sheet struct {
	Title  string
	Header []string
	// Align has 'l' or 'r' for each column.
	Align string
	Len   int

	cells     []func(row int) string
	captioned bool // the header alone does not say what it is
	requested bool // the user asked for it, so it is never cut
}

// Row returns the cells of row i.
func (t *Sheet) Row(i int) []string {
	row := make([]string, len(t.cells))
	for j, cell := range t.cells {
		row[j] = cell(i)
	}
	return row
}

func (t *Sheet) text(title string, cell func(int) string) *Sheet {
	t.Header, t.Align, t.cells = append(t.Header, title), t.Align+"l", append(t.cells, cell)
	return t
}

func (t *Sheet) computed(title string, value func(int) float64) *Sheet {
	t.Header, t.Align = append(t.Header, title), t.Align+"r"
	t.cells = append(t.cells, func(i int) string { return number(value(i), answerDigits) })
	return t
}

// numbers adds a column if there is a value for each row.
func (t *Sheet) numbers(title string, v []float64) *Sheet {
	if len(v) != t.Len {
		return t
	}
	return t.computed(title, func(i int) float64 { return v[i] })
}

// prices is numbers for multipliers. In an optimal basis that of a basic member is
// zero by definition, so the rounding error that is left of it is not shown.
func (t *Sheet) prices(title string, v []float64, r *optimv1.Result, basis []optimv1.BasisStatus) {
	if r.GetStatus() != optimv1.Status_STATUS_OPTIMAL || len(basis) != t.Len || len(v) != t.Len {
		t.numbers(title, v)
		return
	}
	t.computed(title, func(i int) float64 {
		if basis[i] == optimv1.BasisStatus_BASIS_STATUS_BASIC {
			return 0
		}
		return v[i]
	})
}

func (t *Sheet) places(basis []optimv1.BasisStatus) *Sheet {
	if len(basis) != t.Len {
		return t
	}
	return t.text("basis", func(i int) string { return enumWords(basis[i].String(), "BASIS_STATUS_") })
}

// Sheets returns the tables that a result has something for.
func (s *Subject) Sheets(r *optimv1.Result) []*Sheet {
	var all []*Sheet
	switch {
	case s.points != nil:
		all = append(all, s.supportSheet(r))
	case r.GetConflict() != nil:
		all = append(all, s.conflictSheet(r.GetConflict()))
	case r.GetStatus() == optimv1.Status_STATUS_INFEASIBLE && len(r.GetRay()) > 0:
		all = append(all, s.farkasSheet(r.GetRay()))
	case len(r.GetViolatedRows()) > 0:
		all = append(all, s.violationSheet(r), s.variableSheet(r))
	default:
		all = append(all, s.variableSheet(r), s.rowSheet(r))
	}
	var filled []*Sheet
	for _, sheet := range all {
		if sheet.Len > 0 {
			filled = append(filled, sheet)
		}
	}
	return filled
}

func (s *Subject) supportSheet(r *optimv1.Result) *Sheet {
	t := &Sheet{Title: "Support", Len: len(r.GetSupport())}
	return t.text("support", func(k int) string { return s.Member(r.GetSupport()[k]) }).numbers("weight", r.GetWeights())
}

func (s *Subject) variableSheet(r *optimv1.Result) *Sheet {
	t := &Sheet{Title: "Variables", Len: len(r.GetX()), requested: r.GetSensitivity() != nil}
	t.text("variable", s.Variable).numbers("value", r.GetX()).prices("reduced cost", r.GetReducedCosts(), r, r.GetBasis().GetVariables())
	if r.GetStatus() == optimv1.Status_STATUS_UNBOUNDED {
		t.numbers("ray", r.GetRay())
	}
	if ranges := r.GetSensitivity(); ranges != nil {
		t.numbers("cost from", ranges.GetCostLower()).numbers("cost to", ranges.GetCostUpper())
	}
	return t.places(r.GetBasis().GetVariables())
}

func (s *Subject) rowSheet(r *optimv1.Result) *Sheet {
	t := &Sheet{Title: "Rows", Len: len(r.GetRowValues()), requested: r.GetSensitivity() != nil}
	t.text("row", s.Row).numbers("value", r.GetRowValues()).prices("shadow price", r.GetRowDuals(), r, r.GetBasis().GetRows())
	if ranges := r.GetSensitivity(); ranges != nil {
		t.numbers("rhs from", ranges.GetBoundLower()).numbers("rhs to", ranges.GetBoundUpper())
	}
	return t.places(r.GetBasis().GetRows())
}

func (s *Subject) farkasSheet(y []float64) *Sheet {
	var rows []int
	for i, v := range y {
		if v != 0 {
			rows = append(rows, i)
		}
	}
	t := &Sheet{Title: "These rows, so weighted, contradict the bounds on x", Len: len(rows), captioned: true}
	t.text("row", func(k int) string { return s.Row(rows[k]) })
	t.text("bound", func(k int) string {
		return s.sides(&optimv1.Bound{Row: true, Index: int32(rows[k]), Lower: y[rows[k]] > 0, Upper: y[rows[k]] < 0})
	})
	return t.computed("multiplier", func(k int) float64 { return y[rows[k]] })
}

func (s *Subject) conflictSheet(c *optimv1.Conflict) *Sheet {
	members := c.GetMembers()
	t := &Sheet{Title: "These conflict, and without any one of them the rest can be met", Len: len(members), captioned: true, requested: true}
	if !c.GetIrreducible() {
		t.Title = "These conflict; the search for a smaller set was cut short"
	}
	t.text("kind", func(k int) string { return map[bool]string{true: "row", false: "variable"}[members[k].GetRow()] })
	t.text("name", func(k int) string {
		name, _, _ := s.bounds(members[k])
		return name
	})
	return t.text("bound", func(k int) string { return s.sides(members[k]) })
}

func (s *Subject) violationSheet(r *optimv1.Result) *Sheet {
	rows := r.GetViolatedRows()
	t := &Sheet{Title: "These rows are not met at the point reached", Len: len(rows), captioned: true}
	t.text("row", func(k int) string { return s.Row(int(rows[k])) })
	t.computed("value", func(k int) float64 { return at(r.GetRowValues(), int(rows[k])) })
	return t.text("bound", func(k int) string {
		i := int(rows[k])
		return s.sides(&optimv1.Bound{Row: true, Index: rows[k], Lower: finite(at(s.rows.Lower, i)), Upper: finite(at(s.rows.Upper, i))})
	})
}

// bounds returns the name and both bounds of a variable or row.
func (s *Subject) bounds(b *optimv1.Bound) (name, lower, upper string) {
	i := int(b.GetIndex())
	name, lowers, uppers := s.Variable(i), s.variables.Lower, s.variables.Upper
	if b.GetRow() {
		name, lowers, uppers = s.Row(i), s.rows.Lower, s.rows.Upper
	}
	return name, number(at(lowers, i), answerDigits), number(at(uppers, i), answerDigits)
}

// sides writes the bounds that b means, as ">= 3".
func (s *Subject) sides(b *optimv1.Bound) string {
	switch _, lower, upper := s.bounds(b); {
	case b.GetLower() && b.GetUpper() && lower == upper:
		return "= " + lower
	case b.GetLower() && b.GetUpper():
		return ">= " + lower + " and <= " + upper
	case b.GetLower():
		return ">= " + lower
	default:
		return "<= " + upper
	}
}

// at returns v[i], or NaN if there is none.
func at(v []float64, i int) float64 {
	if i < 0 || i >= len(v) {
		return math.NaN()
	}
	return v[i]
}

// CoordinateSheet lists x of a point problem, of which Facts gives only the first
// entries. It returns nil for other problems.
func (s *Subject) CoordinateSheet(r *optimv1.Result) *Sheet {
	if s.points == nil || len(r.GetX()) == 0 {
		return nil
	}
	t := &Sheet{Title: "Nearest point", Len: len(r.GetX())}
	if s.Problem.Kind() == model.KindEnclosingBall {
		t.Title = "Centre"
	}
	return t.text("coordinate", s.Variable).numbers("value", r.GetX())
}
