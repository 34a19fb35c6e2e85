// Command library solves an LP in its own process, with no server, and prints each pivot.
//
//	go run ./examples/go/library
package main

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/optimd/optimd/solver"
	"github.com/optimd/optimd/solver/model"
)

type printer struct{}

func (printer) Started(s model.Started) { fmt.Println("solving an", s.Kind, "by", s.Method) }

func (printer) Iterate(it *model.Iterate) {
	fmt.Printf("  %d  objective %.6g  basis %v\n", it.Iteration, it.Objective, it.Basis)
}

func main() {
	// maximize 3x + 2.5y with 2x + 0.5y <= 3, x + y <= 2 and x, y >= 0.
	inf := math.Inf(1)
	lp := &model.LP{
		Maximize:  true,
		Cost:      []float64{3, 2.5},
		A:         model.NewMatrix(2, 2, []int32{0, 0, 1, 1}, []int32{0, 1, 0, 1}, []float64{2, 0.5, 1, 1}),
		Rows:      model.Rows{Lower: []float64{-inf, -inf}, Upper: []float64{3, 2}},
		Variables: model.Variables{Lower: []float64{0, 0}, Upper: []float64{inf, inf}},
	}
	result, err := solver.Solve(context.Background(), lp, model.Options{Method: "primal-simplex"}, printer{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("lp: %v %.4f at %.4f\n", result.Status, result.Objective, result.X)
}
