// Command service measures what a real optimd adds to a solve, on loopback: a unary call
// beside a health check, and, for each model file given, a lossless stream beside a
// silent solve.
//
//	go run ./bench/service -optimd bin/optimd [MODEL...]
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"

	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/client"
	"github.com/optimd/optimd/internal/format"
	"github.com/optimd/optimd/internal/sample"
	"github.com/optimd/optimd/internal/wire"
)

func main() {
	optimd := flag.String("optimd", "bin/optimd", "the server to measure")
	method := flag.String("method", "dual-simplex", "the method for the model files")
	flag.Parse()
	if err := run(context.Background(), *optimd, *method, flag.Args()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, optimd, method string, files []string) (err error) {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	address := free.Addr().String()
	server := exec.Command(optimd, "--listen", address) // it logs each call, to the null device
	if err := errors.Join(free.Close(), server.Start()); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, server.Process.Signal(os.Interrupt), server.Wait()) }()

	if err := measureCall(ctx, address); err != nil {
		return err
	}
	for _, file := range files {
		if err := measureStream(ctx, address, method, file); err != nil {
			return err
		}
	}
	return nil
}

// medians runs two things in turn, so that noise falls on both alike.
func medians(rounds int, floor, work func() error) (floorTime, workTime time.Duration, err error) {
	var times [2][]time.Duration
	for range rounds {
		for k, call := range []func() error{floor, work} {
			began := time.Now()
			if err := call(); err != nil {
				return 0, 0, err
			}
			times[k] = append(times[k], time.Since(began))
		}
	}
	slices.Sort(times[0])
	slices.Sort(times[1])
	return times[0][rounds/2], times[1][rounds/2], nil
}

func measureCall(ctx context.Context, address string) (err error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer time.AfterFunc(time.Minute, cancel).Stop() // a deadline would travel with each call
	connection, err := grpc.NewClient(address, grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithDefaultCallOptions(grpc.WaitForReady(true)))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, connection.Close()) }()
	health, solver := healthpb.NewHealthClient(connection), pb.NewSolverServiceClient(connection)
	problem, optimum := sample.LP(1, 10, 5)
	check, solve, err := medians(20_000, func() error {
		_, err := health.Check(ctx, &healthpb.HealthCheckRequest{})
		return err
	}, func() error {
		response, err := solver.Solve(ctx, &pb.SolveRequest{Problem: problem})
		if err == nil && !sample.Near(response.GetResult().GetObjective(), optimum) {
			return fmt.Errorf("a wrong result: %v", response)
		}
		return err
	})
	if err == nil {
		fmt.Printf("health check %v, unary solve of a 10-variable LP %v: ratio %.2f\n", check, solve, float64(solve)/float64(check))
	}
	return err
}

func measureStream(ctx context.Context, address, method, path string) (err error) {
	file, err := format.ReadFile(path, format.Options{})
	if err != nil {
		return err
	}
	c, err := client.Dial(client.Config{Server: address})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, c.Close()) }()
	request := &pb.SolveStreamRequest{Problem: wire.ProblemToProto(file.Problem), Options: &pb.Options{Method: method}}
	solve := func(watch client.Watch) func() error {
		return func() error {
			_, err := c.Solve(ctx, request, watch)
			return err
		}
	}
	const rounds = 101
	iterates := 0
	silent, streamed, err := medians(rounds, solve(client.Watch{}), solve(client.Watch{Iterate: func(*pb.Iterate) error { iterates++; return nil }}))
	if err == nil {
		fmt.Printf("%s: silent %v, %d iterates streamed %v: ratio %.2f\n", filepath.Base(path), silent, iterates/rounds, streamed, float64(streamed)/float64(silent))
	}
	return err
}
