package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// eachSet runs test with every instruction set that this machine and build have.
func eachSet(t *testing.T, test func(t *testing.T, random *rand.Rand)) {
	best := chosen
	defer func() { chosen = best }()
	for chosen = portable; chosen <= best; chosen++ {
		t.Run([...]string{"portable Go", "AVX2+FMA", "AVX-512"}[chosen], func(t *testing.T) { test(t, rand.New(rand.NewPCG(1, 2))) })
	}
}

// integers returns small whole numbers, on which every kernel is exact. NaNs lie
// just past their end, to spoil the result of a kernel that reads too far.
func integers(random *rand.Rand, n int) []float64 {
	v := slices.Repeat([]float64{math.NaN()}, n+8)[:n]
	for i := range v {
		v[i] = float64(random.IntN(41) - 20)
	}
	return v
}

// guarded returns n zeros and a check that nothing was written past them.
func guarded(t *testing.T, n int) (v []float64, check func()) {
	whole := slices.Concat(make([]float64, n), slices.Repeat([]float64{0.5}, 8))
	return whole[:n], func() {
		t.Helper()
		if slices.ContainsFunc(whole[n:], func(x float64) bool { return x != 0.5 }) {
			t.Fatalf("wrote past %d entries: %v", n, whole[n:])
		}
	}
}

func TestDot(t *testing.T) {
	eachSet(t, func(t *testing.T, random *rand.Rand) {
		for n := range 100 {
			x, y := integers(random, n), integers(random, n)
			var want float64
			for i := range x {
				want += x[i] * y[i]
			}
			if got := Dot(x, y); got != want {
				t.Fatalf("length %d: got %v, want %v", n, got, want)
			}
		}
	})
}

func TestAxpy(t *testing.T) {
	eachSet(t, func(t *testing.T, random *rand.Rand) {
		for n := range 100 {
			x, want := integers(random, n), integers(random, n)
			y, check := guarded(t, n)
			copy(y, want)
			for i := range x {
				want[i] += 3 * x[i]
			}
			if Axpy(3, x, y); !slices.Equal(y, want) {
				t.Fatalf("length %d: got %v, want %v", n, y, want)
			}
			check()
		}
	})
}

func TestShortSlicePanics(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("Dot read past the end of y")
		}
	}()
	Dot(make([]float64, 4), make([]float64, 3, 8))
}
