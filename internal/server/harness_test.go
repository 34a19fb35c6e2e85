package server

import (
	"context"
	"net"
	"strings"
	"testing"

	"go.uber.org/goleak"
	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"
	"google.golang.org/grpc/test/bufconn"

	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/sample"
	"github.com/optimd/optimd/solver/model"
	"github.com/optimd/optimd/stream"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type solveFunc = func(context.Context, model.Problem, model.Options, model.Observer) (*model.Result, error)

// harness is a server behind a pipe in memory, and a client with default settings.
type harness struct {
	pb.SolverServiceClient
	server     *Server
	connection *grpc.ClientConn
}

// start runs the real solver if solve is nil.
func start(t *testing.T, solve solveFunc, adjust func(*Config), options ...grpc.DialOption) *harness {
	t.Helper()
	config := Config{Limits: DefaultLimits()}
	if adjust != nil {
		adjust(&config)
	}
	s, err := New(config)
	must(t, err)
	if solve != nil {
		s.solve = solve
	}
	listener := bufconn.Listen(64 << 10)
	go func() { _ = s.Serve(listener) }()
	connection, err := grpc.NewClient("passthrough:///test", append(options, grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) { return listener.DialContext(ctx) }))...)
	must(t, err)
	t.Cleanup(func() {
		_ = connection.Close()
		s.Close()
	})
	return &harness{pb.NewSolverServiceClient(connection), s, connection}
}

// quiet stands for a long solve with no iterates.
func quiet(ctx context.Context, _ model.Problem, _ model.Options, observer model.Observer) (*model.Result, error) {
	if observer != nil {
		observer.Started(model.Started{})
	}
	<-ctx.Done()
	return &model.Result{Status: model.Stopped, X: []float64{42}}, nil
}

// chatty stands for a long solve with iterates as fast as they are taken.
func chatty(ctx context.Context, _ model.Problem, _ model.Options, observer model.Observer) (*model.Result, error) {
	observer.Started(model.Started{})
	it := model.Iterate{X: make([]float64, 100)}
	for ; ctx.Err() == nil; it.Iteration++ {
		observer.Iterate(&it)
	}
	return &model.Result{Status: model.Stopped, X: []float64{42}, Iterations: it.Iteration}, nil
}

func smallLP() *pb.Problem {
	problem, _ := sample.LP(1, 10, 5)
	return problem
}

type solveStream = grpc.ServerStreamingClient[pb.SolveStreamResponse]

// open begins a stream and reads its first message.
func (h *harness) open(ctx context.Context, t *testing.T, request *pb.SolveStreamRequest) (solveStream, *pb.Started) {
	t.Helper()
	call, err := h.SolveStream(ctx, request)
	must(t, err)
	first, err := call.Recv()
	must(t, err)
	if first.GetStarted().GetSolveId() == "" {
		t.Fatalf("the first message is %v", first)
	}
	return call, first.GetStarted()
}

// finish reads up to the result, and counts the iterates before it.
func finish(call solveStream) (result *pb.Result, iterates int, err error) {
	var joiner stream.Joiner
	for result == nil {
		message, err := call.Recv()
		if err != nil {
			return nil, iterates, err
		}
		message = joiner.Join(message)
		result, iterates = message.GetResult(), iterates+len(message.GetIterates().GetIterates())
	}
	return result, iterates, nil
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantCode(t *testing.T, err error, code codes.Code, text string) {
	t.Helper()
	if status.Code(err) != code || !strings.Contains(status.Convert(err).Message(), text) {
		t.Errorf("got %v, want %v with %q", err, code, text)
	}
}

func saysRetry(err error) bool {
	for _, detail := range status.Convert(err).Details() {
		if _, ok := detail.(*errdetails.RetryInfo); ok {
			return true
		}
	}
	return false
}
