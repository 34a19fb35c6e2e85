package server

import (
	"bytes"
	"testing"
	"testing/synctest"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"
	"google.golang.org/protobuf/types/known/emptypb"

	pb "github.com/optimd/optimd/gen/optim/v1"
)

func TestCallWithoutARequestIsEnded(t *testing.T) {
	for _, method := range []string{pb.SolverService_Solve_FullMethodName, pb.SolverService_SolveStream_FullMethodName} {
		synctest.Test(t, func(t *testing.T) {
			h, began := start(t, nil, nil), time.Now()
			call, err := h.connection.NewStream(t.Context(), &grpc.StreamDesc{ClientStreams: true, ServerStreams: true}, method)
			must(t, err)
			wantCode(t, call.RecvMsg(&emptypb.Empty{}), codes.Aborted, "--stall-timeout")
			if waited := time.Since(began); waited != DefaultLimits().StallTimeout {
				t.Errorf("%s ended after %v", method, waited)
			}
		})
	}
}

// Joining encoded messages merges them, and decoding copies a list once for each piece.
func TestListInCountlessPiecesIsRefused(t *testing.T) {
	h := start(t, nil, nil)
	solve := func(pieces, length int) error {
		piece, err := proto.Marshal(&pb.SolveRequest{Problem: &pb.Problem{Kind: &pb.Problem_Lp{Lp: &pb.LinearProgram{Costs: make([]float64, length)}}}})
		must(t, err)
		request := &pb.SolveRequest{}
		request.ProtoReflect().SetUnknown(bytes.Repeat(piece, pieces))
		_, err = h.Solve(t.Context(), request)
		return err
	}
	must(t, solve(10, 1000))
	wantCode(t, solve(10_000, 1), codes.InvalidArgument, "10000 pieces")
}

func TestLongestDurationKeepsBackPressure(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := start(t, chatty, func(c *Config) { c.Limits.SolveTime = 0 }, grpc.WithStaticStreamWindowSize(1<<20))
		h.open(t.Context(), t, &pb.SolveStreamRequest{Problem: smallLP(), Options: &pb.Options{TimeLimit: &durationpb.Duration{Seconds: 315_576_000_000}}})
		if synctest.Wait(); h.server.Load().Running != 1 { // Wait returns once the solver waits for its reader
			t.Errorf("the server holds %+v", h.server.Load())
		}
	})
}
