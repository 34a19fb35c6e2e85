package render

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/charmbracelet/x/ansi"
)

// Clean makes text safe to print on one line: control characters, the marks that
// reorder text and invalid bytes become visible escapes such as \x1b.
func Clean(s string) string {
	if isPlainASCII(s) {
		return s
	}
	var b strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		if r == utf8.RuneError && size == 1 || isControl(r) {
			quoted := strconv.QuoteToASCII(s[:size])
			b.WriteString(quoted[1 : len(quoted)-1])
		} else {
			b.WriteString(s[:size])
		}
		s = s[size:]
	}
	return b.String()
}

// CleanLines is Clean for text of several lines, such as an error with a caret.
func CleanLines(s string) string {
	lines := strings.Split(s, "\n")
	for i, line := range lines {
		lines[i] = Clean(strings.ReplaceAll(line, "\t", " "))
	}
	return strings.Join(lines, "\n")
}

func isControl(r rune) bool {
	return unicode.IsControl(r) || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

func isPlainASCII(s string) bool {
	for i := range len(s) {
		if s[i] < ' ' || s[i] > '~' {
			return false
		}
	}
	return true
}

// widthOf returns the number of terminal cells that s fills.
func widthOf(s string) int {
	if isPlainASCII(s) {
		return len(s)
	}
	return ansi.StringWidth(s)
}

// clip shortens s to at most width cells.
func clip(s string, width int) string {
	if width <= 0 {
		return ""
	}
	return ansi.Truncate(s, width, "…")
}

func spaces(n int) string { return strings.Repeat(" ", max(n, 0)) }

func padLeft(s string, width int) string { return spaces(width-widthOf(s)) + s }

func padRight(s string, width int) string { return s + spaces(width-widthOf(s)) }

// spread puts left and right at the two ends of a line. Left gives way first.
func spread(left, right string, width int) string {
	room := width - widthOf(right)
	if room < 8 {
		return clip(left, width)
	}
	return padRight(clip(left, room-1), room) + right
}

// ink is a way to draw text. The colours are the terminal's own, which suit its
// background whether that is light or dark.
type ink uint8

const (
	plain ink = iota
	faint
	bold
	red
	green
	yellow
	blue
	magenta
	cyan
)

var inkCodes = [...]string{
	faint: "2", bold: "1", red: "31", green: "32", yellow: "33", blue: "34", magenta: "35", cyan: "36",
}

// Palette says whether text may be coloured.
type Palette bool

func (p Palette) paint(i ink, s string) string {
	if !p || i == plain || s == "" {
		return s
	}
	return "\x1b[" + inkCodes[i] + "m" + s + "\x1b[m"
}

// table aligns rows of cells under a header.
type table struct {
	header []string
	// align has 'l' or 'r' for each column.
	align string
	rows  [][]string
}

func (t *table) add(cells ...string) { t.rows = append(t.rows, cells) }

const (
	columnGap = "  "
	// A cell wider than widestColumn sticks out, so that one long name does not pad
	// a million rows.
	widestColumn = 160
)

func (t *table) all() [][]string { return append([][]string{t.header}, t.rows...) }

func (t *table) widths() []int {
	widths := make([]int, len(t.align))
	for _, row := range t.all() {
		for j, cell := range row {
			if w := widthOf(cell); w <= widestColumn {
				widths[j] = max(widths[j], w)
			}
		}
	}
	return widths
}

func (t *table) lines(p Palette) []string {
	all, widths := t.all(), t.widths()
	lines := make([]string, len(all))
	for i, row := range all {
		cells := make([]string, len(row))
		for j, cell := range row {
			if t.align[j] == 'r' {
				cells[j] = padLeft(cell, widths[j])
			} else {
				cells[j] = padRight(cell, widths[j])
			}
		}
		lines[i] = strings.TrimRight(strings.Join(cells, columnGap), " ")
	}
	lines[0] = p.paint(faint, lines[0])
	return lines
}

// wrap fills lines of a width with words, which it never splits.
func wrap(words []string, width int) []string {
	var lines []string
	used := 0
	for _, word := range words {
		w := widthOf(word)
		if len(lines) == 0 || used+1+w > width {
			lines, used = append(lines, word), w
			continue
		}
		lines[len(lines)-1] += " " + word
		used += 1 + w
	}
	return lines
}

func joinLines(lines []string) string { return strings.Join(lines, "\n") + "\n" }
