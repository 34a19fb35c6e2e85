// Package program is what the readers and writers of linear and quadratic
// programs share: collecting a problem entry by entry, refusing or relaxing
// integer variables, and fitting names to a format.
package program

import (
	"fmt"
	"math"
	"slices"

	"github.com/optimd/optimd/internal/format/text"
	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/model"
)

// File is a problem as it was read.
type File struct {
	Problem model.Problem
	Name    string
	Notes   []string
}

// Product is the term Value·x[I]·x[J] of a row.
type Product struct {
	Row, I, J int32
	Value     float64
}

// Builder collects a problem. Its zero value is an empty minimisation.
type Builder struct {
	// LP lacks its matrix and the names of its variables until Finish.
	model.LP
	Columns  Names
	Entries  Entries // of A, or of its transpose if ByRows
	ByRows   bool
	Q        Entries   // the lower triangle
	Products []Product // quadratic terms in rows
	Notes    []string

	integers     []int32
	firstInteger int // line
}

// Column returns the index of a variable. A new one is non-negative and costs nothing.
func (b *Builder) Column(name string) int32 {
	j, isNew := b.Columns.Add(name)
	if isNew {
		v := &b.Variables
		b.Cost, v.Lower, v.Upper = append(withRoom(b.Cost), 0), append(withRoom(v.Lower), 0), append(withRoom(v.Upper), math.Inf(1))
	}
	return j
}

// MarkInteger records that the given line makes variable j an integer.
func (b *Builder) MarkInteger(j int32, line int) {
	if b.integers == nil {
		b.firstInteger = line
	}
	b.integers = append(b.integers, j)
}

// Notef adds a note for the user.
func (b *Builder) Notef(format string, args ...any) {
	b.Notes = append(b.Notes, fmt.Sprintf(format, args...))
}

// Finish returns an *LP, a *QP, or an *NLP if a row is quadratic.
func (b *Builder) Finish(name string, relax bool) (*File, error) {
	b.Variables.Names = b.Columns.List
	if len(b.integers) > 0 {
		slices.Sort(b.integers)
		var names []string
		for _, j := range slices.Compact(b.integers) {
			names = append(names, b.Columns.List[j])
		}
		note, err := Relax(names, relax)
		if err != nil {
			return nil, text.Errorf(b.firstInteger, "%v", err)
		}
		b.Notes = append(b.Notes, note)
	}
	n := len(b.Cost)
	if b.ByRows {
		b.A = b.Entries.Matrix(n, b.Rows.Len()).Transpose()
	} else {
		b.A = b.Entries.Matrix(b.Rows.Len(), n)
	}
	qp := &model.QP{LP: b.LP, Q: b.Q.Matrix(n, n)}
	for _, values := range [][]float64{qp.Cost, qp.A.Value, qp.Q.Value, {qp.Constant}} {
		if slices.ContainsFunc(values, func(v float64) bool { return !text.Finite(v) }) {
			return nil, fmt.Errorf("coefficients of one variable add up to more than %g", math.MaxFloat64)
		}
	}
	file := &File{Problem: qp, Name: name, Notes: b.Notes}
	switch {
	case len(b.Products) > 0:
		file.Problem = withProducts(qp.NLP(), b.Products)
	case len(qp.Q.Value) == 0:
		file.Problem = &qp.LP
	}
	return file, nil
}

// Relax returns the note that integer variables are treated as continuous, or
// the error that refuses them.
func Relax(integers []string, allowed bool) (string, error) {
	count := text.Count(len(integers), "integer variable")
	if !allowed {
		return "", fmt.Errorf("the model has %s (%s), and only continuous problems are solved; give --relax to drop the integrality",
			count, text.List(integers))
	}
	return fmt.Sprintf("relaxed %s to continuous: %s", count, text.List(integers)), nil
}

func withProducts(p *model.NLP, products []Product) *model.NLP {
	g := p.Graph
	terms := make([][]expr.Ref, len(p.Constraints))
	for _, t := range products {
		product := g.Variable(int(t.I))
		if t.I == t.J {
			product = g.Apply(expr.Pow, product, g.Constant(2))
		} else {
			product = g.Apply(expr.Mul, product, g.Variable(int(t.J)))
		}
		terms[t.Row] = append(terms[t.Row], g.Apply(expr.Mul, g.Constant(t.Value), product))
	}
	for i, row := range terms {
		if len(row) > 0 {
			p.Constraints[i] = g.Apply(expr.Sum, append(row, p.Constraints[i])...)
		}
	}
	return p
}
