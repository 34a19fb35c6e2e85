// Package nl reads AMPL's .nl files, text and binary, and writes the .sol file
// that answers one.
//
// After its header an .nl file is a list of segments in any order. Each function
// comes in two of them: a nonlinear part in prefix notation and a linear part.
// The format is described in David M. Gay, "Writing .nl Files".
package nl

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/optimd/optimd/internal/format/program"
	"github.com/optimd/optimd/internal/format/text"
	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/model"
)

// Names holds the text of the .col and .row files beside an .nl file, or "".
type Names struct{ Columns, Rows string }

// Read parses an .nl file into a *model.NLP with its first objective. Integer
// variables are an error unless relax is set.
func Read(source string, names Names, relax bool) (*program.File, *Header, error) {
	if strings.HasPrefix(source, "g") {
		source = text.Plain(source)
	}
	lines := text.Lines{Rest: source}
	h, err := readHeader(&lines)
	if err != nil {
		return nil, nil, err
	}
	r := newReader(h, source, len(source)-len(lines.Rest))
	for r.more() {
		r.readSegment()
	}
	if r.checkComplete(); r.err != nil {
		return nil, nil, r.err
	}
	r.joinParts()
	if r.g.Len() > expr.MaxNodes {
		return nil, nil, tooLarge()
	}
	r.p.Variables.Names = r.namesFrom(names.Columns, ".col", h.variables, 0)
	r.p.Rows.Names = r.namesFrom(names.Rows, ".row", h.rows, h.objectives)
	if h.objectives > 1 {
		r.notes = append(r.notes, fmt.Sprintf("the file has %d objectives; the first is used", h.objectives))
	}
	if err := r.relaxIntegers(relax); err != nil {
		return nil, nil, err
	}
	return &program.File{Problem: r.p, Notes: r.notes}, h, nil
}

func tooLarge() error {
	return &model.LimitError{Limit: "expression size", Reason: fmt.Sprintf("the model has more than %d operations", expr.MaxNodes)}
}

type reader struct {
	scanner
	*Header
	p     *model.NLP
	g     *expr.Graph
	notes []string

	nodeOf    []expr.Ref // each variable, then each defined variable
	functions []function // each row, then each objective
	terms     []expr.Ref // of all linear parts

	jacobianRead, gradientRead int

	pending  []operation
	operands []expr.Ref
}

type function struct {
	nonlinear expr.Ref
	from, to  int32 // in terms
}

func newReader(h *Header, source string, at int) *reader {
	r := &reader{scanner: scanner{data: source, at: at}, Header: h, g: &expr.Graph{}}
	if h.binary {
		r.scanner.order = h.order
	}
	r.p = &model.NLP{Graph: r.g, Objective: expr.None}
	r.nodeOf = slices.Repeat([]expr.Ref{expr.None}, h.variables+h.defined)
	for j := range h.variables {
		r.nodeOf[j] = r.g.Variable(j)
	}
	r.functions = slices.Repeat([]function{{nonlinear: expr.None}}, h.rows+h.objectives)
	return r
}

func (r *reader) readSegment() {
	switch letter := r.letter(); letter {
	case 'C':
		if i, ok := r.index("row", r.rows); ok {
			r.readNonlinearPart(i)
		}
	case 'O':
		if k, ok := r.index("objective", r.objectives); ok {
			if maximize := r.integer() != 0; k == 0 {
				r.p.Maximize = maximize
			}
			r.readNonlinearPart(r.rows + k)
		}
	case 'J':
		if i, ok := r.index("row", r.rows); ok {
			r.jacobianRead += r.readLinearPart(i)
		}
	case 'G':
		if k, ok := r.index("objective", r.objectives); ok {
			r.gradientRead += r.readLinearPart(r.rows + k)
		}
	case 'V':
		r.readDefinedVariable()
	case 'r':
		r.p.Rows.Lower, r.p.Rows.Upper = r.readBounds(r.rows)
	case 'b':
		r.p.Variables.Lower, r.p.Variables.Upper = r.readBounds(r.variables)
	case 'x':
		r.readStart()
	case 'd': // first guesses of the duals
		r.skipItems(r.count(), true, true)
	case 'k': // the number of entries in each column
		r.skipItems(r.count(), false, false)
	case 'S':
		r.readSuffix()
	case 'F':
		r.integer()
		r.integer()
		r.integer()
		r.fail("the imported function %s is not supported", text.Quote(r.name()))
	default:
		r.fail("%s does not start a segment of an .nl file", text.Quote(string([]byte{letter})))
	}
}

func (r *reader) readNonlinearPart(i int) {
	if r.functions[i].nonlinear != expr.None {
		r.fail("%s is given twice", r.functionName(i))
	}
	r.functions[i].nonlinear = r.readExpression()
}

func (r *reader) functionName(i int) string {
	if i < r.rows {
		return fmt.Sprintf("row %d", i)
	}
	return fmt.Sprintf("objective %d", i-r.rows)
}

func (r *reader) readLinearPart(i int) int {
	f, count := &r.functions[i], r.count()
	if f.to > f.from {
		r.fail("the linear part of %s is given twice", r.functionName(i))
	}
	f.from = int32(len(r.terms))
	r.terms = r.readTerms(r.terms, count)
	f.to = int32(len(r.terms))
	return count
}

// readTerms appends the terms whose coefficient is not zero.
func (r *reader) readTerms(terms []expr.Ref, count int) []expr.Ref {
	for range count {
		r.line()
		term, coefficient := r.readVariable(), r.finite()
		if r.err != nil {
			break
		}
		if coefficient == 1 {
			terms = append(terms, term)
		} else if coefficient != 0 {
			terms = append(terms, r.g.Apply(expr.Mul, r.g.Constant(coefficient), term))
		}
	}
	return terms
}

func (r *reader) readVariable() expr.Ref {
	j, ok := r.index("variable", len(r.nodeOf))
	if !ok {
		return expr.None
	}
	if r.nodeOf[j] == expr.None {
		r.fail("the defined variable %d is used before its definition", j)
	}
	return r.nodeOf[j]
}

func (r *reader) readDefinedVariable() {
	j, ok := r.index("variable", len(r.nodeOf))
	if !ok {
		return
	}
	if r.nodeOf[j] != expr.None {
		r.fail("variable %d is already defined", j)
	}
	count := r.count()
	r.integer() // which function uses it
	terms := r.readTerms(nil, count)
	if nonlinear := r.readExpression(); r.err == nil {
		r.nodeOf[j] = r.sum(nonlinear, terms)
	}
}

func (r *reader) sum(nonlinear expr.Ref, terms []expr.Ref) expr.Ref {
	if len(terms) == 0 {
		return nonlinear
	}
	r.operands = r.operands[:0]
	if r.g.Op(nonlinear) != expr.Constant || r.g.Value(nonlinear) != 0 {
		r.operands = append(r.operands, nonlinear)
	}
	r.operands = append(r.operands, terms...)
	return r.g.Apply(expr.Sum, r.operands...)
}

func (r *reader) readBounds(n int) (lower, upper []float64) {
	lower, upper = make([]float64, n), make([]float64, n)
	for k := 0; k < n && r.err == nil; k++ {
		low, high := math.Inf(-1), math.Inf(1)
		switch kind := r.letter(); kind {
		case '0':
			low, high = r.number(), r.number()
		case '1':
			high = r.number()
		case '2':
			low = r.number()
		case '3':
		case '4':
			low = r.number()
			high = low
		case '5':
			r.fail("complementarity constraints are not supported")
		default:
			r.fail("%s is not a kind of bound; expected 0 to 4", text.Quote(string([]byte{kind})))
		}
		lower[k], upper[k] = text.Bound(low), text.Bound(high)
	}
	return lower, upper
}

func (r *reader) readStart() {
	for range r.count() {
		r.line()
		j, ok := r.index("variable", r.variables)
		if !ok {
			return
		}
		if r.p.Variables.Start == nil {
			r.p.Variables.Start = make([]float64, r.variables)
		}
		r.p.Variables.Start[j] = r.finite()
	}
}

// readSuffix skips values attached to the model, unless they change its meaning.
func (r *reader) readSuffix() {
	const realValued = 4
	kind, count, name := r.integer(), r.count(), r.name()
	if count > 0 && (name == "sosno" || name == "sos") {
		r.fail("special ordered sets (suffix %s) are not supported", name)
	}
	r.skipItems(count, true, kind&realValued != 0)
}

func (r *reader) skipItems(count int, indexed, isReal bool) {
	for k := 0; k < count && r.err == nil; k++ {
		r.line()
		if indexed {
			r.integer()
		}
		if isReal || r.scanner.order == nil {
			r.number()
		} else {
			r.integer()
		}
	}
}

// checkComplete finds a file that is cut off between two segments.
func (r *reader) checkComplete() {
	var missing string
	switch i := slices.IndexFunc(r.functions, func(f function) bool { return f.nonlinear == expr.None }); {
	case i >= 0:
		missing = r.functionName(i)
	case r.p.Variables.Len() < r.variables:
		missing = "the bounds of the variables"
	case r.p.Rows.Len() < r.rows:
		missing = "the bounds of the rows"
	case r.jacobianRead < r.jacobianEntries:
		missing = fmt.Sprintf("%d of the %d entries of the Jacobian", r.jacobianEntries-r.jacobianRead, r.jacobianEntries)
	case r.gradientRead < r.gradientEntries:
		missing = fmt.Sprintf("%d of the %d entries of the gradient", r.gradientEntries-r.gradientRead, r.gradientEntries)
	default:
		return
	}
	r.fail("the file ends without %s, so it may be cut off", missing)
}

func (r *reader) joinParts() {
	r.p.Constraints = make([]expr.Ref, r.rows)
	for i, f := range r.functions[:r.rows] {
		r.p.Constraints[i] = r.sum(f.nonlinear, r.terms[f.from:f.to])
	}
	if r.objectives > 0 {
		f := r.functions[r.rows]
		r.p.Objective = r.sum(f.nonlinear, r.terms[f.from:f.to])
	}
}

// namesFrom reads n names, one to a line, which others may follow.
func (r *reader) namesFrom(source, extension string, n, others int) []string {
	if source == "" || n == 0 {
		return nil
	}
	source = strings.TrimRight(source, "\n")
	if count := 1 + strings.Count(source, "\n"); count != n && count != n+others {
		r.notes = append(r.notes, fmt.Sprintf("ignored the %s file: it has %s, not %d", extension, text.Count(count, "name"), n+others))
		return nil
	}
	return strings.Split(source, "\n")[:n]
}

func (r *reader) relaxIntegers(allowed bool) error {
	var names []string
	for _, span := range r.integerRanges {
		for j := span[0]; j < span[1]; j++ {
			if r.p.Variables.Names != nil {
				names = append(names, r.p.Variables.Names[j])
			} else {
				names = append(names, fmt.Sprintf("v%d", j))
			}
		}
	}
	if names == nil {
		return nil
	}
	note, err := program.Relax(names, allowed)
	if err != nil {
		return text.Errorf(7, "%v", err)
	}
	r.notes = append(r.notes, note)
	return nil
}
