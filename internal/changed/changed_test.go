package changed

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestPlacesAreThoseThatDiffer(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for length := range 600 {
		now, before := make([]int32, length), make([]int32, length+3)
		var want []int
		for k := range now {
			if random.IntN(150) == 0 || k == length-1 && length%2 == 0 {
				now[k], want = 1, append(want, k)
			}
		}
		if got := slices.Collect(Places(now, before)); !slices.Equal(got, want) {
			t.Fatalf("length %d: got %v, want %v", length, got, want)
		}
	}
}
