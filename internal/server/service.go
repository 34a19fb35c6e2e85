package server

import (
	"context"
	"crypto/rand"
	"errors"
	"time"

	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/logging"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/wire"
	"github.com/optimd/optimd/solver"
	"github.com/optimd/optimd/solver/model"
	"github.com/optimd/optimd/stream"
)

// ShutdownTrailer marks a call whose solve was stopped because the server is shutting
// down, so that a client may solve the problem again elsewhere.
const ShutdownTrailer = "optimd-shutdown"

// streamBytes is the memory of a stream's buffers, as messages and as encoded bytes.
const streamBytes = 8 << 20

// call is one admitted problem.
type call struct {
	*ticket
	id      string
	problem model.Problem
	options model.Options
}

// prepare checks a problem's size against the limits, and only then converts it.
func (s *Server) prepare(t *ticket, problem *pb.Problem, options *pb.Options) (*call, error) {
	size := wire.Measure(problem)
	if err := t.limits.allow(size); err != nil {
		return nil, err
	}
	if err := t.reserve(workingBytes(size)); err != nil {
		return nil, err
	}
	c := &call{ticket: t, id: rand.Text()}
	var err error
	if c.options, err = wire.OptionsFromProto(options); err != nil {
		return nil, err
	}
	if c.problem, err = wire.ProblemFromProto(problem); err != nil {
		return nil, err
	}
	if parsed, ok := c.problem.(*model.NLP); ok && size.Text > 0 {
		if err := t.limits.allow(wire.MeasureParsed(parsed)); err != nil {
			return nil, err
		}
	}
	c.options.Reserve = t.reserve
	if longest := t.limits.SolveTime; longest > 0 && (c.options.TimeLimit == 0 || c.options.TimeLimit > longest) {
		c.options.TimeLimit = longest
	}
	return c, nil
}

// run solves a call's problem, once it has its turn. Cancelling solving ends the solve
// with its best point; if ctx has ended too, nobody waits for that.
func (s *Server) run(ctx, solving context.Context, c *call, asked *pb.Options, observer model.Observer) (*pb.Result, error) {
	logging.AddFields(ctx, logging.Fields{"solve_id", c.id})
	result, err := s.solve(solving, c.problem, c.options, observer)
	c.endTurn()
	if err != nil {
		return nil, err
	}
	s.config.Monitor.Solved(ctx, c.id, result)
	logging.AddFields(ctx, logging.Fields{"method", result.Method, "status", result.Status.String(), "iterations", result.Iterations})
	if err := callEnded(ctx); err != nil {
		return nil, err
	}
	switch {
	case result.Status == model.Stopped && errors.Is(context.Cause(solving), errDraining):
		result.Message = "stopped because the server is shutting down"
		if err := grpc.SetTrailer(ctx, metadata.Pairs(ShutdownTrailer, "true")); err != nil {
			return nil, err
		}
	case result.Status == model.TimeLimit && c.options.TimeLimit != asked.GetTimeLimit().AsDuration():
		result.Message = "reached the server's limit of " + c.options.TimeLimit.String() + " (optimd --max-solve-time)"
	}
	return wire.ResultToProto(result, c.problem), nil
}

// callEnded also sees a deadline whose timer has not fired yet.
func callEnded(ctx context.Context) error {
	if deadline, ok := ctx.Deadline(); ok && !time.Now().Before(deadline) {
		return context.DeadlineExceeded
	}
	return ctx.Err()
}

func (s *Server) solveUnary(ctx context.Context, t *ticket, request *pb.SolveRequest) (proto.Message, error) {
	c, err := s.prepare(t, request.GetProblem(), request.GetOptions())
	if err != nil {
		return nil, err
	}
	if err := t.awaitTurn(ctx, s.draining); err != nil {
		return nil, err
	}
	solving, _ := s.running.add(ctx, c.id)
	defer s.running.remove(c.id)
	result, err := s.run(ctx, solving, c, request.GetOptions(), nil)
	return &pb.SolveResponse{Result: result}, err
}

func (s *Server) solveStream(out grpc.ServerStream, t *ticket, request *pb.SolveStreamRequest) error {
	ctx, delivery := out.Context(), request.GetDelivery()
	if _, known := pb.Delivery_name[int32(delivery)]; !known {
		return badRequest("delivery", delivery.String()+" is not a kind of delivery")
	}
	if request.GetSampleInterval().AsDuration() < 0 {
		return badRequest("sample_interval", "is negative")
	}
	c, err := s.prepare(t, request.GetProblem(), request.GetOptions())
	if err != nil {
		return err
	}
	if err := t.awaitTurn(ctx, s.draining); err != nil {
		return err
	}
	if c.options.NoIterates = delivery == pb.Delivery_DELIVERY_NONE; !c.options.NoIterates {
		if err := t.reserve(streamBytes); err != nil {
			return err
		}
	}
	solving, stop := s.running.add(ctx, c.id)
	defer s.running.remove(c.id)
	// A solver that waits for its reader must still see its time limit.
	waiting := solving
	if limit := c.options.TimeLimit; limit > 0 {
		var cancel context.CancelFunc
		waiting, cancel = context.WithTimeout(solving, max(limit, limit+time.Millisecond)) // the sum may overflow
		defer cancel()
	}
	sender := stream.NewSender(waiting, func(m *pb.SolveStreamResponse) error { return out.SendMsg(m) }, stream.SenderOptions{
		SolveID: c.id, Delivery: delivery, SampleInterval: request.GetSampleInterval().AsDuration(),
		StallTimeout: t.limits.StallTimeout, Failed: stop,
	})
	defer func() {
		_ = sender.Close(nil) // after an error or a panic, which says more than this could
		s.config.Monitor.Skipped(sender.Skipped())
	}()
	result, err := s.run(ctx, solving, c, request.GetOptions(), sender)
	if err != nil {
		return err
	}
	return sender.Close(result)
}

func (s *Server) verify(ctx context.Context, t *ticket, request *pb.VerifyRequest) (proto.Message, error) {
	if request.GetResult() == nil {
		return nil, badRequest("result", "is missing")
	}
	if tolerance := request.GetTolerance(); !(0 <= tolerance && tolerance < 1) {
		return nil, badRequest("tolerance", "is not from 0 to below 1")
	}
	c, err := s.prepare(t, request.GetProblem(), nil)
	if err != nil {
		return nil, err
	}
	if err := t.awaitTurn(ctx, s.draining); err != nil {
		return nil, err
	}
	verdict, err := solver.Verify(c.problem, wire.ResultFromProto(request.GetResult()), request.GetTolerance())
	return &pb.VerifyResponse{
		Verified: verdict.Verified, Reason: verdict.Reason, Feasible: verdict.Feasible,
		Objective: verdict.Objective, Residuals: wire.ResidualsToProto(verdict.Residuals),
	}, err
}

// lightCalls serves the calls that carry no problem, through the generated handlers.
type lightCalls struct {
	pb.UnimplementedSolverServiceServer
	running *registry
}

func (l lightCalls) Stop(ctx context.Context, request *pb.StopRequest) (*pb.StopResponse, error) {
	if request.GetSolveId() == "" {
		return nil, badRequest("solve_id", "is missing")
	}
	if !l.running.stop(request.GetSolveId()) {
		return nil, status.Error(codes.NotFound, "this server is not running a solve with that id")
	}
	logging.AddFields(ctx, logging.Fields{"solve_id", request.GetSolveId()})
	return &pb.StopResponse{}, nil
}

func (lightCalls) ListMethods(context.Context, *pb.ListMethodsRequest) (*pb.ListMethodsResponse, error) {
	response := &pb.ListMethodsResponse{}
	for _, method := range solver.Methods() {
		response.Methods = append(response.Methods, wire.MethodToProto(&method))
	}
	return response, nil
}
