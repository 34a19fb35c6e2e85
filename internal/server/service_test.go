package server

import (
	"bytes"
	"context"
	"errors"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/metadata"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/sample"
	"github.com/optimd/optimd/solver"
	"github.com/optimd/optimd/solver/model"
)

func TestSolveStreamAndVerifyAgree(t *testing.T) {
	h := start(t, nil, nil)
	problem, optimum := sample.LP(7, 60, 40)
	options := &pb.Options{Method: "dual-simplex"}
	unary, err := h.Solve(t.Context(), &pb.SolveRequest{Problem: problem, Options: options})
	must(t, err)
	call, started := h.open(t.Context(), t, &pb.SolveStreamRequest{Problem: problem, Options: options})
	streamed, iterates, err := finish(call)
	must(t, err)
	if _, err := call.Recv(); !errors.Is(err, io.EOF) {
		t.Errorf("after the result: %v", err)
	}
	if started.GetVariables() != 60 || started.GetRows() != 40 || started.GetKind() != pb.ProblemKind_PROBLEM_KIND_LP {
		t.Errorf("started is %v", started)
	}
	streamed.SolveTime = unary.GetResult().GetSolveTime()
	if !proto.Equal(streamed, unary.GetResult()) || !sample.Near(streamed.GetObjective(), optimum) || int64(iterates) < streamed.GetIterations() {
		t.Errorf("%d iterates and %v; unary %v; want the value %v", iterates, streamed, unary, optimum)
	}

	for _, want := range []bool{true, false} {
		verdict, err := h.Verify(t.Context(), &pb.VerifyRequest{Problem: problem, Result: streamed})
		must(t, err)
		if verdict.GetVerified() != want {
			t.Errorf("verdict %v, want %v", verdict, want)
		}
		streamed.X[0] += 0.5
	}
}

func TestStopEndsTheStreamWithTheBestPoint(t *testing.T) {
	h := start(t, chatty, nil)
	call, started := h.open(t.Context(), t, &pb.SolveStreamRequest{Problem: smallLP()})
	_, err := h.Stop(t.Context(), &pb.StopRequest{SolveId: "guessed"})
	wantCode(t, err, codes.NotFound, "not running")
	_, err = h.Stop(t.Context(), &pb.StopRequest{SolveId: started.GetSolveId()})
	must(t, err)
	result, iterates, err := finish(call)
	must(t, err)
	if result.GetStatus() != pb.Status_STATUS_STOPPED || result.GetX()[0] != 42 || int64(iterates) != result.GetIterations() {
		t.Errorf("%d iterates, then %v", iterates, result)
	}
}

func TestDeadlineReachesTheSolve(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := start(t, quiet, nil)
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		_, err := h.Solve(ctx, &pb.SolveRequest{Problem: smallLP()})
		wantCode(t, err, codes.DeadlineExceeded, "")
		if synctest.Wait(); h.server.Load() != (Load{}) {
			t.Errorf("the server still holds %+v", h.server.Load())
		}
	})
}

func TestLongestSolveCapsTheTimeLimit(t *testing.T) {
	h := start(t, nil, func(c *Config) { c.Limits.SolveTime = time.Nanosecond })
	problem, _ := sample.LP(1, 300, 200)
	response, err := h.Solve(t.Context(), &pb.SolveRequest{Problem: problem, Options: &pb.Options{TimeLimit: durationpb.New(time.Hour)}})
	must(t, err)
	if r := response.GetResult(); r.GetStatus() != pb.Status_STATUS_TIME_LIMIT || !strings.Contains(r.GetMessage(), "--max-solve-time") {
		t.Errorf("%v: %s", r.GetStatus(), r.GetMessage())
	}
}

func TestStalledReaderLosesItsCall(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := start(t, chatty, nil, grpc.WithStaticStreamWindowSize(1<<20))
		call, _ := h.open(t.Context(), t, &pb.SolveStreamRequest{Problem: smallLP()})
		time.Sleep(29 * time.Second)
		if h.server.Load().Running != 1 {
			t.Error("the solve ended before the stall timeout")
		}
		time.Sleep(2 * time.Second)
		if h.server.Load() != (Load{}) {
			t.Errorf("the server still holds %+v", h.server.Load())
		}
		_, iterates, err := finish(call)
		wantCode(t, err, codes.Aborted, "--stall-timeout")
		if buffered := iterates * 800; buffered > 4<<20 {
			t.Errorf("%d bytes were buffered", buffered)
		}
	})
}

func TestPingsThroughALongQuietSolve(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := start(t, quiet, nil, grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: 10 * time.Second}))
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Minute)
		defer cancel()
		_, err := h.Solve(ctx, &pb.SolveRequest{Problem: smallLP()})
		wantCode(t, err, codes.DeadlineExceeded, "") // a GOAWAY would make it Unavailable
	})
}

func TestShutdownGivesEachStreamItsBestPoint(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := start(t, quiet, func(c *Config) { c.Limits.Solves = 2 })
		health := healthpb.NewHealthClient(h.connection)
		watch, err := health.Watch(t.Context(), &healthpb.HealthCheckRequest{})
		must(t, err)
		first, _ := h.open(t.Context(), t, &pb.SolveStreamRequest{Problem: smallLP()})
		second, _ := h.open(t.Context(), t, &pb.SolveStreamRequest{Problem: smallLP()})
		queued, err := h.SolveStream(t.Context(), &pb.SolveStreamRequest{Problem: smallLP()})
		must(t, err)
		synctest.Wait()

		began, took := time.Now(), make(chan time.Duration)
		go func() {
			h.server.Shutdown(time.Second, time.Minute)
			took <- time.Since(began)
		}()
		synctest.Wait()
		state, err := health.Check(t.Context(), &healthpb.HealthCheckRequest{})
		must(t, err)
		_, _ = watch.Recv()
		watched, err := watch.Recv()
		must(t, err)
		if state.GetStatus() != healthpb.HealthCheckResponse_NOT_SERVING || watched.GetStatus() != state.GetStatus() {
			t.Errorf("health while draining: %v, watched %v", state, watched)
		}
		_, _, err = finish(queued)
		wantCode(t, err, codes.Unavailable, "shutting down")
		for _, call := range []solveStream{first, second} {
			result, _, err := finish(call)
			must(t, err)
			_, _ = call.Recv()
			if result.GetX()[0] != 42 || len(call.Trailer().Get(ShutdownTrailer)) != 1 {
				t.Errorf("%v with trailer %v", result, call.Trailer())
			}
		}
		if d := <-took; d > 5*time.Second {
			t.Errorf("the shutdown took %v", d)
		}
	})
}

func TestLargeRequestAndResultWithDefaultClient(t *testing.T) {
	if testing.Short() {
		t.Skip("needs a gigabyte")
	}
	const n = 1_600_000
	lp := &pb.LinearProgram{Costs: make([]float64, n), Variables: &pb.Variables{Lower: make([]float64, n), Upper: make([]float64, n), Start: make([]float64, n)}}
	for j := range n {
		lp.Costs[j], lp.Variables.Upper[j] = -1, float64(j%7)
	}
	request := &pb.SolveStreamRequest{Problem: &pb.Problem{Kind: &pb.Problem_Lp{Lp: lp}}}
	call, _ := start(t, nil, nil).open(t.Context(), t, request)
	result, _, err := finish(call)
	must(t, err)
	if proto.Size(request) < 50e6 || proto.Size(result) < 20e6 || len(result.GetX()) != n || result.GetX()[n-1] != (n-1)%7 {
		t.Errorf("%d bytes in, %d out, %v with %d values", proto.Size(request), proto.Size(result), result.GetStatus(), len(result.GetX()))
	}
}

func TestPanicFailsOnlyItsCall(t *testing.T) {
	h := start(t, func(ctx context.Context, p model.Problem, o model.Options, observer model.Observer) (*model.Result, error) {
		if o.Method == "faulty" {
			panic("a fault")
		}
		return quiet(ctx, p, o, observer)
	}, nil)
	other, started := h.open(t.Context(), t, &pb.SolveStreamRequest{Problem: smallLP()})
	faulty := &pb.Options{Method: "faulty"}
	_, err := h.Solve(t.Context(), &pb.SolveRequest{Problem: smallLP(), Options: faulty})
	wantCode(t, err, codes.Internal, "failed on this call: a fault") // there is no log to refer to
	wantCode(t, err, codes.Internal, "service_test.go:")
	call, err := h.SolveStream(t.Context(), &pb.SolveStreamRequest{Problem: smallLP(), Options: faulty})
	must(t, err)
	_, _, err = finish(call)
	wantCode(t, err, codes.Internal, "failed")

	if load := h.server.Load(); load.Running != 1 || load.Waiting != 0 {
		t.Errorf("the server holds %+v", load)
	}
	_, err = h.Stop(t.Context(), &pb.StopRequest{SolveId: started.GetSolveId()})
	must(t, err)
	_, _, err = finish(other)
	must(t, err)
}

func TestTokensAreCheckedAndLogsHoldNoSecrets(t *testing.T) {
	tokens := filepath.Join(t.TempDir(), "tokens")
	must(t, os.WriteFile(tokens, []byte("# two clients\r\nSECRET-a\r\n\r\nSECRET-b\r\n"), 0o600))
	var log bytes.Buffer
	h := start(t, solver.Solve, func(c *Config) {
		c.Security.TokenFile, c.Logger = tokens, slog.New(slog.NewJSONHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug}))
	})
	with := func(token string) context.Context {
		return metadata.AppendToOutgoingContext(t.Context(), "authorization", "Bearer "+token)
	}
	model := func(text string) *pb.Problem {
		return &pb.Problem{Name: "SECRET", Kind: &pb.Problem_Nlp{Nlp: &pb.NonlinearProgram{Form: &pb.NonlinearProgram_Model{Model: text}}}}
	}
	good := model("minimize SECRET; SECRET >= 1")
	for _, ctx := range []context.Context{t.Context(), with("SECRET-"), with("# two clients")} {
		_, err := h.Solve(ctx, &pb.SolveRequest{Problem: good})
		wantCode(t, err, codes.Unauthenticated, "token")
		call, err := h.SolveStream(ctx, &pb.SolveStreamRequest{Problem: good})
		must(t, err)
		_, err = call.Recv()
		wantCode(t, err, codes.Unauthenticated, "token")
	}
	_, err := healthpb.NewHealthClient(h.connection).Check(t.Context(), &healthpb.HealthCheckRequest{})
	must(t, err)
	_, err = h.Solve(with("SECRET-a"), &pb.SolveRequest{Problem: model("minimize SECRET +* 2")})
	wantCode(t, err, codes.InvalidArgument, "SECRET")
	call, started := h.open(with("SECRET-b"), t, &pb.SolveStreamRequest{Problem: good})
	_, _, err = finish(call)
	must(t, err)

	h.server.Shutdown(0, time.Minute)
	if text := log.String(); strings.Contains(text, "SECRET") || !strings.Contains(text, `"solve_id":"`+started.GetSolveId()) {
		t.Errorf("the log is\n%s", text)
	}
}
