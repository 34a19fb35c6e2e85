package solver_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/optimd/optimd/solver"
	"github.com/optimd/optimd/solver/model"
)

// pointsLarge returns both problems on a cloud that is large enough to share out.
func pointsLarge(m, n int) []model.Problem {
	cloud := pointsGaussian(pointsRandom(5), m, n)
	return []model.Problem{pointsBall(cloud), pointsNearest(cloud, slices.Repeat([]float64{5 / math.Sqrt(float64(n))}, n)...)}
}

// pointsSliver takes MDM about 10⁸ steps for each digit.
var pointsSliver = pointsNearest(pointsOf([]float64{-1, 0}, []float64{1, 0}, []float64{0, 1e-4}), 0.3, 5e-5)

func TestPointsAnswerIgnoresThreadsAndObserver(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	for _, problem := range slices.Concat(pointsLarge(200_000, 3), pointsLarge(500, 1100)) {
		for _, method := range pointsAllMethods {
			options := model.Options{Method: method, MaxIterations: 20, Threads: 1}
			alone := pointsSolve(t, problem, options, nil)
			options.Threads = 4
			_, watched := pointsTrace(t, problem, options)
			if watched.SolveTime = alone.SolveTime; !reflect.DeepEqual(alone, watched) {
				t.Errorf("%s, %v: %v on one thread, %v on four", method, problem.Kind(), alone.Objective, watched.Objective)
			}
		}
	}
}

func TestPointsIteratesDescribeThemselves(t *testing.T) {
	cloud := pointsGaussian(pointsRandom(2), 300, 200)
	target := slices.Repeat([]float64{0.1}, 200)
	for _, method := range pointsAllMethods {
		for _, problem := range []model.Problem{pointsBall(cloud), pointsNearest(cloud, target...)} {
			ball := problem.Kind() == model.KindEnclosingBall
			trace, _ := pointsTrace(t, problem, model.Options{Method: method, FullDetail: true, MaxIterations: 150})
			for k, it := range trace {
				mix, square := make([]float64, 200), 0.0
				for at, i := range it.Basis {
					for j, value := range cloud.At(int(i)) {
						mix[j] += it.Weights[at] * value
						if ball {
							square += it.Weights[at] * (value - it.X[j]) * (value - it.X[j])
						} else if at == 0 {
							square += (it.X[j] - target[j]) * (it.X[j] - target[j])
						}
					}
				}
				pointsExpect(t, method+"'s x_k", 1e-12, it.X, mix...)
				pointsExpect(t, method+"'s objective", 1e-12, []float64{it.Objective}, math.Sqrt(square))
				if change := it.Objective - trace[max(k-1, 0)].Objective; ball && change < -1e-12 || !ball && change > 1e-12 {
					t.Fatalf("%s: iteration %d changed the objective by %v", method, k, change)
				}
			}
			trace, _ = pointsTrace(t, problem, model.Options{Method: method, MaxIterations: 150})
			for _, it := range trace {
				if it.X != nil || (it.Weights != nil) != (len(it.Basis) <= 64) {
					t.Fatalf("%s: %d coordinates and %d weights for a basis of %d", method, len(it.X), len(it.Weights), len(it.Basis))
				}
			}
		}
	}
}

func TestPointsLimitsKeepTheBestPoint(t *testing.T) {
	for _, problem := range pointsLarge(400, 100) {
		best := pointsOptimum(t, problem, "auto").Objective
		for _, method := range pointsAllMethods {
			limited := pointsSolve(t, problem, model.Options{Method: method, MaxIterations: 1}, nil)
			ctx, cancel := context.WithCancel(context.Background())
			stopped, err := solver.Solve(ctx, problem, model.Options{Method: method}, pointsWatcher(func(it *model.Iterate) {
				if it.Iteration == 1 {
					cancel()
				}
			}))
			if cancel(); err != nil {
				t.Fatal(err)
			}
			if limited.Status != model.IterationLimit || limited.Iterations != 1 || stopped.Status != model.Stopped || stopped.Iterations > 2 {
				t.Errorf("%s: %v after %d iterations, %v after %d", method, limited.Status, limited.Iterations, stopped.Status, stopped.Iterations)
			}
			if !limited.Feasible || !stopped.Feasible || limited.Objective <= best || stopped.Objective <= best {
				t.Errorf("%s: objectives %v and %v against the optimum %v", method, limited.Objective, stopped.Objective, best)
			}
		}
	}
}

func TestPointsLooseTolerance(t *testing.T) {
	for _, problem := range pointsLarge(400, 100) {
		for _, method := range pointsAllMethods {
			full := pointsOptimum(t, problem, method)
			for _, tolerance := range []float64{0.5, 1e-2, 1e-5} {
				loose := pointsSolve(t, problem, model.Options{Method: method, Tolerance: tolerance}, nil)
				saved := loose.Iterations < full.Iterations || method == "auto" // it needs only a few anyway
				if loose.Status != model.Optimal || tolerance == 0.5 && !saved {
					t.Errorf("%s at %g: %v after %d of %d iterations: %s", method, tolerance, loose.Status, loose.Iterations, full.Iterations, loose.Message)
				}
				pointsExpectObjective(t, loose, full.Objective, 15*tolerance)
			}
		}
	}
}

func TestPointsRefusedMemory(t *testing.T) {
	refusal := errors.New("no room")
	for _, method := range pointsAllMethods {
		options := model.Options{Method: method, Reserve: func(int64) error { return refusal }}
		if _, err := solver.Solve(context.Background(), pointsLarge(3000, 200)[0], options, nil); !errors.Is(err, refusal) {
			t.Errorf("%s: got %v", method, err)
		}
	}
}

func TestMDMStreamsAMillionIterates(t *testing.T) {
	var count int64
	result := pointsSolve(t, pointsSliver, model.Options{Method: "mdm", MaxIterations: 1_000_000}, pointsWatcher(func(it *model.Iterate) {
		if it.Iteration == count {
			count++
		}
	}))
	if result.Status != model.IterationLimit || count != 1_000_001 {
		t.Errorf("%v after %d iterates in order", result.Status, count)
	}
}

func TestMDMSaysThatItFellShort(t *testing.T) {
	slow := pointsSolve(t, pointsSliver, model.Options{Method: "mdm"}, nil)
	if slow.Status != model.Stalled || !strings.Contains(slow.Message, "did not halve") || !slow.Feasible {
		t.Errorf("ended %v: %s", slow.Status, slow.Message)
	}
	tooFine := pointsSolve(t, pointsLarge(30, 10)[0], pointsMDM("first", "1e-40"), nil)
	if tooFine.Status != model.Stalled || !strings.Contains(tooFine.Message, "rounding") {
		t.Errorf("ended %v: %s", tooFine.Status, tooFine.Message)
	}
}
