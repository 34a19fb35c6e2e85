package server

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/protoadapt"
	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/wire"
	"github.com/optimd/optimd/solver/model"
	"github.com/optimd/optimd/stream"
)

const (
	// retryDelay is suggested to a client that found the server busy.
	retryDelay = 100 * time.Millisecond
	// maxErrorBytes keeps a status, which travels escaped and twice over in the
	// trailers, inside the 8 KiB that some clients allow.
	maxErrorBytes = 1000
)

var errDraining = status.Error(codes.Unavailable, "the server is shutting down")

// refusal reports a call that passes a limit.
type refusal struct {
	flag, reason string
	busy         bool // the same call may succeed later
}

func (r *refusal) Error() string { return fmt.Sprintf("%s (optimd --%s)", r.reason, r.flag) }

// statusOf gives an error the code and details that the API promises.
func (s *Server) statusOf(err error, problem *pb.Problem) error {
	if err == nil {
		return nil
	}
	if input, ok := errors.AsType[*model.InputError](err); ok {
		return badRequest(wire.FieldPath(problem, input.Field), input.Reason)
	}
	if r, ok := errors.AsType[*refusal](err); ok {
		s.config.Monitor.Refused(r.flag)
		details := []protoadapt.MessageV1{&errdetails.QuotaFailure{Violations: []*errdetails.QuotaFailure_Violation{{Subject: r.flag, Description: r.reason}}}}
		if r.busy {
			details = append(details, &errdetails.RetryInfo{RetryDelay: durationpb.New(retryDelay)})
		}
		return withDetails(codes.ResourceExhausted, err.Error(), details...)
	}
	if _, ok := errors.AsType[*model.LimitError](err); ok {
		return status.Error(codes.ResourceExhausted, shortened(err.Error()))
	}
	if _, ok := status.FromError(err); ok {
		return err
	}
	switch {
	case errors.Is(err, stream.ErrStalled):
		return status.Errorf(codes.Aborted, "%v for %v (optimd --stall-timeout)", err, s.config.Limits.StallTimeout)
	case errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return status.FromContextError(err).Err()
	default:
		return status.Error(codes.Internal, shortened(err.Error()))
	}
}

func badRequest(field, reason string) error {
	violation := &errdetails.BadRequest_FieldViolation{Field: shortened(field), Description: shortened(reason)}
	return withDetails(codes.InvalidArgument, field+": "+reason,
		&errdetails.BadRequest{FieldViolations: []*errdetails.BadRequest_FieldViolation{violation}})
}

func withDetails(code codes.Code, message string, details ...protoadapt.MessageV1) error {
	plain := status.New(code, shortened(message))
	if detailed, err := plain.WithDetails(details...); err == nil {
		return detailed.Err()
	}
	return plain.Err()
}

func shortened(text string) string {
	if len(text) > maxErrorBytes {
		text = text[:maxErrorBytes] + "…"
	}
	return strings.ToValidUTF8(text, "")
}
