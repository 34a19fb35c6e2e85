package lp

import (
	"bufio"
	"math"
	"strings"
	"unicode"

	"github.com/optimd/optimd/internal/format/program"
	"github.com/optimd/optimd/internal/format/text"
	"github.com/optimd/optimd/solver/model"
)

// lineWidth is where a sum is broken; some readers limit the length of a line.
const lineWidth = 100

type writer struct {
	out      *bufio.Writer
	p        *model.QP
	columns  []string
	width    int // of the current line
	hasRange bool
}

// Write writes p as an LP file, and returns notes on the names that it changed.
func Write(out *bufio.Writer, name string, p *model.QP) []string {
	naming := program.Naming{Mend: mendName}
	w := &writer{out: out, p: p}
	w.columns, _ = naming.Fit(p.Variables.Names, p.Variables.Len(), "variable", "x")
	rows, taken := naming.Fit(p.Rows.Names, p.Rows.Len(), "row", "c")
	if name != "" {
		w.line(`\Problem name: ` + program.Unbroken(name))
	}
	w.writeObjective(taken.AddNew("obj"))
	w.line("Subject To")
	byRow := p.A.Transpose()
	for i, label := range rows {
		index, value := byRow.Column(i)
		w.writeRow(label, index, value, p.Rows.Lower[i], p.Rows.Upper[i])
	}
	w.writeBounds()
	w.line("End")
	if w.hasRange {
		return append(naming.Notes, "wrote rows with two bounds as 1 <= x + y <= 2, which some other solvers refuse or misread; MPS carries them safely")
	}
	return naming.Notes
}

// mendName keeps to the characters that all readers take, and off their keywords.
func mendName(s string) string {
	s = strings.Map(func(r rune) rune {
		switch {
		case r == '[':
			return '('
		case r == ']':
			return ')'
		case unicode.IsLetter(r) || '0' <= r && r <= '9' || strings.ContainsRune("!\"#$%&()/,.;?@_`'{}|~", r):
			return r
		}
		return '_'
	}, s)
	switch lower := strings.ToLower(s); lower {
	case "inf", "infinity", "nan", "free", "subject", "such", "lazy", "user":
	default:
		if keywords[lower] == noSection && !strings.Contains("0123456789./", s[:1]) {
			return s
		}
	}
	return "_" + s
}

// put adds words to the line, or to a new one if it is full.
func (w *writer) put(words ...string) {
	if w.width > lineWidth {
		w.line("")
	}
	for _, word := range words {
		_ = w.out.WriteByte(' ') // an error shows at Flush
		_, _ = w.out.WriteString(word)
		w.width += 1 + len(word)
	}
}

func (w *writer) line(s string) {
	_, _ = w.out.WriteString(s)
	_ = w.out.WriteByte('\n')
	w.width = 0
}

func signed(v float64) string {
	if v < 0 {
		return "- " + text.Format(-v)
	}
	return "+ " + text.Format(v)
}

// writeObjective lists every variable, even at no cost, since that fixes their order.
func (w *writer) writeObjective(label string) {
	if w.p.Maximize {
		w.line("Maximize")
	} else {
		w.line("Minimize")
	}
	w.put(label + ":")
	for j, cost := range w.p.Cost {
		w.put(signed(cost), w.columns[j])
	}
	if len(w.p.Q.Value) > 0 {
		w.put("+ [")
		for j, column := range w.columns {
			index, value := w.p.Q.Column(j)
			for k, i := range index {
				if int(i) == j {
					w.put(signed(value[k]), column, "^ 2")
				} else {
					w.put(signed(2*value[k]), column, "*", w.columns[i])
				}
			}
		}
		w.put("] / 2")
	}
	if w.p.Constant != 0 {
		w.put(signed(w.p.Constant))
	}
	w.line("")
}

func (w *writer) writeRow(label string, index []int32, value []float64, lower, upper float64) {
	w.put(label + ":")
	comparison, rhs := "<=", upper
	switch {
	case lower == upper:
		comparison = "="
	case math.IsInf(upper, 1):
		comparison, rhs = ">=", lower
	case !math.IsInf(lower, -1):
		w.put(program.FormatBound(lower), "<=")
		w.hasRange = true
	}
	for k, j := range index {
		w.put(signed(value[k]), w.columns[j])
	}
	if len(index) == 0 && len(w.columns) > 0 {
		w.put("0", w.columns[0])
	} else if len(index) == 0 {
		w.put("0")
	}
	w.put(comparison, program.FormatBound(rhs))
	w.line("")
}

func (w *writer) writeBounds() {
	w.line("Bounds")
	for j, column := range w.columns {
		switch lower, upper := w.p.Variables.Lower[j], w.p.Variables.Upper[j]; {
		case lower == upper:
			w.put(column, "=", program.FormatBound(lower))
		case math.IsInf(lower, -1) && math.IsInf(upper, 1):
			w.put(column, "free")
		case math.IsInf(lower, -1):
			w.put("-inf <=", column, "<=", program.FormatBound(upper))
		case !math.IsInf(upper, 1):
			w.put(program.FormatBound(lower), "<=", column, "<=", program.FormatBound(upper))
		case lower != 0:
			w.put(column, ">=", program.FormatBound(lower))
		default:
			continue
		}
		w.line("")
	}
}
