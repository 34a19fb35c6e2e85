package server

import (
	"context"
	"slices"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	pb "github.com/optimd/optimd/gen/optim/v1"
)

// serviceDescription is the generated one, except that each call with a problem reads
// its own request: after the interceptors, so that it is authenticated and admitted first.
func (s *Server) serviceDescription() *grpc.ServiceDesc {
	description := pb.SolverService_ServiceDesc
	description.Methods, description.Streams = slices.Clone(description.Methods), slices.Clone(description.Streams)
	for i := range description.Methods {
		switch method := &description.Methods[i]; method.MethodName {
		case "Solve":
			method.Handler = unaryHandler(s, pb.SolverService_Solve_FullMethodName, s.solveUnary)
		case "Verify":
			method.Handler = unaryHandler(s, pb.SolverService_Verify_FullMethodName, s.verify)
		}
	}
	description.Streams[0].Handler = func(_ any, out grpc.ServerStream) error {
		request := &pb.SolveStreamRequest{}
		return s.admitted(out.Context(), request, func(t *ticket) error { return s.solveStream(out, t, request) })
	}
	return &description
}

type problemRequest interface {
	proto.Message
	GetProblem() *pb.Problem
}

func unaryHandler[R any, P interface {
	*R
	problemRequest
}](s *Server, name string, serve func(context.Context, *ticket, P) (proto.Message, error)) grpc.MethodHandler {
	info := &grpc.UnaryServerInfo{Server: s, FullMethod: name}
	handler := func(ctx context.Context, empty any) (response any, err error) {
		request := empty.(P)
		err = s.admitted(ctx, request, func(t *ticket) error {
			response, err = serve(ctx, t, request)
			return err
		})
		return response, err
	}
	return func(_ any, ctx context.Context, _ func(any) error, intercept grpc.UnaryServerInterceptor) (any, error) {
		return intercept(ctx, P(new(R)), info, handler)
	}
}

// admitted fills in request and calls serve, if the limits allow.
func (s *Server) admitted(ctx context.Context, request problemRequest, serve func(*ticket) error) error {
	select {
	case <-s.draining:
		return errDraining
	default:
	}
	t, err := s.receive(ctx, request)
	if err != nil {
		return s.statusOf(err, nil)
	}
	defer t.close()
	return s.statusOf(serve(t), request.GetProblem())
}
