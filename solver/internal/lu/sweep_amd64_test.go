//go:build !purego

package lu

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAssemblyMatchesGo(t *testing.T) {
	if !hasAVX2 {
		t.Skip("this processor has no AVX2")
	}
	defer func() { hasAVX2 = true }()
	for seed := range uint64(40) {
		var results [2][]float64
		for k := range results {
			hasAVX2 = k == 0
			random := rand.New(rand.NewPCG(seed, 3))
			m := 1 + random.IntN(300)
			f := New(randomMatrix(random, m, m, 2+int(seed%6)), 0, budget{}, nil)
			if _, err := f.Factorize(sequence(m)); err != nil {
				t.Fatal(err)
			}
			x, y := f.newVector(), f.newVector()
			for range 10 {
				f.LoadSlot(0, random.Int32N(int32(m)), 1)
				f.Btran(y)
				f.LoadColumn(0, int32(m)+random.Int32N(int32(m)), 1)
				f.LoadRows(1, y)
				f.Ftran(x)
				results[k] = slices.Concat(results[k], y.dense(0, m), x.dense(0, m), x.dense(1, m))
			}
		}
		for k, v := range results[0] {
			if v != results[1][k] {
				t.Fatalf("seed %d: assembly gives %g where Go gives %g", seed, v, results[1][k])
			}
		}
	}
}
