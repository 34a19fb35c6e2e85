package render

import (
	"io"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/solver/model"
)

func triangle(labels ...string) model.Points {
	return model.Points{Dimension: 2, Coordinates: []float64{0, 2, -math.Sqrt(3), -1, math.Sqrt(3), -1}, Labels: labels}
}

// halving is iterate k of a run like that of mdm on the triangle.
func halving(k int) *optimv1.Iterate {
	delta := 6 * math.Pow(0.5, float64(k%40))
	return &optimv1.Iterate{
		Iteration: int64(k), Objective: 2 - delta*delta/18, XNorm: delta / 3, Step: delta / 12, X: []float64{0, delta / 3},
		Basis: &optimv1.BasisSet{Whole: true, Members: []int32{0, 1, 2}}, Weights: []float64{0.5, 0.25, 0.25},
		Detail: &optimv1.Iterate_Mdm{Mdm: &optimv1.MdmStep{
			Delta: delta, OptionalEntering: &optimv1.MdmStep_Entering{Entering: int32(k % 3)}, OptionalLeaving: &optimv1.MdmStep_Leaving{Leaving: int32((k + 1) % 3)},
		}},
	}
}

func halvingRun(count int) *Run {
	r := &Run{Name: "mdm", Started: &optimv1.Started{Method: "mdm"}}
	for k := range count {
		r.Add(halving(k))
	}
	return r
}

func TestFrameOfABallInThePlane(t *testing.T) {
	view := NewView(NewSubject("triangle", &model.EnclosingBall{Points: triangle("top", "left", "right")}), false)
	frame := view.Frame(halvingRun(12), 80, 20)
	check(t, joinLines(slices.Concat(frame[:1], frame[14:])), `
mdm  triangle  enclosing ball of 3 points in 2-D                   running  0 µs
  k            R_k      ‖x_k‖          θ     Δ(u_k)      in     out   truncated
  8    1.999969482   0.007812   0.001953   2.34e-02   right     top
  9    1.999992371   0.003906   0.000977   1.17e-02     top    left
 10    1.999998093   0.001953   0.000488   5.86e-03    left   right
 11    1.999999523   0.000977   0.000244   2.93e-03   right     top
basis set (3)  top:0.5  left:0.25  right:0.25
`)
	// Single dots may round differently on another processor, so look for landmarks:
	// a falling curve on a log scale, and a centre inside a circle through named points.
	for _, landmark := range []string{
		`● Δ\(u_k\)`, `10 ┤[⠁-⣿]`, `1e-1 ┤ {15,22}[⠁-⣿]`, `1e-2 ┤ {30,36}[⠁-⣿]`, `k = 11`,
		`[⠁-⣿] {10,12}\+ {10,12}[⠁-⣿]`, `[⠁-⣿]●[⠁-⣿]`, `top`, `● left +right ●`,
	} {
		if picture := joinLines(frame[1:14]); !regexp.MustCompile(landmark).MatchString(picture) {
			t.Errorf("no %s in\n%s", landmark, picture)
		}
	}
}

var colour = regexp.MustCompile("\x1b\\[[0-9]*m")

// checkSafe fails if text holds anything that acts on a terminal but our colours.
func checkSafe(t *testing.T, text string, p Palette) {
	t.Helper()
	if p {
		text = colour.ReplaceAllString(text, "")
	}
	if CleanLines(text) != text {
		t.Fatalf("a terminal would act on %q", text)
	}
}

// A trace may hold anything. Whatever it holds is drawn within the window, as text.
func TestAnyEventsFitAnyWindow(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	subjects := []*Subject{
		workshop(hostile, "名前がとても長い変数の名前です", hostile, ""),
		NewSubject(hostile, &model.EnclosingBall{Points: triangle(hostile, "名前", "c")}),
		NewSubject("", &model.NearestPoint{Points: model.Points{Dimension: 2, Coordinates: []float64{0, 0}}}),
		NewSubject("line", &model.NearestPoint{Points: model.Points{Dimension: 1, Coordinates: []float64{1, 2}}}),
	}
	for range 250 {
		s, p := pick(r, subjects...), Palette(r.IntN(2) == 0)
		run, rows, view, survey := &Run{Name: hostile}, NewRows(s), NewView(s, p), new(Survey)
		var iterates []*optimv1.Iterate
		for range pick(r, 0, 1, 2, 10) {
			it := new(optimv1.Iterate)
			scramble(r, it.ProtoReflect())
			run.Add(it)
			survey.Add(it)
			checkSafe(t, string(rows.AppendIterate(nil, it)), false)
			iterates = append(iterates, it)
		}
		table, err := NewIterateCSV(io.Discard, s, survey)
		if err != nil || slices.ContainsFunc(iterates, func(it *optimv1.Iterate) bool { return table.Write(it) != nil }) {
			t.Fatal("CSV failed")
		}
		if r.IntN(3) > 0 {
			run.Started, run.Result = new(optimv1.Started), new(optimv1.Result)
			scramble(r, run.Started.ProtoReflect())
			scramble(r, run.Result.ProtoReflect())
			checkSafe(t, s.ResultText(run.Result, p, 1)+OutcomesText("run", []Outcome{run.Outcome()}, p, 60), p)
		}
		width, height := pick(r, 0, 1, 7, 29, 30, 61, 80, 125, 200), pick(r, 0, 1, 2, 5, 9, 13, 24, 60)
		checkSafe(t, view.Closing(run, width, height), p)
		for _, frame := range [][]string{view.Frame(run, width, height), view.CompareFrame([]*Run{run, halvingRun(3)}, width, height)} {
			checkSafe(t, joinLines(frame), p)
			if len(frame) > height || slices.ContainsFunc(frame, func(line string) bool { return widthOf(line) > width }) {
				t.Fatalf("does not fit %d×%d:\n%s", width, height, joinLines(frame))
			}
		}
	}
}

func TestLastFrameAndResultStayInSight(t *testing.T) {
	run := halvingRun(30)
	run.Result = &optimv1.Result{
		Status: optimv1.Status_STATUS_OPTIMAL, Global: true, Method: "mdm", Objective: 2, X: []float64{0, 0},
		Support: []int32{0, 1, 2}, Weights: []float64{0.3, 0.3, 0.4}, Boundary: []int32{0, 1, 2},
	}
	for _, size := range [][2]int{{40, 12}, {80, 24}, {120, 36}, {200, 60}} {
		text := NewView(NewSubject("triangle", &model.EnclosingBall{Points: triangle()}), false).Closing(run, size[0], size[1])
		if strings.Count(text, "\n") >= size[1] || !strings.HasPrefix(text, "mdm") || !regexp.MustCompile(`radius +2\b`).MatchString(text) {
			t.Errorf("at %v:\n%s", size, text)
		}
	}
}

func TestARunKeepsLittleOfManyIterates(t *testing.T) {
	run, it := new(Run), halving(0)
	for k := range 1_000_000 {
		it.Iteration = int64(k)
		run.Add(it)
	}
	samples := run.samples()
	if cap(run.history) > 2*keptSamples || len(samples) < keptSamples/3 || samples[0].iteration != 0 || samples[len(samples)-1].iteration != 999_999 {
		t.Errorf("%d samples in room for %d, from %d to %d", len(samples), cap(run.history), samples[0].iteration, samples[len(samples)-1].iteration)
	}
	for k := 1; k < len(samples); k++ {
		if gap := samples[k].iteration - samples[k-1].iteration; gap > 2048 || gap > 1+samples[k].iteration/16 {
			t.Fatalf("a gap of %d before iterate %d", gap, samples[k].iteration)
		}
	}
}

func TestRunsAreMeasuredAgainstTheRightOptimum(t *testing.T) {
	optimal := func(objective float64, global bool) *optimv1.Result {
		return &optimv1.Result{Status: optimv1.Status_STATUS_OPTIMAL, Objective: objective, Global: global}
	}
	low, high, global, stopped := optimal(1, false), optimal(2, false), optimal(0.5, true), &optimv1.Result{Objective: 9}
	for k, c := range []struct {
		all  []*optimv1.Result // the last is the run's own
		want float64
	}{{[]*optimv1.Result{low, high}, 2}, {[]*optimv1.Result{global, high}, 0.5}, {[]*optimv1.Result{low, stopped}, 1}, {[]*optimv1.Result{low, nil}, 1}} {
		if got, known := Optimum(c.all[1], c.all); !known || got != c.want {
			t.Errorf("case %d: f* = %v, want %v", k, got, c.want)
		}
	}
	if _, known := Optimum(stopped, []*optimv1.Result{stopped, nil}); known {
		t.Error("f* is known though nothing is optimal")
	}
}

func BenchmarkFrame(b *testing.B) {
	view, run := NewView(NewSubject("triangle", &model.EnclosingBall{Points: triangle()}), true), halvingRun(100_000)
	for b.Loop() {
		view.Frame(run, 160, 48)
	}
}
