// Package points reads clouds of points from text tables and NumPy files.
//
// The first rows of a table decide its layout: the delimiter, titles, header and
// the use of each column. Every row must then fit that layout. Where two readings
// are both plausible, the error names the option that chooses between them.
package points

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/optimd/optimd/internal/format/text"
	"github.com/optimd/optimd/solver/model"
)

// Options holds the user's words for the flags of the same names. Empty means detect.
type Options struct {
	Columns, Delimiter, Decimal, Header string
}

var errNoPoints = errors.New("there are no points: no row holds numbers")

// table is the layout of a file.
type table struct {
	delimiter, decimal byte
	width              int
	titles             []record
	names              []string // nil without a header
	mayBeHeader        bool     // whether --header yes would pass over the first row
	rows               []record // the sample, from the first point on
	body               text.Lines

	roles       []role
	coordinates []int
	label       int // or -1
	required    int // cells of a row, up to the last that holds a number
}

// ReadTable reads one point from each row. The first note says what was read.
func ReadTable(source string, o Options) (model.Points, []string, error) {
	t, err := findLayout(source, o)
	if err != nil {
		return model.Points{}, nil, err
	}
	b := newBody(t, len(t.body.Rest))
	if err := b.read(); err != nil {
		return model.Points{}, nil, err
	}
	return b.finish(o)
}

var errNeedsWhole = errors.New("the layout of the table depends on more than its first piece")

// ReadStream is ReadTable for a table whose first piece settles its layout.
func ReadStream(s *text.Stream, o Options) (model.Points, []string, error) {
	first := strings.Clone(s.Next())
	t, err := findLayout(first, o)
	if err != nil {
		return model.Points{}, nil, err
	}
	sampleFits := len(t.rows[len(t.rows)-1].start.Rest) > len(first)/4
	if !sampleFits || t.delimiter == ';' && t.decimal == '.' && o.Decimal == "" {
		return model.Points{}, nil, errNeedsWhole
	}
	b := newBody(t, s.Size)
	for b.scanner.Rest != "" {
		if err := b.read(); err != nil {
			return model.Points{}, nil, err
		}
		b.scanner.Rest = s.Next()
	}
	if b.grouped != "" {
		return model.Points{}, nil, errNeedsWhole
	}
	return b.finish(o)
}

func (b *body) finish(o Options) (model.Points, []string, error) {
	if o.Columns == "" {
		if err := b.checkLastRow(); err != nil {
			return model.Points{}, nil, err
		}
	}
	return b.points, b.notes(o), nil
}

func findLayout(source string, o Options) (*table, error) {
	t := &table{}
	header, err := parseHeader(o.Header)
	if err != nil {
		return nil, err
	}
	if t.decimal, err = parseDecimal(o.Decimal); err != nil {
		return nil, err
	}
	lines := text.Lines{Rest: text.Plain(source)}
	detected, err := t.chooseDelimiter(&lines, o.Delimiter)
	if err == nil && detected && t.delimiter == blanks {
		err = checkNarrowSpaces(source)
	}
	if err != nil {
		return nil, err
	}
	records, comment, err := sample(lines, t.delimiter)
	if err != nil {
		return nil, err
	}
	if t.width = measure(records, t.delimiter).width; t.width == 0 {
		return nil, noNumbers(records)
	}
	if err := t.findBody(records, comment, header); err != nil {
		return nil, err
	}
	if len(t.rows) == 0 {
		return nil, errNoPoints
	}
	t.body = t.rows[0].start
	if err := t.assignRoles(o.Columns); err != nil {
		return nil, err
	}
	if detected {
		err = t.checkCommas()
	}
	if err == nil && t.decimal == 0 {
		t.decimal, err = t.detectDecimal()
	}
	return t, err
}

// chooseDelimiter takes the user's word, else Excel's "sep=;" line, else the content.
func (t *table) chooseDelimiter(lines *text.Lines, name string) (detected bool, err error) {
	ahead := *lines
	first, _ := ahead.Next()
	if first = strings.Trim(first, `" `); len(first) == 5 && strings.EqualFold(first[:4], "sep=") {
		if *lines = ahead; name == "" {
			name = first[4:]
		}
	}
	if name != "" {
		t.delimiter, err = parseDelimiter(name)
		return false, err
	}
	t.delimiter = detectDelimiter(*lines, t.decimal)
	if t.decimal == ',' && t.delimiter == blanks && strings.Contains(lines.Rest, `"`) { // "1,5","2,5"
		t.delimiter = detectDelimiter(*lines, 0)
	}
	return true, nil
}

func noNumbers(records []record) error {
	if len(records) < 2 && (len(records) == 0 || !strings.ContainsAny(strings.Join(records[0].cells, ""), "0123456789")) {
		return errNoPoints
	}
	last := records[min(1, len(records)-1)]
	return text.Errorf(last.line, "there are no points: %s holds no plain number; check --delimiter", text.Quote(strings.Join(last.cells, " ")))
}

func (t *table) ragged(r *record) error {
	advice := ""
	if len(r.filled()) > t.width && t.delimiter == ',' {
		advice = "; a number or a name that holds a comma needs quotes"
	} else if len(r.filled()) > t.width && t.delimiter == blanks {
		advice = "; a name that holds a space needs quotes"
	}
	return text.Errorf(r.line, "column %d: the row has %s, but the table has %d%s",
		min(len(r.filled()), t.width)+1, text.Count(len(r.filled()), "column"), t.width, advice)
}

// notes tells what was read, and what was passed over.
func (b *body) notes(o Options) []string {
	summary := summarize(&b.points, b.describeAll(b.coordinates))
	if b.label >= 0 {
		summary += ", with labels from " + b.describe(b.label)
	}
	if b.decimal == ',' {
		summary += ", with decimal commas"
	}
	notes := []string{summary}
	var ignored []int
	for c, role := range b.roles {
		if role != coordinate && c != b.label && (role != blank || b.names != nil && b.names[c] != "") {
			ignored = append(ignored, c)
		}
	}
	if len(ignored) > 0 {
		notes = append(notes, "ignored "+b.describeAll(ignored))
	}
	if len(b.titles) > 0 {
		notes = append(notes, fmt.Sprintf("skipped %s above the table, from %s",
			text.Count(len(b.titles), "line"), text.Quote(strings.Join(b.titles[0].filled(), " "))))
	}
	if b.scanner.comments > 0 {
		notes = append(notes, "skipped "+text.Count(b.scanner.comments, "comment line"))
	}
	if b.grouped != "" {
		notes = append(notes, b.grouped)
	}
	if o.Columns == "" && b.names == nil && countsRows(&b.points) {
		notes = append(notes, fmt.Sprintf("%s counts the rows and was read as a coordinate; --columns %s leaves it out",
			b.describe(b.coordinates[0]), spans(b.coordinates[1:])))
	}
	return notes
}

func summarize(p *model.Points, columns string) string {
	return fmt.Sprintf("read %s in %s from %s", text.Count(p.Len(), "point"), text.Count(p.Dimension, "dimension"), columns)
}

// countsRows reports whether the first coordinate is 0, 1, 2, … or 1, 2, 3, ….
func countsRows(p *model.Points) bool {
	const convincing = 4 // rows
	if p.Dimension < 2 || p.Len() < convincing || !slices.Contains([]float64{0, 1}, p.Coordinates[0]) {
		return false
	}
	for i := range p.Len() {
		if p.At(i)[0] != p.Coordinates[0]+float64(i) {
			return false
		}
	}
	return true
}
