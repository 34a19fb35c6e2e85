package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"google.golang.org/grpc"

	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/client"
	"github.com/optimd/optimd/internal/wire"
)

// memory prints a fresh server's peak resident memory over one solve, against 4 times
// the cloud's bytes plus the triangular factor of the support and 50 MB.
func (b *bench) memory() error {
	if b.optimd == "" {
		fmt.Fprintln(b.out, "Give -optimd to measure the server's peak memory.")
		return nil
	}
	table := b.table("Peak memory of optimd, in MB", "cloud's\tfactor\tpeak\tgoal")
	for _, kind := range kinds {
		for _, s := range b.shapes {
			t := s.task(kind, b.seed)
			peak, support, err := b.serverPeak(t)
			if err != nil {
				return fmt.Errorf("%s, %v: %w", t.name, s, err)
			}
			cloud, factor := 8*float64(len(t.cloud.Coordinates))/1e6, 4*float64(support*(support+1))/1e6
			goal := 4*cloud + factor + 50
			fmt.Fprintf(table, "%s\t%v\t%.0f\t%.1f\t%.0f\t%.0f %s\n", t.name, s, cloud, factor, peak/1e6, goal, b.verdict(peak/1e6 <= goal))
		}
	}
	return finish(table)
}

// serverPeak starts a server on a socket of its own, and has it solve a task.
func (b *bench) serverPeak(t task) (bytes float64, support int, err error) {
	folder, err := os.MkdirTemp("", "points")
	if err != nil {
		return 0, 0, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	address := "unix://" + filepath.Join(folder, "optimd.sock")
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	server := exec.CommandContext(ctx, b.optimd, "--listen", address, "--log-level", "error")
	server.Stderr = os.Stderr
	if err := server.Start(); err != nil {
		return 0, 0, err
	}
	defer func() {
		cancel()
		_ = server.Wait() // it reports only that it was killed
	}()
	connection, err := client.Dial(client.Config{Server: address})
	if err != nil {
		return 0, 0, err
	}
	defer func() { err = errors.Join(err, connection.Close()) }()
	response, err := connection.SolverServiceClient.Solve(ctx, &pb.SolveRequest{Problem: wire.ProblemToProto(t.problem)}, grpc.WaitForReady(true))
	if err != nil {
		return 0, 0, err
	}
	if result := response.GetResult(); result.GetStatus() != pb.Status_STATUS_OPTIMAL {
		return 0, 0, fmt.Errorf("ended %v: %s", result.GetStatus(), result.GetMessage())
	}
	bytes, err = peakResident(server.Process.Pid)
	return bytes, len(response.GetResult().GetSupport()), err
}

// peakResident reads the high-water mark of a running process. The one in a child's
// resource usage would not do, as it starts from the parent's.
func peakResident(pid int) (bytes float64, err error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	if err != nil {
		return 0, fmt.Errorf("peak memory needs Linux: %w", err)
	}
	_, line, _ := strings.Cut(string(status), "VmHWM:")
	var kibibytes float64
	if _, err := fmt.Sscan(line, &kibibytes); err != nil {
		return 0, fmt.Errorf("reading VmHWM: %w", err)
	}
	return 1024 * kibibytes, nil
}
