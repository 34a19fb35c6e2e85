package server

import (
	"math"
	"math/rand/v2"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	pb "github.com/optimd/optimd/gen/optim/v1"
)

// spoil shortens, lengthens or empties a list, or puts an odd value into it.
func spoil[T any](random *rand.Rand, list []T, odd ...T) []T {
	value := odd[random.IntN(len(odd))]
	switch choice := random.IntN(12); {
	case choice == 0:
		return nil
	case choice == 1:
		return append(list, value)
	case choice == 2 && len(list) > 0:
		return list[1:]
	case choice == 3 && len(list) > 0:
		list[random.IntN(len(list))] = value
	}
	return list
}

// A result that does not fit its problem gets a verdict, not an error.
func TestVerifyTakesAnyResult(t *testing.T) {
	h, random := start(t, nil, nil), rand.New(rand.NewPCG(1, 2))
	for _, text := range []string{
		`{"lp":{"costs":[1,2],"variables":{"lower":[0,0]},"rows":{"lower":[1]},"matrix":{"rows":[0,0],"columns":[0,1],"values":[1,1]}}}`,
		`{"qp":{"linear":{"costs":[1,2]},"quadratic":{"rows":[0],"columns":[0],"values":[1]}}}`,
		`{"nlp":{"model":"minimize x + y; x^2 + y^2 <= 1"}}`,
		`{"nlp":{"model":"minimize abs(x - 1) + max(x, y^2); x + y >= 1"}}`,
		`{"nlp":{"model":"a: abs(x) <= 1; b: x >= 2"}}`,
		`{"nlp":{"model":"minimize abs(x) - y; a: y >= x"}}`,
		`{"enclosingBall":{"points":{"dimension":2,"coordinates":[0,0,1,0,0,1]}}}`,
		`{"nearestPoint":{"points":{"dimension":2,"coordinates":[1,0,0,1]}}}`,
	} {
		problem := &pb.Problem{}
		must(t, protojson.Unmarshal([]byte(text), problem))
		solved, err := h.Solve(t.Context(), &pb.SolveRequest{Problem: problem})
		must(t, err)
		for range 300 {
			r := proto.CloneOf(solved.GetResult())
			for _, list := range []*[]float64{&r.X, &r.RowDuals, &r.ReducedCosts, &r.Weights, &r.Ray, &r.Auxiliary} {
				*list = spoil(random, *list, 0, -1, 1e308, math.NaN(), math.Inf(1))
			}
			r.Support = spoil(random, r.GetSupport(), -1, 0, 3, math.MaxInt32)
			if random.IntN(3) == 0 {
				r.Status = pb.Status(random.IntN(6))
			}
			if random.IntN(8) == 0 {
				r.Crossed = &pb.Bound{Row: random.IntN(2) == 0, Index: random.Int32N(6) - 1}
			}
			verdict, err := h.Verify(t.Context(), &pb.VerifyRequest{Problem: problem, Result: r})
			if err != nil || verdict.GetVerified() && r.GetStatus() != solved.GetResult().GetStatus() {
				t.Errorf("%s with %v: %v, %v", text, r, verdict, err)
				break
			}
		}
	}
}
