package main

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/optimd/optimd/internal/server"
	"github.com/optimd/optimd/internal/telemetry"
	"github.com/optimd/optimd/internal/version"
)

// runtimeBytes is allowed on top of --max-memory before the collector works harder.
const runtimeBytes = 64 << 20

// ballastBytes of heap are held but never touched, so they take no memory. Without them an
// idle server's heap is so small that the collector runs several times in each small solve.
const ballastBytes = 32 << 20

// serve runs until SIGTERM or an interrupt. A second signal ends the process at once.
func serve(s *settings) error {
	signalled, restoreSignals := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer restoreSignals()
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(int64(s.Limits.Memory) + runtimeBytes + ballastBytes)
	}
	defer runtime.KeepAlive(make([]byte, ballastBytes))
	traces, flushTraces, err := telemetry.Traces(signalled)
	if err != nil {
		return usageError{err}
	}
	monitor := telemetry.NewMonitor()
	s.Monitor, s.Options = monitor, traces
	if s.metricsListen != "" {
		s.Options = append(s.Options, monitor.CountCalls()...)
	}
	service, err := server.New(s.Config)
	if err != nil {
		return usageError{err}
	}
	if err := s.Security.Permit(s.listen); err != nil {
		return usageError{err}
	}

	failed := make(chan error, 2)
	if s.metricsListen != "" {
		listener, err := net.Listen("tcp", s.metricsListen)
		if err != nil {
			return fmt.Errorf("--metrics-listen: %w", err)
		}
		s.Logger.Info("serving metrics", "address", listener.Addr().String())
		metrics := &http.Server{Handler: monitor.Handler(service.Load), ReadTimeout: 10 * time.Second, WriteTimeout: 30 * time.Second}
		go func() { failed <- metrics.Serve(listener) }()
	}
	listener, err := server.Listen(s.listen, s.socketMode)
	if err != nil {
		return err
	}
	s.Logger.Info("listening", "address", listener.Addr().String(), "version", version.String(), "max_memory", s.Limits.Memory.String())
	go func() { failed <- service.Serve(listener) }()

	select {
	case err = <-failed:
	case <-signalled.Done():
	}
	restoreSignals()
	s.Logger.Info("draining")
	grace, cancel := context.WithTimeout(context.Background(), s.grace)
	defer cancel()
	service.Shutdown(s.drain, s.grace-s.grace/10) // the rest is for the last spans
	if err := flushTraces(grace); err != nil {
		s.Logger.Warn("the last spans were not exported", "error", err)
	}
	s.Logger.Info("stopped")
	return err
}
