package expr_test

import (
	"fmt"
	"log"

	"github.com/optimd/optimd/solver/expr"
)

func ExampleParser() {
	graph := &expr.Graph{}
	parser := expr.NewParser(graph, nil)
	f, err := parser.Parse("2 x^2 + x * y")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(parser.Variables(), graph.Eval([]float64{3, 5}, nil)[f])

	_, err = parser.Parse("2 x y")
	fmt.Println(err)
	// Output:
	// [x y] 33
	// line 1, column 5: expected an operator before "y"; to multiply, write *
	//   2 x y
	//       ^
}

func ExampleGraph_AddGradient() {
	graph := &expr.Graph{}
	x, y := graph.Variable(0), graph.Variable(1)
	f := graph.Apply(expr.Mul, x, graph.Apply(expr.Log, y))

	weights, gradient := make([]float64, graph.Len()), make([]float64, 2)
	weights[f] = 1
	graph.AddGradient(gradient, weights, graph.Eval([]float64{3, 2}, nil))
	fmt.Printf("%s has the gradient %.4f\n", graph.Format(f, []string{"x", "y"}, nil), gradient)
	// Output: x * log(y) has the gradient [0.6931 1.5000]
}
