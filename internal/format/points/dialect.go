package points

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/optimd/optimd/internal/format/text"
)

// delimiters lists the candidates, surest first: a tab or a semicolon is seldom
// anything else, while commas and spaces also occur in numbers and names.
const delimiters = "\t;|, "

var delimiterNames = map[string]byte{
	"tab": '\t', `\t`: '\t', "semicolon": ';', "pipe": '|', "comma": ',', "space": blanks, "whitespace": blanks,
}

func parseDelimiter(name string) (byte, error) {
	if d, ok := delimiterNames[strings.ToLower(name)]; ok {
		return d, nil
	}
	if len(name) != 1 || strings.ContainsAny(name, "0123456789+-.eE\"\n") || name[0] > '~' {
		return 0, fmt.Errorf("--delimiter %s is not comma, semicolon, tab, space or a character that numbers do not use", text.Quote(name))
	}
	return name[0], nil
}

func parseDecimal(name string) (byte, error) {
	switch strings.ToLower(name) {
	case "":
		return 0, nil
	case ".", "point", "dot", "period":
		return '.', nil
	case ",", "comma":
		return ',', nil
	}
	return 0, fmt.Errorf("--decimal %s is not point or comma", text.Quote(name))
}

// fit measures how well a delimiter splits the sample.
type fit struct {
	width   int // the commonest count of cells among rows with numbers
	rows    int // with numbers
	clean   int // rows of that width with nothing garbled
	numbers int
	words   int // in rows of that width with numbers
}

func measure(records []record, delimiter byte) fit {
	var f fit
	rowsOf, cleanOf, wordsOf := map[int]int{}, map[int]int{}, map[int]int{}
	for _, r := range records {
		count := tally(r.cells, delimiter)
		if count[number] == 0 {
			continue
		}
		width := len(r.cells)
		f.rows, f.numbers = f.rows+1, f.numbers+count[number]
		if rowsOf[width]++; rowsOf[width] > rowsOf[f.width] {
			f.width = width
		}
		if wordsOf[width] += count[word]; count[garbled] == 0 {
			cleanOf[width]++
		}
	}
	f.clean, f.words = cleanOf[f.width], wordsOf[f.width]
	return f
}

func tally(cells []string, delimiter byte) (count [contents]int) {
	for _, cell := range cells {
		count[classify(cell, delimiter)]++
	}
	return count
}

// detectDelimiter returns the surest delimiter that splits the first rows about
// as cleanly as any does.
func detectDelimiter(lines text.Lines, mark byte) byte {
	var fits [len(delimiters)]fit
	var best fit
	for k, d := range []byte(delimiters) {
		if d == mark || d != blanks && strings.IndexByte(lines.Rest, d) < 0 {
			continue
		}
		records, _, _ := sample(lines, d) // an error shows again if this one is chosen
		if f := measure(records, d); f.width > 1 || d == blanks {
			fits[k] = f
			best.clean, best.numbers = max(best.clean, f.clean), max(best.numbers, f.numbers)
		}
	}
	// Numbers that are lined up with tabs and spaces have no fixed count of tabs.
	if tabs, spaces := fits[0], fits[len(fits)-1]; tabs.clean > 0 && tabs.clean < spaces.clean && spaces.clean == spaces.rows && spaces.words == 0 {
		return blanks
	}
	for k, f := range fits {
		if 2*f.clean > best.clean || best.clean == 0 && 2*f.numbers > best.numbers {
			return delimiters[k]
		}
	}
	return blanks
}

// detectDecimal returns the mark of the first coordinate that can be read in only one way.
func (t *table) detectDecimal() (byte, error) {
	rest := t.body.Rest
	if t.delimiter == ',' && !strings.Contains(rest, `"`) || t.delimiter != ';' && !strings.Contains(rest, ",") {
		return '.', nil
	}
	var doubt error
	for s := (scanner{Lines: t.body, delimiter: t.delimiter}); s.next() && len(s.cells) >= t.required; {
		for _, c := range t.coordinates {
			if !strings.ContainsAny(s.cells[c], ".,") {
				continue
			}
			cell := s.cells[c]
			withPoint, pointFits := parseNumber(cell, '.')
			withComma, commaFits := parseNumber(cell, ',')
			switch {
			case pointFits && !commaFits:
				return '.', nil
			case commaFits && !pointFits && len(t.coordinates) == 1 && (t.delimiter == blanks || t.width == 1):
				return 0, text.Errorf(s.line, "is %s one number or two? Give --decimal comma for one; for two, give --delimiter comma and put no quotes round the pair", text.Quote(cell))
			case commaFits && !pointFits:
				return ',', nil
			case pointFits && doubt == nil && (t.delimiter == ';' || strings.Contains(cell, ",")):
				doubt = text.Errorf(s.line, "%s: %s may be %s or %s, and no other number tells; give --decimal point or --decimal comma",
					t.describe(c), text.Quote(cell), text.Format(withPoint), text.Format(withComma))
			}
		}
	}
	return '.', doubt
}

// checkCommas doubts a table with no header whose commas may lie inside numbers.
func (t *table) checkCommas() error {
	if t.delimiter != ',' || t.names != nil {
		return nil
	}
	pairs, thousands := t.width == 2, true
	for _, r := range t.rows {
		for _, c := range t.coordinates {
			if c > 0 && c < len(r.cells) && hasLeadingZero(r.cells[c]) && isWhole(r.cells[c-1]) && !hasLeadingZero(r.cells[c-1]) {
				return oneOrTwo(r.line, r.cells[c-1]+","+r.cells[c])
			}
		}
		if pairs = pairs && len(r.cells) == 2 && isWhole(r.cells[0]) && isDigits(r.cells[1]); pairs {
			_, grouped := ungroup(r.cells[0] + "," + r.cells[1])
			thousands = thousands && grouped
		}
	}
	oneName := len(t.titles) > 0 && len(strings.Fields(strings.Join(t.titles[len(t.titles)-1].cells, " "))) == 1
	if first := t.rows[0]; pairs && (thousands || oneName) && !strings.Contains(t.body.Rest, ", ") {
		return oneOrTwo(first.line, first.cells[0]+","+first.cells[1])
	}
	return nil
}

func oneOrTwo(line int, cells string) error {
	return text.Errorf(line, "is %s one number or two? Give --delimiter comma for two; for one, give --delimiter space with --decimal comma or --decimal point",
		text.Quote(cells))
}

func isWhole(cell string) bool { return isDigits(strings.TrimPrefix(cell, "-")) }

func hasLeadingZero(cell string) bool { return len(cell) > 1 && cell[0] == '0' && isDigits(cell[1:2]) }

// checkNarrowSpaces doubts no-break spaces that may group digits, in a table
// where spaces separate the columns.
func checkNarrowSpaces(source string) error {
	if !slices.ContainsFunc([]string{"\u00a0", "\u202f", "\u2009"}, func(space string) bool { return strings.Contains(source, space) }) {
		return nil
	}
	grouped := regexp.MustCompile(`(?:^|[\s+-])(\d{1,3}[\x{a0}\x{202f}\x{2009}]\d{3})(?:\D|$)`)
	at := grouped.FindStringSubmatchIndex(source)
	if at == nil {
		return nil
	}
	return text.Errorf(1+strings.Count(source[:at[2]], "\n"),
		"is %s one number or two? Give --delimiter space for two; for one, separate the columns with tabs or semicolons and give that as --delimiter",
		text.Quote(text.Plain(source[at[2]:at[3]])))
}
