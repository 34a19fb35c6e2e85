//go:build !purego

package simplex

import (
	"slices"
	"testing"

	"github.com/optimd/optimd/solver/internal/planted"
	"github.com/optimd/optimd/solver/model"
)

// Any difference in a kernel would soon lead to other pivots.
func TestAssemblyTakesThePathOfGo(t *testing.T) {
	avx2, avx512 := hasAVX2, hasAVX512
	defer func() { hasAVX2, hasAVX512 = avx2, avx512 }()
	for seed := range uint64(20) {
		lp, _ := planted.Optimal(seed, 400)
		hasAVX2, hasAVX512 = false, false
		want := solve(t, lp, configs[seed%2], model.Optimal)
		for _, wide := range []bool{false, avx512} {
			hasAVX2, hasAVX512 = avx2, wide
			if got := solve(t, lp, configs[seed%2], model.Optimal); got.Iterations != want.Iterations || !slices.Equal(got.X, want.X) {
				t.Errorf("seed %d: %d pivots in assembly and %d in Go, or another answer", seed, got.Iterations, want.Iterations)
			}
		}
	}
}
