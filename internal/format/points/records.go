package points

import (
	"slices"
	"strings"

	"github.com/optimd/optimd/internal/format/text"
)

// blanks as a delimiter stands for any run of spaces and tabs.
const blanks = ' '

// maxColumns bounds the memory that one row can take.
const maxColumns = 1 << 20

// record is one row of a table, with its cells trimmed and unquoted.
type record struct {
	cells []string
	line  int
	start text.Lines // where to read it again
}

// filled returns the cells up to the last that is not empty.
func (r *record) filled() []string {
	n := len(r.cells)
	for n > 0 && r.cells[n-1] == "" {
		n--
	}
	return r.cells[:n]
}

// scanner splits a text into records. It passes over comments and empty rows.
type scanner struct {
	text.Lines
	record
	delimiter   byte
	comments    int
	lastComment string
	err         error
}

func (s *scanner) next() bool {
	for s.err == nil {
		s.start = s.Lines
		line, more := s.Next()
		if !more {
			return false
		}
		if trimmed := trim(line); isComment(trimmed) {
			s.comments, s.lastComment = s.comments+1, trimmed
			continue
		}
		s.line = s.Number
		if s.split(line); s.err == nil && len(s.filled()) > 0 {
			return true
		}
	}
	return false
}

func trim(s string) string {
	for len(s) > 0 && s[0] <= ' ' {
		s = s[1:]
	}
	for len(s) > 0 && s[len(s)-1] <= ' ' {
		s = s[:len(s)-1]
	}
	return s
}

// spreadsheetErrors start like comments, but stand where a number failed.
var spreadsheetErrors = []string{"#N/A", "#VALUE!", "#DIV/0!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#NV", "#WERT!"}

func isComment(line string) bool {
	if strings.HasPrefix(line, "#") {
		return !slices.ContainsFunc(spreadsheetErrors, func(e string) bool { return strings.HasPrefix(line, e) })
	}
	return strings.HasPrefix(line, "%") || strings.HasPrefix(line, "//") || strings.HasPrefix(line, "```")
}

func (s *scanner) split(line string) {
	s.cells = s.cells[:0]
	for more := true; more && s.err == nil; {
		for len(line) > 0 && line[0] <= ' ' && (line[0] != s.delimiter || s.delimiter == blanks) {
			line = line[1:]
		}
		if s.delimiter == blanks && line == "" || strings.HasPrefix(line, "# ") && s.delimiter == blanks {
			return
		}
		var cell, after string
		if strings.HasPrefix(line, `"`) {
			cell, line = s.quoted(line[1:])
			after, line, more = s.cut(line)
			cell += after
		} else if cell, line, more = s.cut(line); strings.Contains(cell, " # ") && !more {
			cell, _, _ = strings.Cut(cell, " # ")
		}
		if s.cells = append(s.cells, trim(cell)); len(s.cells) > maxColumns {
			s.err = s.Errorf("the row has more than %d columns", maxColumns)
		}
	}
}

func (s *scanner) cut(line string) (cell, rest string, more bool) {
	for i := range len(line) {
		if c := line[i]; c == s.delimiter || c < ' ' && s.delimiter == blanks {
			return line[:i], line[i+1:], true
		}
	}
	return line, "", false
}

// quoted reads up to the closing quote, which may be on a later line.
func (s *scanner) quoted(line string) (cell, rest string) {
	var long strings.Builder
	for {
		part, rest, closed := strings.Cut(line, `"`)
		switch {
		case closed && strings.HasPrefix(rest, `"`):
			long.WriteString(line[:len(part)+1])
			line = rest[1:]
		case closed && long.Len() == 0:
			return part, rest
		case closed:
			return long.String() + part, rest
		default:
			long.WriteString(part)
			long.WriteByte(' ')
			var more bool
			if line, more = s.Next(); !more {
				s.err = text.Errorf(s.line, "a quote is opened and never closed")
				return "", ""
			}
		}
	}
}

// The first rows of a file decide its layout; all the others must then fit it.
const (
	sampleRows    = 200
	fewestSampled = 10 // however long they are
	sampleBytes   = 1 << 16
)

// sample returns the first records, and the last comment above the first of them.
func sample(lines text.Lines, delimiter byte) (records []record, comment string, err error) {
	s := scanner{Lines: lines, delimiter: delimiter}
	for len(records) < sampleRows && (len(records) < fewestSampled || len(lines.Rest)-len(s.Rest) < sampleBytes) && s.next() {
		if records == nil {
			comment = s.lastComment
		}
		r := s.record
		r.cells = slices.Clone(r.cells)
		records = append(records, r)
	}
	return records, comment, s.err
}
