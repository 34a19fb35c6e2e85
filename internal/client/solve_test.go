package client

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	pb "github.com/optimd/optimd/gen/optim/v1"
)

// crowded is a service whose solves start, and until some time find no memory.
type crowded struct {
	pb.SolverServiceClient
	until time.Time
}

func (c crowded) SolveStream(ctx context.Context, _ *pb.SolveStreamRequest, _ ...grpc.CallOption) (grpc.ServerStreamingClient[pb.SolveStreamResponse], error) {
	return &crowdedCall{ctx: ctx, until: c.until}, nil
}

type crowdedCall struct {
	grpc.ClientStream
	ctx     context.Context
	until   time.Time
	started bool
}

func (c *crowdedCall) Context() context.Context { return c.ctx }
func (c *crowdedCall) Trailer() metadata.MD     { return nil }

func (c *crowdedCall) Recv() (*pb.SolveStreamResponse, error) {
	if !c.started {
		c.started = true
		return &pb.SolveStreamResponse{Event: &pb.SolveStreamResponse_Started{Started: &pb.Started{}}}, nil
	}
	if time.Now().Before(c.until) {
		busy, _ := status.New(codes.ResourceExhausted, "in use").WithDetails(&errdetails.RetryInfo{})
		return nil, busy.Err()
	}
	return &pb.SolveStreamResponse{Event: &pb.SolveStreamResponse_Result{Result: &pb.Result{Status: pb.Status_STATUS_OPTIMAL}}}, nil
}

func TestSolveWaitsForMemoryThatOthersHold(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		solve := func(crowdedFor time.Duration) (*pb.Result, error) {
			c := &Client{SolverServiceClient: crowded{until: time.Now().Add(crowdedFor)}}
			return c.Solve(t.Context(), &pb.SolveStreamRequest{}, Watch{})
		}
		if result, err := solve(time.Minute); result.GetStatus() != pb.Status_STATUS_OPTIMAL {
			t.Errorf("after a minute: %v, %v", result, err)
		}
		if result, err := solve(2 * busyPatience); !Busy(err) {
			t.Errorf("past all patience: %v, %v", result, err)
		}
	})
}
