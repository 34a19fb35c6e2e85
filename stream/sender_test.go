package stream_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"google.golang.org/protobuf/proto"

	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/solver/model"
	"github.com/optimd/optimd/stream"
)

type sendFunc = func(*pb.SolveStreamResponse) error

func eachIterate(visit func(*pb.Iterate)) sendFunc {
	return func(m *pb.SolveStreamResponse) error {
		for _, it := range m.GetIterates().GetIterates() {
			visit(it)
		}
		return nil
	}
}

func mustClose(t *testing.T, s *stream.Sender, result *pb.Result) {
	t.Helper()
	if err := s.Close(result); err != nil {
		t.Fatal(err)
	}
}

func liveHeap() int64 {
	runtime.GC()
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return int64(m.HeapAlloc)
}

func TestMillionIteratesArriveInOrderInConstantMemory(t *testing.T) {
	const count = 1_000_000
	var next, disorder, growth int64
	before := liveHeap()
	s := stream.NewSender(t.Context(), eachIterate(func(it *pb.Iterate) {
		if it.GetIteration() != next {
			disorder++
		}
		if next++; next%(count/5) == 0 {
			growth = max(growth, liveHeap()-before)
		}
	}), stream.SenderOptions{})
	it := model.Iterate{Objective: 1, XNorm: 2, Basis: []int32{1, 2, 3}, Detail: &model.MDMStep{Delta: 1}}
	for ; it.Iteration < count; it.Iteration++ {
		s.Iterate(&it)
	}
	mustClose(t, s, nil)
	if next != count || disorder > 0 || growth > 32<<20 {
		t.Errorf("%d iterates, %d out of order, heap grew by %d", next, disorder, growth)
	}
}

func TestBasisSetsRebuild(t *testing.T) {
	for _, delivery := range []pb.Delivery{pb.Delivery_DELIVERY_LOSSLESS, pb.Delivery_DELIVERY_SAMPLED} {
		synctest.Test(t, func(t *testing.T) {
			var tracker stream.BasisTracker
			got, changes := map[int64][]int32{}, 0
			s := stream.NewSender(t.Context(), eachIterate(func(it *pb.Iterate) {
				got[it.GetIteration()] = slices.Sorted(slices.Values(tracker.Apply(it.GetBasis())))
				if !it.GetBasis().GetWhole() {
					changes++
				}
			}), stream.SenderOptions{Delivery: delivery})

			random := rand.New(rand.NewPCG(1, 2))
			all := make([]int32, 2000)
			for k := range all {
				all[k] = int32(k)
			}
			var want [][]int32
			for k, size := int64(0), 600; k < 400; k++ {
				i, j := random.IntN(size), random.IntN(len(all))
				all[i], all[j] = all[j], all[i]
				if k%25 == 24 {
					size = 1 + random.IntN(700)
				}
				basis := all[:size]
				if k%40 == 39 {
					basis = nil
				}
				want = append(want, slices.Sorted(slices.Values(basis)))
				s.Iterate(&model.Iterate{Iteration: k, Basis: basis})
				time.Sleep(3 * time.Millisecond)
			}
			mustClose(t, s, nil)
			for k, set := range got {
				if !slices.Equal(set, want[k]) {
					t.Fatalf("%v: the set of iterate %d is wrong", delivery, k)
				}
			}
			if changes < len(got)/2 {
				t.Errorf("%v: only %d of %d sets came as changes", delivery, changes, len(got))
			}
		})
	}
}

func TestSamplingNeverWaitsAndCountsWhatItSkips(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const count = 5000
		gate := make(chan struct{})
		var got []*pb.Iterate
		s := stream.NewSender(t.Context(), eachIterate(func(it *pb.Iterate) {
			<-gate
			got = append(got, it)
		}), stream.SenderOptions{Delivery: pb.Delivery_DELIVERY_SAMPLED, SampleInterval: time.Millisecond})
		for k := range int64(count) { // with the reader blocked: waiting for it would deadlock
			s.Iterate(&model.Iterate{Iteration: k, X: make([]float64, 1000)})
			time.Sleep(time.Millisecond)
		}
		close(gate)
		mustClose(t, s, nil)

		next := int64(0)
		for _, it := range got {
			if it.GetIteration() != next+it.GetSkipped() {
				t.Fatalf("iterate %d skips %d after %d", it.GetIteration(), it.GetSkipped(), next-1)
			}
			next = it.GetIteration() + 1
		}
		if got[0].GetIteration() != 0 || next != count || len(got) > count/10 || s.Skipped() != int64(count-len(got)) {
			t.Errorf("%d iterates from %d to %d, %d skipped", len(got), got[0].GetIteration(), next-1, s.Skipped())
		}
	})
}

func TestStalledReaderFreesTheSolver(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		solving, stop := context.WithCancelCause(t.Context())
		defer stop(nil)
		blocked := func(*pb.SolveStreamResponse) error { <-t.Context().Done(); return nil }
		s := stream.NewSender(solving, blocked, stream.SenderOptions{StallTimeout: time.Minute, Failed: stop})
		began, queued := time.Now(), 0
		for ; solving.Err() == nil; queued++ {
			s.Iterate(&model.Iterate{X: make([]float64, 1000)})
		}
		if err := s.Close(&pb.Result{}); !errors.Is(err, stream.ErrStalled) || time.Since(began) != time.Minute || queued > 200 {
			t.Errorf("%v after %v and %d iterates", err, time.Since(began), queued)
		}
	})
}

func TestBatchesFlushSoonAndSilenceGetsHeartbeats(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		began := time.Now()
		var arrived time.Duration
		heartbeats := 0
		s := stream.NewSender(t.Context(), func(m *pb.SolveStreamResponse) error {
			if m.GetIterates() != nil {
				arrived = time.Since(began)
			} else if m.GetHeartbeat() != nil {
				heartbeats++
			}
			return nil
		}, stream.SenderOptions{})
		s.Started(model.Started{})
		time.Sleep(time.Millisecond)
		s.Iterate(&model.Iterate{})
		time.Sleep(16 * time.Second)
		mustClose(t, s, nil)
		if arrived == 0 || arrived > 50*time.Millisecond || heartbeats != 3 {
			t.Errorf("the iterate came after %v; %d heartbeats", arrived, heartbeats)
		}
	})
}

func TestLargeMessagesComeInParts(t *testing.T) {
	long := make([]float64, 600_000)
	for k := range long {
		long[k] = float64(k)
	}
	result := &pb.Result{
		Status: pb.Status_STATUS_OPTIMAL, X: long, Sensitivity: &pb.Sensitivity{CostLower: long},
		RowNames: slices.Repeat([]string{strings.Repeat("r", 4000)}, 2000),
		Conflict: &pb.Conflict{Irreducible: true, Members: slices.Repeat([]*pb.Bound{{Name: strings.Repeat("n", 4000)}}, 2000)},
	}
	want := proto.Clone(result)

	var joiner stream.Joiner
	var iterates []*pb.Iterate
	var got *pb.Result
	s := stream.NewSender(t.Context(), func(m *pb.SolveStreamResponse) error {
		if size := proto.Size(m); size > 4<<20 {
			t.Errorf("a message has %d bytes", size)
		}
		whole := joiner.Join(m)
		iterates, got = append(iterates, whole.GetIterates().GetIterates()...), whole.GetResult()
		return nil
	}, stream.SenderOptions{})
	s.Iterate(&model.Iterate{Iteration: 0})
	s.Iterate(&model.Iterate{Iteration: 1, X: long, Detail: &model.SimplexStep{Entering: 7, Tableau: &model.Tableau{Values: long}}})
	s.Iterate(&model.Iterate{Iteration: 2})
	mustClose(t, s, result)

	if !proto.Equal(got, want) {
		t.Error("the result changed on the way")
	}
	if len(iterates) != 3 || len(iterates[0].GetX())+len(iterates[2].GetX()) != 0 {
		t.Fatalf("%d iterates, or parts joined to the wrong one", len(iterates))
	}
	step := iterates[1].GetSimplex()
	if !slices.Equal(iterates[1].GetX(), long) || !slices.Equal(step.GetTableau().GetValues(), long) || step.GetEntering() != 7 {
		t.Error("the large iterate changed on the way")
	}
}
