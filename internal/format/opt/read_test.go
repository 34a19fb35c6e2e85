package opt

import (
	"bufio"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/optimd/optimd/solver/model"
)

var inf = math.Inf(1)

func TestWholeModel(t *testing.T) {
	p, err := Parse(`# Statements end at a newline or ';'.
maximize 3 x + 2.5 y
subject to
  labour: 2 x + 0.5 y <= 3
  x + y <= 2
  0 <= x <= 10; y >= 0
start x = 1`)
	if err != nil {
		t.Fatal(err)
	}
	want := &model.LP{
		Maximize: true, Cost: []float64{3, 2.5},
		A:         model.NewMatrix(2, 2, []int32{0, 0, 1, 1}, []int32{0, 1, 0, 1}, []float64{2, 0.5, 1, 1}),
		Variables: model.Variables{Lower: []float64{0, 0}, Upper: []float64{10, inf}, Start: []float64{1, math.NaN()}, Names: []string{"x", "y"}},
		Rows:      model.Rows{Lower: []float64{-inf, -inf}, Upper: []float64{3, 2}, Names: []string{"labour", "c2"}},
	}
	if diff := cmp.Diff(want, p.Narrow(), cmpopts.EquateNaNs()); diff != "" {
		t.Error(diff)
	}
}

// canonical returns a model as Write gives it, on one line.
func canonical(t *testing.T, source string) string {
	t.Helper()
	p, err := Parse(source)
	if err != nil {
		t.Fatalf("%s: %v", source, err)
	}
	var text strings.Builder
	out := bufio.NewWriter(&text)
	if _, err := Write(out, p); err != nil || out.Flush() != nil {
		t.Fatal(err)
	}
	return strings.NewReplacer("subject to\n  ", "", "subject to\n", "", "\n  ", "; ", "\n", "; ").Replace(
		strings.ReplaceAll(strings.TrimSuffix(strings.TrimSpace(text.String()), "\nsubject to"), "\nsubject to\n", "\n"))
}

func TestStatements(t *testing.T) {
	for source, want := range map[string]string{
		"minimize 7":                                       "minimize 7",
		"MAXIMISE a; a >= 0":                               "var a; maximize a; a >= 0",
		"min cost: x subject to x ≥ 1":                     "var x; minimize x; x >= 1",
		"max: x; s.t. r: x <= 1":                           "var x; maximize x; r: x <= 1",
		"Minimize\r\n  x +\r\n  y\r\nSubject To:\r\nx = y": "var x, y; minimize x + y; c1: x - y = 0",
		"max (x - y)\nmax(x, y) <= 1":                      "var x, y; maximize x - y; c1: max(x, y) <= 1",
		"minimize (x\n + y) # why; not\n":                  "var x, y; minimize x + y",
		"x^2 = 2":                                          "var x; c1: x^2 = 2",
		"3 >= x + y >= 1":                                  "var x, y; c1: 1 <= x + y <= 3",
		"2 pi >= x; x >= -1; x >= -2":                      "var x; -1 <= x <= 6.283185307179586",
		"0 <= x <= y <= 5":                                 "var x, y; c1: x - y <= 0; x >= 0; y <= 5",
		"r: x <= y <= z":                                   "var x, y, z; r_1: x - y <= 0; r_2: y - z <= 0",
		"x, y >= 0, z <= 1":                                "var x, y, z; x >= 0; y >= 0; z <= 1",
		"-inf <= x <= 1e30; r: x <= ∞":                     "var x; r: x >= -inf",
		"2 x >= 1; c1: x <= 3":                             "var x; c1_1: 2 x >= 1; c1: x <= 3",
		"r: 0 a = 5":                                       "var a; r: 0 a = 5",
		"1 <= 2":                                           "c1: 1 <= 2",
		"var b, a; minimize a":                             "var b, a; minimize a",
		"let k = 2, d = x - k; minimize d^k + d; x <= k":   "var x; let t1 = x - 2; minimize t1^2 + t1; x <= 2",
		"start y = -1/2; minimize x + y":                   "var x, y; minimize x + y; start y = -0.5",
		"start >= 1; let + st = 2":                         `var "start", "let", "st"; c1: "let" + "st" = 2; "start" >= 1`,
		`minimize "unit cost" + x[1,a]; "my row": é >= 1`:  `var "unit cost", x[1,a], é; minimize "unit cost" + x[1,a]; "my row": é >= 1`,
		"\uFEFFminimize\u00a02×x ** 2 − y²; x ≤ 1e−3":      "var x, y; minimize 2 x^2 - y^2; x <= 0.001",
	} {
		if got := canonical(t, source); got != want {
			t.Errorf("%q\n got %s\nwant %s", source, got, want)
		}
	}
}

func TestErrors(t *testing.T) {
	for source, want := range map[string]string{
		"# nothing":                            "the model is empty",
		"minimize":                             "line 1, column 9: expected a formula",
		"minimize x\nmaximize y":               "line 2, column 1: the model already has an objective",
		"minimize x\n + y":                     "end that line with the operator",
		"x + y":                                "an objective starts with minimize",
		"minimize x <= 3":                      `column 12: unexpected "<=" in the objective`,
		"minimize 1,5 x":                       "write decimals with a point",
		"x <= 1,5 y >= 2":                      "column 7: write numbers with a decimal point",
		"minimize x; start x = 1,5":            "write decimals with a point",
		"0 <= x, y <= 1":                       "unclear which variables",
		"x + 1, y >= 0":                        "no constraint",
		"0 <= x >= 1":                          "column 8: the comparisons of a chain must point one way",
		"r: x" + strings.Repeat(" <= x", 17):   "up to 16 comparisons",
		"x + " + strings.Repeat(`"\`, 500_000): "column 5: expected a number",
		"x != 1":                               `not with "!="`,
		"x <=":                                 "expected a formula",
		"inf <= inf":                           "only a bound may be infinite",
		"r: x >= 1; r: x <= 2":                 `column 12: there is already a constraint named "r"`,
		"minimize x; start y = 1":              `column 19: "y" has a start value but is not a variable`,
		"minimize x; start x = y":              "must be a number",
		"minimize x; start x = 1, x = 2":       "already has a start value",
		"minimize d; let d = 2":                `the name "d" is already in use`,
		"let d = d + 1":                        `the name "d" is already in use`,
		"var x >= 0":                           "var takes the names",
		"minimize x; int x":                    "integer variables are not supported",
		"minimize (x\nx >= 1":                  "line 2, column 1: expected an operator",
		"minimize x\n\té ≤ 2 + * y":            "line 2, column 10: expected a number, a name or a bracket, found \"*\"\n   é ≤ 2 + * y\n           ^",
		"minimize x \x1b[2J":                   `found "\x1b"` + "\n  minimize x \uFFFD[2J",
	} {
		if _, err := Parse(source); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %s", source, err, want)
		}
	}
}

func TestNotesPointAtSlips(t *testing.T) {
	file, err := Read("minimize x + X; x > 0")
	if err != nil {
		t.Fatal(err)
	}
	if notes := strings.Join(file.Notes, "\n"); !strings.Contains(notes, "strict") || !strings.Contains(notes, `"x" and "X"`) {
		t.Errorf("notes are %q", notes)
	}
}

func TestSharedPartsAreWrittenOnce(t *testing.T) {
	source, last := "", "x"
	for _, name := range strings.Split("abcdfghijklmnopqrstuvwyzABCDFGHIJKLMNOPQ", "") {
		source += "let " + name + " = sin(" + last + ") * " + last + "\n"
		last = name
	}
	if got := canonical(t, source+"minimize "+last); len(got) > 2*len(source) {
		t.Errorf("%d bytes were written as %d", len(source), len(got))
	}
}
