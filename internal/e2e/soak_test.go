//go:build unix

package e2e

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/client"
	"github.com/optimd/optimd/internal/sample"
)

var soakTime = flag.Duration("soak", 3*time.Second, "length of the soak test")

const soakStall = 2 * time.Second

type behaviour func(context.Context, *client.Client, *rand.Rand) error

func solvesRightly(ctx context.Context, c *client.Client, random *rand.Rand) error {
	request := &pb.SolveStreamRequest{Options: &pb.Options{}}
	optimum := 1.0
	switch random.IntN(4) {
	case 0:
		request.Problem = sample.Ball(random.Uint64(), 200, 2+random.IntN(8))
	case 1:
		optimum = float64(random.IntN(100))
		text := fmt.Sprintf("minimize exp(x) - x + (y - x)^2 + %v; x + y <= 3; start x = 1", optimum-1)
		request.Problem = &pb.Problem{Kind: &pb.Problem_Nlp{Nlp: &pb.NonlinearProgram{Form: &pb.NonlinearProgram_Model{Model: text}}}}
	default:
		request.Problem, optimum = sample.LP(random.Uint64(), 60, 40)
		request.Options.Method = []string{"auto", "dual-simplex", "primal-simplex", "ipm"}[random.IntN(4)]
	}
	var watch client.Watch
	if random.IntN(2) == 0 {
		watch.Iterate = func(*pb.Iterate) error { return nil }
	}
	result, err := c.Solve(ctx, request, watch)
	if err == nil && (result.GetStatus() != pb.Status_STATUS_OPTIMAL || !sample.Near(result.GetObjective(), optimum)) {
		return fmt.Errorf("%s: %v %v, want %v", result.GetMethod(), result.GetStatus(), result.GetObjective(), optimum)
	}
	return err
}

func expect(err error, allowed ...codes.Code) error {
	if slices.Contains(allowed, status.Code(err)) {
		return nil
	}
	return fmt.Errorf("got %w, want %v", err, allowed)
}

func cancels(ctx context.Context, c *client.Client, random *rand.Rand) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	time.AfterFunc(time.Duration(random.IntN(30))*time.Millisecond, cancel)
	_, err := c.Solve(ctx, sample.Endless(), client.Watch{})
	return expect(err, codes.Canceled, codes.ResourceExhausted)
}

// bulky is an endless solve whose iterates fill every buffer at once, even on a slow server.
func bulky() *pb.SolveStreamRequest {
	const padding = 8000
	request := sample.Endless()
	request.Options.Detail = pb.Detail_DETAIL_FULL
	problem := request.GetProblem().GetNearestPoint()
	var padded []float64
	for point := range slices.Chunk(problem.GetPoints().GetCoordinates(), 2) {
		padded = slices.Concat(padded, point, make([]float64, padding))
	}
	problem.Points = &pb.Points{Dimension: 2 + padding, Coordinates: padded}
	problem.Target = append(problem.Target, make([]float64, padding)...)
	return request
}

func stalls(ctx context.Context, c *client.Client, _ *rand.Rand) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	call, err := c.SolveStream(ctx, bulky())
	for err == nil {
		if _, err = call.Recv(); err == nil {
			time.Sleep(2 * soakStall)
		}
		for k := 0; k < 100 && err == nil; k++ { // what was buffered
			_, err = call.Recv()
		}
	}
	return expect(err, codes.Aborted, codes.ResourceExhausted)
}

func sendsNonsense(ctx context.Context, c *client.Client, random *rand.Rand) error {
	problem, _ := sample.LP(1, 10, 5)
	switch lp := problem.GetLp(); random.IntN(3) {
	case 0:
		lp.Matrix.Rows[random.IntN(10)] = -1
	case 1:
		lp.Costs = lp.Costs[1:]
	default:
		lp.Variables.Count = 1 << 31
	}
	_, err := c.SolverServiceClient.Solve(ctx, &pb.SolveRequest{Problem: problem})
	return expect(err, codes.InvalidArgument, codes.ResourceExhausted)
}

func TestSoak(t *testing.T) {
	const clients = 64
	d := launch(t, "--stall-timeout="+soakStall.String(), "--max-solves=24", "--max-queue=24")
	mix := slices.Concat(slices.Repeat([]behaviour{solvesRightly}, 80), slices.Repeat([]behaviour{cancels, sendsNonsense}, 10), []behaviour{stalls})
	idle := d.metric(t, "go_goroutines")
	end := time.Now().Add(*soakTime)
	var calls atomic.Int64
	var crowd sync.WaitGroup
	for k := range uint64(clients) {
		c, random := dial(t, client.Config{Server: d.address}), rand.New(rand.NewPCG(k, 0))
		crowd.Go(func() {
			defer func() { _ = c.Close() }()
			for ; time.Now().Before(end) && !t.Failed(); calls.Add(1) {
				if err := mix[random.IntN(len(mix))](t.Context(), c, random); err != nil {
					t.Error(err)
				}
			}
		})
	}
	var heap []float64
	for time.Now().Before(end) && !t.Failed() {
		time.Sleep(*soakTime / 30)
		heap = append(heap, d.metric(t, "go_memstats_heap_inuse_bytes"))
	}
	crowd.Wait()

	http.DefaultClient.CloseIdleConnections()
	const slack = 3 // the goroutines of the scrape itself
	eventually(t, "the goroutines to end", func() bool { return d.metric(t, "go_goroutines") <= idle+slack })
	if held := d.metric(t, "optimd_memory_reserved_bytes") + d.metric(t, "optimd_solves_running") + d.metric(t, "optimd_queue_length"); held != 0 {
		t.Errorf("the idle server still holds %v", held)
	}
	early, late := slices.Max(heap[:len(heap)/2+1]), slices.Max(heap[len(heap)/2:])
	t.Logf("%d calls, %v refused; heap in use at most %.0f MB in the first half, %.0f MB in the second", calls.Load(), d.metric(t, "optimd_refused_total"), early/1e6, late/1e6)
	if *soakTime >= time.Minute && late > 1.5*early { // a shorter run is all warm-up
		t.Error("memory is not flat")
	}
	d.terminate(t)
}
