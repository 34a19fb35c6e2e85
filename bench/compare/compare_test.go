package main

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/optimd/optimd/solver"
	"github.com/optimd/optimd/solver/model"
)

func TestShiftedMean(t *testing.T) {
	// √((0 + 10)·(80 + 10)) − 10
	if got := shiftedMean([]time.Duration{0, 80 * time.Millisecond}); got != 20*time.Millisecond {
		t.Errorf("the mean is %v, want 20ms", got)
	}
}

func TestParse(t *testing.T) {
	for _, c := range []struct{ got, want outcome }{
		{
			parseClp([]byte("Optimal - objective value 5.5\nOptimal objective 5.5 - 2097 iterations time 0.192, Presolve 0.01\n")),
			outcome{Status: optimal, Objective: 5.5, Iterations: 2097, Time: 190 * time.Millisecond},
		},
		{parseClp([]byte("PrimalInfeasible objective 0 - 7 iterations time 0.002")), outcome{Status: infeasible, Iterations: 7}},
		{parseClp([]byte("Segmentation fault")), outcome{Status: "no result"}},
		{
			parseResult([]byte(`{"status":"STATUS_OPTIMAL","objective":-2,"iterations":"12","solveTime":"0.004s"}`)),
			outcome{Status: optimal, Objective: -2, Iterations: 12, Time: 4 * time.Millisecond},
		},
		{parseResult([]byte(`{"status":"STATUS_TIME_LIMIT","objective":"NaN"}`)), outcome{Status: "time_limit"}},
	} {
		if diff := cmp.Diff(c.want, c.got); diff != "" {
			t.Error(diff)
		}
	}
}

func TestJudgeByReferenceTable(t *testing.T) {
	folder := t.TempDir()
	for name, text := range map[string]string{
		"reference.tsv": "name\tstatus\tobjective\na.b.mps.gz\toptimal\t100\n", "a.b.mps.gz": "", "other.mps": "",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	problems, err := listProblems(folder, "a.b")
	if err != nil || len(problems) != 1 {
		t.Fatalf("got %v, %v; want one problem", problems, err)
	}
	for got, want := range map[outcome]verdict{
		{Status: optimal, Objective: 100.00001}: solved,
		{Status: optimal, Objective: 99.99}:     wrong,
		{Status: infeasible}:                    wrong,
		{Status: "time_limit", Objective: 100}:  unsolved,
	} {
		if v := problems[0].judge(got); v != want {
			t.Errorf("%+v is judged %q, want %q", got, v, want)
		}
	}
}

func TestPermutedCopyHasTheSameOptimum(t *testing.T) {
	const text = `Maximize
 value: 3 a + 5 b + c + [ - 2 a ^ 2 - 2 a * c - 4 c ^ 2 ] / 2
Subject To
 r: a + 2 b <= 4
 s: b - c >= 1
 t: a + b + c <= 9
Bounds
 b <= 1.5
End
`
	p := problem{path: filepath.Join(t.TempDir(), "model.lp")}
	if err := os.WriteFile(p.path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	solve := func() (float64, []float64) {
		read, err := p.read()
		if err != nil {
			t.Fatal(err)
		}
		result, err := solver.Solve(t.Context(), read, model.Options{}, nil)
		if err != nil || result.Status != model.Optimal {
			t.Fatal(result, err)
		}
		return result.Objective, result.X
	}
	want, x := solve()
	if err := p.replaceByPermuted(t.TempDir(), rand.New(rand.NewPCG(2, 0))); err != nil {
		t.Fatal(err)
	}
	if got, moved := solve(); math.Abs(got-want) > 1e-6 || math.Abs(x[0]-moved[0])+math.Abs(x[1]-moved[1]) < 0.1 {
		t.Errorf("the optimum is %v at %v, and after permuting %v at %v", want, x, got, moved)
	}
	if !declaresMaximum(p.path) {
		t.Error("the copy's OBJSENSE is not seen")
	}
}
