package kernel

import (
	"math"
	"testing"
)

func TestLargest(t *testing.T) {
	for want, v := range map[float64][]float64{0: nil, 3: {1, 2, -3}, 4: {-1, 4}, math.Inf(1): {math.Inf(-1), 1e308}} {
		if got := Largest(v); got != want {
			t.Errorf("Largest(%v) = %v, want %v", v, got, want)
		}
	}
	if got := Largest([]float64{1, math.NaN(), math.Inf(1)}); !math.IsNaN(got) {
		t.Errorf("got %v, want NaN", got)
	}
}
