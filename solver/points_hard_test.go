package solver_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/optimd/optimd/solver"
	"github.com/optimd/optimd/solver/model"
)

func TestPointsAllTheSame(t *testing.T) {
	for _, point := range [][]float64{{0.1, -7, 3}, {0, 0, 0}, {1e305, 1e-305, 0.3}} {
		for _, copies := range []int{1, 2, 1000} {
			cloud := pointsOf(slices.Repeat([][]float64{point}, copies)...)
			for _, method := range pointsAllMethods {
				ball := pointsOptimum(t, pointsBall(cloud), method)
				if ball.Objective != 0 || !slices.Equal(ball.X, point) || len(ball.Boundary) != copies {
					t.Errorf("%s: radius %v at %v with %d on the boundary", method, ball.Objective, ball.X, len(ball.Boundary))
				}
				nearest := pointsOptimum(t, pointsNearest(cloud, point[0], point[1]+3, point[2]+4), method)
				pointsExpectObjective(t, nearest, 5, 1e-14)
				pointsExpect(t, "x", 0, nearest.X, point...)
			}
		}
	}
}

func TestPointsUnitVectors(t *testing.T) {
	for _, n := range []int{1, 2, 3, 15, 33, 70} {
		cloud := pointsMade(n, n, func(i int, p []float64) { p[i] = 1 })
		for _, method := range pointsAllMethods {
			pointsExpectObjective(t, pointsOptimum(t, pointsBall(cloud), method), math.Sqrt(1-1/float64(n)), pointsAccuracy(method))
			pointsExpectObjective(t, pointsOptimum(t, pointsNearest(cloud), method), 1/math.Sqrt(float64(n)), pointsAccuracy(method))
		}
	}
	// Every tie goes to the lowest index.
	trace, _ := pointsTrace(t, pointsNearest(pointsMade(15, 15, func(i int, p []float64) { p[i] = 1 })), model.Options{Method: "wolfe"})
	for k, it := range trace {
		if it.Basis[k] != int32(k) {
			t.Fatalf("cycle %d has basis %v", k, it.Basis)
		}
	}
}

func TestPointsDegenerateInSpace(t *testing.T) {
	shapes := map[string]func(i int, p []float64){ // each within a unit ball at the origin, and no smaller
		"repeated":   func(i int, p []float64) { p[i%3] = float64(1 - i%2*2) },
		"collinear":  func(i int, p []float64) { p[0] = float64((7*i+3)%61)/30 - 1 },
		"cocircular": func(i int, p []float64) { p[0], p[1] = math.Sincos(float64(i)) },
	}
	for name, fill := range shapes {
		for _, noise := range []float64{0, 1e-15, 1e-13, 1e-12} {
			t.Run(fmt.Sprint(name, noise), func(t *testing.T) {
				for seed := range uint64(10) {
					cloud, random := pointsMade(200, 3, fill), pointsRandom(seed)
					if seed > 0 {
						pointsTurned(random, 3, cloud.Coordinates)
					}
					for k := range cloud.Coordinates {
						cloud.Coordinates[k] += noise * (2*random.Float64() - 1)
					}
					for _, method := range pointsAllMethods {
						result := pointsOptimum(t, pointsBall(cloud), method)
						pointsExpectObjective(t, result, 1, pointsAccuracy(method))
						pointsExpect(t, "centre", 1e-4, result.X, 0, 0, 0)
					}
				}
			})
		}
	}
}

// pointsSlab returns the corners of [−1,1]ⁿ⁻¹ × [−thickness,0], and points inside.
func pointsSlab(seed uint64, n int, thickness float64) model.Points {
	random := pointsRandom(seed)
	return pointsMade(1<<n+50, n, func(i int, p []float64) {
		for j := range p {
			if p[j] = 2*random.Float64() - 1; i >= 50 {
				p[j] = float64((i-50)>>j&1*2 - 1)
			}
		}
		p[n-1] = thickness * (p[n-1] - 1) / 2
	})
}

func TestPointsNearlyFlatHull(t *testing.T) {
	for seed := range uint64(6) {
		n := 2 + int(seed)
		for _, thickness := range []float64{1, 1e-3, 1e-6, 1e-8, 1e-10, 1e-13, 0} {
			for _, height := range []float64{1e6, 1, 1e-4, 1e-7, 1e-8, 3e-9, 1e-11, 0, -thickness / 3} {
				for _, across := range []float64{0, 0.3, 1} { // over the centre, a face, a corner
					cloud, target := pointsSlab(seed, n, thickness), slices.Repeat([]float64{across}, n)
					target[n-1] = height
					pointsTurned(pointsRandom(seed), n, cloud.Coordinates, target)
					for _, method := range pointsExactMethods {
						result := pointsSolve(t, pointsNearest(cloud, target...), model.Options{Method: method}, nil)
						if result.Status != model.Optimal || math.Abs(result.Objective-max(height, 0)) > 1e-11*(1+height) {
							t.Errorf("%s, n=%d, thickness %g, height %g, across %g: %v, %v %s",
								method, n, thickness, height, across, result.Status, result.Objective, result.Message)
						}
					}
				}
			}
		}
	}
}

func TestPointsTargetInTheHull(t *testing.T) {
	cube := pointsSlab(1, 3, 2)
	for name, target := range map[string][]float64{"face": {0.3, 0.1, 0}, "edge": {1, 0.1, 0}, "vertex": {1, -1, -2}, "inside": {0.3, 0.1, -0.7}} {
		for _, method := range pointsExactMethods {
			if result := pointsOptimum(t, pointsNearest(cube, target...), method); result.Objective != 0 || !slices.Equal(result.X, target) {
				t.Errorf("%s, %s: distance %v at %v", name, method, result.Objective, result.X)
			}
		}
		pointsExpectObjective(t, pointsOptimum(t, pointsNearest(cube, target...), "mdm"), 0, 1e-9)
	}
}

func TestPointsMovedAndScaled(t *testing.T) {
	for _, n := range []int{2, 3, 20} {
		cloud, target := pointsGaussian(pointsRandom(3), 60, n), slices.Repeat([]float64{3}, n)
		for k, value := range cloud.Coordinates {
			cloud.Coordinates[k] = math.Round(value*0x1p20) / 0x1p20 // so that a move by 1e8 is exact
		}
		ball, nearest := pointsOptimum(t, pointsBall(cloud), "wolfe"), pointsOptimum(t, pointsNearest(cloud, target...), "wolfe")
		for _, c := range []struct{ scale, shift float64 }{{1, 1e8}, {1e150, 0}, {1e-150, 0}, {1e298, 0}, {1e-300, 0}, {1e-99, 0}, {0x1p500, 1e8 * 0x1p500}} {
			moved := model.Points{Dimension: n, Coordinates: pointsMapped(cloud.Coordinates, c.scale, c.shift)}
			for want, problem := range map[*model.Result]model.Problem{ball: pointsBall(moved), nearest: pointsNearest(moved, pointsMapped(target, c.scale, c.shift)...)} {
				for _, method := range pointsAllMethods {
					got := pointsOptimum(t, problem, method)
					tolerance := 10*pointsAccuracy(method)*c.scale + 1e-15*c.shift
					pointsExpectObjective(t, got, want.Objective*c.scale, tolerance)
					pointsExpect(t, method+"'s x", 10*tolerance, got.X, pointsMapped(want.X, c.scale, c.shift)...)
					if !slices.Equal(got.Support, want.Support) || !slices.Equal(got.Boundary, want.Boundary) {
						t.Errorf("%s, %+v: support %v and boundary %v, want %v and %v", method, c, got.Support, got.Boundary, want.Support, want.Boundary)
					}
				}
			}
		}
	}
}

func TestPointsSubnormal(t *testing.T) {
	for _, size := range []float64{1e-308, 1e-312, 1e-320} {
		cloud, lastBits := pointsOf([]float64{size, 0}, []float64{0, size}, []float64{0, 0}), 1e-9*size+1e-323
		for _, method := range pointsAllMethods {
			pointsExpect(t, method+"'s centre", lastBits, pointsOptimum(t, pointsBall(cloud), method).X, size/2, size/2)
			pointsExpect(t, method+"'s nearest point", lastBits, pointsOptimum(t, pointsNearest(cloud, size, size), method).X, size/2, size/2)
			pointsExpect(t, method+"'s point toward a far target", lastBits, pointsOptimum(t, pointsNearest(cloud, 1, 0.5), method).X, size, 0)
		}
	}
	// No finite scale brings a cloud of two bits near 1. The exact methods must own up to that.
	const least = 2e-323
	ball := pointsBall(pointsOf([]float64{least, 0}, []float64{0, least}, []float64{0, 0}))
	for _, method := range pointsAllMethods {
		if r := pointsSolve(t, ball, model.Options{Method: method}, nil); r.Status != model.NumericalTrouble {
			pointsExpect(t, method+"'s centre", 0, r.X, least/2, least/2)
		}
	}
}

func TestPointsFarTargetOrOutlier(t *testing.T) {
	square := pointsOf([]float64{1, 1}, []float64{-1, 1}, []float64{0.5, 0.9}, []float64{1, -1}, []float64{-1, -1})
	tiny := model.Points{Dimension: 2, Coordinates: pointsMapped(square.Coordinates, 1e-150, 0)}
	for _, method := range pointsAllMethods {
		pointsExpect(t, method+"'s x", 1e-6, pointsOptimum(t, pointsNearest(square, 0.25, 1e8), method).X, 0.25, 1)
		pointsExpect(t, method+"'s x", 1e-160, pointsOptimum(t, pointsNearest(tiny, -1e150, -2e150), method).X, -1e-150, -1e-150)
	}
	// An outlier takes no digits from the answer, though the verifier would allow it.
	square.Coordinates = append([]float64{3, -1e9}, square.Coordinates...)
	for _, method := range pointsExactMethods {
		pointsExpect(t, method+"'s x", 1e-10, pointsOptimum(t, pointsNearest(square, 0.25, 2), method).X, 0.25, 1)
	}
}

func TestPointsBadInput(t *testing.T) {
	type badCloud struct {
		cloud       model.Points
		field, text string
	}
	cases := []badCloud{
		{model.Points{Dimension: 2}, "points.coordinates", "no points"},
		{model.Points{Dimension: 2, Coordinates: []float64{1, 2, 3}}, "points.coordinates", "point 1 has 1 of its 2"},
		{pointsOf([]float64{0, 1e308}, []float64{0, -1e308}), "points.coordinates[3]", "coordinate 1 of point 1 is -1e+308, more than"},
	}
	for _, n := range []int{1, 2, 3, 21} {
		for _, row := range []int{0, 517, 1002} {
			for _, value := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
				cloud := pointsGaussian(pointsRandom(1), 1003, n)
				cloud.At(row)[n-1] = value
				cases = append(cases, badCloud{cloud, fmt.Sprintf("points.coordinates[%d]", row*n+n-1), fmt.Sprintf("coordinate %d of point %d is %v", n-1, row, value)})
			}
		}
	}
	for _, c := range cases {
		for _, problem := range []model.Problem{pointsBall(c.cloud), pointsNearest(c.cloud)} {
			for _, method := range pointsAllMethods {
				_, err := solver.Solve(context.Background(), problem, model.Options{Method: method}, nil)
				if input, ok := errors.AsType[*model.InputError](err); !ok || input.Field != c.field || !strings.Contains(input.Reason, c.text) {
					t.Errorf("%s: got %v, want %s: %s", method, err, c.field, c.text)
				}
			}
		}
	}
}
