package model_test

import (
	"fmt"

	"github.com/optimd/optimd/solver/model"
)

func ExampleNewMatrix() {
	a := model.NewMatrix(2, 2, []int32{1, 0, 1}, []int32{1, 1, 1}, []float64{3, 5, 4})
	fmt.Println(a.Column(1))
	// Output: [0 1] [5 7]
}
