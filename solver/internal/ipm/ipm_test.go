package ipm

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/optimd/optimd/solver/internal/planted"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/internal/verify"
	"github.com/optimd/optimd/solver/model"
)

var seeds = flag.Uint64("seeds", 300, "the number of planted problems of each kind")

var inf = math.Inf(1)

func control(options model.Options) *run.Control { return run.New(context.Background(), options, nil) }

func matrix(columns int, rows ...[]float64) model.Matrix {
	var is, js []int32
	var values []float64
	for i, row := range rows {
		for j, v := range row {
			is, js, values = append(is, int32(i)), append(js, int32(j)), append(values, v)
		}
	}
	return model.NewMatrix(len(rows), columns, is, js, values)
}

// small is a problem written out densely. Each row is its lower bound, its entries and
// its upper bound. Variables are nonnegative unless bounds are given.
type small struct {
	maximize     bool
	constant     float64
	cost         []float64
	q, rows      [][]float64
	lower, upper []float64
}

func (s small) qp() *model.QP {
	n := len(s.cost)
	qp := &model.QP{LP: model.LP{Maximize: s.maximize, Constant: s.constant, Cost: s.cost}}
	if qp.Variables.Lower, qp.Variables.Upper = s.lower, s.upper; s.lower == nil {
		qp.Variables.Lower, qp.Variables.Upper = make([]float64, n), slices.Repeat([]float64{inf}, n)
	}
	var entries [][]float64
	for _, row := range s.rows {
		qp.Rows.Lower, qp.Rows.Upper = append(qp.Rows.Lower, row[0]), append(qp.Rows.Upper, row[n+1])
		entries = append(entries, row[1:n+1])
	}
	if qp.A = matrix(n, entries...); s.q != nil {
		qp.Q = matrix(n, s.q...)
	}
	return qp
}

// check solves qp and returns how the result differs from the one wanted.
func check(qp *model.QP, config Config, status model.Status, objective float64) error {
	r, err := Solve(control(model.Options{MaxIterations: 1000}), qp, config)
	switch {
	case err != nil:
		return err
	case r.Status != status:
		return fmt.Errorf("the status is %v, want %v", r.Status, status)
	case status == model.Optimal && !(math.Abs(r.Objective-objective) <= 5e-7*(1+math.Abs(objective))):
		return fmt.Errorf("the objective is %.12g, want %.12g", r.Objective, objective)
	}
	return verify.Result(qp, r, 0)
}

func kleeMinty(n int) small {
	s := small{maximize: true}
	for i := range n {
		row := make([]float64, n+2)
		for j := range i {
			row[1+j] = math.Pow(2, float64(i-j+1))
		}
		row[0], row[1+i], row[n+1] = -inf, 1, math.Pow(5, float64(i+1))
		s.cost, s.rows = append(s.cost, math.Pow(2, float64(n-1-i))), append(s.rows, row)
	}
	return s
}

func TestKnownAnswers(t *testing.T) {
	type v = []float64
	type m = [][]float64
	for name, test := range map[string]struct {
		problem   small
		status    model.Status
		objective float64
	}{
		"no variables":   {small{constant: 7}, model.Optimal, 7},
		"no rows":        {small{maximize: true, cost: v{1}}, model.Unbounded, 0},
		"free variable":  {small{cost: v{1}, lower: v{-inf}, upper: v{inf}}, model.Unbounded, 0},
		"ray in a plane": {small{cost: v{1, 0, -2}, rows: m{{-3, 1, 1, -1, -3}}}, model.Unbounded, 0},
		"infeasible with a ray": {
			small{cost: v{-1, 0}, rows: m{{2, 0, 1, inf}, {-inf, 0, 1, 1}}, lower: v{0, -inf}, upper: v{inf, inf}}, model.Infeasible, 0},
		"all fixed":  {small{cost: v{1, 0}, rows: m{{-inf, 2, -1, 4}}, lower: v{3, 1}, upper: v{3, 1}}, model.Infeasible, 0},
		"empty row":  {small{cost: v{1}, rows: m{{5, 0, 5}}}, model.Infeasible, 0},
		"no freedom": {small{cost: v{1, 1}, rows: m{{4, 1, 1, 4}, {2, 1, -1, 2}, {8, 2, 2, 8}}, lower: v{-inf, -inf}, upper: v{inf, inf}}, model.Optimal, 4},
		"Beale": {small{cost: v{-0.75, 150, -0.02, 6},
			rows: m{{-inf, 0.25, -60, -0.04, 9, 0}, {-inf, 0.5, -90, -0.02, 3, 0}, {-inf, 0, 0, 1, 0, 1}}}, model.Optimal, -0.05},
		"Klee-Minty": {kleeMinty(20), model.Optimal, math.Pow(5, 20)},
		"singular Q": {small{cost: v{0, 1}, q: m{{4}, {0, 0}}, rows: m{{50000, 600, 1, inf}, {20000, 300, 1, inf}}}, model.Optimal, 125000.0 / 9},
		"concave maximum with a fixed variable": {
			small{maximize: true, cost: v{0, 1}, q: m{{-2}, {1, -2}}, lower: v{-inf, 2}, upper: v{5, 2}}, model.Optimal, -1},
		"unbounded in the kernel of Q": {small{cost: v{-1, 0}, q: m{{1}, {-1, 1}}}, model.Unbounded, 0},
		"bounded by Q alone":           {small{cost: v{-1e6}, q: m{{1e-3}}}, model.Optimal, -5e14},
		"idle huge bounds":             {small{cost: v{1, 2}, rows: m{{1, 1, 1, 1e15}}, lower: v{-1e12, 0}, upper: v{1e12, 1e18}}, model.Optimal, 1},
		"active huge bound":            {small{cost: v{-1, 1}, rows: m{{-inf, 1, -2, 1e12}}, lower: v{0, 0}, upper: v{inf, 1e15}}, model.Optimal, -1.001e15},
	} {
		for _, safe := range []bool{false, true} {
			if err := check(test.problem.qp(), Config{Safe: safe}, test.status, test.objective); err != nil {
				t.Errorf("%s, safe %t: %v", name, safe, err)
			}
		}
	}
}

// withCurvature adds a free variable u and the term ½(u − x₀ − x_last)², which u can
// always make zero.
func withCurvature(lp *model.LP) *model.QP {
	qp, n, sense := &model.QP{LP: *lp}, int32(len(lp.Cost)), 1.0
	if lp.Maximize {
		sense = -1
	}
	qp.Cost, qp.A.Start, qp.A.Columns = append(lp.Cost, 0), append(lp.A.Start, lp.A.Start[n]), int(n+1)
	qp.Variables = model.Variables{Lower: append(lp.Variables.Lower, -inf), Upper: append(lp.Variables.Upper, inf)}
	var rows, columns []int32
	var values []float64
	variables, signs := []int32{0, n - 1, n}, []float64{-1, -1, 1}
	for k, i := range variables {
		for l, j := range variables {
			if i >= j {
				rows, columns, values = append(rows, i), append(columns, j), append(values, sense*signs[k]*signs[l])
			}
		}
	}
	qp.Q = model.NewMatrix(int(n+1), int(n+1), rows, columns, values)
	return qp
}

func TestPlantedProblems(t *testing.T) {
	for seed := range *seeds {
		size, config := []int{3, 8, 20, 60}[seed%4], Config{Safe: seed%5 == 0}
		expect := func(kind string, qp *model.QP, status model.Status, objective float64) {
			if err := check(qp, config, status, objective); err != nil {
				t.Errorf("%s, seed %d: %v", kind, seed, err)
			}
		}
		lp, objective := planted.Optimal(seed, size)
		expect("LP", lp.QP(), model.Optimal, objective)
		qp, objective := planted.OptimalQP(seed, size)
		expect("QP", qp, model.Optimal, objective)
		lp = planted.Infeasible(seed, size)
		expect("infeasible LP", lp.QP(), model.Infeasible, 0)
		expect("infeasible QP", withCurvature(lp), model.Infeasible, 0)
		lp = planted.Unbounded(seed, size)
		expect("unbounded LP", lp.QP(), model.Unbounded, 0)
		expect("unbounded QP", withCurvature(lp), model.Unbounded, 0)
	}
}

// convexFit returns the fit of a convex sequence to n samples of a concave parabola,
// whose rows have a condition of n². The best fit is the mean.
func convexFit(n int, height float64) (*model.QP, float64) {
	qp := &model.QP{}
	var rows, columns, diagonal []int32
	var values []float64
	var mean float64
	for j := range int32(n) {
		at := float64(j) / float64(n-1)
		sample := 4 * height * at * (1 - at)
		qp.Cost, qp.Constant, mean = append(qp.Cost, -sample), qp.Constant+sample*sample/2, mean+sample/float64(n)
		if diagonal = append(diagonal, j); j >= 2 {
			rows, columns, values = append(rows, j-2, j-2, j-2), append(columns, j-2, j-1, j), append(values, 1, -2, 1)
		}
	}
	qp.A, qp.Q = model.NewMatrix(n-2, n, rows, columns, values), model.NewMatrix(n, n, diagonal, diagonal, slices.Repeat([]float64{1}, n))
	qp.Variables = model.Variables{Lower: slices.Repeat([]float64{-inf}, n), Upper: slices.Repeat([]float64{inf}, n)}
	qp.Rows = model.Rows{Lower: make([]float64, n-2), Upper: slices.Repeat([]float64{inf}, n-2)}
	return qp, qp.Constant - float64(n)*mean*mean/2
}

func TestTinyResidualsDoNotPassForOptimal(t *testing.T) {
	// The samples themselves break no row by more than 1e-6.
	for n, height := range map[int]float64{3000: 1, 8000: 1, 6000: 0.002} {
		qp, objective := convexFit(n, height)
		if err := check(qp, Config{}, model.Optimal, objective); err != nil {
			t.Errorf("%d samples: %v", n, err)
		}
	}
}

// covering returns a random covering LP with columns of the given length, and one that
// is in every row if dense is set.
func covering(m, n, length int, dense bool) *model.QP {
	random := rand.New(rand.NewPCG(1, 1))
	qp := &model.QP{}
	var rows, columns []int32
	var values []float64
	for j := range int32(n) {
		qp.Cost = append(qp.Cost, 1+random.Float64())
		rows, columns, values = append(rows, j%int32(m)), append(columns, j), append(values, 1)
		for range length - 1 {
			rows, columns, values = append(rows, random.Int32N(int32(m))), append(columns, j), append(values, 1)
		}
	}
	for i := int32(0); dense && i < int32(m); i++ {
		rows, columns, values = append(rows, i), append(columns, 0), append(values, random.Float64()/10)
	}
	qp.A = model.NewMatrix(m, n, rows, columns, values)
	qp.Variables = model.Variables{Lower: make([]float64, n), Upper: slices.Repeat([]float64{inf}, n)}
	qp.Rows = model.Rows{Lower: slices.Repeat([]float64{1}, m), Upper: slices.Repeat([]float64{inf}, m)}
	return qp
}

func TestDenseColumnStaysOutOfTheNormalEquations(t *testing.T) {
	const m = 3000
	c := control(model.Options{})
	p, err := Prepare(c, covering(m, m, 2, true), Config{})
	if err != nil || p.Entries() > 5*m {
		t.Fatalf("the factor has %d entries; error %v", p.Entries(), err)
	}
	if r, err := p.Solve(c); err != nil || r.Status != model.Optimal {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestAnswerDoesNotDependOnThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	qp := covering(400, 9000, 20, false)
	one, _ := Solve(control(model.Options{Threads: 1, MaxIterations: 4}), qp, Config{})
	three, _ := Solve(control(model.Options{Threads: 3, MaxIterations: 4}), qp, Config{})
	if len(one.X) == 0 || !slices.Equal(one.X, three.X) || !slices.Equal(one.RowDuals, three.RowDuals) {
		t.Error("one thread and three give different points")
	}
}

// watcher hands each iterate to a function.
type watcher func(*model.Iterate)

func (watcher) Started(model.Started)       {}
func (w watcher) Iterate(it *model.Iterate) { w(it) }

func TestTraceEndsAtTheAnswer(t *testing.T) {
	qp, _ := planted.OptimalQP(7, 30)
	var trace []model.Iterate
	keep := watcher(func(it *model.Iterate) { trace = append(trace, *it) })
	r, _ := Solve(run.New(context.Background(), model.Options{FullDetail: true}, keep), qp, Config{})
	unwatched, _ := Solve(control(model.Options{}), qp, Config{})
	last := trace[len(trace)-1]
	if !slices.Equal(last.X, r.X) || !slices.Equal(last.RowDuals, r.RowDuals) || !slices.Equal(r.X, unwatched.X) {
		t.Errorf("the trace ends at %v; the answers are %v and %v", last.X, r.X, unwatched.X)
	}
	for k, it := range trace {
		step := it.Detail.(*model.InteriorStep)
		if it.Iteration != int64(k) || !(step.Mu > 0) || k > 0 && !(step.PrimalStep > 0 && step.DualStep <= 1 && step.Sigma <= 1) {
			t.Errorf("iterate %d is %+v with %+v", k, it, step)
		}
	}
}

func TestLimitsLeaveTheBestPoint(t *testing.T) {
	qp := covering(50, 200, 4, false)
	r, err := Solve(control(model.Options{MaxIterations: 2}), qp, Config{})
	if err != nil || r.Status != model.IterationLimit || len(r.X) != 200 {
		t.Errorf("at the iteration limit: %+v, %v", r, err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	c := run.New(ctx, model.Options{}, watcher(func(it *model.Iterate) {
		if it.Iteration == 3 {
			cancel()
		}
	}))
	if r, err = Solve(c, qp, Config{}); err != nil || r.Status != model.Stopped || len(r.X) != 200 || c.Iterations() != 3 {
		t.Errorf("after a stop: %+v, %v", r, err)
	}
	if r, err = Solve(c, qp, Config{}); err != nil || r.Status != model.Stopped {
		t.Errorf("after a stop before the start: %+v, %v", r, err)
	}
}

func TestRefusedMemoryIsAnError(t *testing.T) {
	full := errors.New("full")
	c := control(model.Options{Reserve: func(int64) error { return full }})
	if _, err := Solve(c, covering(50, 200, 4, false), Config{}); !errors.Is(err, full) {
		t.Errorf("got %v, want the refusal", err)
	}
}

func TestConvex(t *testing.T) {
	// ones(n) − shift·I has the eigenvalues n − shift and −shift.
	ones := func(n int, shift float64) (q [][]float64) {
		for i := range n {
			q = append(q, append(slices.Repeat([]float64{1}, i), 1-shift))
		}
		return q
	}
	for name, test := range map[string]struct {
		q                [][]float64
		maximize, convex bool
	}{
		"zero":                 {[][]float64{{0}}, false, true},
		"diagonal, inside":     {[][]float64{{1}, {0, -0.9e-5}}, false, true},
		"diagonal, outside":    {[][]float64{{1}, {0, -1.1e-5}}, false, false},
		"bilinear":             {[][]float64{{0}, {1, 0}}, false, false},
		"singular":             {ones(20, 0), false, true},
		"dense, inside":        {ones(20, 19e-5), false, true},
		"dense, outside":       {ones(20, 21e-5), false, false},
		"convex maximisation":  {ones(3, 0), true, false},
		"concave maximisation": {[][]float64{{-1}, {2, -4}}, true, true},
	} {
		qp := small{maximize: test.maximize, cost: make([]float64, len(test.q)), q: test.q}.qp()
		if got, err := Convex(control(model.Options{}), qp); err != nil || got != test.convex {
			t.Errorf("%s: got %t, %v", name, got, err)
		}
	}
}
