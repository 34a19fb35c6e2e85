package solver_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/optimd/optimd/solver/internal/planted"
	"github.com/optimd/optimd/solver/model"
)

// The Wyndor Glass problem of Hillier and Lieberman, whose ranges are in the book.
const programWyndor = "maximize 3 a + 5 b; r: a <= 4; s: 2 b <= 12; u: 3 a + 2 b <= 18; a >= 0; b >= 0"

func TestProgramSensitivity(t *testing.T) {
	inf := math.Inf(1)
	want := &model.Sensitivity{
		CostLower: []float64{0, 2}, CostUpper: []float64{7.5, inf},
		BoundLower: []float64{2, 6, 12}, BoundUpper: []float64{inf, 18, 24},
	}
	for _, options := range programRoutes(model.KindLP) {
		options.Sensitivity = true
		r := programSolve(t, programParse(t, programWyndor), options, nil)
		if diff := cmp.Diff(want, r.Sensitivity, cmp.Comparer(func(a, b float64) bool { return programNear(a, b) && programNear(b, a) })); diff != "" {
			t.Errorf("%s %v: %s", options.Method, options.Parameters, diff)
		}
		if !slices.EqualFunc(r.RowDuals, []float64{0, 1.5, 1}, programNear) || r.Basis == nil {
			t.Errorf("%s %v: shadow prices %v, basis %v", options.Method, options.Parameters, r.RowDuals, r.Basis)
		}
	}
}

func TestProgramSaysWhenARequestDoesNotApply(t *testing.T) {
	for _, c := range []struct {
		model   string
		options model.Options
		message string
	}{
		{"minimize a^2 + b^2; a + b >= 1", model.Options{Sensitivity: true}, "linear programs only"},
		{"maximize a; a >= 0", model.Options{Sensitivity: true}, "no optimum"},
		{programWyndor, model.Options{Explain: true}, "feasible"},
		{"minimize a; a^2 + b^2 <= 1; a + b >= 3", model.Options{Explain: true}, "linear and quadratic"},
	} {
		r := programSolve(t, programParse(t, c.model), c.options, nil)
		if !strings.Contains(r.Message, c.message) || r.Sensitivity != nil || r.Conflict != nil {
			t.Errorf("%s: the message is %q, want %q in it", c.model, r.Message, c.message)
		}
	}
}

func TestProgramConflictNamesRowsAndBounds(t *testing.T) {
	want := &model.Conflict{Irreducible: true, Members: []model.Bound{
		{Row: true, Index: 1, Lower: true}, {Index: 0, Upper: true}, {Index: 1, Upper: true},
	}}
	for _, objective := range []string{"a + b + c", "a^2 + b + c"} {
		problem := programParse(t, "minimize "+objective+"; a - c <= 9; a + b = 5; b + c >= 0; 0 <= a <= 2; 0 <= b <= 2")
		for _, options := range programRoutes(problem.Kind()) {
			options.Explain = true
			if diff := cmp.Diff(want, programSolve(t, problem, options, nil).Conflict); diff != "" {
				t.Errorf("%s %v: %s", options.Method, options.Parameters, diff)
			}
		}
	}
}

// programRestricted returns lp with no costs, and no bounds but the members.
func programRestricted(lp *model.LP, members []model.Bound) *model.LP {
	none := func(sign, n int) []float64 { return slices.Repeat([]float64{math.Inf(sign)}, n) }
	m, n := lp.Rows.Len(), lp.Variables.Len()
	part := &model.LP{
		Cost: make([]float64, n), A: lp.A,
		Rows: model.Rows{Lower: none(-1, m), Upper: none(1, m)}, Variables: model.Variables{Lower: none(-1, n), Upper: none(1, n)},
	}
	for _, member := range members {
		switch k := member.Index; {
		case member.Row && member.Lower:
			part.Rows.Lower[k] = lp.Rows.Lower[k]
		case member.Row:
			part.Rows.Upper[k] = lp.Rows.Upper[k]
		case member.Lower:
			part.Variables.Lower[k] = lp.Variables.Lower[k]
		default:
			part.Variables.Upper[k] = lp.Variables.Upper[k]
		}
	}
	return part
}

func TestProgramConflictsAreIrreducible(t *testing.T) {
	for seed := range uint64(programSeeds) {
		lp := planted.Infeasible(seed, programSize(seed))
		// The ray of an interior method presses on every bound that it can.
		method := []string{"ipm", "dual-simplex", "primal-simplex"}[seed%3]
		conflict := programSolve(t, lp, model.Options{Method: method, Explain: true}, nil).Conflict
		status := func(members []model.Bound) model.Status {
			return programSolve(t, programRestricted(lp, members), model.Options{}, nil).Status
		}
		if conflict == nil || !conflict.Irreducible || status(conflict.Members) != model.Infeasible {
			t.Fatalf("seed %d: %+v is no irreducible conflict", seed, conflict)
		}
		for k, member := range conflict.Members {
			if got := status(slices.Delete(slices.Clone(conflict.Members), k, k+1)); got != model.Optimal {
				t.Fatalf("seed %d: without %+v the conflict is %v", seed, member, got)
			}
		}
	}
}
