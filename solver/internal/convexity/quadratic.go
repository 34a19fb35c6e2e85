package convexity

import (
	"math"
	"slices"

	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/internal/ldl"
	"github.com/optimd/optimd/solver/internal/tape"
	"github.com/optimd/optimd/solver/model"
)

// Multiplying out and factoring quadratic forms may take this many products in all.
const (
	baseEffort    = 1 << 18
	effortPerNode = 16
	// flopsPerProduct is how much quicker a factorisation's operations are.
	flopsPerProduct = 200
)

// roundoff is added to a unit diagonal, so that a singular form passes as semidefinite.
const roundoff = 1e-12

// form collects the terms value·x[row]·x[column] of a quadratic form, with row ≥ column.
type form struct {
	row, column []int32
	value       []float64
}

// quadraticShape judges a sum with its quadratic terms taken together.
func (a *Analysis) quadraticShape(sum *tape.Node) Shape {
	args, coefficients := a.tape.Arguments(sum)
	rest := Affine
	for e, at := range args {
		if _, _, ok := a.factors(at); !ok {
			rest &= a.shapes[at].times(coefficients[e])
		}
	}
	if rest == Unknown {
		return Unknown
	}
	var q form
	for e, at := range args {
		left, right, ok := a.factors(at)
		if !ok {
			continue
		}
		weight := coefficients[e]
		if node := a.nodeAt(at); node.Op == tape.Square {
			weight *= node.Scale * node.Scale
		}
		if !a.multiplyOut(&q, weight, left, right) {
			return Unknown
		}
	}
	return rest & a.shapeOfForm(q.matrix())
}

// factors splits a product or square of affine terms.
func (a *Analysis) factors(position int32) (left, right int32, ok bool) {
	node := a.nodeAt(position)
	if node == nil || node.Op != expr.Mul && node.Op != tape.Square {
		return 0, 0, false
	}
	args, _ := a.tape.Arguments(node)
	left, right = args[0], args[len(args)-1]
	return left, right, a.shapes[left] == Affine && a.shapes[right] == Affine
}

// multiplyOut adds the second-order part of weight·left·right to q. It returns false when
// the effort is spent.
func (a *Analysis) multiplyOut(q *form, weight float64, left, right int32) bool {
	type product struct {
		weight      float64
		left, right int32
	}
	stack := append(make([]product, 0, 16), product{weight, left, right})
	for len(stack) > 0 {
		p := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		later, earlier := max(p.left, p.right), min(p.left, p.right)
		node := a.nodeAt(later)
		if node == nil {
			q.row, q.column, q.value = append(q.row, later), append(q.column, earlier), append(q.value, p.weight)
			continue
		}
		args, coefficients := a.tape.Arguments(node)
		if a.effort -= len(args); a.effort < 0 || node.Op != tape.Linear || a.control.Interrupted() {
			return false
		}
		for e, at := range args {
			stack = append(stack, product{p.weight * coefficients[e], at, earlier})
		}
	}
	return true
}

// matrix returns the lower triangle of the form's matrix, over the variables that occur.
func (q *form) matrix() model.Matrix {
	variables := slices.Concat(q.row, q.column)
	slices.Sort(variables)
	variables = slices.Compact(variables)
	for k := range q.value {
		i, _ := slices.BinarySearch(variables, q.row[k])
		j, _ := slices.BinarySearch(variables, q.column[k])
		if q.row[k], q.column[k] = int32(i), int32(j); i != j {
			q.value[k] /= 2
		}
	}
	return model.NewMatrix(len(variables), len(variables), q.row, q.column, q.value)
}

// shapeOfForm scales the matrix to a unit diagonal, and tests it for diagonal dominance or
// else by Cholesky's method.
func (a *Analysis) shapeOfForm(lower model.Matrix) Shape {
	if len(lower.Value) == 0 {
		return Affine
	}
	sign := math.Copysign(1, lower.Value[0])
	root, offDiagonal := make([]float64, lower.Columns), make([]float64, lower.Columns)
	for j := range root {
		if index, value := lower.Column(j); len(index) > 0 && int(index[0]) == j {
			root[j] = math.Sqrt(sign * value[0])
		}
	}
	for j := range root {
		index, value := lower.Column(j)
		for k, i := range index {
			value[k] *= sign / (root[i] * root[j])
			size := math.Abs(value[k])
			switch {
			case !(size <= 1+roundoff): // also where a diagonal entry is zero or of the other sign
				return Unknown
			case int(i) == j:
				value[k] += roundoff
			default:
				offDiagonal[i], offDiagonal[j] = offDiagonal[i]+size, offDiagonal[j]+size
			}
		}
	}
	if slices.Max(offDiagonal) <= 1+roundoff || a.hasCholeskyFactor(&lower) {
		return Convex.times(sign)
	}
	return Unknown
}

func (a *Analysis) hasCholeskyFactor(lower *model.Matrix) bool {
	plan, err := ldl.NewPlan(a.control, lower, ldl.Options{})
	if err != nil || plan.Flops > flopsPerProduct*float64(a.effort) {
		return false
	}
	a.effort -= int(plan.Flops / flopsPerProduct)
	factor, err := plan.Allocate(a.control)
	if err != nil {
		return false
	}
	defer factor.Release()
	inertia, ok := factor.Factor(lower.Value, ldl.Pivoting{})
	empty := 0 // the variables whose terms cancel
	for j := range lower.Columns {
		if lower.Start[j] == lower.Start[j+1] {
			empty++
		}
	}
	return ok && inertia.Positive+empty == lower.Columns
}
