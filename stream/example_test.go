package stream_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"

	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/solver"
	"github.com/optimd/optimd/solver/model"
	"github.com/optimd/optimd/stream"
)

// Print the basis set at each iterate of a trace that optctl solve --record saved.
func ExampleTraceReader() {
	saved, err := os.ReadFile("testdata/version1.trace")
	if err != nil {
		log.Fatal(err)
	}
	trace, _, err := stream.NewTraceReader(bytes.NewReader(saved))
	if err != nil {
		log.Fatal(err)
	}
	var basis stream.BasisTracker
	for {
		event, err := trace.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			log.Fatal(err)
		}
		for _, it := range event.GetIterates().GetIterates() {
			fmt.Println(it.GetIteration(), basis.Apply(it.GetBasis()))
		}
		if result := event.GetResult(); result != nil {
			fmt.Println(result.GetStatus())
		}
	}
	// Output:
	// 0 [0]
	// 1 [0 1]
	// 2 [1 2]
	// 3 [1 2]
	// STATUS_OPTIMAL
}

// Turn a solve into the messages of SolveStream.
func ExampleSender() {
	ctx, iterates := context.Background(), 0
	sender := stream.NewSender(ctx, func(message *pb.SolveStreamResponse) error {
		iterates += len(message.GetIterates().GetIterates())
		return nil
	}, stream.SenderOptions{})

	cloud := &model.EnclosingBall{Points: model.Points{Dimension: 2, Coordinates: []float64{0, 0, 4, 0, 1, 3}}}
	result, err := solver.Solve(ctx, cloud, model.Options{Method: "wolfe"}, sender)
	if err = errors.Join(err, sender.Close(nil)); err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Iterations, "steps,", iterates, "iterates")
	// Output: 2 steps, 3 iterates
}
