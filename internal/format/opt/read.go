// Package opt reads and writes the .opt model language:
//
//	maximize 3 x + 2.5 y
//	subject to
//	  labour: 2 x + 0.5 y <= 3
//	  0 <= x <= 10; y >= 0
//	start x = 1, y = 0.5
//
// This package finds the statements and cuts them at their comparisons. The
// formulas in between are read by expr.Parser.
package opt

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/optimd/optimd/internal/format/program"
	"github.com/optimd/optimd/internal/format/text"
	"github.com/optimd/optimd/internal/lexer"
	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/model"
)

// Parse reads a model. Every variable and row has a name. An error gives the line
// and column, and shows the place with a caret.
func Parse(source string) (*model.NLP, error) {
	r, err := read(source)
	if err != nil {
		return nil, err
	}
	return r.p, nil
}

// Read is Parse with notes on what may be a slip.
func Read(source string) (*program.File, error) {
	r, err := read(source)
	if err != nil {
		return nil, err
	}
	file := &program.File{Problem: r.p}
	if r.hasStrict {
		file.Notes = append(file.Notes, "the strict comparisons < and > were read as <= and >=")
	}
	if a, b := differByCase(r.p.Variables.Names); a != "" {
		file.Notes = append(file.Notes, fmt.Sprintf("%s and %s are different variables: names keep their letter case", text.Quote(a), text.Quote(b)))
	}
	return file, nil
}

func differByCase(names []string) (a, b string) {
	seen := make(map[string]string, len(names))
	for _, name := range names {
		lower := strings.ToLower(name)
		if other, found := seen[lower]; found {
			return other, name
		}
		seen[lower] = name
	}
	return "", ""
}

type reader struct {
	lexer.Lexer
	p         *model.NLP
	formulas  *expr.Parser
	parts     []part
	rowNames  map[string]bool
	starts    []start
	hasStrict bool
}

type start struct {
	variable lexer.Token
	value    float64
}

func read(source string) (*reader, error) {
	g := &expr.Graph{}
	r := &reader{
		Lexer: lexer.Lexer{Source: source}, p: &model.NLP{Graph: g, Objective: expr.None},
		formulas: expr.NewParser(g, nil), rowNames: map[string]bool{},
	}
	for r.Peek().Kind != lexer.End {
		if err := r.readStatement(); err != nil {
			return nil, err
		}
	}
	r.p.Variables.Names = r.formulas.Variables()
	r.addVariables()
	if r.p.Objective == expr.None && r.p.Rows.Len() == 0 && r.p.Variables.Len() == 0 {
		return nil, errors.New("the model is empty: it has no objective and no constraint")
	}
	program.NameRest(r.p.Rows.Names, "c")
	return r, r.placeStarts()
}

func (r *reader) readStatement() error {
	before := r.Lexer
	t := r.Next()
	next := r.Peek()
	endsLine := next.Kind == lexer.Newline || next.Kind == lexer.End
	switch {
	case t.Kind == lexer.Newline || t.Kind == lexer.Semicolon:
		return nil
	case startsConstraints(t, &r.Lexer) || t.Is("st") && (endsLine || next.IsName() || next.Kind == lexer.Number):
		r.skip(lexer.Colon)
		return nil
	case isAny(t, "minimize", "minimise", "maximize", "maximise"), isAny(t, "min", "max") && !r.comparisonFollows():
		return r.readObjective(t)
	case t.Is("start") && next.IsName():
		return r.readAssignments(r.addStart)
	case t.Is("let") && next.IsName():
		return r.readAssignments(r.define)
	case t.Is("var") && next.IsName():
		return r.readDeclarations()
	case isAny(t, "int", "integer", "bin", "binary", "general") && next.IsName():
		return r.Errorf(t, "integer variables are not supported: only continuous problems are solved")
	}
	r.Lexer = before
	return r.readConstraints()
}

// comparisonFollows tells the constraint "max(x, y) <= 1" from the objective "max (x + y)".
func (r *reader) comparisonFollows() bool {
	before := r.Lexer
	parts, _ := r.readParts() // an error shows again when they are read in earnest
	r.Lexer = before
	return len(parts) > 1 && parts[0].next.Kind.IsComparison() && (parts[0].count == 0 || parts[0].head[0].Kind == lexer.Open || parts[0].head[0].Kind == lexer.Colon)
}

func (r *reader) readObjective(sense lexer.Token) error {
	if r.p.Objective != expr.None {
		return r.Errorf(sense, "the model already has an objective")
	}
	r.p.Maximize = strings.EqualFold(sense.Text[:3], "max")
	r.skip(lexer.Colon)
	for r.Peek().Kind == lexer.Newline {
		r.Next()
	}
	r.readLabel()
	parts, err := r.readParts()
	if err != nil {
		return err
	}
	if r.p.Objective, err = r.formula(&parts[0]); err == nil && len(parts) > 1 {
		err = r.Errorf(parts[0].next, "unexpected %v in the objective; end it with a new line or \";\", and write decimals with a point", parts[0].next)
	}
	return err
}

// formula parses a part, and places an error in the whole model.
func (r *reader) formula(p *part) (expr.Ref, error) {
	if p.count == 0 {
		return expr.None, r.Errorf(p.next, "expected a formula, found %v", p.next)
	}
	from := p.head[0].Offset
	node, err := r.formulas.Parse(r.Source[from:p.next.Offset])
	if at, ok := errors.AsType[*lexer.Error](err); ok {
		at.Source, at.Offset = r.Source, from+at.Offset
	}
	return node, err
}

// readAssignments reads "a = formula, b = formula".
func (r *reader) readAssignments(assign func(name lexer.Token, value *part) error) error {
	parts, err := r.readParts()
	for ; err == nil && len(parts) > 0; parts = parts[2:] {
		name := &parts[0]
		switch {
		case !name.isName() && name.count > 0:
			return r.Errorf(name.head[0], "expected a name and \"=\"; write decimals with a point, and a comma between assignments")
		case !name.isName() || name.next.Kind != lexer.Equal:
			return r.Errorf(name.next, "expected a name and \"=\", found %v", name.next)
		case parts[1].next.Kind.IsComparison():
			return r.Errorf(parts[1].next, "unexpected %v; put a comma between assignments", parts[1].next)
		}
		err = assign(name.head[0], &parts[1])
	}
	return err
}

func (r *reader) define(name lexer.Token, value *part) error {
	node, err := r.formula(value)
	if err != nil {
		return err
	}
	if name.Is("pi") || name.Is("π") || name.IsInfinity() {
		return r.Errorf(name, "%v is a constant and cannot be defined", name)
	}
	if err := r.formulas.Define(name.Name(), node); err != nil {
		return r.Errorf(name, "%v; let must come before the first use, and only once", err)
	}
	return nil
}

func (r *reader) addStart(name lexer.Token, value *part) error {
	node, err := r.formula(value)
	if err != nil {
		return err
	}
	if r.p.Graph.Op(node) != expr.Constant {
		return r.Errorf(value.head[0], "the start value of %v must be a number", name)
	}
	r.starts = append(r.starts, start{name, r.p.Graph.Value(node)})
	return nil
}

func (r *reader) placeStarts() error {
	if len(r.starts) == 0 {
		return nil
	}
	v := &r.p.Variables
	v.Start = slices.Repeat([]float64{math.NaN()}, v.Len())
	indexOf := make(map[string]int, v.Len())
	for j, name := range v.Names {
		indexOf[name] = j
	}
	for _, s := range r.starts {
		j, known := indexOf[s.variable.Name()]
		if !known {
			return r.Errorf(s.variable, "%v has a start value but is not a variable of the model", s.variable)
		}
		if !math.IsNaN(v.Start[j]) {
			return r.Errorf(s.variable, "%v already has a start value", s.variable)
		}
		v.Start[j] = s.value
	}
	return nil
}

// readDeclarations reads "var x, y", which fixes the order of the variables.
func (r *reader) readDeclarations() error {
	parts, err := r.readParts()
	if err != nil {
		return err
	}
	for k := range parts {
		p := &parts[k]
		node, err := r.formula(p)
		if err != nil {
			return err
		}
		if !p.isName() || r.p.Graph.Op(node) != expr.Variable || p.next.Kind.IsComparison() {
			return r.Errorf(p.head[0], "var takes the names of variables, with commas between them; give bounds in statements of their own")
		}
	}
	return nil
}

// addVariables leaves free the variables that have been declared since the last call.
func (r *reader) addVariables() {
	for v := &r.p.Variables; v.Len() < len(r.formulas.Variables()); {
		v.Lower, v.Upper = append(v.Lower, math.Inf(-1)), append(v.Upper, math.Inf(1))
	}
}
