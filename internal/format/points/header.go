package points

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/optimd/optimd/internal/format/text"
)

// answer is the user's word on whether there is a header.
type answer uint8

const (
	unsaid answer = iota
	yes
	no
)

func parseHeader(name string) (answer, error) {
	switch strings.ToLower(name) {
	case "", "auto":
		return unsaid, nil
	case "yes", "true":
		return yes, nil
	case "no", "false":
		return no, nil
	}
	return 0, fmt.Errorf("--header %s is not yes or no", text.Quote(name))
}

// findBody splits the sample into titles, a header and rows. A line is passed
// over only if it cannot be a damaged row.
func (t *table) findBody(records []record, comment string, header answer) error {
	numeric := t.numericColumns(records)
	isRow := func(r record) bool {
		return len(r.filled()) <= t.width && !slices.ContainsFunc(numeric, func(c int) bool { return t.contentAt(r, c) != number })
	}
	first := max(0, slices.IndexFunc(records, isRow))
	at := -1
	if header != no {
		at = t.findHeader(records[:first], numeric)
	}
	if header == yes && at < 0 {
		if at = first; first > 0 && len(records[first-1].cells) == t.width && len(records[first-1].filled()) > 1 {
			at--
		}
	}
	if at >= 0 {
		t.titles, t.rows = records[:at], records[at+1:]
		names := records[at].filled()
		if header == unsaid && !slices.ContainsFunc(t.rows, func(r record) bool { return len(r.cells) >= len(names) }) {
			return t.wrongCountOfNames(records[at])
		}
		t.setNames(names)
		if k := slices.IndexFunc(t.titles, t.isAllNumbers); k >= 0 && len(t.titles[k].filled()) > 1 {
			return t.ragged(&t.titles[k])
		}
		return nil
	}

	t.titles, t.rows = records[:first], records[first:]
	for k, r := range t.titles {
		if !t.isTitle(r, numeric) {
			t.titles, t.rows = records[:k], records[k:]
			t.mayBeHeader = header == unsaid && k == first-1
			return nil
		}
		if header == unsaid && t.delimiter != blanks && tally(r.cells, t.delimiter)[word] > 1 {
			return t.wrongCountOfNames(r)
		}
	}
	if header == no {
		return nil
	}
	if first == 0 {
		t.takeNamesFromComment(comment, numeric)
	}
	return t.checkFirstRow(numeric)
}

// numericColumns returns the columns that hold a number in most rows that hold any.
func (t *table) numericColumns(records []record) []int {
	numbers, rows := make([]int, t.width), 0
	for _, r := range records {
		if len(r.cells) != t.width {
			continue
		}
		counted := false
		for c := range numbers {
			if t.contentAt(r, c) == number {
				numbers[c], counted = numbers[c]+1, true
			}
		}
		if counted {
			rows++
		}
	}
	var numeric []int
	for c, count := range numbers {
		if 2*count >= rows {
			numeric = append(numeric, c)
		}
	}
	return numeric
}

func (t *table) contentAt(r record, c int) content {
	if c >= len(r.cells) {
		return empty
	}
	return classify(r.cells[c], t.delimiter)
}

func (t *table) isAllNumbers(r record) bool {
	return tally(r.filled(), t.delimiter)[number] == len(r.filled())
}

// findHeader returns the last of the lines that names the numeric columns, or -1.
func (t *table) findHeader(above []record, numeric []int) int {
	for k, r := range slices.Backward(above) {
		if t.lacksRowName(r) {
			r.cells = append([]string{""}, r.cells...)
			above[k] = r
		}
		if t.isHeader(r, numeric) {
			return k
		}
	}
	return -1
}

// lacksRowName recognises the header that R writes: quoted, and one name short.
func (t *table) lacksRowName(r record) bool {
	line, _ := r.start.Next()
	for r.start.Number < r.line {
		line, _ = r.start.Next()
	}
	return len(r.cells) == t.width-1 && t.width > 2 && strings.HasPrefix(line, `"`) && strings.HasPrefix(r.start.Rest, `"`)
}

func (t *table) isHeader(r record, numeric []int) bool {
	if len(r.cells) != t.width && t.delimiter == blanks {
		return false
	}
	if len(r.cells) > 1 && r.cells[0] == "" && countsFromZero(r.cells[1:]) && len(r.cells) == t.width && t.width > 2 {
		return true // pandas numbers the columns that have no names
	}
	words := 0
	for _, c := range numeric {
		switch kind := t.contentAt(r, c); {
		case kind == word:
			words++
		case kind != garbled && (kind != empty || c > 0):
			return false
		}
	}
	return words > 0
}

func countsFromZero(cells []string) bool {
	for c, cell := range cells {
		if cell != strconv.Itoa(c) {
			return false
		}
	}
	return true
}

func (t *table) setNames(names []string) {
	t.width = max(t.width, len(names))
	t.names = make([]string, t.width)
	copy(t.names, names)
}

// isTitle reports whether a line above a table with no header is no row of it.
func (t *table) isTitle(r record, numeric []int) bool {
	cells := r.filled()
	lead := slices.IndexFunc(cells, func(cell string) bool { return cell != "" })
	count := tally(cells, t.delimiter)
	labelled := !slices.Contains(numeric, lead)
	switch {
	case count[word] == 0 && tally(strings.Fields(cells[lead]), blanks)[word] == 0:
		return false
	case count[number] > 0 && labelled: // a row whose label has spaces would end in its numbers
		return t.delimiter == blanks && count[word] > 1 && count[number] < len(numeric)
	case count[number] > 0:
		isProse := t.delimiter == blanks && count[word] > count[number]
		return isProse || count[word] >= count[number] && t.contentAt(r, lead) == word && len(cells) != t.width
	}
	return len(r.cells) != t.width || len(cells) == lead+1 && t.width > 1 && !labelled
}

func (t *table) wrongCountOfNames(r record) error {
	return text.Errorf(r.line, "this line has %d names, but the rows below have %s. If it is a title, give --header no; "+
		"if numbers hold commas, save the file with semicolons or tabs", len(r.filled()), text.Count(t.width, "cell"))
}

// takeNamesFromComment uses "# x y z" above the table, as NumPy writes it, or "#,x,y".
func (t *table) takeNamesFromComment(comment string, numeric []int) {
	for _, line := range []string{strings.TrimLeft(comment, "#%/"), comment} {
		s := scanner{delimiter: t.delimiter}
		if s.split(line); s.err == nil && len(s.cells) == t.width && s.cells[0] != "" && t.isHeader(s.record, numeric) {
			t.setNames(s.cells)
			return
		}
	}
}

// checkFirstRow doubts a first row of numbers that looks like a header.
func (t *table) checkFirstRow(numeric []int) error {
	const convincing = 8 // numbers with decimals under 0, 1, 2, …
	first := t.rows[0]
	numbered := t.width > 1 && countsFromZero(first.cells) && (len(t.rows)-1)*t.width >= convincing &&
		!slices.ContainsFunc(t.rows[1:], func(r record) bool { return slices.ContainsFunc(r.cells, isWhole) })
	named := len(numeric) > 0 && numeric[0] > 0 && slices.Contains([]string{"name", "label", "id"}, strings.ToLower(first.cells[0]))
	if t.names == nil && (numbered || named) {
		return text.Errorf(first.line, "is %s a header or a point? Give --header yes or --header no", text.Quote(strings.Join(first.cells, " ")))
	}
	return nil
}
