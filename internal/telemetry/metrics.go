// Package telemetry reports what a server does as Prometheus metrics and OpenTelemetry
// traces. Neither holds problem data.
package telemetry

import (
	"context"
	"net/http"
	"strings"

	grpcprometheus "github.com/grpc-ecosystem/go-grpc-middleware/providers/prometheus"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"
	"google.golang.org/grpc"

	"github.com/optimd/optimd/internal/server"
	"github.com/optimd/optimd/solver/model"
)

// Monitor is the server.Monitor of optimd.
type Monitor struct {
	registry                    *prometheus.Registry
	solves, iterations, refused *prometheus.CounterVec
	seconds                     *prometheus.HistogramVec
	skipped                     prometheus.Counter
}

// NewMonitor returns a Monitor with all counters at zero.
func NewMonitor() *Monitor {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	metrics := promauto.With(registry)
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return metrics.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	return &Monitor{
		registry:   registry,
		solves:     counter("optimd_solves_total", "Solves that ended with a result.", "method", "status"),
		iterations: counter("optimd_iterations_total", "Iterations of those solves.", "method"),
		refused:    counter("optimd_refused_total", "Calls refused for passing a limit.", "limit"),
		skipped:    counter("optimd_skipped_iterates_total", "Iterates that sampling left out.").WithLabelValues(),
		seconds: metrics.NewHistogramVec(prometheus.HistogramOpts{
			Name: "optimd_solve_seconds", Help: "Solve time.", Buckets: prometheus.ExponentialBuckets(1e-4, 4, 13),
		}, []string{"method"}),
	}
}

// Solved counts a solve, and describes it on the span of its call.
func (m *Monitor) Solved(ctx context.Context, solveID string, result *model.Result) {
	status := strings.ReplaceAll(result.Status.String(), " ", "_")
	m.solves.WithLabelValues(result.Method, status).Inc()
	m.iterations.WithLabelValues(result.Method).Add(float64(result.Iterations))
	m.seconds.WithLabelValues(result.Method).Observe(result.SolveTime.Seconds())
	if span := trace.SpanFromContext(ctx); span.IsRecording() {
		span.SetAttributes(attribute.String("optimd.solve_id", solveID), attribute.String("optimd.method", result.Method),
			attribute.String("optimd.status", status), attribute.Int64("optimd.iterations", result.Iterations))
	}
}

// Refused counts a call that passed a limit.
func (m *Monitor) Refused(limit string) { m.refused.WithLabelValues(limit).Inc() }

// Skipped counts iterates that sampling left out.
func (m *Monitor) Skipped(iterates int64) { m.skipped.Add(float64(iterates)) }

// CountCalls returns the options that count and time a server's calls.
func (m *Monitor) CountCalls() []grpc.ServerOption {
	calls := grpcprometheus.NewServerMetrics(grpcprometheus.WithServerHandlingTimeHistogram())
	m.registry.MustRegister(calls)
	return []grpc.ServerOption{
		grpc.ChainUnaryInterceptor(calls.UnaryServerInterceptor()), grpc.ChainStreamInterceptor(calls.StreamServerInterceptor()),
	}
}

// Handler serves /metrics, with gauges of the given load. Call it once.
func (m *Monitor) Handler(load func() server.Load) http.Handler {
	gauge := func(name, help string, value func() float64) {
		m.registry.MustRegister(prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, value))
	}
	gauge("optimd_solves_running", "Solves running now.", func() float64 { return float64(load().Running) })
	gauge("optimd_queue_length", "Admitted calls that are not solving.", func() float64 { return float64(load().Waiting) })
	gauge("optimd_memory_reserved_bytes", "Memory that calls hold, of --max-memory.", func() float64 { return float64(load().Memory) })
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{MaxRequestsInFlight: 4}))
	return mux
}
