// Package planted makes random LPs and QPs whose answers are known, for tests. They are
// degenerate, and rich in what presolve looks for: empty, singleton, doubleton, forcing,
// redundant and parallel lines, and fixed, free and slack columns.
package planted

import (
	"math"
	"math/rand/v2"

	"github.com/optimd/optimd/solver/model"
)

var inf = math.Inf(1)

// builder holds a dense problem, with its optimal point.
type builder struct {
	*rand.Rand
	a  [][]float64
	x  []float64
	qp model.QP
}

// Optimal returns an LP with up to size rows and columns, and its optimal value.
func Optimal(seed uint64, size int) (*model.LP, float64) {
	b := newBuilder(seed, size)
	qp, value := b.finish()
	return &qp.LP, value
}

// OptimalQP is Optimal with a singular convex term on some of the variables.
func OptimalQP(seed uint64, size int) (*model.QP, float64) {
	b := newBuilder(seed, size)
	var rows, columns []int32
	var values []float64
	n := len(b.x)
	for range 1 + n/4 {
		// Add ½(u·x_i + v·x_j)², and take its gradient out of the costs.
		i, j, u, v := b.IntN(n), b.IntN(n), b.coefficient(), b.coefficient()
		if i == j {
			v = 0
		}
		rows = append(rows, int32(i), int32(j), int32(max(i, j)))
		columns = append(columns, int32(i), int32(j), int32(min(i, j)))
		values = append(values, u*u, v*v, u*v)
		sum := u*b.x[i] + v*b.x[j]
		b.qp.Cost[i] -= u * sum
		b.qp.Cost[j] -= v * sum
	}
	b.qp.Q = model.NewMatrix(n, n, rows, columns, values)
	return b.finish()
}

// Infeasible returns an LP with a row that contradicts a sum of the bounds of others.
func Infeasible(seed uint64, size int) *model.LP {
	b := newBuilder(seed, size)
	sum, least := make([]float64, len(b.x)), 0.0
	for i, row := range b.a {
		weight, bound := float64(1+b.IntN(2)), b.qp.Rows.Lower[i]
		if bound == -inf {
			weight, bound = -weight, b.qp.Rows.Upper[i]
		}
		if bound == inf || b.IntN(3) == 0 {
			continue
		}
		least += weight * bound
		for j, v := range row {
			sum[j] += weight * v
		}
	}
	b.a = append(b.a, sum)
	b.qp.Rows.Lower, b.qp.Rows.Upper = append(b.qp.Rows.Lower, -inf), append(b.qp.Rows.Upper, least-1)
	qp, _ := b.finish()
	return &qp.LP
}

// Unbounded returns a feasible LP without the bounds that would stop one improving direction.
func Unbounded(seed uint64, size int) *model.LP {
	b := newBuilder(seed, size)
	ray, lead := make([]float64, len(b.x)), b.IntN(len(b.x))
	for range 3 {
		ray[b.IntN(len(ray))] = b.coefficient()
	}
	ray[lead] = 1
	b.qp.Cost[lead] -= dot(b.qp.Cost, ray) + 1
	open := func(rate float64, lower, upper *float64) {
		if rate > 0 {
			*upper = inf
		} else if rate < 0 {
			*lower = -inf
		}
	}
	for j, rate := range ray {
		open(rate, &b.qp.Variables.Lower[j], &b.qp.Variables.Upper[j])
	}
	for i, row := range b.a {
		open(dot(row, ray), &b.qp.Rows.Lower[i], &b.qp.Rows.Upper[i])
	}
	qp, _ := b.finish()
	return &qp.LP
}

// newBuilder chooses A, x and y, and then bounds and costs that make them optimal.
func newBuilder(seed uint64, size int) *builder {
	b := &builder{Rand: rand.New(rand.NewPCG(seed, uint64(size)))}
	m, n := 1+b.IntN(size), 1+b.IntN(size)
	b.fillMatrix(m, n)
	variables, rows := &b.qp.Variables, &b.qp.Rows
	for range n {
		x := float64(b.IntN(7) - 2)
		lower, upper, d := b.boundsAround(x)
		b.x, b.qp.Cost = append(b.x, x), append(b.qp.Cost, d)
		variables.Lower, variables.Upper = append(variables.Lower, lower), append(variables.Upper, upper)
	}
	for _, row := range b.a {
		lower, upper, y := b.boundsAround(dot(row, b.x))
		rows.Lower, rows.Upper = append(rows.Lower, lower), append(rows.Upper, upper)
		for j, v := range row {
			b.qp.Cost[j] += y * v
		}
	}
	b.qp.Constant = float64(b.IntN(5))
	b.qp.Q = model.NewMatrix(n, n, nil, nil, nil)
	return b
}

func (b *builder) coefficient() float64 { return []float64{1, 1, -1, -1, 2, -2, 0.5, 3}[b.IntN(8)] }

func (b *builder) fillMatrix(m, n int) {
	for i := range m {
		row := make([]float64, n)
		if i > 0 && b.IntN(8) == 0 {
			factor := b.coefficient()
			for j, v := range b.a[b.IntN(i)] {
				row[j] = factor * v
			}
		} else {
			for range []int{0, 1, 2, 2, 2, 3, 3, 4, 5, 7}[b.IntN(10)] {
				row[b.IntN(n)] = b.coefficient()
			}
		}
		b.a = append(b.a, row)
	}
	for range n / 6 {
		from, to, factor := b.IntN(n), b.IntN(n), b.coefficient()
		for _, row := range b.a {
			row[to] = factor * row[from]
		}
	}
}

// boundsAround returns bounds that hold value, and a dual that suits them.
func (b *builder) boundsAround(value float64) (lower, upper, dual float64) {
	gap := func() float64 { return []float64{inf, inf, inf, 1, 2, 20}[b.IntN(6)] }
	lower, upper, dual = value-gap(), value+gap(), float64(b.IntN(3))
	switch b.IntN(7) {
	case 0, 1:
		return value, upper, dual
	case 2:
		return lower, value, -dual
	case 3:
		return value, value, dual - 1
	default:
		return lower, upper, 0
	}
}

// finish returns the problem, half the time as a maximisation, and its value at x.
func (b *builder) finish() (*model.QP, float64) {
	var rows, columns []int32
	var values []float64
	for i, row := range b.a {
		for j, v := range row {
			rows, columns, values = append(rows, int32(i)), append(columns, int32(j)), append(values, v)
		}
	}
	qp := &b.qp
	qp.A = model.NewMatrix(len(b.a), len(b.x), rows, columns, values)
	if qp.Maximize = b.IntN(2) == 0; qp.Maximize {
		for _, v := range [][]float64{qp.Cost, qp.Q.Value} {
			for k := range v {
				v[k] = -v[k]
			}
		}
	}
	value := qp.Constant + dot(qp.Cost, b.x)
	for j, x := range b.x {
		index, q := qp.Q.Column(j)
		for k, i := range index {
			if value += q[k] * x * b.x[i]; int(i) == j {
				value -= q[k] * x * x / 2
			}
		}
	}
	return qp, value
}

func dot(u, v []float64) float64 {
	var sum float64
	for k := range u {
		sum += u[k] * v[k]
	}
	return sum
}
