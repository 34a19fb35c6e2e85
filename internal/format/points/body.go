package points

import (
	"fmt"
	"slices"
	"strings"

	"github.com/optimd/optimd/internal/format/text"
	"github.com/optimd/optimd/solver/model"
)

// body reads the rows of a table.
type body struct {
	*table
	scanner scanner
	points  model.Points
	grouped string // a note on the first number with grouped digits
}

// newBody makes room for the rows that size bytes hold, going by those at hand.
func newBody(t *table, size int) *body {
	b := &body{table: t, scanner: scanner{Lines: t.body, delimiter: t.delimiter}}
	lineEnds, n := strings.Count(t.body.Rest, "\n"), len(t.coordinates)
	rows := min(lineEnds+1, len(t.body.Rest)-lineEnds) // lines may be empty
	if size > len(t.body.Rest) {
		const margin = 1.25
		rows = int(margin * float64(rows) * float64(size) / float64(len(t.body.Rest)))
	}
	rows = min(rows, size/(2*n)+1) // a number and its delimiter take two bytes
	b.points = model.Points{Dimension: n, Coordinates: make([]float64, 0, rows*n)}
	if t.label >= 0 {
		b.points.Labels = make([]string, 0, rows)
	}
	return b
}

func (b *body) read() error {
	plain := b.decimal != b.delimiter && len(b.coordinates) == b.width && slices.IsSorted(b.coordinates)
	for {
		if plain {
			b.readPlainRows()
		}
		if !b.scanner.next() {
			return b.scanner.err
		}
		if err := b.readRow(&b.scanner.record); err != nil {
			return err
		}
	}
}

// readPlainRows is the fast path. It stops at the first row that holds anything
// but bare numbers and their delimiters.
func (b *body) readPlainRows() {
	rest, values := b.scanner.Rest, b.points.Coordinates
	for {
		for c := 1; c <= b.width; c++ {
			for len(rest) > 0 && rest[0] == ' ' {
				rest = rest[1:]
			}
			v, n := text.PrefixWithMark(rest, b.decimal)
			end := b.delimiter
			if c == b.width {
				end = '\n'
			}
			if n == 0 || n == len(rest) || rest[n] != end || !text.Finite(v) {
				return
			}
			rest, values = rest[n+1:], append(values, v)
		}
		b.scanner.Rest, b.points.Coordinates = rest, values
		b.scanner.Number++
	}
}

func (b *body) readRow(r *record) error {
	if len(r.cells) != b.width && !b.fits(r) {
		return b.ragged(r)
	}
	if b.names != nil && slices.Equal(r.cells, b.names) && !b.isAllNumbers(*r) {
		return nil // files joined end to end repeat their header
	}
	for _, c := range b.coordinates {
		v, err := b.readCoordinate(r, c)
		if err != nil {
			return err
		}
		b.points.Coordinates = append(b.points.Coordinates, v)
	}
	for c, cell := range r.cells[:min(len(r.cells), b.width)] {
		if b.roles[c] == blank && classify(cell, b.delimiter) == number {
			return text.Errorf(r.line, "%s is empty in the first rows but holds %s here; choose the coordinates with --columns", b.describe(c), text.Quote(cell))
		}
	}
	if b.label >= len(r.cells) {
		b.points.Labels = append(b.points.Labels, "")
	} else if b.label >= 0 {
		b.points.Labels = append(b.points.Labels, strings.Clone(r.cells[b.label]))
	}
	return nil
}

// fits reports whether a row differs from the table only by empty cells or
// absent remarks at its end.
func (b *body) fits(r *record) bool {
	return len(r.cells) >= b.required && len(r.filled()) <= b.width
}

func (b *body) readCoordinate(r *record, c int) (float64, error) {
	cell := r.cells[c]
	if v, n := text.PrefixWithMark(cell, b.decimal); n > 0 && n == len(cell) && text.Finite(v) {
		return v, nil
	}
	v, ok := parseNumber(cell, b.decimal)
	otherMark := '.' + ',' - b.decimal
	if ok && text.Finite(v) {
		if b.grouped == "" && (strings.IndexByte(cell, otherMark) >= 0 || strings.IndexByte(cell, ' ') >= 0) {
			b.grouped = fmt.Sprintf("digits are grouped in thousands: %s on line %d was read as %s", text.Quote(cell), r.line, text.Format(v))
		}
		return v, nil
	}
	var cause string
	switch _, fitsOther := parseNumber(cell, otherMark); {
	case ok:
		cause = text.Quote(cell) + " is not a finite number"
	case cell == "":
		cause = "the value is missing"
	case fitsOther:
		cause = fmt.Sprintf("%s is not a number with the decimal mark %q that the file was read with; check --decimal", text.Quote(cell), b.decimal)
	default:
		cause = text.Quote(cell) + " is not a number; if the column is no coordinate, choose others with --columns"
	}
	if b.mayBeHeader && r.line == b.rows[0].line && !ok {
		cause += "; if the line is a header, give --header yes"
	}
	return 0, text.Errorf(r.line, "%s: %s", b.describe(c), cause)
}

var summaryLabels = []string{"total", "totals", "grand total", "sum", "summe", "mean", "average"}

// checkLastRow doubts a row of totals at the foot of a labelled table.
func (b *body) checkLastRow() error {
	if n := len(b.points.Labels); n > 1 && slices.Contains(summaryLabels, strings.ToLower(strings.TrimSuffix(b.points.Labels[n-1], ":"))) {
		return text.Errorf(b.scanner.line, "is the last row, %s, a point? If not, remove it; if so, give --columns %s",
			text.Quote(b.points.Labels[n-1]), spans(b.coordinates))
	}
	return nil
}
