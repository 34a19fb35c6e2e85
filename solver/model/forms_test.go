package model_test

import (
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/model"
)

func drawMatrix(t *rapid.T, rows, columns int, triangular bool) model.Matrix {
	var i, j []int32
	var v []float64
	dense := make([]float64, rows*columns)
	for range rapid.IntRange(0, 2*rows*columns).Draw(t, "entries") {
		row, column := rapid.IntRange(0, rows-1).Draw(t, "i"), rapid.IntRange(0, columns-1).Draw(t, "j")
		if triangular {
			row, column = max(row, column), min(row, column)
		}
		value := float64(rapid.IntRange(-2, 2).Draw(t, "v"))
		i, j, v = append(i, int32(row)), append(j, int32(column)), append(v, value)
		dense[row*columns+column] += value
	}
	m := model.NewMatrix(rows, columns, i, j, v)
	for column := range columns {
		index, value := m.Column(column)
		for k, row := range index {
			dense[int(row)*columns+column] -= value[k]
		}
		if !slices.IsSorted(index) || slices.Contains(value, 0) {
			t.Fatalf("column %d is %v, %v", column, index, value)
		}
	}
	if slices.ContainsFunc(dense, func(v float64) bool { return v != 0 }) {
		t.Fatalf("the matrix is off by %v", dense)
	}
	return m
}

func TestNarrowUndoesWidening(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, m := rapid.IntRange(1, 5).Draw(t, "n"), rapid.IntRange(0, 4).Draw(t, "m")
		numbers := func(count int) []float64 {
			return rapid.SliceOfN(rapid.SampledFrom([]float64{0, 1, -1, 2.5}), count, count).Draw(t, "numbers")
		}
		qp := &model.QP{Q: drawMatrix(t, n, n, true), LP: model.LP{
			Maximize: rapid.Bool().Draw(t, "max"), Cost: numbers(n), Constant: numbers(1)[0], A: drawMatrix(t, m, n, false),
			Variables: model.Variables{Lower: numbers(n), Upper: numbers(n)}, Rows: model.Rows{Lower: numbers(m), Upper: numbers(m)},
		}}
		var want model.Problem = qp
		if len(qp.Q.Value) == 0 {
			want = &qp.LP
		}
		if diff := cmp.Diff(want, qp.NLP().Narrow(), cmpopts.EquateEmpty()); diff != "" {
			t.Fatal(diff)
		}
	})
}

func TestNarrowKeepsTheValueOfAnyPolynomial(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := &expr.Graph{}
		refs := []expr.Ref{g.Variable(0), g.Variable(1), g.Variable(0), g.Constant(2), g.Constant(-0.5), g.Constant(1)}
		for range rapid.IntRange(1, 6).Draw(t, "nodes") {
			op := rapid.SampledFrom([]expr.Op{expr.Sum, expr.Sub, expr.Mul, expr.Div, expr.Pow}).Draw(t, "op")
			refs = append(refs, g.Apply(op, rapid.SampledFrom(refs).Draw(t, "a"), rapid.SampledFrom(refs).Draw(t, "b")))
		}
		p := &model.NLP{Graph: g, Objective: refs[len(refs)-1], Variables: model.Variables{Lower: []float64{0, 0}, Upper: []float64{9, 9}}}
		narrow, ok := p.Narrow().(interface{ NLP() *model.NLP })
		if !ok {
			return
		}
		x, q := []float64{1.25, 3}, narrow.NLP()
		if got, want := q.Graph.Eval(x, nil)[q.Objective], g.Eval(x, nil)[p.Objective]; !(math.Abs(got-want) <= 1e-12*(1+math.Abs(want))) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestNarrowLeavesADenseSquareAlone(t *testing.T) {
	const n = 50_000
	g, terms := &expr.Graph{}, make([]expr.Ref, n)
	for j := range terms {
		terms[j] = g.Variable(j)
	}
	square := g.Apply(expr.Pow, g.Apply(expr.Sum, terms...), g.Constant(2))
	p := &model.NLP{Graph: g, Objective: square, Variables: model.Variables{Lower: make([]float64, n), Upper: make([]float64, n)}}
	if kind := p.Narrow().Kind(); kind != model.KindNLP {
		t.Errorf("it became a %v", kind)
	}
}
