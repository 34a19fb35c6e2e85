// Package sample makes seeded problems with known answers, for the tests and benchmarks
// of the service.
package sample

import (
	"math"
	"math/rand/v2"

	pb "github.com/optimd/optimd/gen/optim/v1"
)

// LP returns a feasible, bounded LP with n variables and m rows, and its optimal value.
// A primal-dual pair that is complementary is drawn first, and the data made to fit.
func LP(seed uint64, n, m int) (*pb.Problem, float64) {
	const entriesPerColumn = 4
	random := rand.New(rand.NewPCG(seed, 0))
	y := make([]float64, m)
	for i := range y {
		y[i] = max(0, random.NormFloat64())
	}
	a, costs, activity := &pb.SparseMatrix{}, make([]float64, n), make([]float64, m)
	optimum := 0.0
	for j := range n {
		x := max(0, random.NormFloat64())
		if x == 0 {
			costs[j] = random.Float64() // the reduced cost
		}
		for range entriesPerColumn {
			i, v := random.IntN(m), random.NormFloat64()
			a.Rows, a.Columns, a.Values = append(a.Rows, int32(i)), append(a.Columns, int32(j)), append(a.Values, v)
			activity[i] += v * x
			costs[j] += v * y[i]
		}
		optimum += costs[j] * x
	}
	for i := range y {
		if y[i] == 0 {
			activity[i] -= random.Float64()
		}
	}
	upper := make([]float64, n)
	for j := range upper {
		upper[j] = 10
	}
	return &pb.Problem{Kind: &pb.Problem_Lp{Lp: &pb.LinearProgram{
		Costs: costs, Matrix: a, Variables: &pb.Variables{Lower: make([]float64, n), Upper: upper}, Rows: &pb.Rows{Lower: activity},
	}}}, optimum
}

// Ball returns points on the unit sphere in opposite pairs, so that their smallest ball
// has radius 1.
func Ball(seed uint64, pairs, dimension int) *pb.Problem {
	random := rand.New(rand.NewPCG(seed, 0))
	coordinates := make([]float64, 2*pairs*dimension)
	for pair := range pairs {
		point, opposite := coordinates[2*pair*dimension:][:dimension], coordinates[(2*pair+1)*dimension:][:dimension]
		squares := 0.0
		for k := range point {
			point[k] = random.NormFloat64()
			squares += point[k] * point[k]
		}
		for k := range point {
			point[k] /= math.Sqrt(squares)
			opposite[k] = -point[k]
		}
	}
	points := &pb.Points{Dimension: uint32(dimension), Coordinates: coordinates}
	return &pb.Problem{Kind: &pb.Problem_EnclosingBall{EnclosingBall: &pb.EnclosingBall{Points: points}}}
}

// Near reports whether an objective is the optimal value, to the verifier's tolerance.
func Near(objective, optimum float64) bool {
	return math.Abs(objective-optimum) <= 1e-6*(1+math.Abs(optimum))
}

// Endless returns a request that runs for minutes unless it is stopped: MDM zigzags
// across a very flat triangle.
func Endless() *pb.SolveStreamRequest {
	points := &pb.Points{Dimension: 2, Coordinates: []float64{-1, 0, 1, 0, 0, 1e-5}}
	return &pb.SolveStreamRequest{
		Problem: &pb.Problem{Kind: &pb.Problem_NearestPoint{NearestPoint: &pb.NearestPoint{Points: points, Target: []float64{0.3, 5e-6}}}},
		Options: &pb.Options{Method: "mdm", MaxIterations: math.MaxInt64},
	}
}
