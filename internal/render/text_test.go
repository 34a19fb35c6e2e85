package render

import (
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/solver/model"
)

// workshop is max 3x + 2.5y with 2x + 0.5y ≤ 3, x + y ≤ 2, under the names given.
func workshop(x, y, first, second string) *Subject {
	return NewSubject("workshop", &model.LP{
		Maximize: true, Cost: []float64{3, 2.5}, A: model.NewMatrix(2, 2, []int32{0, 1, 0, 1}, []int32{0, 0, 1, 1}, []float64{2, 1, 0.5, 1}),
		Variables: model.Variables{Lower: []float64{0, 0}, Upper: []float64{10, 10}, Names: []string{x, y}},
		Rows:      model.Rows{Lower: []float64{-9, -9}, Upper: []float64{3, 2}, Names: []string{first, second}},
	})
}

// pivot is a first pivot, in which x enters and the first slack leaves.
func pivot(basis ...int32) *optimv1.Iterate {
	return &optimv1.Iterate{
		Iteration: 1, Objective: 4.5, Step: 1.5, XNorm: 1.5, DualInfeasibility: 1.75, Basis: &optimv1.BasisSet{Whole: true, Members: basis},
		Detail: &optimv1.Iterate_Simplex{Simplex: &optimv1.SimplexStep{
			OptionalEntering: &optimv1.SimplexStep_Entering{Entering: 0}, OptionalLeaving: &optimv1.SimplexStep_Leaving{Leaving: 2}, Pivot: 2,
		}},
	}
}

func check(t *testing.T, got, want string) {
	t.Helper()
	if diff := cmp.Diff(strings.Split(strings.TrimPrefix(want, "\n"), "\n"), strings.Split(got, "\n")); diff != "" {
		t.Errorf("-want +got:\n%s\ngot:\n%s", diff, got)
	}
}

func TestCleanShowsWhatWouldAct(t *testing.T) {
	for text, want := range map[string]string{
		"plain name": "plain name", "größe 名前": "größe 名前", "a\x1b[2Jb": `a\x1b[2Jb`, "a\r\n\tb": `a\r\n\tb`,
		"\u009b1m": `\u009b1m`, "a\u202eb": `a\u202eb`, "\xff\x7f": `\xff\x7f`,
	} {
		if got := Clean(text); got != want {
			t.Errorf("Clean(%q) = %s, want %s", text, got, want)
		}
	}
}

func TestNumbersAndTimes(t *testing.T) {
	for _, c := range [][2]string{
		{grouped(-123456), "-123,456"}, {grouped(1234567), "1,234,567"}, {Count(1, "row"), "1 row"},
		{duration(85 * time.Microsecond), "85 µs"}, {duration(999900 * time.Nanosecond), "1 ms"}, {duration(125 * time.Second), "2m5s"},
		{numberWithin(-1.23456789e-7, 8), "-1.2e-07"}, {numberWithin(1234.56789, 8), "1234.568"}, {number(1e-7, -1), "1e-7"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}

func TestMembersByName(t *testing.T) {
	got := string(workshop("x", "", "labour", "").appendMembers(nil, []int32{0, 1, 2, 3, 4, 6}, ' '))
	check(t, got, "x x1 s(labour) s(r1) a(labour) aux0")
}

func TestEveryMethodShowsAllItsScalars(t *testing.T) {
	for detail, l := range layouts() {
		if len(l.Columns) > maxColumns || len(l.Plotted) == 0 || l.Columns[0].Name != "objective" {
			t.Errorf("%v: %d columns, %d plotted, the first %s", detail, len(l.Columns), len(l.Plotted), l.Columns[0].Name)
		}
		if detail == nil {
			continue
		}
		shown := len(l.vectors) + len(l.repeats)
		for _, c := range l.Columns {
			if c.own {
				shown++
			}
		}
		if want := detail.Message().Fields().Len(); shown != want && (detail.Name() != "simplex" || shown != want-1) { // but for the tableau
			t.Errorf("%s shows %d of its %d fields", detail.Name(), shown, want)
		}
	}
	for name := range plans {
		if detailOneof().Fields().ByName(name) == nil {
			t.Errorf("there is a plan for %s, which Iterate lacks", name)
		}
	}
}

func TestRowsMarkThePivotOfATableau(t *testing.T) {
	it := pivot(0, 3)
	it.GetSimplex().Tableau = &optimv1.Tableau{
		Columns: []int32{0, 1, 2, 3}, Basic: []int32{0, 3},
		OptionalPivotRow: &optimv1.Tableau_PivotRow{PivotRow: 1}, OptionalPivotColumn: &optimv1.Tableau_PivotColumn{PivotColumn: 1},
		Values: []float64{1, 0.25, 0.5, 0, 1.5, 0, 0.75, -0.5, 1, 0.5, 0, -1.75, 1.5, 0, 4.5},
	}
	check(t, string(NewRows(workshop("x", "y", "a", "b")).AppendIterate(nil, it)), `
#     k       phase        objective    in   out            θ        ‖x_k‖    primal      dual        pivot flips
      1        main              4.5     x  s(a)          1.5          1.5         0  1.75e+00            2     0  basis={x,s(b)}

  basis  │  x       y   s(a)   s(b)   │  rhs
  x      │  1    0.25    0.5      0   │  1.5
  s(b)   │  0   [0.75]  -0.5      1   │  0.5
  ──────────────────────────────────────────
  cost   │  0   -1.75    1.5      0   │  4.5

`)
}

func TestCSVKeepsNamesAsText(t *testing.T) {
	s, it := workshop("=cmd()", "-y,\"z\"", "@a", "b\n"), pivot(1, 3)
	var solution, iterates strings.Builder
	var survey Survey
	survey.Add(it)
	table, err := NewIterateCSV(&iterates, s, &survey)
	if err != nil || table.Write(it) != nil || table.Flush() != nil || s.WriteSolution(&solution, &optimv1.Result{X: []float64{-0.1, 1.0 / 3}}) != nil {
		t.Fatal("a write failed")
	}
	check(t, solution.String()+iterates.String(), `
name,value
'=cmd(),-0.1
"'-y,""z""",0.3333333333333333
iteration,phase,elapsed,objective,x_norm,step,primal_infeasibility,dual_infeasibility,gap,skipped,entering,leaving,pivot,bound_flips,basis_size,basis,basis_added,basis_removed
1,main,0,4.5,1.5,1.5,0,1.75,0,0,'=cmd(),s(@a),2,0,2,"'-y,""z"" s(b\n)",,
`)
}

func TestALimitNeverReadsAsAnAnswer(t *testing.T) {
	r := &optimv1.Result{Status: optimv1.Status_STATUS_TIME_LIMIT, Method: "ipm", Objective: 9, X: []float64{3, 0}, Iterations: 1200}
	check(t, workshop("x", "y", "a", "b").ResultText(r, false, 0), `
status     time limit (the point is not feasible)
objective  9
method     ipm: 1,200 iterations in 0 µs

variable  value
x             3
y             0
`)
}

func BenchmarkRow(b *testing.B) {
	rows, it := NewRows(workshop("x", "y", "a", "b")), pivot(0, 3)
	for line := []byte(nil); b.Loop(); {
		line = rows.AppendIterate(line[:0], it)
	}
}

func BenchmarkJSONLine(b *testing.B) {
	it := pivot(0, 3)
	for line := []byte(nil); b.Loop(); {
		line = AppendEvent(line[:0], "iterate", it)
	}
}

func TestOneLongNameDoesNotPadEveryRow(t *testing.T) {
	long := strings.Repeat("n", 4096)
	grid := table{header: []string{"name", "value"}, align: "lr", rows: [][]string{{long, "1"}, {"y", "2"}}}
	if diff := cmp.Diff([]string{"name  value", long + "      1", "y         2"}, grid.lines(false)); diff != "" {
		t.Error(diff)
	}
}
