// Command client builds an LP and an NLP by hand, streams them, and stops a third solve
// early.
//
//	go run ./examples/go/client 127.0.0.1:50051
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/stream"
)

// maximize 3x + 2.5y with 2x + 0.5y <= 3, x + y <= 2 and x, y >= 0.
var lp = &pb.Problem{Kind: &pb.Problem_Lp{Lp: &pb.LinearProgram{
	Maximize:  true,
	Costs:     []float64{3, 2.5},
	Matrix:    &pb.SparseMatrix{Rows: []int32{0, 0, 1, 1}, Columns: []int32{0, 1, 0, 1}, Values: []float64{2, 0.5, 1, 1}},
	Rows:      &pb.Rows{Upper: []float64{3, 2}},
	Variables: &pb.Variables{Lower: []float64{0, 0}},
}}}

var nlp = &pb.Problem{Kind: &pb.Problem_Nlp{Nlp: &pb.NonlinearProgram{
	Form:      &pb.NonlinearProgram_Formulas{Formulas: &pb.Formulas{Objective: "x + y", Constraints: []string{"x^2 + y^2"}}},
	Rows:      &pb.Rows{Upper: []float64{1}},
	Variables: &pb.Variables{Names: []string{"x", "y"}},
}}}

// A narrow curved valley, along which gradient descent crawls.
var slow = &pb.Problem{Kind: &pb.Problem_Nlp{Nlp: &pb.NonlinearProgram{
	Form: &pb.NonlinearProgram_Model{Model: "minimize 1e6 (y - x^2)^2 + (1 - x)^2; start x = -1.2, y = 1"},
}}}

func main() {
	address := "127.0.0.1:50051"
	if len(os.Args) > 1 {
		address = os.Args[1]
	}
	connection, err := grpc.NewClient(address, grpc.WithTransportCredentials(insecure.NewCredentials()))
	check(err)
	solver := pb.NewSolverServiceClient(connection)
	solve(solver, "lp", lp, "auto", -1)
	solve(solver, "nlp", nlp, "auto", -1)
	solve(solver, "slow", slow, "gradient", 100)
	check(connection.Close())
}

func solve(solver pb.SolverServiceClient, name string, problem *pb.Problem, method string, stopAt int64) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	events, err := solver.SolveStream(ctx, &pb.SolveStreamRequest{Problem: problem, Options: &pb.Options{Method: method}})
	check(err)
	var solveID string
	var parts stream.Joiner // only a message of several megabytes has parts
	for {
		message, err := events.Recv()
		check(err)
		switch event := parts.Join(message).GetEvent().(type) {
		case *pb.SolveStreamResponse_Started:
			solveID = event.Started.GetSolveId()
		case *pb.SolveStreamResponse_Iterates:
			for _, it := range event.Iterates.GetIterates() {
				if it.GetIteration() < 5 {
					fmt.Printf("  %d  objective %.6g  step %.3g\n", it.GetIteration(), it.GetObjective(), it.GetStep())
				}
				if it.GetIteration() == stopAt {
					_, err := solver.Stop(ctx, &pb.StopRequest{SolveId: solveID})
					check(err)
				}
			}
		case *pb.SolveStreamResponse_Result:
			fmt.Printf("%s: %v %.4f at %v\n", name, event.Result.GetStatus(), event.Result.GetObjective(), event.Result.GetX())
			return
		}
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
