package gemm

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

var levelNames = [...]string{portable: "portable", avx2: "avx2", avx512: "avx512"}

// eachLevel runs a test with every set of kernels that the processor has.
func eachLevel(t *testing.T, test func(*testing.T, *rand.Rand)) {
	defer func() { active = detect() }()
	for active = portable; active <= detect(); active++ {
		t.Run(levelNames[active], func(t *testing.T) { test(t, rand.New(rand.NewPCG(1, 2))) })
	}
}

// wholeNumbers returns small integers, whose sums of products are exact in any
// order, so that every kernel must equal the definition and its twin.
func wholeNumbers(random *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = float64(random.IntN(19) - 9)
	}
	return v
}

func TestProductMatchesDefinition(t *testing.T) {
	eachLevel(t, func(t *testing.T, random *rand.Rand) {
		for trial := range 400 {
			m, n, k := 1+random.IntN(75), 1+random.IntN(35), 1+random.IntN(12)
			shape, keep := Shape(trial%2), trial%4 < 2
			strideA, strideB, strideC := m+random.IntN(3), n+random.IntN(3), m+random.IntN(3)
			a, b, d := wholeNumbers(random, strideA*k), wholeNumbers(random, strideB*k), wholeNumbers(random, k)
			c := wholeNumbers(random, strideC*(n+1))
			want := slices.Clone(c)
			p := NewMultiplier(n, k)
			p.Load(n, b, strideB, d)
			if keep {
				p.Subtract(shape, m, a, strideA, c, strideC)
			} else {
				p.Negate(shape, m, a, strideA, c, strideC)
			}
			for entry := range m * n {
				i, j := entry%m, entry/m
				at := i + j*strideC
				if !keep {
					want[at] = 0
				}
				for l := range k {
					want[at] -= a[i+l*strideA] * d[l] * b[j+l*strideB]
				}
				if shape == Lower && i < j {
					want[at] = c[at]
				}
			}
			if !slices.Equal(c, want) {
				t.Fatalf("%d×%d×%d, shape %d, keep %t: got %v, want %v", m, n, k, shape, keep, c, want)
			}
		}
	})
}

func TestVectorKernelsMatchTwins(t *testing.T) {
	eachLevel(t, func(t *testing.T, random *rand.Rand) {
		for size := range 20 * 11 {
			m, n := size%20, size/20
			stride := m + random.IntN(3)
			a, tall, wide := wholeNumbers(random, stride*n), wholeNumbers(random, m+1), wholeNumbers(random, n+1)
			wantTall, wantWide := slices.Clone(tall), slices.Clone(wide)
			SubMulVec(a, stride, wide[:n], tall[:m])
			subMulVecGo(a, stride, wantWide[:n], wantTall[:m])
			Scale(3, tall[:m])
			scaleGo(3, wantTall[:m])
			SubMulVecT(a, stride, tall[:m], wide[:n])
			subMulVecTGo(a, stride, wantTall[:m], wantWide[:n])
			if !slices.Equal(tall, wantTall) || !slices.Equal(wide, wantWide) {
				t.Fatalf("%d×%d: got %v and %v, want %v and %v", m, n, tall, wide, wantTall, wantWide)
			}
		}
	})
}

// BenchmarkProduct512 forms a product of order 512, packing included, and reports its best speed.
func BenchmarkProduct512(b *testing.B) {
	const n = 512
	random := rand.New(rand.NewPCG(1, 2))
	left, right, c := wholeNumbers(random, n*n), wholeNumbers(random, n*n), wholeNumbers(random, n*n)
	d, p := wholeNumbers(random, n), NewMultiplier(n, n)
	defer func() { active = detect() }()
	for active = portable; active <= detect(); active++ {
		b.Run(levelNames[active], func(b *testing.B) {
			best := time.Hour
			for b.Loop() {
				start := time.Now()
				for j := 0; j < n; j += MaxColumns {
					for l := 0; l < n; l += MaxDepth {
						p.Load(MaxColumns, right[j+l*n:], n, d[l:l+MaxDepth])
						p.Subtract(Full, n, left[l*n:], n, c[j*n:], n)
					}
				}
				best = min(best, time.Since(start))
			}
			b.ReportMetric(2*n*n*n/float64(best.Nanoseconds()), "GFLOPS")
		})
	}
}
