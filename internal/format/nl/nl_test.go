package nl

import (
	"bytes"
	"encoding/binary"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/optimd/optimd/solver/model"
)

// With d = 2 x1 + x0², it maximises sin(d) + x0 subject to 1 ≤ d·x1 + 3 x1 ≤ 4.
const (
	header = "g3 1 1 0 # problem\n 2 1 1 1 0\n 1 1\n 0 0\n 2 2 2\n 0 0 0 1\n 0 0 0 0 0\n 2 1\n 0 0\n 1 0 0 0 0\n"
	body   = "S4 1 scale\n0 0.5\nV2 1 0\n1 2.0\no5\nv0\nn2.0\nC0 # row\no2\nv2\nv1\nO0 1\no41\nv2\nd1\n0 1.0\nx1\n1 0.5\n" +
		"r\n0 1.0 4.0\nb\n3\n2 -1.0\nk1\n1\nJ0 2\n0 0.0\n1 3.0\nG0 1\n0 1.0\n"
)

// inBinary rewrites the example, in which exactly the real numbers have a point.
func inBinary(order binary.AppendByteOrder, arithmetic string) string {
	out := []byte("b" + strings.Replace(header[1:], " 0 0 0 1\n", " 0 0 "+arithmetic+" 1\n", 1))
	inBounds := false
	for line := range strings.Lines(strings.Replace(body, " # row", "", 1)) {
		isLetter := line[0] > '9'
		if isLetter {
			inBounds = line[0] == 'r' || line[0] == 'b'
		}
		if isLetter || inBounds {
			out, line = append(out, line[0]), line[1:]
		}
		for _, word := range strings.Fields(line) {
			if n, err := strconv.Atoi(word); err == nil {
				out = order.AppendUint32(out, uint32(n))
			} else if v, err := strconv.ParseFloat(word, 64); err == nil {
				out = order.AppendUint64(out, math.Float64bits(v))
			} else {
				out = append(order.AppendUint32(out, uint32(len(word))), word...)
			}
		}
	}
	return string(out)
}

var forms = map[string]string{
	"text": header + body, "little-endian": inBinary(binary.LittleEndian, "1"), "big-endian": inBinary(binary.BigEndian, "2"),
}

func TestRead(t *testing.T) {
	for form, source := range forms {
		file, _, err := Read(source, Names{Columns: "a\nb[1]\n", Rows: "limit\ngain\n"}, false)
		if err != nil {
			t.Fatalf("%s: %v", form, err)
		}
		p := file.Problem.(*model.NLP)
		if values := p.Graph.Eval([]float64{3, 5}, nil); !p.Maximize || values[p.Objective] != math.Sin(19)+3 || values[p.Constraints[0]] != 110 {
			t.Errorf("%s: the objective is %v and the row %v", form, values[p.Objective], values[p.Constraints[0]])
		}
		inf := math.Inf(1)
		variables := model.Variables{Lower: []float64{-inf, -1}, Upper: []float64{inf, inf}, Start: []float64{0, 0.5}, Names: []string{"a", "b[1]"}}
		rows := model.Rows{Lower: []float64{1}, Upper: []float64{4}, Names: []string{"limit"}}
		if diff := cmp.Diff(variables, p.Variables) + cmp.Diff(rows, p.Rows); diff != "" {
			t.Errorf("%s: %s", form, diff)
		}
	}
}

func TestEveryCutIsRefused(t *testing.T) {
	for form, source := range forms {
		for length := range len(source) {
			if _, _, err := Read(source[:length], Names{}, false); err == nil {
				t.Errorf("%s: the first %d of %d bytes were taken", form, length, len(source))
			}
		}
	}
}

// valueOf returns at x = 7 an objective whose lines are given with spaces between them.
func valueOf(t *testing.T, items string) float64 {
	t.Helper()
	source := "g\n 1 0 1\n 0 1\n 0 0\n 0 1 0\n 0 0\n 0 0 0 0 0\n 0 0\n 0 0\n 0 0 0 0 0\nb\n3\nO0 0\n" + strings.ReplaceAll(items, " ", "\n") + "\n"
	file, _, err := Read(source, Names{}, false)
	if err != nil {
		t.Fatalf("%.40s: %v", items, err)
	}
	p := file.Problem.(*model.NLP)
	return p.Graph.Eval([]float64{7}, nil)[p.Objective]
}

func TestOperators(t *testing.T) {
	for items, want := range map[string]float64{
		"o1 v0 s2": 5, "o4 v0 l4": 3, "o6 v0 n9": 0, "o6 v0 n5": 2, "o55 v0 n-2": -3, "o77 v0": 49, "o78 n2 v0": 128,
		"o54 3 v0 v0 n1": 15, "o54 0": 0, "o11 2 v0 n3": 3, "o48 v0 n0": math.Pi / 2, "o35 o28 v0 n7 n1 n2": 1, "o35 o29 v0 n7 n1 n2": 2,
		"o59 3 v0 n0 n2": 2, "o70 2 v0 n0": 0, "o71 2 v0 n0": 1, "o73 v0 n1": 1,
		"o64 3 n1 n-1 n2 n5 n4 v0":             18,
		strings.Repeat("o16 ", 200_001) + "v0": -7,
	} {
		if got := valueOf(t, items); got != want {
			t.Errorf("%.40s = %v, want %v", items, got, want)
		}
	}
}

func TestErrors(t *testing.T) {
	for _, c := range [][3]string{
		{" 2 1 1 1 0\n", " 2000000000 1 1 1 0\n", "line 2: the header declares 2000000000 variables"},
		{" 2 1 1 1 0\n", " 2 1 1 1 0 1\n", "logical constraints"},
		{" 1 1\n", " 1 1 1 0\n", "complementarity"},
		{" 0 0 0 0 0\n", " 0 0 1 0 0\n", `1 integer variable ("v1"), and only continuous problems are solved; give --relax`},
		{"scale", "sosno", "line 11: special ordered sets"},
		{"S4 1 scale\n0 0.5", "F0 0 -1 gamma", `the imported function "gamma"`},
		{"o41", "o57", "line 23: operator o57 is not supported"},
		{"o5\nv0", "o5\nv2", "used before its definition"},
		{"o5\nv0", "o5\nv3", "line 16: there is no variable 3"},
		{"n2.0", "nan", `expected a number, found "an"`},
		{"n2.0", "n2.0 3", `unexpected "3"`},
		{"J0 2", "J0 2000000000", "cannot follow"},
		{"O0 1", "C0", "row 0 is given twice"},
	} {
		if _, _, err := Read(strings.Replace(header+body, c[0], c[1], 1), Names{}, false); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %q: got %v, want %s", c[1], err, c[2])
		}
	}
}

func solution(t *testing.T, source string, s Solution) string {
	t.Helper()
	_, h, err := Read(source, Names{}, false)
	if err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	if err := h.WriteSolution(&out, s); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestSolution(t *testing.T) {
	solved := Solution{Message: "hi\n\nthere", Status: model.Optimal, X: []float64{1, 0.5}, RowDuals: []float64{-2}}
	if got, want := solution(t, header+body, solved), "hi\n \nthere\n\nOptions\n3\n1\n1\n0\n1\n1\n2\n2\n-2\n1\n0.5\nobjno 0 0\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	withTolerance := "g3 1 3 0 0.25" + header[len("g3 1 1 0"):] + body
	if got, want := solution(t, withTolerance, Solution{Message: "no", Status: model.Infeasible}), "no\n\nOptions\n5\n1\n3\n0\n1\n0\n2\n0\n0.25\nobjno 0 200\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	var want []byte
	for _, part := range []any{
		int32(6), []byte("binary"), []int32{6, 9}, []byte(solved.Message), []int32{9, 0, 0, 39}, []byte("Options"),
		[]int32{3, 1, 1, 0, 1, 1, 2, 2, 39, 8}, -2.0, []int32{8, 16}, solved.X, []int32{16, 8, 0, 0, 8},
	} {
		want, _ = binary.Append(want, binary.LittleEndian, part)
	}
	if got := solution(t, forms["little-endian"], solved); got != string(want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func FuzzRead(f *testing.F) {
	for _, source := range forms {
		f.Add(source)
	}
	f.Fuzz(func(t *testing.T, source string) {
		file, h, err := Read(source, Names{}, true)
		if err != nil {
			return
		}
		p := file.Problem.(*model.NLP)
		if p.Graph.Len() > 8*len(source) || len(p.Constraints) != p.Rows.Len() {
			t.Fatalf("%d bytes gave %d nodes and %d functions for %d rows", len(source), p.Graph.Len(), len(p.Constraints), p.Rows.Len())
		}
		x := make([]float64, p.Variables.Len())
		p.Graph.Eval(x, nil)
		if err := h.WriteSolution(&bytes.Buffer{}, Solution{X: x}); err != nil {
			t.Fatal(err)
		}
	})
}
