package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// eachCloud runs test on clouds whose sizes reach every loop and tail.
func eachCloud(t *testing.T, test func(t *testing.T, random *rand.Rand, c *Cloud, m, n int)) {
	eachSet(t, func(t *testing.T, random *rand.Rand) {
		for n := 1; n <= 35; n++ {
			for _, m := range []int{1, 2, 3, 4, 5, 6, 7, 8, 13, 263} {
				test(t, random, &Cloud{integers(random, m*n), integers(random, n), 0.25}, m, n)
			}
		}
	})
}

func viewed(c *Cloud, i, j int) float64 {
	return (c.Coordinates[i*len(c.Origin)+j] - c.Origin[j]) * c.Scale
}

func measured(c *Cloud, measure Measure, i int, v []float64) (sum float64) {
	for j, x := range v {
		if a := viewed(c, i, j); measure == Product {
			sum += a * x
		} else {
			sum += (a - x) * (a - x)
		}
	}
	return sum
}

func somePoints(random *rand.Rand, m int) []int32 {
	points := make([]int32, m)
	for k := range points {
		points[k] = random.Int32N(int32(m))
	}
	return points
}

func TestScanAndGather(t *testing.T) {
	eachCloud(t, func(t *testing.T, random *rand.Rand, c *Cloud, m, n int) {
		for _, measure := range []Measure{Product, SquaredDistance} {
			v, first, points := integers(random, n), random.IntN(2), somePoints(random, m)
			out, check := guarded(t, m-first)
			c.Scan(measure, out, first, v)
			check()
			for k, got := range out {
				if want := measured(c, measure, first+k, v); got != want {
					t.Fatalf("Scan %d of %d×%d, point %d: got %v, want %v", measure, m, n, first+k, got, want)
				}
			}
			out, check = guarded(t, m)
			c.Gather(measure, out, points, v)
			check()
			for k, got := range out {
				if want := measured(c, measure, int(points[k]), v); got != want {
					t.Fatalf("Gather %d of %d×%d, entry %d: got %v, want %v", measure, m, n, k, got, want)
				}
			}
		}
	})
}

func TestAccumulateAndPoint(t *testing.T) {
	eachCloud(t, func(t *testing.T, random *rand.Rand, c *Cloud, m, n int) {
		first, points, weights := random.IntN(n), somePoints(random, m), integers(random, m)
		want := integers(random, 1+random.IntN(n-first))
		y, check := guarded(t, len(want))
		copy(y, want)
		for k, i := range points {
			for j := range want {
				want[j] += weights[k] * viewed(c, int(i), first+j)
			}
		}
		if c.Accumulate(y, first, points, weights); !slices.Equal(y, want) {
			t.Fatalf("Accumulate on %d×%d: got %v, want %v", m, n, y, want)
		}
		check()

		a, check := guarded(t, n)
		c.Point(a, m-1)
		check()
		for j, got := range a {
			if got != viewed(c, m-1, j) {
				t.Fatalf("Point of %d×%d: got %v", m, n, a)
			}
		}
	})
}

func TestMissingPointPanics(t *testing.T) {
	c := Cloud{make([]float64, 6, 12), make([]float64, 3), 1}
	for name, call := range map[string]func(){
		"Scan":       func() { c.Scan(Product, make([]float64, 2), 1, c.Origin) },
		"Gather":     func() { c.Gather(Product, make([]float64, 1), []int32{2}, c.Origin) },
		"Accumulate": func() { c.Accumulate(make([]float64, 3), 0, []int32{-1}, []float64{1}) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			call()
		})
	}
}

func TestMaxAndFirstAtLeast(t *testing.T) {
	eachSet(t, func(t *testing.T, random *rand.Rand) {
		for n := 1; n < 80; n++ {
			for at := range n {
				x := integers(random, n)
				x[at] = 21
				if got := Max(x); got != 21 {
					t.Fatalf("Max(%v) = %v", x, got)
				}
				if got, none := FirstAtLeast(x, 21), FirstAtLeast(x, 22); got != at || none != n {
					t.Fatalf("FirstAtLeast(%v) = %d and %d", x, got, none)
				}
				if got := FirstAtLeast(x, 15); got != slices.IndexFunc(x, func(v float64) bool { return v >= 15 }) {
					t.Fatalf("FirstAtLeast(%v, 15) = %d", x, got)
				}
				for _, x[at] = range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
					if got := Max(x); !math.IsNaN(got) {
						t.Fatalf("Max(%v) = %v", x, got)
					}
				}
			}
		}
	})
}

func TestTileMultiply(t *testing.T) {
	eachSet(t, func(t *testing.T, random *rand.Rand) {
		for depth := range 20 {
			panel := make([][PanelWidth]float64, depth)
			for j := range panel {
				copy(panel[j][:], integers(random, PanelWidth))
			}
			var rows [TileRows][]float64
			var got, want Tile
			for r := range rows {
				rows[r], got[r][r] = integers(random, depth), 1
				for j, x := range rows[r] {
					axpyGo(x, panel[j][:], want[r][:])
				}
			}
			if got.Multiply(&rows, new([TileRows][]float64), panel); got != want {
				t.Fatalf("depth %d: got %v, want %v", depth, got, want)
			}
		}
	})
}

func BenchmarkScan(b *testing.B) {
	for _, n := range []int{2, 3, 5, 10, 50, 500, 2000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			m := 10_000_000 / n
			c := Cloud{slices.Repeat([]float64{1}, m*n), make([]float64, n), 1}
			out := make([]float64, 256)
			b.SetBytes(int64(8 * m * n))
			for b.Loop() {
				for first := 0; first < m; first += len(out) {
					c.Scan(SquaredDistance, out[:min(len(out), m-first)], first, c.Origin)
				}
			}
		})
	}
}
