package format

import (
	"bytes"
	"strings"
	"testing"
)

// summary returns a problem in the model language, on one line.
func summary(t *testing.T, f *File) string {
	t.Helper()
	var out bytes.Buffer
	if err := Write(&out, Opt, &File{Problem: f.Problem}); err != nil {
		t.Fatal(err)
	}
	var statements []string
	for line := range strings.Lines(out.String()) {
		if line = strings.TrimSpace(line); line != "subject to" && !strings.HasPrefix(line, "var ") {
			statements = append(statements, line)
		}
	}
	return strings.Join(statements, "; ")
}

// readCase is a file with "|" for its line ends. It must give the model and a note
// that holds remark, or without a model an error that holds remark.
type readCase struct{ name, source, model, remark string }

func runCases(t *testing.T, format string, cases []readCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			f, err := Read(strings.NewReader(strings.ReplaceAll(c.source, "|", "\n")), "file."+format, Options{Relax: c.model != ""})
			if c.model == "" {
				if err == nil || !strings.Contains(err.Error(), c.remark) {
					t.Fatalf("got %v, want an error with %s", err, c.remark)
				}
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			if got := summary(t, f); got != c.model {
				t.Errorf("\n got %s\nwant %s", got, c.model)
			}
			if notes := strings.Join(f.Notes, "\n"); !strings.Contains(notes, c.remark) || c.remark == "" && notes != "" {
				t.Errorf("the notes are %q, want %q", notes, c.remark)
			}
		})
	}
}

func TestMPS(t *testing.T) {
	const (
		body   = "ROWS| N obj| L r|COLUMNS| x obj 1 r 2| y r 1|"
		plain  = "minimize x; r: 2 x + y <= 0; "
		signs  = "x >= 0; y >= 0"
		ranged = "ROWS| N obj| E a| E b| L c| G d| E f|COLUMNS| x a 1 b 1| x c 1 d 1| x f 1|RHS| rhs a 5 b 5| rhs c 5 d 5| rhs obj 7|RANGES|"
		marked = "ROWS| N obj|COLUMNS| M 'MARKER' 'INTORG'| n obj 1| M 'MARKER' 'INTEND'| x obj 1|ENDATA"
		fixed  = "NAME|ROWS| N  cost| G  my row|COLUMNS|    my x      cost      1.5|              my row    2|RHS|              my row    4|" +
			"BOUNDS| UP my set    my x      9|ENDATA"
	)
	runCases(t, "mps", []readCase{
		{"several N rows", "ROWS| N a| N b|COLUMNS| x b 5 a 2|RHS| rhs b 3|ENDATA", "minimize 2 x; x >= 0", `dropped 1 row of type N besides the objective: "b"`},
		{"OBJNAME", "OBJNAME b|ROWS| N a| N b|COLUMNS| x b 5 a 2|ENDATA", "minimize 5 x; x >= 0", `"a"`},
		{"sense on the same line", "OBJSENSE MAX|" + body + "ENDATA", "maximize x; r: 2 x + y <= 0; " + signs, ""},
		{"sense on the next line", "OBJSENSE|    MAXIMIZE|" + body + "ENDATA", "maximize x; r: 2 x + y <= 0; " + signs, ""},
		{"sense in column 1", "objsense|max|" + body + "ENDATA", "maximize x; r: 2 x + y <= 0; " + signs, ""},
		{"sense in a comment", "*SENSE:Maximize|" + body + "ENDATA", plain + signs, "only a comment"},
		{"ranges and constant", ranged + " rng a 2 b -2| rng c -2 d -2| rng f 1e30|ENDATA",
			"minimize -7; a: 5 <= x <= 7; b: 3 <= x <= 5; c: 3 <= x <= 5; d: 5 <= x <= 7; f: x >= 0; x >= 0", ""},
		{"negative upper bound", body + "BOUNDS| UP b x -1| UP b y -1| LO b y -3|ENDATA", plain + "x <= -1; -3 <= y <= -1", `-inf, not 0, for "x"`},
		{"huge bounds", body + "RHS| r 1e20|BOUNDS| LO b x -1e30| UP b x Inf| MI y| UP y 1d1|ENDATA", "minimize x; r: 2 x + y >= -inf; y <= 10", ""},
		{"other bounds", body + "BOUNDS| FX b x 2| UP b y 1| PL b y 0|ENDATA", plain + "x = 2; y >= 0", ""},
		{"first vector only", body + "RHS| one r 1| two r 2|ENDATA", "minimize x; r: 2 x + y <= 1; " + signs, `"one" is used`},
		{"comments and split columns", "ROWS| N obj $ cost| L $r|COLUMNS| x obj 1 * why| y $r 1|* aside| x $r 2 $ why|ENDATA", `minimize x; "$r": 2 x + y <= 0; ` + signs, ""},
		{"names like keywords", "ROWS| N obj| L RHS|COLUMNS| ROWS obj 1 RHS 1|RHS| RHS 4|ENDATA", "minimize ROWS; RHS: ROWS <= 4; ROWS >= 0", ""},
		{"indented", "  NAME a|  rows|   n obj|  columns|\tx\tobj\t1|  endata", "minimize x; x >= 0", ""},
		{"fixed", fixed, `minimize 1.5 "my x"; "my row": 2 "my x" >= 4; 0 <= "my x" <= 9`, ""},
		{"relaxed", marked, "minimize n + x; n >= 0; x >= 0", `relaxed 1 integer variable to continuous: "n"`},
		{"binary", body + "BOUNDS| BV b x| UI b y 4|ENDATA", plain + "0 <= x <= 1; 0 <= y <= 4", "relaxed 2"},
		{"QUADOBJ", body + "QUADOBJ| x x 4| x y 3|ENDATA", "minimize x + 2 x^2 + 3 * (x * y); r: 2 x + y <= 0; " + signs, ""},
		{"QSECTION", body + "QSECTION obj| x x 4| y x 3|ENDATA", "minimize x + 2 x^2 + 3 * (x * y); r: 2 x + y <= 0; " + signs, ""},
		{"QMATRIX", body + "QMATRIX| x x 4| x y 3| y x 3|ENDATA", "minimize x + 2 x^2 + 3 * (x * y); r: 2 x + y <= 0; " + signs, ""},
		{"full QSECTION", body + "QSECTION| x y 3| y x 3|ENDATA", "minimize x + 3 * (x * y); r: 2 x + y <= 0; " + signs, "read as QMATRIX"},
		{"QCMATRIX", body + "QCMATRIX r| x x 4| x y 3| y x 3|ENDATA", "minimize x; r: 4 x^2 + 3 * (x * y) + 3 * (y * x) + (2 x + y) <= 0; " + signs, ""},

		{"integers", marked, "", `file.mps: line 5: the model has 1 integer variable ("n"), and only continuous problems are solved; give --relax`},
		{"cut off", body, "", "line 6: the file ends without ENDATA"},
		{"unknown row", body + " z q\x7f 1|ENDATA", "", `line 7: row "q\x7f" is not declared`},
		{"unknown column", body + "BOUNDS| UP b z 1|ENDATA", "", `line 8: column "z" is not declared`},
		{"error in a fixed file", strings.Replace(fixed, "9", "nine", 1), "", `line 11: "nine" is not a number`},
		{"missing value", body + " z r|ENDATA", "", "line 7: expected a column"},
		{"NaN", body + "RHS| r NaN|ENDATA", "", `"NaN" is not a number`},
		{"infinite coefficient", body + " z r 1e999|ENDATA", "", "not finite"},
		{"overflowing sum", body + " z r 1e308 r 1e308|ENDATA", "", "add up to more"},
		{"repeated row", "ROWS| N a| L a|ENDATA", "", `line 3: row "a" is declared twice`},
		{"SOS", body + "SOS| S1 s|ENDATA", "", "line 7: section SOS is not supported"},
		{"indicators", body + "INDICATORS| IF r x 1|ENDATA", "", "section INDICATORS is not supported"},
		{"semi-continuous", body + "BOUNDS| SC b x 4|ENDATA", "", "semi-continuous"},
		{"unknown section", body + "BOUNDZ|ENDATA", "", `"BOUNDZ" is not a section`},
		{"section after the end", body + "ENDATA|QUADOBJ| x x 1|", "", "follows ENDATA"},
		{"lopsided QUADOBJ", body + "QUADOBJ| x y 3| y x 1|ENDATA", "", "in both orders"},
	})
}

func TestLP(t *testing.T) {
	const signs = "a >= 0; b >= 0"
	runCases(t, "lp", []readCase{
		{"constant on the left", "min a|st|a - 4 >= 1|end", "minimize a; c1: a >= 5; a >= 0", ""},
		{"variable twice", "MAXIMIZE|obj: 2a + 3 + a|SUBJECT TO|r: a + b - 3 a =< 1|END", "maximize 3 a + 3; r: -2 a + b <= 1; " + signs, ""},
		{"one term a line", `\* x *\|min |o:|+1 a|+2 b||s.t.||r:|+3 a|-4 b|>= -1e+1||end`, "minimize a + 2 b; r: 3 a - 4 b >= -10; " + signs, ""},
		{"one line", "minimize a + 1 subject to r: a > 1 s: a < 2 end", "minimize a + 1; r: a >= 1; s: a <= 2; a >= 0", ""},
		{"empty parts", "Minimize|obj:|Subject To:|r: 0 <= 5|s: >= -1|Bounds|Semi-Continuous|SOS|End", "minimize 0; r: 0 <= 5; s: 0 >= -1", ""},
		{"constant in a comment", `min a|\* constant term = 7 *\|st|end`, "minimize a; a >= 0", "as a comment"},
		{"constant objective", "min|obj: 7|st|end", "minimize 7", ""},
		{"ranges", "min a|st|r: -1 <= a + b <= 2|3 >= a >= -inf|end", "minimize a; r: -1 <= a + b <= 2; c2: a <= 3; " + signs, ""},
		{"bounds", "min a|st|bounds|a Free|-Infinity <= b <= 4|2 <= c|-1 <= d <= 1e30|f = 3|g >= -inf|end", "minimize a; b <= 4; c >= 2; d >= -1; f = 3", ""},
		{"negative upper bound", "min a|st|bounds|a <= -1|end", "minimize a; 0 <= a <= -1", "stays 0"},
		{"names like keywords", "min bin + end|st|end: bin >= 1|gen + max <= 2|bounds|gen <= 3|end",
			`minimize bin + end; end: bin >= 1; c2: gen + "max" <= 2; bin >= 0; end >= 0; 0 <= gen <= 3; "max" >= 0`, ""},
		{"subscripts", "min x[a,-1] + y(1)|st|r[1]: 2 * y(1) ≥ 1|end", `minimize "x[a,-1]" + "y(1)"; r[1]: 2 "y(1)" >= 1; "x[a,-1]" >= 0; "y(1)" >= 0`, ""},
		{"quadratic", "min a + [ 4 a^2 + 6 a * b ]/2 - [|b ^ 2] / 2|st|end", "minimize a + 2 a^2 + 3 * (a * b) - 0.5 b^2; " + signs, ""},
		{"quadratic not halved", "min [a^2 + a*b]|st|end", "minimize a^2 + a * b; " + signs, ""},
		{"quadratic row", "min a|st|r: b + [ 2 a^2 ] <= 1|end", "minimize a; r: 2 a^2 + b <= 1; " + signs, ""},
		{"relaxed", "min a|st|bounds|b free|generals|a|binaries|b|end", "minimize a; a >= 0; 0 <= b <= 1", `"a", "b"`},

		{"integers", "min a|st|general|a|end", "", `line 4: the model has 1 integer variable ("a")`},
		{"cut off", "min a|st|a >= 1|", "", "line 3: the file ends without End"},
		{"cut off in a row", "min a|st|a +", "", "may be cut off"},
		{"variable on the right", "min a|st|a >= 2 + b|- c >= 1|end", "", "line 3: \"+\" follows the right-hand side"},
		{"missing operator", "min a b|st|end", "", `line 1: expected + or - or the next section, found "b"`},
		{"decimal comma", "min 1,5 a|st|end", "", "with a decimal point"},
		{"bare square", "min a^2|st|end", "", "square brackets"},
		{"cube", "min [a^3]|st|end", "", "a square or a product"},
		{"indicator", "min a|st|b = 1 -> a >= 1|end", "", "indicator"},
		{"SOS", "min a|st|sos|s: S1:: a:1|end", "", `line 3: the section that starts with "sos" is not supported`},
		{"semi-continuous", "min a|st|semi-continuous|a|end", "", "not supported"},
		{"text after the end", "min a|st|end|a >= 1", "", "follows End"},
		{"lp_solve", "max: 3x + 2y;|x <= 4;", "", "lp_solve"},
	})
}
