package main

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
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
