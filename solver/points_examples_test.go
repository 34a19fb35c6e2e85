package solver_test

import (
	"math"
	"slices"
	"testing"

	"github.com/optimd/optimd/solver/model"
)

// pointsCycle is what a cycle of Wolfe's method must show.
type pointsCycle struct {
	step       model.WolfeStep
	theta      float64
	basis      []int32
	weights, x []float64
	gap        float64
}

func pointsExpectCycles(t *testing.T, problem model.Problem, want []pointsCycle) ([]model.Iterate, *model.Result) {
	t.Helper()
	trace, result := pointsTrace(t, problem, model.Options{Method: "wolfe"})
	if len(trace) != len(want) || result.Status != model.Optimal {
		t.Fatalf("ended %v with %d iterates, want %d", result.Status, len(trace), len(want))
	}
	for k, w := range want {
		it := trace[k]
		if step := *it.Detail.(*model.WolfeStep); step != w.step || !slices.Equal(it.Basis, w.basis) {
			t.Fatalf("cycle %d: got %+v with basis %v, want %+v with %v", k, step, it.Basis, w.step, w.basis)
		}
		pointsExpect(t, "weights", 1e-14, it.Weights, w.weights...)
		pointsExpect(t, "x", 1e-14, it.X, w.x...)
		pointsExpect(t, "θ, ‖x‖ and gap", 1e-13, []float64{it.Step, it.XNorm, it.Gap}, w.theta, math.Hypot(w.x[0], w.x[1]), w.gap)
	}
	pointsExpect(t, "the result's x", 1e-14, result.X, want[len(want)-1].x...)
	return trace, result
}

func pointsMajor(entering int32) model.WolfeStep {
	return model.WolfeStep{Entering: entering, Leaving: model.NoIndex}
}

func TestWolfeOnFourCorners(t *testing.T) {
	cloud := pointsOf([]float64{1, 1}, []float64{-1, 1}, []float64{1, 2}, []float64{-1, 2})
	pointsExpectCycles(t, pointsNearest(cloud), []pointsCycle{
		{pointsMajor(model.NoIndex), 0, []int32{0}, []float64{1}, []float64{1, 1}, 2},
		{pointsMajor(1), 1, []int32{0, 1}, []float64{0.5, 0.5}, []float64{0, 1}, 0},
	})
}

func TestWolfeDropsAPoint(t *testing.T) {
	cloud := pointsOf([]float64{0, 2}, []float64{3, 0}, []float64{-2, 1})
	_, result := pointsExpectCycles(t, pointsNearest(cloud), []pointsCycle{
		{pointsMajor(model.NoIndex), 0, []int32{0}, []float64{1}, []float64{0, 2}, 4},
		{pointsMajor(1), 1, []int32{0, 1}, []float64{9. / 13, 4. / 13}, []float64{12. / 13, 18. / 13}, 42. / 13},
		{model.WolfeStep{Minor: true, Entering: 2, Leaving: 0}, 21. / 34, []int32{1, 2}, []float64{8. / 17, 9. / 17}, []float64{6. / 17, 9. / 17}, 168. / 289},
		{pointsMajor(model.NoIndex), 1, []int32{1, 2}, []float64{11. / 26, 15. / 26}, []float64{3. / 26, 15. / 26}, 0},
	})
	pointsExpectObjective(t, result, 0.5883484054, 1e-10)
}

// A fourth point in the plane is affinely dependent on three. Weight moves along the
// dependency, which raises R_k and leaves x where it is.
func TestWolfeExchangesADependentPoint(t *testing.T) {
	cloud := pointsOf([]float64{0, 5}, []float64{4, -3}, []float64{-4.5, -2}, []float64{5, 1.5})
	trace, result := pointsTrace(t, pointsBall(cloud), model.Options{Method: "wolfe"})
	at := slices.IndexFunc(trace, func(it model.Iterate) bool { return it.Detail.(*model.WolfeStep).Entering == 3 })
	before, after := trace[at-1], trace[at]
	if step := after.Detail.(*model.WolfeStep); len(before.Basis) != 3 || len(after.Basis) != 3 || !step.Minor {
		t.Fatalf("basis %v became %v by %+v", before.Basis, after.Basis, step)
	}
	pointsExpect(t, "x", 1e-13, after.X, before.X...)
	if after.Objective <= before.Objective {
		t.Errorf("R_k went from %v to %v", before.Objective, after.Objective)
	}
	pointsExpectObjective(t, result, pointsOptimum(t, pointsBall(cloud), "mdm").Objective, 1e-8)
}

func pointsPolygon(corners int, radius float64) model.Points {
	return pointsMade(corners, 2, func(i int, p []float64) {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(corners))
		p[0], p[1] = radius*cos, radius*sin
	})
}

func pointsMDM(start, delta string) model.Options {
	return model.Options{Method: "mdm", Parameters: map[string]string{"start": start, "delta": delta}}
}

func TestMDMOnTheTriangle(t *testing.T) {
	triangle := pointsBall(pointsOf([]float64{0, 2}, []float64{-math.Sqrt(3), -1}, []float64{math.Sqrt(3), -1}))
	for _, c := range []struct {
		start           string
		deltas, radii   []float64
		pairs           [][2]int32
		lengths         []float64
		steps           int64
		truncatedAtStep []int
	}{
		{"first", []float64{6, 3, 1.5, 0.75, 0.375}, []float64{0, 1.732051, 1.936492, 1.984313, 1.996090},
			[][2]int32{{1, 0}, {2, 0}, {0, 1}}, []float64{0.5, 0.25, 0.125}, 18, nil},
		{"added-centroid", []float64{2, 3, 3, 1.5, 0.75}, []float64{0, 1, 1.322876, 1.936492, 1.984313},
			[][2]int32{{0, 3}, {1, 0}, {2, 3}}, []float64{0.5, 0.25, 0.5}, 19, []int{2}},
		{"centroid", []float64{0}, []float64{2}, nil, nil, 0, nil},
	} {
		t.Run(c.start, func(t *testing.T) {
			trace, result := pointsTrace(t, triangle, pointsMDM(c.start, "2.5e-5"))
			if result.Status != model.Optimal || result.Iterations != c.steps {
				t.Fatalf("%v after %d steps, want %d: %s", result.Status, result.Iterations, c.steps, result.Message)
			}
			var truncated []int
			for k, it := range trace {
				step := it.Detail.(*model.MDMStep)
				if k < len(c.deltas) {
					pointsExpect(t, "Δ", 1e-13, []float64{step.Delta}, c.deltas[k])
					pointsExpect(t, "R_k", 5e-7, []float64{step.Radius, it.Objective}, c.radii[k], c.radii[k])
				}
				if k < len(c.pairs) && ([2]int32{step.Entering, step.Leaving} != c.pairs[k] || math.Abs(it.Step-c.lengths[k]) > 1e-14) {
					t.Errorf("step %d is %+v of length %v", k, step, it.Step)
				}
				if step.Truncated {
					truncated = append(truncated, k)
				}
				if it.XNorm*it.XNorm > step.Delta+1e-14 {
					t.Errorf("step %d: ‖x − x*‖ = %v exceeds √Δ for Δ = %v", k, it.XNorm, step.Delta)
				}
			}
			if !slices.Equal(truncated, c.truncatedAtStep) {
				t.Errorf("truncated at %v, want %v", truncated, c.truncatedAtStep)
			}
			pointsExpect(t, "weights", 1e-5, result.Weights, 1./3, 1./3, 1./3)
			pointsExpect(t, "centre", 1e-4, result.X, 0, 0)
			pointsExpectObjective(t, result, 2, 2.5e-5)
			if all := []int32{0, 1, 2}; !slices.Equal(result.Support, all) || !slices.Equal(result.Boundary, all) {
				t.Errorf("support %v, boundary %v", result.Support, result.Boundary)
			}
		})
	}
}

func TestBoundaryTellsACosphericalSet(t *testing.T) {
	options := []model.Options{{}, {Method: "wolfe"}, {Method: "mdm"}, pointsMDM("first", "2.5e-5"), pointsMDM("added-centroid", "2.5e-5")}
	for _, inner := range []int{0, 10, 100} {
		cloud, random := pointsPolygon(9, 2), pointsRandom(1)
		for range inner {
			radius, angle := 1.9*math.Sqrt(random.Float64()), 2*math.Pi*random.Float64()
			cloud.Coordinates = append(cloud.Coordinates, radius*math.Cos(angle), radius*math.Sin(angle))
		}
		for _, o := range options {
			result := pointsSolve(t, pointsBall(cloud), o, nil)
			if result.Status != model.Optimal || !slices.Equal(result.Boundary, []int32{0, 1, 2, 3, 4, 5, 6, 7, 8}) {
				t.Errorf("%d inside, %+v: %v with boundary %v", inner, o, result.Status, result.Boundary)
			}
			pointsExpectObjective(t, result, 2, 2.5e-5)
		}
	}
}

func TestMDMInADisc(t *testing.T) {
	for _, m := range []int{10, 100} {
		random := pointsRandom(uint64(m))
		cloud := pointsMade(m, 2, func(_ int, p []float64) {
			radius, angle := math.Sqrt(random.Float64()), 2*math.Pi*random.Float64()
			p[0], p[1] = radius*math.Cos(angle), radius*math.Sin(angle)
		})
		for _, problem := range []model.Problem{pointsBall(cloud), pointsNearest(cloud, 1, 0.7), pointsNearest(cloud, 0.1, 0)} {
			exact := pointsOptimum(t, problem, "wolfe")
			for _, start := range []string{"first", "centroid", "added-centroid"} {
				for _, delta := range []string{"1e3", "0.1", "2.5e-5", "1e-12"} {
					trace, result := pointsTrace(t, problem, pointsMDM(start, delta))
					if result.Status != model.Optimal {
						t.Fatalf("%s, delta %s: %v: %s", start, delta, result.Status, result.Message)
					}
					for _, it := range trace {
						miss := math.Hypot(it.X[0]-exact.X[0], it.X[1]-exact.X[1])
						if estimate := it.Detail.(*model.MDMStep).Delta; miss*miss > estimate+1e-14 {
							t.Fatalf("%s, step %d: ‖x − x*‖² = %v, but Δ = %v", start, it.Iteration, miss*miss, estimate)
						}
					}
					pointsExpect(t, "the result's x", 1e-13, result.X, trace[len(trace)-1].X...)
				}
			}
		}
	}
}
