package server

import (
	"context"
	"fmt"
	"log/slog"
	"runtime/debug"
	"strings"

	middleware "github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/auth"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/logging"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/recovery"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/selector"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/status"
)

// interceptors logs, authenticates and recovers, in that order. Health checks come from
// probes, which are frequent and hold no token, so they are neither logged nor checked.
func interceptors(logger *slog.Logger, authenticate auth.AuthFunc) []grpc.ServerOption {
	notHealth := selector.MatchFunc(func(_ context.Context, call middleware.CallMeta) bool {
		return call.Service != healthpb.Health_ServiceDesc.ServiceName
	})
	logOptions := []logging.Option{
		logging.WithLogOnEvents(logging.FinishCall),
		logging.WithDisableLoggingFields(logging.SystemTag[0], logging.ComponentFieldKey, logging.MethodTypeFieldKey),
	}
	unary := []grpc.UnaryServerInterceptor{
		selector.UnaryServerInterceptor(logging.UnaryServerInterceptor(callLogger{logger}, logOptions...), notHealth),
	}
	streams := []grpc.StreamServerInterceptor{
		selector.StreamServerInterceptor(logging.StreamServerInterceptor(callLogger{logger}, logOptions...), notHealth),
	}
	if authenticate != nil {
		unary = append(unary, selector.UnaryServerInterceptor(auth.UnaryServerInterceptor(authenticate), notHealth))
		streams = append(streams, selector.StreamServerInterceptor(auth.StreamServerInterceptor(authenticate), notHealth))
	}
	onPanic := recovery.WithRecoveryHandlerContext(func(ctx context.Context, cause any) error {
		if !logger.Enabled(ctx, slog.LevelError) { // as inside optctl
			_, frames, _ := strings.Cut(string(debug.Stack()), "\npanic")
			return status.Error(codes.Internal, shortened(fmt.Sprintf("the solver failed on this call: %v\npanic%s", cause, frames)))
		}
		logger.ErrorContext(ctx, "panic", append(logging.ExtractFields(ctx), "cause", fmt.Sprint(cause), "stack", string(debug.Stack()))...)
		return status.Error(codes.Internal, "the solver failed on this call; the server's log has the details")
	})
	return []grpc.ServerOption{
		grpc.ChainUnaryInterceptor(append(unary, recovery.UnaryServerInterceptor(onPanic))...),
		grpc.ChainStreamInterceptor(append(streams, recovery.StreamServerInterceptor(onPanic))...),
	}
}

// callLogger leaves out the text of errors, which quotes names, numbers and formulas.
type callLogger struct{ logger *slog.Logger }

func (l callLogger) Log(ctx context.Context, level logging.Level, message string, fields ...any) {
	if !l.logger.Enabled(ctx, slog.Level(level)) {
		return
	}
	attributes := make([]slog.Attr, 0, len(fields)/2)
	for k := 0; k+1 < len(fields); k += 2 {
		if key, _ := fields[k].(string); key != "grpc.error" {
			attributes = append(attributes, slog.Any(key, fields[k+1]))
		}
	}
	l.logger.LogAttrs(ctx, slog.Level(level), message, attributes...)
}
