//go:build unix

package e2e

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/client"
	"github.com/optimd/optimd/internal/sample"
)

func TestSigtermGivesOpenStreamsTheirBestPoints(t *testing.T) {
	d := launch(t, "--drain-time=50ms")
	c := dial(t, client.Config{Server: d.address})
	var solves, watching sync.WaitGroup
	for range 3 {
		watching.Add(1)
		solves.Go(func() {
			request, first := sample.Endless(), sync.OnceFunc(watching.Done)
			defer first()
			request.Delivery = pb.Delivery_DELIVERY_SAMPLED
			result, err := c.Solve(t.Context(), request, client.Watch{Iterate: func(*pb.Iterate) error { first(); return nil }})
			if result.GetStatus() != pb.Status_STATUS_STOPPED || len(result.GetX()) != 2 || !strings.Contains(result.GetMessage(), "shutting down") {
				t.Errorf("got %v, %v", result, err)
			}
		})
	}
	watching.Wait()
	d.terminate(t)
	solves.Wait()
}

func TestMillionIteratesThroughTheService(t *testing.T) {
	d := launch(t)
	request, next := sample.Endless(), int64(0)
	request.Options.MaxIterations = 1_000_000
	floor := d.metric(t, "go_memstats_next_gc_bytes") // up to this the collector leaves garbage alone
	result, err := dial(t, client.Config{Server: d.address}).Solve(t.Context(), request, client.Watch{Iterate: func(it *pb.Iterate) error {
		if it.GetIteration() != next {
			t.Fatalf("iterate %d came where %d was due", it.GetIteration(), next)
		}
		next++
		return nil
	}})
	must(t, err)
	if heap := d.metric(t, "go_memstats_heap_sys_bytes"); next != 1_000_001 || result.GetIterations() != 1_000_000 || heap > floor+60<<20 {
		t.Errorf("%d iterates, a heap of %v, and %v", next, heap, result)
	}
}

func TestMetricsTracesAndVariables(t *testing.T) {
	var spans bytes.Buffer
	collector := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { _, _ = io.Copy(&spans, r.Body) }))
	d := launch(t, "OPTIMD_MAX_VARIABLES=20", "OPTIMD_MAX_ROWS=overruled", "--max-rows=50", "OTEL_SERVICE_NAME=under-test", "OTEL_EXPORTER_OTLP_ENDPOINT="+collector.URL)
	c := dial(t, client.Config{Server: d.address})

	request, solveID := sample.Endless(), ""
	request.Delivery, request.Options.MaxIterations = pb.Delivery_DELIVERY_SAMPLED, 5000
	seen := 0.0
	_, err := c.Solve(t.Context(), request, client.Watch{
		Started: func(s *pb.Started) error { solveID = s.GetSolveId(); return nil },
		Iterate: func(*pb.Iterate) error { seen++; return nil },
	})
	must(t, err)
	large, _ := sample.LP(1, 21, 5)
	if _, err = c.Solve(t.Context(), &pb.SolveStreamRequest{Problem: large}, client.Watch{}); status.Code(err) != codes.ResourceExhausted {
		t.Errorf("past OPTIMD_MAX_VARIABLES: %v", err)
	}
	for name, want := range map[string]float64{
		`optimd_solves_total{method="mdm",status="iteration_limit"}`: 1, `optimd_iterations_total{method="mdm"}`: 5000,
		`optimd_refused_total{limit="max-variables"}`: 1, `optimd_skipped_iterates_total`: 5001 - seen,
		`grpc_server_handled_total{grpc_code="OK",grpc_method="SolveStream"`: 1, `optimd_memory_reserved_bytes`: 0,
	} {
		if got := d.metric(t, name); got != want {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
	d.terminate(t)
	collector.Close()
	if text := spans.String(); !strings.Contains(text, solveID) || !strings.Contains(text, "under-test") || strings.Contains(text, "21 variables") {
		t.Errorf("the spans are %q", text)
	}
}

func TestBadFlagsAreRefused(t *testing.T) {
	for flag, cause := range map[string]string{
		"--listen=0.0.0.0:0": "--allow-unauthenticated", "--max-memory=lots": "not a size", "--max-solves=0": "at least 1",
		"--max-queue=9223372036854775807": "at most", "--tls-cert=x": "--tls-key", "--token-file=/nonexistent": "--token-file", "model.mps": "optctl",
	} {
		command := exec.CommandContext(t.Context(), filepath.Join(binaries, "optimd"), flag)
		output, _ := command.CombinedOutput()
		if command.ProcessState.ExitCode() != 2 || !strings.Contains(string(output), cause) {
			t.Errorf("%s: %v, %s", flag, command.ProcessState, output)
		}
	}
}

// A flood of large requests, ten times the memory limit, is shed and leaves the server
// well. Without admission before reading, all would be in memory at once.
func TestFloodIsShed(t *testing.T) {
	const calls, limit = 64, 64 << 20
	d := launch(t, "--max-memory=64MiB")
	c := dial(t, client.Config{Server: d.address})
	request := &pb.SolveRequest{Problem: sample.Ball(1, 10_000, 64)}
	var flood sync.WaitGroup
	for range calls {
		flood.Go(func() {
			response, err := c.SolverServiceClient.Solve(t.Context(), request)
			if status.Code(err) != codes.ResourceExhausted && !sample.Near(response.GetResult().GetObjective(), 1) {
				t.Errorf("got %v, %v", response.GetResult().GetStatus(), err)
			}
		})
	}
	flood.Wait()
	refused, solved, heap := d.metric(t, "optimd_refused_total"), d.metric(t, "optimd_solves_total"), d.metric(t, "go_memstats_heap_sys_bytes")
	if refused == 0 || solved == 0 || heap > 3*limit {
		t.Errorf("%v refused, %v solved, a heap of %v", refused, solved, heap)
	}
	d.terminate(t)
}
