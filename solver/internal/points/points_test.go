package points

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"go.uber.org/goleak"

	"github.com/optimd/optimd/solver/internal/kernel"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

func TestMain(m *testing.M) {
	runtime.GOMAXPROCS(4)
	goleak.VerifyTestMain(m)
}

func gaussian(m, n int) model.Points {
	random := rand.New(rand.NewPCG(1, 2))
	cloud := model.Points{Dimension: n, Coordinates: make([]float64, m*n)}
	for k := range cloud.Coordinates {
		cloud.Coordinates[k] = random.NormFloat64()
	}
	return cloud
}

func TestIterationsAllocateNothing(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1)) // a collection allocates for itself
	methods := map[string]func(*run.Control, model.Problem) (*model.Result, error){"auto": Auto, "wolfe": Wolfe, "mdm": MDM}
	for _, cloud := range []model.Points{gaussian(3000, 10), gaussian(500, 200)} { // without and with batches
		for _, problem := range []model.Problem{&model.EnclosingBall{Points: cloud}, &model.NearestPoint{Points: cloud}} {
			for name, method := range methods {
				allocations := func(iterations int64) (count int, done int64) {
					count = int(testing.AllocsPerRun(3, func() {
						control := run.New(context.Background(), model.Options{MaxIterations: iterations}, nil)
						if _, err := method(control, problem); err != nil {
							t.Fatal(err)
						}
						done = control.Iterations()
					}))
					return count, done
				}
				one, _ := allocations(1)
				if many, done := allocations(100); many != one || done < 3 {
					t.Errorf("%s, %v in R^%d: %d allocations in 1 iteration, %d in %d", name, problem.Kind(), cloud.Dimension, one, many, done)
				}
			}
		}
	}
}

// checkFactor compares LLᵀ with eeᵀ + PᵀP, and L·ones with e.
func checkFactor(t *testing.T, k *corral) {
	t.Helper()
	a, b := make([]float64, k.n), make([]float64, k.n)
	for i, p := range k.members {
		k.view.Point(a, int(p))
		for j, q := range k.members[:i+1] {
			k.view.Point(b, int(q))
			if got, want := kernel.Dot(k.factor.row(j), k.factor.row(i)), 1+kernel.Dot(a, b); math.Abs(got-want) > 1e-13 {
				t.Fatalf("entry %d, %d of %d: got %v, want %v", i, j, len(k.members), got, want)
			}
		}
		if got := kernel.Dot(k.factor.row(i), k.factor.ones); math.Abs(got-1) > 1e-13 {
			t.Fatalf("entry %d of L·ones is %v", i, got)
		}
	}
}

func TestFactorFollowsTheCorral(t *testing.T) {
	control := run.New(context.Background(), model.Options{}, nil)
	_, err := solve(control, &model.NearestPoint{Points: gaussian(120, 90)}, func(c *cloud) (*model.Result, error) {
		a, err := newAuto(c)
		if err != nil {
			return nil, err
		}
		if status := a.run(); status != model.Optimal || a.delicate || len(a.members) < 40 {
			t.Fatalf("%v with %d members; delicate: %v", status, len(a.members), a.delicate)
		}
		checkFactor(t, a.corral) // built in batches
		for a.factor.size = 0; a.waiting(); {
			a.absorb()
		}
		for at := 0; len(a.members) > 0; at += 7 {
			checkFactor(t, a.corral)
			a.drop(at % len(a.members))
		}
		return nil, nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestLeaders(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 500 {
		scores, count := make([]float64, random.IntN(100)), 1+random.IntN(40)
		var want []int32
		for at := range scores {
			if scores[at] = float64(random.IntN(20)); scores[at] > 4 {
				want = append(want, int32(at))
			}
		}
		slices.SortStableFunc(want, func(a, b int32) int { return cmp.Compare(scores[b], scores[a]) })
		want = want[:min(count, len(want))]
		slices.Sort(want)
		if got := leaders(nil, scores, make([]float64, len(scores)), 4, count); !slices.Equal(got, want) {
			t.Fatalf("%d of %v: got %v, want %v", count, scores, got, want)
		}
	}
}

type jobFunc func(worker, part int)

func (f jobFunc) do(worker, part int) { f(worker, part) }

func newTeam() *team {
	return &team{control: run.New(context.Background(), model.Options{}, nil), size: 4}
}

func TestTeamDoesEachPartOnce(t *testing.T) {
	team := newTeam()
	team.lead(func() {
		for parts := range 200 {
			done := make([]int, parts)
			team.share(jobFunc(func(_, part int) { runtime.Gosched(); done[part]++ }), parts)
			if slices.ContainsFunc(done, func(times int) bool { return times != 1 }) {
				t.Errorf("parts were done %v times", done)
			}
		}
	})
}

func TestTeamAllocatesNothingForAJob(t *testing.T) {
	const jobs = 2000
	team := newTeam()
	var before, after runtime.MemStats
	team.lead(func() {
		runtime.ReadMemStats(&before)
		for range jobs {
			team.share(jobFunc(func(int, int) { runtime.Gosched() }), 8)
		}
		runtime.ReadMemStats(&after)
	})
	// The runtime makes a few records for itself when goroutines first wait.
	if count := after.Mallocs - before.Mallocs; count > jobs/4 {
		t.Errorf("%d allocations in %d jobs", count, jobs)
	}
}

func TestTeamPassesOnAPanic(t *testing.T) {
	for _, byLeader := range []bool{true, false} {
		func() {
			defer func() {
				if cause, _ := recover().(string); !strings.Contains(cause, "broken part") {
					t.Errorf("recovered %q", cause)
				}
			}()
			team := newTeam()
			var panicked atomic.Bool
			team.lead(func() {
				team.share(jobFunc(func(worker, _ int) {
					if (worker == 0) == byLeader {
						panicked.Store(true)
						panic("broken part")
					}
					for !panicked.Load() {
						runtime.Gosched()
					}
				}), 100)
			})
		}()
	}
}
