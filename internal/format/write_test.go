package format

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/model"
)

// sampledNLP is an NLP with its functions replaced by their values at one point.
type sampledNLP struct {
	Maximize  bool
	Variables model.Variables
	Rows      model.Rows
	Values    []float64
}

func comparableForm(problem model.Problem) any {
	p, isNLP := problem.(*model.NLP)
	if !isNLP {
		return problem
	}
	x := make([]float64, p.Variables.Len())
	for j := range x {
		x[j] = 0.7 + float64(j)
	}
	s, values := sampledNLP{Maximize: p.Maximize, Variables: p.Variables, Rows: p.Rows}, p.Graph.Eval(x, nil)
	for _, root := range append(slices.Clip(p.Constraints), p.Objective) {
		if root != expr.None {
			s.Values = append(s.Values, values[root])
		}
	}
	return s
}

func difference(a, b model.Problem, withNames bool) string {
	options := []cmp.Option{cmpopts.EquateEmpty(), cmpopts.EquateNaNs()}
	if !withNames {
		options = append(options, cmpopts.IgnoreTypes([]string{}))
	}
	return cmp.Diff(comparableForm(a), comparableForm(b), options...)
}

// checkRoundTrip returns the notes on what writing changed.
func checkRoundTrip(t *testing.T, p model.Problem, format string, withNames bool) []string {
	t.Helper()
	var out bytes.Buffer
	written := &File{Problem: p, Name: "a\nb"}
	if err := Write(&out, format, written); err != nil {
		t.Fatal(err)
	}
	read, err := Read(bytes.NewReader(out.Bytes()), "a."+format, Options{})
	if err != nil {
		t.Fatalf("%v\n%s", err, &out)
	}
	if again, isNLP := read.Problem.(*model.NLP); isNLP && p.Kind() != model.KindNLP {
		read.Problem = again.Narrow()
	}
	if diff := difference(p, read.Problem, withNames); diff != "" {
		t.Fatalf("%s\n%s", diff, &out)
	}
	return slices.DeleteFunc(written.Notes, func(note string) bool { return strings.Contains(note, "other solvers") })
}

// randomProgram has bounds of every kind, and empty rows and columns by chance.
func randomProgram(random *rand.Rand, m, n, entries int) *model.LP {
	number := func() float64 { return math.Round(random.NormFloat64()*1e4) / 1e3 }
	bounds := func(count int, prefix string) (lower, upper []float64, names []string) {
		for k := range count {
			ends := []float64{math.Inf(-1), 0, number(), number(), random.NormFloat64(), math.Inf(1)}
			a, b := ends[random.IntN(len(ends)-1)], ends[1+random.IntN(len(ends)-1)]
			lower, upper, names = append(lower, min(a, b)), append(upper, max(a, b)), append(names, fmt.Sprint(prefix, k))
		}
		return lower, upper, names
	}
	p := &model.LP{Maximize: random.IntN(2) == 0, Constant: float64(random.IntN(3) - 1), Cost: make([]float64, n)}
	p.Variables.Lower, p.Variables.Upper, p.Variables.Names = bounds(n, "x")
	p.Rows.Lower, p.Rows.Upper, p.Rows.Names = bounds(m, "r")
	var rows, columns []int32
	var values []float64
	for range min(entries, m*n) {
		rows, columns, values = append(rows, random.Int32N(int32(m))), append(columns, random.Int32N(int32(n))), append(values, number())
		p.Cost[random.IntN(n)] = number()
	}
	p.A = model.NewMatrix(m, n, rows, columns, values)
	return p
}

var writable = []string{MPS, LP, Opt}

func TestProgramsReadBackExactly(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 150 {
		n := random.IntN(25)
		lp := randomProgram(random, random.IntN(8), n, random.IntN(40))
		problems := []model.Problem{lp}
		if n > 2 {
			problems = append(problems, &model.QP{LP: *lp, Q: model.NewMatrix(n, n, []int32{0, 2, 2}, []int32{0, 1, 2}, []float64{1, -random.Float64(), 3})})
		}
		for _, p := range problems {
			for _, format := range writable {
				if notes := checkRoundTrip(t, p, format, true); len(notes) > 0 {
					t.Errorf("%s: notes %q", format, notes)
				}
			}
		}
	}
}

func TestAwkwardNames(t *testing.T) {
	names := []string{
		"", "x1", "a b", "a_b", "twin", "twin", "2x", ".5", "e", "e1", "end", "st", "subject", "to", "free", "inf", "pi", "RHS", "obj", "*", "$a",
		"'MARKER'", "x[1]", "x[", "a+b", "a:b", `"`, "\\", "\x1b[0m\n", "é−\u00a0", "\xff", "#", "/2", "sin", "t1", "≤",
	}
	n := len(names)
	p := randomProgram(rand.New(rand.NewPCG(7, 8)), n, n, 4*n)
	p.Variables.Names, p.Rows.Names = names, names
	for _, format := range writable {
		if notes := checkRoundTrip(t, p, format, false); len(notes) != 2 || !strings.Contains(notes[0], "variable name") {
			t.Errorf("%s: notes %q", format, notes)
		}
	}
	p.Variables.Names[0], p.Variables.Names[4] = "first", "other"
	checkRoundTrip(t, p, Opt, true)
}

func TestWritingNotes(t *testing.T) {
	f, err := Read(strings.NewReader("1 <= x + y <= 2; start x = 1"), "a.opt", Options{})
	if err != nil {
		t.Fatal(err)
	}
	if err := Write(&bytes.Buffer{}, LP, f); err != nil {
		t.Fatal(err)
	}
	if notes := strings.Join(f.Notes, "\n"); !strings.Contains(notes, "other solvers") || !strings.Contains(notes, "left out the start") {
		t.Errorf("the notes are %q", notes)
	}
}

func TestWhatAFormatCannotHold(t *testing.T) {
	for _, c := range []struct{ model, format, want string }{
		{"minimize exp(x)", MPS, "cannot hold a nonlinear model"},
		{"x^2 <= 1", LP, "cannot hold a nonlinear model"},
		{"r: 2 <= x <= 1", MPS, `MPS cannot hold row "r"`},
		{"x + 1e25 >= 0", LP, "means no bound"},
		{"minimize x", NL, "can only be read"},
	} {
		f, err := Read(strings.NewReader(c.model), "a.opt", Options{})
		if err != nil {
			t.Fatal(err)
		}
		var out bytes.Buffer
		if err := Write(&out, c.format, f); err == nil || !strings.Contains(err.Error(), c.want) || out.Len() > 0 {
			t.Errorf("%s as %s: got %v and %d bytes, want %s", c.model, c.format, err, out.Len(), c.want)
		}
	}
	if err := Write(&bytes.Buffer{}, Opt, &File{Problem: &model.EnclosingBall{}}); err == nil {
		t.Error("points were written as a model")
	}
}
