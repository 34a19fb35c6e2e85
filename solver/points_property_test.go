package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/optimd/optimd/solver/model"
)

// pointsAwkward returns a random cloud of one of several kinds that strain a factor.
func pointsAwkward(random *rand.Rand) (cloud model.Points, kind string) {
	n := []int{1, 2, 3, 4, 7, 12, 20, 45}[random.IntN(8)]
	m := 1 + random.IntN([]int{n + 2, 4 * n, 600}[random.IntN(3)])
	cloud = pointsGaussian(random, m, n)
	small, rank := math.Pow(10, -16*random.Float64()), 1+random.IntN(n)
	kinds := []string{"gaussian", "sphere", "lattice", "flat", "graded", "clusters", "curve", "flat sphere"}
	kind = kinds[random.IntN(len(kinds))]
	for i := range m {
		p := cloud.At(i)
		along, size, flatSize := p[0], math.Sqrt(pointsDot(p, p)), math.Sqrt(pointsDot(p[:rank], p[:rank]))
		for j := range p {
			switch {
			case kind == "sphere":
				p[j] = p[j]/size + small*random.Float64()
			case kind == "lattice":
				p[j] = float64(random.IntN(3))
			case (kind == "flat" || kind == "flat sphere") && j >= rank:
				p[j] *= small
			case kind == "flat sphere":
				p[j] /= flatSize
			case kind == "graded":
				p[j] *= math.Pow(small, float64(j)/float64(n))
			case kind == "clusters" && i > rank:
				p[j] = cloud.At(i % (rank + 1))[j] + small*p[j]
			case kind == "curve":
				p[j] = math.Pow(math.Tanh(along), float64(j+1))
			}
		}
	}
	if random.IntN(3) > 0 {
		pointsTurned(random, n, cloud.Coordinates)
	}
	return cloud, fmt.Sprintf("%s %d×%d, rank %d, small %.1g", kind, m, n, rank, small)
}

// pointsTargetNear returns a combination of a few points, moved by anything from nothing
// to far more than the cloud's size.
func pointsTargetNear(random *rand.Rand, cloud model.Points) []float64 {
	away := math.Pow(10, 3-22*random.Float64())
	target, count := pointsMapped(pointsGaussian(random, 1, cloud.Dimension).Coordinates, away, 0), 1+random.IntN(2*cloud.Dimension)
	for range count {
		for j, value := range cloud.At(random.IntN(cloud.Len())) {
			target[j] += value / float64(count)
		}
	}
	return target
}

func TestPointsMethodsAgreeOnAwkwardClouds(t *testing.T) {
	for seed := range uint64(400) {
		random := pointsRandom(seed)
		cloud, kind := pointsAwkward(random)
		target, order := pointsTargetNear(random, cloud), random.Perm(cloud.Len())
		scale := math.Pow(10, float64(random.IntN(301)-150))
		other := pointsMade(cloud.Len(), cloud.Dimension, func(i int, p []float64) { copy(p, pointsMapped(cloud.At(order[i]), -scale, 2*scale)) })
		t.Run(fmt.Sprint(seed, " ", kind), func(t *testing.T) {
			radius := pointsOptimum(t, pointsBall(cloud), "wolfe").Objective
			for _, pair := range [][2]model.Problem{
				{pointsBall(cloud), pointsBall(other)},
				{pointsNearest(cloud, target...), pointsNearest(other, pointsMapped(target, -scale, 2*scale)...)},
			} {
				want := pointsOptimum(t, pair[0], "wolfe").Objective
				tolerance := 1e-11*radius + 1e-14*(want+10)
				pointsExpectObjective(t, pointsOptimum(t, pair[0], "auto"), want, tolerance)
				for _, method := range pointsExactMethods {
					pointsExpectObjective(t, pointsOptimum(t, pair[1], method), want*scale, tolerance*scale)
				}
				switch r := pointsSolve(t, pair[0], model.Options{Method: "mdm", MaxIterations: 500}, nil); r.Status {
				case model.Optimal:
					pointsExpectObjective(t, r, want, 100*tolerance)
				case model.IterationLimit, model.Stalled:
					if !r.Feasible || r.Objective < want-tolerance {
						t.Errorf("mdm ended %v at %v, feasible %v; the optimum is %v", r.Status, r.Objective, r.Feasible, want)
					}
				default:
					t.Errorf("mdm ended %v: %s", r.Status, r.Message)
				}
			}
		})
	}
}

// The unit vectors of some coordinates are a face of the hull, and lie on the sphere.
// All other points are strictly behind that face and inside that sphere.
func TestPointsPlantedOptimum(t *testing.T) {
	for seed, size := range [][3]int{{5000, 3, 3}, {3000, 30, 20}, {700, 150, 100}} {
		m, n, k := size[0], size[1], size[2]
		random := pointsRandom(uint64(seed))
		planted, radius := random.Perm(m)[:k], math.Sqrt(1-1/float64(k))
		cloud := pointsGaussian(random, m, n)
		centre := append(slices.Repeat([]float64{1 / float64(k)}, k), make([]float64, n-k)...)
		for i := range m {
			p := cloud.At(i)
			stretch := math.Copysign(0.999*radius/math.Sqrt(pointsDot(p, p)), pointsDot(p, centre))
			for j := range p {
				p[j] = centre[j] + stretch*p[j]
			}
			if j := slices.Index(planted, i); j >= 0 {
				clear(p)
				p[j] = 1
			}
		}
		pointsTurned(random, n, cloud.Coordinates, centre)
		slices.Sort(planted)
		for _, problem := range []model.Problem{pointsBall(cloud), pointsNearest(cloud)} {
			for _, method := range pointsExactMethods {
				result := pointsOptimum(t, problem, method)
				pointsExpect(t, "x", 1e-12, result.X, centre...)
				if !slices.EqualFunc(result.Support, planted, func(a int32, b int) bool { return int(a) == b }) {
					t.Errorf("%s: support %v, want %v", method, result.Support, planted)
				}
			}
		}
	}
}

// However the sizes of a cloud, its place, an outlier and the target's distance differ,
// the verifier accepts every claim, at any tolerance.
func TestPointsExtremeProportions(t *testing.T) {
	for seed := range 400 {
		random := pointsRandom(uint64(1e6 + seed))
		cloud, kind := pointsAwkward(random)
		target := pointsTargetNear(random, cloud)
		upTo := func(digits float64) float64 { return math.Pow(10, digits*random.Float64()) }
		if seed%2 == 0 {
			shift := upTo(17)
			cloud.Coordinates, target = pointsMapped(cloud.Coordinates, 1, shift), pointsMapped(target, 1, shift)
		}
		if seed%5 == 0 {
			cloud.At(random.IntN(cloud.Len()))[0] += upTo(16)
		}
		if seed%7 == 0 {
			target[0] += upTo(30)
		}
		start, tolerance := []string{"first", "centroid", "added-centroid"}[seed%3], upTo(-16)/2
		for _, problem := range []model.Problem{pointsBall(cloud), pointsNearest(cloud, target...)} {
			for _, options := range []model.Options{
				{}, {Tolerance: tolerance}, {Method: "wolfe"}, {Method: "wolfe", Tolerance: tolerance},
				{Method: "mdm", Tolerance: tolerance}, pointsMDM(start, fmt.Sprint(100*tolerance)),
			} {
				if options.Method == "mdm" {
					options.MaxIterations = 100
				}
				r := pointsSolve(t, problem, options, nil)
				if r.Status == model.NumericalTrouble || !r.Feasible || r.Status != model.Optimal && options.Method != "mdm" {
					t.Errorf("seed %d, %s, %v, %+v: %v %s", seed, kind, problem.Kind(), options, r.Status, r.Message)
				}
			}
		}
	}
}
