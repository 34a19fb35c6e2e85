package opt

import (
	"bufio"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/optimd/optimd/internal/format/program"
	"github.com/optimd/optimd/internal/format/text"
	"github.com/optimd/optimd/internal/lexer"
	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/model"
)

// deepest is how far a formula may nest before a part of it gets a name.
const deepest = 100

// namesPerLine keeps the var and start statements readable.
const namesPerLine = 8

type writer struct {
	out       *bufio.Writer
	p         *model.NLP
	variables []string
	named     map[expr.Ref]string
}

// Write writes p as a model, and returns notes on the names that it changed.
func Write(out *bufio.Writer, p *model.NLP) ([]string, error) {
	if p.Objective == expr.None && p.Rows.Len() == 0 && p.Variables.Len() == 0 {
		return nil, errors.New("the model is empty")
	}
	naming := program.Naming{Mend: func(name string) string { return name }} // quotes hold any name
	variables, taken := naming.Fit(p.Variables.Names, p.Variables.Len(), "variable", "x")
	rows, _ := naming.Fit(p.Rows.Names, p.Rows.Len(), "row", "c")
	w := &writer{out: out, p: p, variables: variables, named: map[expr.Ref]string{}}

	w.writeList("var", func(j int) string { return lexer.Spell(variables[j]) })
	w.writeSharedParts(taken)
	if p.Objective != expr.None {
		sense := "minimize"
		if p.Maximize {
			sense = "maximize"
		}
		fmt.Fprintln(out, sense, w.formula(p.Objective))
	}
	fmt.Fprintln(out, "subject to")
	for i, node := range p.Constraints {
		fmt.Fprintf(out, "  %s: %s\n", lexer.Spell(rows[i]), bounded(w.formula(node), p.Rows.Lower[i], p.Rows.Upper[i]))
	}
	for j, name := range variables {
		if lower, upper := p.Variables.Lower[j], p.Variables.Upper[j]; !math.IsInf(lower, -1) || !math.IsInf(upper, 1) {
			fmt.Fprintf(out, "  %s\n", bounded(lexer.Spell(name), lower, upper))
		}
	}
	w.writeList("start", func(j int) string {
		if j >= len(p.Variables.Start) || !text.Finite(p.Variables.Start[j]) {
			return ""
		}
		return lexer.Spell(variables[j]) + " = " + text.Format(p.Variables.Start[j])
	})
	return naming.Notes, nil
}

func (w *writer) formula(node expr.Ref) string { return w.p.Graph.Format(node, w.variables, w.named) }

// writeList writes statements that list an item for each variable that has one.
func (w *writer) writeList(keyword string, itemOf func(j int) string) {
	count := 0
	for j := range w.variables {
		item := itemOf(j)
		switch {
		case item == "":
			continue
		case count == 0:
			fmt.Fprint(w.out, keyword, " ", item)
		case count%namesPerLine == 0:
			fmt.Fprint(w.out, "\n", keyword, " ", item)
		default:
			fmt.Fprint(w.out, ", ", item)
		}
		count++
	}
	if count > 0 {
		fmt.Fprintln(w.out)
	}
}

// writeSharedParts names each node that is used twice or lies deep, so that the
// text is no larger than the graph.
func (w *writer) writeSharedParts(taken *program.Names) {
	g := w.p.Graph
	uses := make([]int32, g.Len())
	if w.p.Objective != expr.None {
		uses[w.p.Objective]++
	}
	for _, root := range w.p.Constraints {
		uses[root]++
	}
	for r := expr.Ref(g.Len() - 1); r >= 0; r-- {
		if uses[r] > 0 {
			for _, arg := range g.Args(r) {
				uses[arg]++
			}
		}
	}
	depth := make([]uint8, g.Len())
	for r := range expr.Ref(g.Len()) {
		for _, arg := range g.Args(r) {
			depth[r] = max(depth[r], depth[arg]+1)
		}
		if depth[r] > 0 && uses[r] > 1 || depth[r] >= deepest && uses[r] > 0 {
			name := taken.AddNew("t" + strconv.Itoa(len(w.named)+1))
			fmt.Fprintf(w.out, "let %s = %s\n", name, w.formula(r))
			w.named[r], depth[r] = name, 0
		}
	}
}

func bounded(formula string, lower, upper float64) string {
	switch {
	case lower == upper:
		return formula + " = " + bound(lower)
	case math.IsInf(upper, 1):
		return formula + " >= " + bound(lower)
	case math.IsInf(lower, -1):
		return formula + " <= " + bound(upper)
	}
	return bound(lower) + " <= " + formula + " <= " + bound(upper)
}

func bound(v float64) string {
	switch {
	case math.IsInf(v, 1):
		return "inf"
	case math.IsInf(v, -1):
		return "-inf"
	}
	return text.Format(v)
}
