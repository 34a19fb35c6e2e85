package simplex

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/optimd/optimd/solver/model"
)

// quadraticAssignmentDual returns the dual of Adams and Johnson's relaxation of a
// quadratic assignment problem. Its variables are free, and many are dependent.
func quadraticAssignmentDual(seed uint64, n int) *model.LP {
	random, lp := rand.New(rand.NewPCG(seed, 0)), &model.LP{Maximize: true}
	var rows, columns []int32
	var values []float64
	rowOf := map[[2]int]int32{}
	add := func(a, b int, value float64) {
		pair := [2]int{min(a, b), max(a, b)}
		if _, ok := rowOf[pair]; !ok {
			rowOf[pair] = int32(len(rowOf))
			lp.Rows.Upper = append(lp.Rows.Upper, float64(random.IntN(3)*random.IntN(6)))
		}
		rows, columns, values = append(rows, rowOf[pair]), append(columns, int32(len(lp.Cost))), append(values, value)
	}
	for line := range 2 * n {
		cells := make([]int, n)
		for k := range cells {
			if cells[k] = line*n + k; line >= n {
				cells[k] = k*n + line - n
			}
			add(cells[k], cells[k], 1)
		}
		lp.Cost = append(lp.Cost, 1)
		for other := range n * n {
			if slices.Contains(cells, other) {
				continue
			}
			for _, cell := range cells {
				if cell/n != other/n && cell%n != other%n {
					add(cell, other, 1)
				}
			}
			add(other, other, -1)
			lp.Cost = append(lp.Cost, 0)
		}
	}
	repeat := func(sign, count int) []float64 { return slices.Repeat([]float64{math.Inf(sign)}, count) }
	lp.Rows.Lower, lp.Variables = repeat(-1, len(rowOf)), model.Variables{Lower: repeat(-1, len(lp.Cost)), Upper: repeat(1, len(lp.Cost))}
	lp.A = model.NewMatrix(len(rowOf), len(lp.Cost), rows, columns, values)
	return lp
}

func TestStepsWithinTheToleranceDoNotCycle(t *testing.T) {
	lp := quadraticAssignmentDual(1, 7)
	dual, primal := solve(t, lp, Config{}, model.Optimal), solve(t, lp, Config{Primal: true}, model.Optimal)
	near(t, "the dual method's optimum", dual.Objective, primal.Objective)
	if limit := 10 * int64(lp.Rows.Len()); dual.Iterations > limit || primal.Iterations > limit {
		t.Errorf("%d dual and %d primal pivots for %d rows", dual.Iterations, primal.Iterations, lp.Rows.Len())
	}
}
