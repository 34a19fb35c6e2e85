// Package server is the gRPC service around the solver.
//
// A call with a problem passes through these steps, each of which may refuse it:
// authentication, a place in the queue, memory for its request, the limits on its
// dimensions, memory for its solve, and a turn to run.
package server

import (
	"context"
	"log/slog"
	"net"
	"runtime"
	"sync"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/health"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/reflection"

	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/solver"
	"github.com/optimd/optimd/solver/model"
)

// Config describes a server.
type Config struct {
	Limits   Limits
	Security Security
	// ConnectionAge, if not zero, is when a client is asked to connect anew, and so to
	// look up the replicas again. Its running calls go on.
	ConnectionAge time.Duration
	// Logger and Monitor may be nil.
	Logger  *slog.Logger
	Monitor Monitor
	// Options go to gRPC. Their interceptors run first.
	Options []grpc.ServerOption
}

// Monitor is told what the server does. It sees no problem data but the result.
type Monitor interface {
	Solved(ctx context.Context, solveID string, result *model.Result)
	// Refused names the flag of the limit that a call passed.
	Refused(limit string)
	// Skipped counts the iterates that sampling left out of a stream.
	Skipped(iterates int64)
}

type unmonitored struct{}

func (unmonitored) Solved(context.Context, string, *model.Result) {}
func (unmonitored) Refused(string)                                {}
func (unmonitored) Skipped(int64)                                 {}

// Server serves optim.v1.SolverService, with health and reflection.
type Server struct {
	config    Config
	grpc      *grpc.Server
	health    *health.Server
	admission admission
	running   registry
	draining  chan struct{} // closed when no new solve may start
	drain     sync.Once
	solve     func(context.Context, model.Problem, model.Options, model.Observer) (*model.Result, error)
}

// New returns a server that is ready to Serve.
func New(config Config) (*Server, error) {
	if err := config.Limits.check(); err != nil {
		return nil, err
	}
	if config.Logger == nil {
		config.Logger = slog.New(slog.DiscardHandler)
	}
	if config.Monitor == nil {
		config.Monitor = unmonitored{}
	}
	s := &Server{config: config, health: health.NewServer(), draining: make(chan struct{}), solve: solver.Solve}
	s.admission.limits, s.admission.turns = &s.config.Limits, make(chan struct{}, config.Limits.Solves)
	s.running.solves = map[string]context.CancelCauseFunc{}

	transport, err := config.Security.transport()
	if err != nil {
		return nil, err
	}
	authenticate, err := config.Security.authenticator()
	if err != nil {
		return nil, err
	}
	options := append([]grpc.ServerOption{
		grpc.Creds(transport),
		grpc.MaxRecvMsgSize(smallMessage), // for the calls that gRPC reads itself
		grpc.MaxHeaderListSize(smallMessage),
		// Past the queue, so that a flood is refused rather than left waiting for a stream.
		grpc.MaxConcurrentStreams(uint32(2*(config.Limits.Solves+config.Limits.Queue) + 1024)),
		// A fixed window bounds what is buffered for a call that has not been admitted.
		grpc.StaticStreamWindowSize(256 << 10), grpc.StaticConnWindowSize(16 << 20),
		grpc.NumStreamWorkers(uint32(2 * runtime.GOMAXPROCS(0))), // their stacks stay grown
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: time.Second, PermitWithoutStream: true}),
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: time.Minute, MaxConnectionAge: config.ConnectionAge}),
	}, config.Options...)
	s.grpc = grpc.NewServer(append(options, interceptors(config.Logger, authenticate)...)...)

	s.grpc.RegisterService(s.serviceDescription(), lightCalls{running: &s.running})
	s.health.SetServingStatus(pb.SolverService_ServiceDesc.ServiceName, healthpb.HealthCheckResponse_SERVING)
	healthpb.RegisterHealthServer(s.grpc, drainingHealth{s.health, s.draining})
	reflection.Register(s.grpc)
	return s, nil
}

// Serve answers calls until the server is shut down.
func (s *Server) Serve(listener net.Listener) error { return s.grpc.Serve(listener) }

// Load returns what the server holds at this moment.
func (s *Server) Load() Load { return s.admission.load() }

// Shutdown turns health to not-serving and refuses new solves at once. Running solves
// get the drain time to finish, and then end with their best point. When the grace
// period is over, the calls that remain are cut off.
func (s *Server) Shutdown(drain, grace time.Duration) {
	s.health.Shutdown()
	s.drain.Do(func() { close(s.draining) })
	cutOff := time.After(grace)

	// Until the solves are stopped the listener stays open, for probes and for Stop.
	deadline := time.Now().Add(min(drain, grace/2))
	for s.admission.calls.Load() > 0 && time.Now().Before(deadline) {
		time.Sleep(5 * time.Millisecond)
	}
	s.running.stopAll()

	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		s.grpc.GracefulStop()
	}()
	select {
	case <-stopped:
	case <-cutOff:
		go s.grpc.Stop() // it waits for GracefulStop, and so for a handler that may be stuck
	}
}

// Close ends all calls at once.
func (s *Server) Close() { s.grpc.Stop() }

// drainingHealth ends each Watch at shutdown, which would otherwise wait for it.
type drainingHealth struct {
	*health.Server
	draining <-chan struct{}
}

func (h drainingHealth) Watch(request *healthpb.HealthCheckRequest, out healthpb.Health_WatchServer) error {
	ctx, cancel := context.WithCancel(out.Context())
	defer cancel()
	go func() {
		select {
		case <-h.draining:
			cancel()
		case <-ctx.Done():
		}
	}()
	err := h.Server.Watch(request, watchStream{out, ctx})
	if out.Context().Err() != nil || ctx.Err() == nil {
		return err
	}
	return out.Send(&healthpb.HealthCheckResponse{Status: healthpb.HealthCheckResponse_NOT_SERVING})
}

type watchStream struct {
	healthpb.Health_WatchServer
	ctx context.Context
}

func (w watchStream) Context() context.Context { return w.ctx }
