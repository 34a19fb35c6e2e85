package expr_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/optimd/optimd/solver/expr"
)

var formulaNames = []string{"x", "y", "a b", "pi"}

func TestFormulaValues(t *testing.T) {
	const x, y = 3.0, 0.5
	for formula, want := range map[string]float64{
		"2 x^2": 18, "2x": 6, "-x^2": -9, "-2^2": -4, "2^3^2": 512, "2^-y*4": 4 / math.Sqrt2, "x - -y": 3.5,
		"1/2 x": 1.5, "x/-2/3": -0.5, "x - y - 1": 1.5, "x - 2 y + 1": 3, "x^2 y": 4.5, "2(x + 1)": 8, "(x + 1)(x - 1)": 8,
		"2e1 x": 60, ".5 + 1.": 1.5, "x ** 2 × y ÷ 3 − 1": 0.5, "x² + y⁻¹": 11, "2·π": 2 * math.Pi, "PI": math.Pi,
		"SQRT(x + 1)": 2, "ln(exp(y))": y, "log2(x + 5)": 3, "log10(100)": 2, "pow(x, 2)": 9, "mod(x, 2)": 1,
		"atan2(y, x)": math.Atan2(y, x), "arcsin(y)": math.Pi / 6, "abs(y - x)": 2.5, "min(x, y, 1)": y, "max(x)": x,
		"if(x > 2 and not y >= 1, 10, log(-1))": 10, "if(x <= 2 or y == 0.5, 1, 2)": 1, "(x != 3) + (y < x)": 1,
		"x +\n y # the rest": 3.5, `"x"`: x,
	} {
		var g expr.Graph
		r, err := expr.NewParser(&g, []string{"x", "y"}).Parse(formula)
		if err != nil {
			t.Errorf("%s: %v", formula, err)
		} else if got := g.Eval([]float64{x, y}, nil)[r]; !(math.Abs(got-want) <= 1e-15*math.Abs(want)) {
			t.Errorf("%s = %v, want %v", formula, got, want)
		}
	}
}

func TestFormulaErrors(t *testing.T) {
	for formula, want := range map[string]string{
		"":              "column 1: expected a number, a name or a bracket, found the end",
		"x y":           `column 3: expected an operator before "y"`,
		"1 000":         `column 3: expected an operator before "000"`,
		"x + (y":        "column 5: this bracket is never closed",
		"x)":            "column 2: this bracket closes nothing",
		"x(y)":          `column 1: "x" is not a function`,
		"sin x":         "the function sin needs brackets",
		"sin(x, y)":     "takes 1 argument, not 2",
		"log2(x, y)":    "takes 1 argument, not 2",
		"if(x, y)":      "takes 3 arguments, not 2",
		"max()":         `found ")"`,
		"(1,5)":         "write decimals with a point",
		"x <= 3":        "a comparison belongs inside brackets",
		"(0 < x < 1)":   "join the comparisons",
		"1e999":         "too large",
		"x + inf":       "only a bound may be infinite",
		"e^x":           "write exp(",
		"z":             `"z" is not one of the variables`,
		"twice":         `several variables are named "twice"`,
		"x +\n  y $ 2":  "line 2, column 5: expected an operator, found \"$\"\n    y $ 2\n      ^",
		"x + \"y\x00\n": `found "\""`,
	} {
		_, err := expr.NewParser(&expr.Graph{}, []string{"x", "y", "twice", "twice"}).Parse(formula)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", formula, err, want)
		}
	}
}

func TestVariablesAreDeclaredByUse(t *testing.T) {
	var g expr.Graph
	p := expr.NewParser(&g, nil)
	first, _ := p.Parse("b + a")
	if err := p.Define("s", first); err != nil {
		t.Fatal(err)
	}
	second, err := p.Parse("s * c + a")
	if err != nil || !slices.Equal(p.Variables(), []string{"b", "a", "c"}) {
		t.Fatalf("variables %v, error %v", p.Variables(), err)
	}
	if got := g.Eval([]float64{1, 2, 10}, nil)[second]; got != 32 {
		t.Errorf("value %v, want 32", got)
	}
	if p.Define("a", first) == nil {
		t.Error("a variable was redefined")
	}
}

func TestDeepFormula(t *testing.T) {
	const depth = 200_000
	formula := strings.Repeat("abs(", depth) + "x" + strings.Repeat(")", depth)
	var g expr.Graph
	r, err := expr.NewParser(&g, nil).Parse(formula)
	if err != nil {
		t.Fatal(err)
	}
	if g.Format(r, []string{"x"}, nil) != formula {
		t.Error("the formula is not printed as it was read")
	}
}

// checkPrinted checks that node r, printed and parsed, has the same value.
func checkPrinted(t *testing.T, g *expr.Graph, r expr.Ref, names []string) {
	t.Helper()
	formula := g.Format(r, names, nil)
	var again expr.Graph
	parsed, err := expr.NewParser(&again, names).Parse(formula)
	if err != nil {
		t.Fatalf("%s: %v", formula, err)
	}
	x := make([]float64, len(names))
	for j := range x {
		x[j] = 0.7 * float64(j+1)
	}
	if want, got := g.Eval(x, nil)[r], again.Eval(x, nil)[parsed]; got != want && !(math.IsNaN(got) && math.IsNaN(want)) {
		t.Fatalf("%s = %v, want %v", formula, got, want)
	}
}

func TestPrintedFormulasReadBack(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	common := []expr.Op{expr.Sum, expr.Sub, expr.Mul, expr.Div, expr.Neg, expr.Pow}
	for range 5000 {
		var g expr.Graph
		for j := range formulaNames {
			g.Variable(j)
			g.Constant(float64(random.IntN(9)-4) / 2)
		}
		for range 8 {
			op := common[random.IntN(len(common))]
			if random.IntN(3) == 0 {
				op = expr.Sum + expr.Op(random.IntN(int(expr.Not-expr.Sum)+1))
			}
			var args []expr.Ref
			for !op.Takes(len(args)) || op.Takes(len(args)+1) && random.IntN(2) == 0 {
				args = append(args, expr.Ref(random.IntN(g.Len())))
			}
			checkPrinted(t, &g, g.Apply(op, args...), formulaNames)
		}
	}
}

func FuzzFormula(f *testing.F) {
	f.Add(`2 x^2 - sin(y)/3 + "a b"²`)
	f.Add("if(x > 0 and not y <= 1, max(1, 2, x), -log2(pi))")
	f.Fuzz(func(t *testing.T, formula string) {
		var g expr.Graph
		p := expr.NewParser(&g, nil)
		if r, err := p.Parse(formula); err == nil {
			checkPrinted(t, &g, r, p.Variables())
		} else if strings.Count(err.Error(), "\n") != 2 || strings.Contains(err.Error(), "\x1b") {
			t.Fatalf("the message %q is not safe to print", err)
		}
	})
}
