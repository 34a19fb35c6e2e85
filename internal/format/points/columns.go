package points

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/optimd/optimd/internal/format/text"
)

// role is the use of a column.
type role uint8

const (
	coordinate role = iota
	unused          // holds numbers that the user left out
	remark          // holds text, which a row may lack
	blank           // empty in the sample, so a number in it would be a surprise
)

// assignRoles chooses the coordinates and the label.
func (t *table) assignRoles(columns string) (err error) {
	counts := make([][contents]int, t.width)
	for _, r := range t.rows {
		for c := range min(t.width, len(r.cells)) {
			counts[c][t.contentAt(r, c)]++
		}
	}
	t.roles, t.label = make([]role, t.width), -1
	for c, count := range counts {
		isNamed := t.names != nil && namesIdentifier(t.names[c])
		switch {
		case isNamed && count[word]+count[garbled] > 0, count[number] == 0 && count[word] > count[garbled]:
			t.roles[c] = remark
		case count[number]+count[garbled] > 0, count[missing] > 0 && count[word] == 0:
			t.roles[c] = unused
		default:
			t.roles[c] = blank
		}
	}
	if columns == "" || strings.EqualFold(columns, "all") {
		err = t.chooseNumericColumns(columns == "")
	} else {
		t.coordinates, err = selectColumns(columns, t.names, t.width)
	}
	if err != nil {
		return err
	}
	for _, c := range t.coordinates {
		t.roles[c] = coordinate
	}
	for c, role := range t.roles {
		if role == coordinate || role == unused {
			t.required = c + 1
		}
	}
	t.chooseLabel(counts)
	return nil
}

func (t *table) chooseNumericColumns(cautious bool) error {
	for c, role := range t.roles {
		if role == unused && (!cautious || !t.isRowIndex(c)) {
			t.coordinates = append(t.coordinates, c)
		}
	}
	if len(t.coordinates) == 0 {
		return text.Errorf(t.rows[0].line, "no column holds coordinates; choose some with --columns")
	}
	if !cautious || t.names == nil || len(t.coordinates) == 1 {
		return nil
	}
	for k, c := range t.coordinates {
		if namesIdentifier(t.names[c]) {
			return fmt.Errorf("is %s a coordinate? Give --columns %s to leave it out, or --columns all to use it",
				t.describe(c), spans(slices.Delete(t.coordinates, k, k+1)))
		}
	}
	return nil
}

// isRowIndex recognises the unnamed first column of whole numbers that pandas and R write.
func (t *table) isRowIndex(c int) bool {
	return c == 0 && t.width > 1 && t.names != nil && t.names[0] == "" &&
		!slices.ContainsFunc(t.rows, func(r record) bool { return !isDigits(r.cells[0]) })
}

var identifierWords = []string{
	"id", "index", "idx", "no", "nr", "num", "number", "key", "row", "name", "label", "class", "unnamed", "code",
}

// namesIdentifier reports whether a column's name suggests that its numbers are names.
func namesIdentifier(name string) bool {
	lower := strings.ToLower(name)
	words := strings.FieldsFunc(lower, func(r rune) bool { return !unicode.IsLetter(r) })
	switch {
	case slices.Contains([]string{"#", "№", "n°", "point", "node", "vertex", "sample", "rowid"}, lower):
		return true
	case len(words) == 0:
		return false
	}
	return slices.Contains(identifierWords, words[len(words)-1]) || words[0] == "id" ||
		strings.HasSuffix(name, "Id") || strings.HasSuffix(name, "ID") && name != strings.ToUpper(name)
}

// chooseLabel takes the first column left over that holds text or identifiers.
func (t *table) chooseLabel(counts [][contents]int) {
	for c, role := range t.roles {
		isNamed := t.names != nil && (namesIdentifier(t.names[c]) || t.isRowIndex(c))
		if role != coordinate && role != blank && (counts[c][word]+counts[c][garbled] > 0 || isNamed) {
			if t.label < 0 || t.isRowIndex(t.label) {
				t.label = c
			}
		}
	}
}

// selectColumns reads a list of names, numbers from 1 and ranges such as 2-4 or 2-.
func selectColumns(list string, names []string, width int) ([]int, error) {
	var chosen []int
	taken := make([]bool, width)
	for item := range strings.SplitSeq(list, ",") {
		from, to, err := findColumns(strings.TrimSpace(item), names, width)
		if err != nil {
			return nil, fmt.Errorf("--columns: %w", err)
		}
		for c := from; c <= to; c++ {
			if taken[c] {
				return nil, fmt.Errorf("--columns: column %d is chosen twice", c+1)
			}
			chosen, taken[c] = append(chosen, c), true
		}
	}
	return chosen, nil
}

func findColumns(item string, names []string, width int) (from, to int, err error) {
	first, last, isRange := strings.Cut(item, "-")
	if !isRange {
		last = first
	} else if last == "" {
		last = strconv.Itoa(width)
	}
	isNumbered := isDigits(first) && isDigits(last)
	from, _ = strconv.Atoi(first)
	to, _ = strconv.Atoi(last)
	if isNumbered && 1 <= from && from <= to && to <= width {
		return from - 1, to - 1, nil
	}
	for _, matches := range []func(string) bool{
		func(name string) bool { return name == item },
		func(name string) bool { return strings.EqualFold(name, item) },
	} {
		if c := slices.IndexFunc(names, matches); c >= 0 && item != "" {
			if slices.ContainsFunc(names[c+1:], matches) {
				return 0, 0, fmt.Errorf("several columns are named %s; choose by number", text.Quote(item))
			}
			return c, c, nil
		}
	}
	if isNumbered || names == nil {
		return 0, 0, fmt.Errorf("there is no column %s; the columns are numbered 1 to %d", text.Quote(item), width)
	}
	return 0, 0, fmt.Errorf("there is no column %s; the header has %s", text.Quote(item), text.List(names))
}

// spans writes column indices as --columns takes them: "1,3-5".
func spans(columns []int) string {
	var parts []string
	for k := 0; k < len(columns); k++ {
		from := k
		for k+1 < len(columns) && columns[k+1] == columns[k]+1 {
			k++
		}
		part := strconv.Itoa(columns[from] + 1)
		if k > from {
			part += "-" + strconv.Itoa(columns[k]+1)
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ",")
}

func (t *table) describe(c int) string {
	if c < len(t.names) && t.names[c] != "" {
		return fmt.Sprintf("column %d (%s)", c+1, text.Quote(t.names[c]))
	}
	return fmt.Sprintf("column %d", c+1)
}

func (t *table) describeAll(columns []int) string {
	if len(columns) == 1 {
		return t.describe(columns[0])
	}
	if t.names == nil {
		return "columns " + spans(columns)
	}
	names := make([]string, len(columns))
	for k, c := range columns {
		names[k] = t.names[c]
	}
	return fmt.Sprintf("columns %s (%s)", spans(columns), text.List(names))
}
