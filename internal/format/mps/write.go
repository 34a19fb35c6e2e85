package mps

import (
	"bufio"
	"fmt"
	"math"
	"math/big"
	"strings"

	"github.com/optimd/optimd/internal/format/program"
	"github.com/optimd/optimd/internal/format/text"
	"github.com/optimd/optimd/solver/model"
)

type writer struct {
	out           *bufio.Writer
	p             *model.QP
	rows, columns []string
	objective     string
	heading       string // of a section that has no line yet
}

// Write writes p as MPS with a QUADOBJ section, and returns notes on the names
// that it changed. The file is free format, and fixed format too where names and
// numbers are short enough.
func Write(out *bufio.Writer, name string, p *model.QP) ([]string, error) {
	naming := program.Naming{Mend: mendName}
	w := &writer{out: out, p: p}
	var taken *program.Names
	w.columns, _ = naming.Fit(p.Variables.Names, p.Variables.Len(), "variable", "x")
	w.rows, taken = naming.Fit(p.Rows.Names, p.Rows.Len(), "row", "c")
	w.objective = taken.AddNew("obj")
	for i, row := range w.rows {
		if p.Rows.Lower[i] > p.Rows.Upper[i] {
			return nil, fmt.Errorf("MPS cannot hold row %s, whose lower bound exceeds its upper; use the LP or .opt format", text.Quote(row))
		}
	}
	if name == "" {
		name = "problem"
	}
	fmt.Fprintf(out, "NAME          %s\n", mendName(name))
	if p.Maximize {
		fmt.Fprint(out, "OBJSENSE\n    MAX\n")
	}
	w.writeRows()
	w.writeColumns()
	w.writeRightHandSides()
	w.writeBounds()
	w.writeQuadratic()
	fmt.Fprintln(out, "ENDATA")
	return naming.Notes, nil
}

func mendName(name string) string {
	name = program.Unbroken(name)
	if startsComment(name) || isMarker(name) {
		return "_" + name
	}
	return name
}

// line writes fields at their columns in fixed format, or as near as they fit.
func (w *writer) line(fields ...string) {
	buffer := append(w.out.AvailableBuffer(), w.heading...)
	start := len(buffer)
	for k, field := range fields {
		buffer = append(buffer, ' ')
		for len(buffer)-start < fieldColumns[k][0] {
			buffer = append(buffer, ' ')
		}
		buffer = append(buffer, field...)
	}
	_, _ = w.out.Write(append(buffer, '\n')) // an error shows at Flush
	w.heading = ""
}

// constraint returns row i by the bound nearer to zero, from which a range reaches the other.
func (w *writer) constraint(i int) constraint {
	switch lower, upper := w.p.Rows.Lower[i], w.p.Rows.Upper[i]; {
	case lower == upper:
		return constraint{lower, 'E'}
	case math.Abs(lower) <= math.Abs(upper):
		return constraint{lower, 'G'} // with -1e+30 for a free row, since rows of type N are dropped
	default:
		return constraint{upper, 'L'}
	}
}

func (w *writer) writeRows() {
	w.heading = "ROWS\n"
	w.line("N", w.objective)
	for i, row := range w.rows {
		w.line(string(w.constraint(i).kind), row)
	}
}

func (w *writer) writeColumns() {
	fmt.Fprintln(w.out, "COLUMNS")
	for j, column := range w.columns {
		index, value := w.p.A.Column(j)
		if w.p.Cost[j] != 0 || len(index) == 0 {
			w.line("", column, w.objective, text.Format(w.p.Cost[j]))
		}
		for k, i := range index {
			w.line("", column, w.rows[i], text.Format(value[k]))
		}
	}
}

func (w *writer) writeRightHandSides() {
	fmt.Fprintln(w.out, "RHS")
	if w.p.Constant != 0 {
		w.line("", "RHS", w.objective, text.Format(-w.p.Constant))
	}
	for i, row := range w.rows {
		if rhs := w.constraint(i).rhs; rhs != 0 {
			w.line("", "RHS", row, program.FormatBound(rhs))
		}
	}
	w.heading = "RANGES\n"
	for i, row := range w.rows {
		if lower, upper := w.p.Rows.Lower[i], w.p.Rows.Upper[i]; lower < upper && text.Finite(lower) && text.Finite(upper) {
			w.line("", "RANGE", row, w.constraint(i).width(lower, upper))
		}
	}
}

// width returns the entry of RANGES that gives back both bounds exactly.
func (c constraint) width(lower, upper float64) string {
	short := text.Format(upper - lower)
	if low, high := c.interval(short); low == lower && high == upper {
		return short
	}
	wide := new(big.Float).SetPrec(widePrecision).Sub(big.NewFloat(upper), big.NewFloat(lower))
	return strings.Replace(wide.Text('e', longestFloat), "e+00", "", 1)
}

func (w *writer) writeBounds() {
	w.heading = "BOUNDS\n"
	for j, column := range w.columns {
		lower, upper := w.p.Variables.Lower[j], w.p.Variables.Upper[j]
		switch {
		case lower == upper:
			w.line("FX", "BOUND", column, program.FormatBound(lower))
			continue
		case math.IsInf(lower, -1) && math.IsInf(upper, 1):
			w.line("FR", "BOUND", column)
		case math.IsInf(lower, -1):
			w.line("MI", "BOUND", column)
		case lower != 0 || upper < 0:
			w.line("LO", "BOUND", column, program.FormatBound(lower))
		}
		if !math.IsInf(upper, 1) {
			w.line("UP", "BOUND", column, program.FormatBound(upper))
		}
	}
}

func (w *writer) writeQuadratic() {
	w.heading = "QUADOBJ\n"
	for j := range w.p.Q.Columns {
		index, value := w.p.Q.Column(j)
		for k, i := range index {
			w.line("", w.columns[j], w.columns[i], text.Format(value[k]))
		}
	}
}
