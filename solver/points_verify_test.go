package solver_test

import (
	"context"
	"math"
	"strings"
	"testing"

	"github.com/optimd/optimd/solver"
	"github.com/optimd/optimd/solver/model"
)

func pointsRefused(t *testing.T, problem model.Problem, r *model.Result, reason string) {
	t.Helper()
	verdict, err := solver.Verify(problem, r, 0)
	if err != nil || verdict.Verified || !strings.Contains(verdict.Reason, reason) {
		t.Errorf("got %+v, %v; want a refusal for %q", verdict, err, reason)
	}
}

func TestVerifyRefusesSpoiltPointResults(t *testing.T) {
	for _, scale := range []float64{1, 1e150, 1e-150, 1e-290} {
		cloud := pointsOf([]float64{-1, 0}, []float64{1, 0}, []float64{0, -0.5}, []float64{0.2, -0.1})
		cloud.Coordinates = pointsMapped(cloud.Coordinates, scale, 0)
		for _, problem := range []model.Problem{pointsBall(cloud), pointsNearest(cloud, 0, scale)} {
			if verdict, _ := solver.Verify(problem, pointsOptimum(t, problem, "wolfe"), 0); !verdict.Verified {
				t.Fatalf("scale %g: the optimum is refused: %s", scale, verdict.Reason)
			}
			for reason, spoil := range map[string]func(r *model.Result){
				"x has 1 entries":   func(r *model.Result) { r.X = r.X[:1] },
				"x[1] is NaN":       func(r *model.Result) { r.X[1] = math.NaN() },
				"support is empty":  func(r *model.Result) { r.Support = nil },
				"weights has 1":     func(r *model.Result) { r.Weights = r.Weights[:1] },
				"weights[0] is NaN": func(r *model.Result) { r.Weights[0] = math.NaN() },
				"support[0] is -1":  func(r *model.Result) { r.Support[0] = -1 },
				"support[1] is 4":   func(r *model.Result) { r.Support[1] = 4 },
				"is negative":       func(r *model.Result) { r.Weights = []float64{1.5, -0.5} },
				"weights sum to":    func(r *model.Result) { r.Weights[0] += 2e-9 },
				"off the combinat":  func(r *model.Result) { r.X[1] += 5e-9 * scale },
				"never infeasible":  func(r *model.Result) { r.Status = model.Infeasible },
				"gap of":            func(r *model.Result) { r.X[0], r.Weights = 6e-9*scale, []float64{0.5 - 3e-9, 0.5 + 3e-9} },
			} {
				result := pointsOptimum(t, problem, "wolfe")
				spoil(result)
				pointsRefused(t, problem, result, reason)
			}
		}
	}
}

// The optimum of a cloud is refused once a point sticks out of it, wherever that is listed.
func TestVerifySeesEveryPoint(t *testing.T) {
	for _, n := range []int{2, 3, 9} {
		for _, at := range []int{2, 255, 256, 700, 702} {
			for _, height := range []float64{1, 1e-7} {
				cloud, target := pointsMade(703, n, func(_ int, p []float64) { p[1] = -0.5 }), make([]float64, n)
				copy(cloud.At(0), []float64{-1, 0})
				copy(cloud.At(1), []float64{1, 0})
				target[1] = height
				ball, nearest := pointsBall(cloud), pointsNearest(cloud, target...)
				ballResult, nearestResult := pointsOptimum(t, ball, "auto"), pointsOptimum(t, nearest, "auto")
				cloud.At(at)[1] = 5e-9
				pointsRefused(t, nearest, nearestResult, "gap of")
				cloud.At(at)[1] = 1 + 5e-9
				pointsRefused(t, ball, ballResult, "gap of")
				cloud.At(at)[n-1] = math.NaN()
				pointsRefused(t, ball, ballResult, "is NaN")
				pointsRefused(t, nearest, nearestResult, "is NaN")
			}
		}
	}
}

// So near a face, the check must work out the face's normal, which can take long.
func TestPointsCheckEndsWithTheSolve(t *testing.T) {
	cloud, target := pointsSlab(1, 4, 1), []float64{0.3, 0.3, 0.3, 1e-8}
	pointsTurned(pointsRandom(1), 4, cloud.Coordinates, target)
	problem := pointsNearest(cloud, target...)
	steps := pointsOptimum(t, problem, "wolfe").Iterations
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	result, err := solver.Solve(ctx, problem, model.Options{Method: "wolfe"}, pointsWatcher(func(it *model.Iterate) {
		if it.Iteration == steps {
			stop()
		}
	}))
	if err != nil || result.Status != model.Stopped || !result.Feasible || !strings.Contains(result.Message, "before its answer was checked") {
		t.Errorf("got %+v, %v", result, err)
	}
}
