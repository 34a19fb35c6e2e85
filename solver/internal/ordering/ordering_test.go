package ordering

import (
	"context"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

func control(threads int) *run.Control {
	return run.New(context.Background(), model.Options{Threads: threads}, nil)
}

func graphOf(n int, edges [][2]int) *Graph {
	var rows, columns []int32
	var values []float64
	for _, e := range edges {
		rows, columns, values = append(rows, int32(max(e[0], e[1]))), append(columns, int32(min(e[0], e[1]))), append(values, 1)
	}
	lower := model.NewMatrix(n, n, rows, columns, values)
	return NewGraph(&lower)
}

// randomGraph has some hubs and some twins among its random edges.
func randomGraph(random *rand.Rand, n int) *Graph {
	var edges [][2]int
	for range random.IntN(4 * n) {
		u, v := random.IntN(n), random.IntN(n)
		if random.IntN(5) == 0 {
			u %= 2
		}
		if edges = append(edges, [2]int{u, v}); u%4 == 2 && u+1 < n {
			edges = append(edges, [2]int{u + 1, v})
		}
	}
	return graphOf(n, edges)
}

func cube(k int) *Graph {
	var edges [][2]int
	for v := range k * k * k {
		for _, stride := range []int{1, k, k * k} {
			if v/stride%k > 0 {
				edges = append(edges, [2]int{v, v - stride})
			}
		}
	}
	return graphOf(k*k*k, edges)
}

// eliminateDensely plays out the elimination on a table.
func eliminateDensely(g *Graph, order []int32) (parent, counts []int32) {
	n := g.Len()
	joined := make([]bool, n*n)
	for j, v := range order {
		for _, u := range g.Neighbours(v) {
			joined[j*n+slices.Index(order, u)] = true
		}
	}
	parent, counts = fill(make([]int32, n), none), fill(make([]int32, n), 1)
	for j := range n {
		for i := j + 1; i < n; i++ {
			if joined[j*n+i] {
				if counts[j]++; parent[j] == none {
					parent[j] = int32(i)
				}
				joined[int(parent[j])*n+i] = true
			}
		}
	}
	return parent, counts
}

func TestOrdersArePermutationsWithExactCounts(t *testing.T) {
	random, c := rand.New(rand.NewPCG(1, 1)), control(0)
	for trial := range 120 {
		g := randomGraph(random, 1+random.IntN([]int{10, 80, 700}[trial%3]))
		n := g.Len()
		for kind, order := range [][]int32{greedy(c, g, n, byDegree), greedy(c, g, n, byFill), dissect(c, g, 4, 2)} {
			sorted := slices.Compact(slices.Sorted(slices.Values(order)))
			if len(order) != n || len(sorted) != n {
				t.Fatalf("trial %d, ordering %d: not a permutation: %v", trial, kind, order)
			}
			e := Eliminate(g, order)
			if parent, counts := eliminateDensely(g, e.Order); !slices.Equal(parent, e.Parent) || !slices.Equal(counts, e.Counts) {
				t.Fatalf("trial %d, ordering %d: parents %v and counts %v, want %v and %v", trial, kind, e.Parent, e.Counts, parent, counts)
			}
		}
	}
}

func TestTreeHasNoFill(t *testing.T) {
	const n = 2000
	random := rand.New(rand.NewPCG(2, 2))
	var edges [][2]int
	for v := 1; v < n; v++ {
		edges = append(edges, [2]int{v, random.IntN(v)})
	}
	g := graphOf(n, edges)
	for _, by := range []rule{byDegree, byFill} {
		if e := Eliminate(g, greedy(control(0), g, n, by)); e.Entries != 2*n-1 {
			t.Errorf("rule %d: %d entries, want %d", by, e.Entries, 2*n-1)
		}
	}
}

func TestSeparatorOfCubeIsNoLargerThanAPlane(t *testing.T) {
	const k = 16
	g := cube(k)
	sides, _ := bisect(control(0), g, rand.New(rand.NewPCG(3, 3)))
	var sizes weights
	for v, s := range sides {
		sizes[s]++
		for _, u := range g.Neighbours(int32(v)) {
			if s == left && sides[u] == right {
				t.Fatalf("the edge %d-%d joins the sides", v, u)
			}
		}
	}
	if sizes[separator] > k*k || min(sizes[left], sizes[right]) < k*k*k/5 {
		t.Errorf("the sides have sizes %v", sizes)
	}
}

func TestDissectionWinsOnACubeWithAnyThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	g := cube(30)
	quick, one, four := Quick(control(1), g), Choose(control(1), g), Choose(control(4), g)
	if one.Flops > 0.85*quick.Flops {
		t.Errorf("%g flops, against %g by minimum fill", one.Flops, quick.Flops)
	}
	if !slices.Equal(one.Order, four.Order) {
		t.Error("the order depends on the number of threads")
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	c, g := run.New(ctx, model.Options{}, nil), cube(8)
	if Choose(c, g) != nil || dissect(c, g, 4, 1) != nil {
		t.Error("an ordering ignored the cancellation")
	}
}
