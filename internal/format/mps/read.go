// Package mps reads and writes MPS files and their quadratic extension, QPS.
//
// A file is read as free format, where blanks separate the fields. If that
// fails it is read as fixed format, where fields have their own columns and a
// name may hold spaces. Every name must be declared and every line must have the
// right number of fields, so a fixed file cannot pass for a different free one.
package mps

import (
	"strings"

	"github.com/optimd/optimd/internal/format/program"
	"github.com/optimd/optimd/internal/format/text"
)

// Read parses an MPS or QPS file. Integer variables are an error unless relax is set.
func Read(source string, relax bool) (*program.File, error) {
	r := &reader{lines: text.Lines{Rest: source}}
	if err := r.readSections(len(source)); err != nil {
		fixed := &reader{lines: text.Lines{Rest: source}, fixed: true}
		if fixedErr := fixed.readSections(len(source)); fixedErr != nil {
			if fixed.lines.Number > r.lines.Number { // the likelier format is the one that got further
				return nil, fixedErr
			}
			return nil, err
		}
		r = fixed
	}
	return r.finish(relax)
}

// ReadStream is Read for a file that can be read as free format.
func ReadStream(s *text.Stream, relax bool) (*program.File, error) {
	r := &reader{lines: text.Lines{More: s}}
	if err := r.readSections(s.Size); err != nil {
		return nil, err
	}
	return r.finish(relax)
}

func (r *reader) finish(relax bool) (*program.File, error) {
	r.finishRows()
	r.finishBounds()
	if r.senseInComment && !r.Maximize {
		r.Notef("the line *SENSE:Maximize is only a comment, so the objective is minimised; an OBJSENSE section with MAX maximises it")
	}
	return r.Finish(r.name, relax)
}

// reader copies whatever text it keeps, since a stream reuses its memory.
type reader struct {
	program.Builder
	lines text.Lines
	line  string
	fixed bool
	name  string

	senseInComment bool // as PuLP writes it

	section   string                      // in upper case
	readEntry func(fields []string) error // of the current section
	seen      map[string]bool             // sections

	rowState
	columnState
	boundState
	quadraticState
}

// maxFields is one more than a valid line has, so that an excess shows.
const maxFields = 7

// fewBytesPerEntry sizes the matrix generously from the length of the file.
const fewBytesPerEntry = 24

func (r *reader) readSections(size int) error {
	r.Entries.Reserve(size / fewBytesPerEntry)
	r.seen, r.column = map[string]bool{}, -1
	buffer := make([]string, 0, maxFields)
	for r.section != "ENDATA" {
		var more bool
		if r.line, more = r.lines.Next(); !more {
			return r.lines.Errorf("the file ends without ENDATA, so it may be cut off")
		}
		words := text.Words(buffer, r.line)
		if len(words) == 0 || r.isComment(words) {
			r.senseInComment = r.senseInComment || r.line == "*SENSE:Maximize"
			continue
		}
		var err error
		if keyword := r.keyword(words); keyword != "" {
			err = r.startSection(keyword, words[1:])
		} else {
			err = r.readData(words)
		}
		if err != nil {
			return err
		}
	}
	return r.checkEnd(buffer)
}

func (r *reader) isComment(words []string) bool {
	return r.line[0] == '*' || words[0] == "*" && r.section != "COLUMNS" || r.section == "" && startsComment(words[0])
}

func startsComment(word string) bool { return word[0] == '$' || word[0] == '*' }

// checkEnd refuses a section after ENDATA, where some writers put QUADOBJ.
func (r *reader) checkEnd(buffer []string) error {
	if !r.seen["ROWS"] {
		return r.lines.Errorf("the file has no ROWS section")
	}
	for line, more := r.lines.Next(); more; line, more = r.lines.Next() {
		if words := text.Words(buffer, line); len(words) > 0 {
			if _, known := argumentsOf[strings.ToUpper(words[0])]; known && !strings.EqualFold(words[0], "ENDATA") {
				return r.lines.Errorf("section %s follows ENDATA; a file holds one model, with ENDATA last", text.Quote(words[0]))
			}
		}
	}
	return nil
}

// argumentsOf tells how many words may follow each section's keyword.
var argumentsOf = map[string]int{
	"NAME": maxFields, "OBJSENSE": 1, "OBJSENS": 1, "OBJNAME": 1, "ROWS": 0, "LAZYCONS": 0, "COLUMNS": 0,
	"RHS": 1, "RANGES": 1, "BOUNDS": 1, "QUADOBJ": 1, "QMATRIX": 1, "QSECTION": 1, "QCMATRIX": 1, "ENDATA": maxFields,
	"SOS": 1, "SETS": 1, "INDICATORS": 0, "CSECTION": 3, "GENCONS": 0, "PWLOBJ": 0, "USERCUTS": 0, "SCENARIOS": 1,
}

// keyword returns the section that the line starts, if any. A keyword belongs in
// column 1, but an indented one is taken where it cannot be data.
func (r *reader) keyword(words []string) string {
	if r.line[0] <= ' ' && len(words) > 1 && r.seen["ROWS"] && (len(words) > 2 || r.section == "ROWS") {
		return ""
	}
	keyword := strings.ToUpper(words[0])
	limit, known := argumentsOf[keyword]
	if !known || len(words)-1 > limit && !startsComment(words[limit+1]) {
		return ""
	}
	if r.line[0] <= ' ' && len(words) == 2 && r.seen["ROWS"] && r.rows.Find(words[0]) >= 0 {
		return "" // a row that is named like a section, and its value
	}
	return strings.Clone(keyword)
}

func (r *reader) startSection(keyword string, args []string) error {
	if err := r.finishQuadratic(); err != nil {
		return err
	}
	if len(args) > 0 && startsComment(args[0]) && r.rows.Find(args[0]) < 0 {
		args = nil
	}
	r.section, r.readEntry, r.seen[keyword] = keyword, nil, true
	switch keyword {
	case "NAME":
		if len(args) > 0 {
			r.name = strings.Clone(args[0])
		}
	case "OBJSENSE", "OBJSENS":
		return r.startSetting(r.readSense, args)
	case "OBJNAME":
		return r.startSetting(r.readObjectiveName, args)
	case "ROWS", "LAZYCONS":
		r.section, r.readEntry = "ROWS", r.readRow
	case "COLUMNS":
		r.readEntry = r.readColumn
		return r.checkObjectiveName()
	case "RHS":
		r.readEntry = r.readRightHandSide
	case "RANGES":
		r.readEntry = r.readRange
	case "BOUNDS":
		r.readEntry = r.readBound
	case "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX":
		return r.startQuadratic(args)
	case "ENDATA":
	default:
		return r.lines.Errorf("section %s is not supported: only continuous problems with linear or quadratic functions are read", keyword)
	}
	return nil
}

// startSetting begins a section whose one value is on the same line or the next.
func (r *reader) startSetting(read func([]string) error, args []string) error {
	if len(args) > 0 {
		return read(args)
	}
	r.readEntry = read
	return nil
}

func (r *reader) readSense(fields []string) error {
	switch strings.ToUpper(fields[0]) {
	case "MAX", "MAXIMIZE", "MAXIMISE":
		r.Maximize = true
	case "MIN", "MINIMIZE", "MINIMISE":
		r.Maximize = false
	default:
		return r.lines.Errorf("OBJSENSE is %s; expected MIN or MAX", text.Quote(fields[0]))
	}
	r.readEntry = nil
	return nil
}

func (r *reader) readData(words []string) error {
	isSetting := strings.HasPrefix(r.section, "OBJ")
	if r.readEntry == nil || len(words) == 1 && r.line[0] > ' ' && !isSetting {
		return r.lines.Errorf("%s is not a section of an MPS file", text.Quote(words[0]))
	}
	if r.fixed && !isSetting {
		var ok bool
		if words, ok = fixedFields(words[:0], r.line); !ok {
			return r.lines.Errorf("the line does not keep to the columns of fixed MPS, which names with spaces need")
		}
	}
	return r.readEntry(words)
}

// fieldColumns gives the first column of each field of fixed MPS, from 0, and
// the first after it. The last number may overrun its field.
var fieldColumns = [...][2]int{{1, 3}, {4, 12}, {14, 22}, {24, 37}, {39, 47}, {49, 72}}

// fixedFields appends the fields that are not blank. It fails if there is text between them.
func fixedFields(fields []string, line string) ([]string, bool) {
	characters := []rune(line[:min(len(line), 512)])
	cut := func(from, to int) string {
		return strings.TrimSpace(string(characters[min(from, len(characters)):min(to, len(characters))]))
	}
	end := 0
	for _, columns := range fieldColumns {
		if gap := cut(end, columns[0]); gap != "" {
			return fields, len(fields) > 0 && startsComment(gap)
		}
		if field := cut(columns[0], columns[1]); field != "" {
			fields = append(fields, field)
		}
		end = columns[1]
	}
	return fields, len(fields) > 0
}

// number reads a field that is not NaN.
func (r *reader) number(field string) (float64, error) {
	v, ok := text.Number(field)
	if !ok || v != v {
		return 0, r.lines.Errorf("%s is not a number", text.Quote(field))
	}
	return v, nil
}

func (r *reader) coefficient(field string) (float64, error) {
	v, err := r.number(field)
	if err == nil && !text.Finite(v) {
		return 0, r.lines.Errorf("the coefficient %s is not finite", text.Quote(field))
	}
	return v, err
}

// withoutComment drops a trailing comment that starts at field from or later. A
// declared name is no comment, whatever it starts with.
func withoutComment(fields []string, from int, names *program.Names) []string {
	for k := from; k < len(fields); k++ {
		if startsComment(fields[k]) && names.Find(fields[k]) < 0 {
			return fields[:k]
		}
	}
	return fields
}

// vector follows which of several right-hand sides, range or bound vectors a
// line belongs to. Only the first counts.
type vector struct{ first, current string }

func (r *reader) inFirstVector(v *vector, name string) bool {
	if name != "" && name != v.current {
		name = strings.Clone(name)
		if v.first == "" {
			v.first = name
		} else if key := r.section + " vectors"; name != v.first && !r.seen[key] {
			r.seen[key] = true
			r.Notef("line %d: %s has several vectors; %s is used, and %s and any others are ignored",
				r.lines.Number, r.section, text.Quote(v.first), text.Quote(name))
		}
		v.current = name
	}
	return v.current == v.first
}
