package solver_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/optimd/optimd/solver"
	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/model"
)

// Maximise 3x + 2.5y with 2x + 0.5y ≤ 3, x + y ≤ 2 and x, y ≥ 0.
func ExampleSolve() {
	inf := math.Inf(1)
	lp := &model.LP{
		Maximize:  true,
		Cost:      []float64{3, 2.5},
		A:         model.NewMatrix(2, 2, []int32{0, 0, 1, 1}, []int32{0, 1, 0, 1}, []float64{2, 0.5, 1, 1}),
		Rows:      model.Rows{Lower: []float64{-inf, -inf}, Upper: []float64{3, 2}},
		Variables: model.Variables{Lower: []float64{0, 0}, Upper: []float64{inf, inf}},
	}
	result, err := solver.Solve(context.Background(), lp, model.Options{}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %.4f at %.4f, duals %.4f\n", result.Status, result.Objective, result.X, result.RowDuals)
	// Output: optimal 5.6667 at [1.3333 0.6667], duals [0.3333 2.3333]
}

func ExampleSolve_formulas() {
	graph := &expr.Graph{}
	objective, err := expr.NewParser(graph, []string{"a"}).Parse("a - log(a)")
	if err != nil {
		log.Fatal(err)
	}
	nlp := &model.NLP{Graph: graph, Objective: objective, Variables: model.Variables{Lower: []float64{0}, Upper: []float64{50}}}
	result, err := solver.Solve(context.Background(), nlp, model.Options{}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v at %.4f, global: %v\n", result.Status, result.X, result.Global)
	// Output: optimal at [1.0000], global: true
}

type normPrinter struct{}

func (normPrinter) Started(s model.Started) { fmt.Println(s.Method, "on", s.Rows, "points") }
func (normPrinter) Iterate(it *model.Iterate) {
	fmt.Printf("basis %v, ‖x‖ = %.4f\n", it.Basis, it.XNorm)
}

func ExampleSolve_observer() {
	problem := &model.NearestPoint{Points: model.Points{Dimension: 2, Coordinates: []float64{1, 1, -1, 1, 1, 2, -1, 2}}}
	if _, err := solver.Solve(context.Background(), problem, model.Options{Method: "wolfe"}, normPrinter{}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// wolfe on 4 points
	// basis [0], ‖x‖ = 1.4142
	// basis [0 1], ‖x‖ = 1.0000
}

func ExampleVerify() {
	lp := &model.LP{Cost: []float64{1}, Variables: model.Variables{Lower: []float64{2}, Upper: []float64{5}}}
	for _, x := range []float64{2, 3} {
		verdict, err := solver.Verify(lp, &model.Result{Status: model.Optimal, X: []float64{x}, Objective: x}, 0)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(x, verdict.Verified)
	}
	// Output:
	// 2 true
	// 3 false
}
