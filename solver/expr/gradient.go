package expr

import "math"

// Partial returns the derivative of node r by its k-th argument, given the values
// from Eval. At a kink it is that of one side, or 0 for abs.
func (g *Graph) Partial(r Ref, k int, values []float64) float64 {
	args := g.Args(r)
	a, v := values[args[0]], values[r]
	switch op := g.Op(r); op {
	case Sum:
		return 1
	case Min, Max:
		if values[args[k]] != v {
			return 0
		}
		for _, earlier := range args[:k] {
			if values[earlier] == v {
				return 0
			}
		}
		return 1
	case If:
		return truth(k > 0 && (k == 1) == (a != 0), 0)
	case Sub, Mul, Div, Pow, Mod, Atan2:
		return binaryPartial(op, k, a, values[args[1]], v)
	default:
		return unarySlope(op, a, v)
	}
}

func binaryPartial(op Op, k int, a, b, v float64) float64 {
	var by [2]float64
	switch op {
	case Sub:
		by = [2]float64{1, -1}
	case Mul:
		by = [2]float64{b, a}
	case Div:
		by = [2]float64{1 / b, -v / b}
	case Mod:
		by = [2]float64{1, -math.Trunc(a / b)}
	case Atan2:
		by = [2]float64{b / (a*a + b*b), -a / (a*a + b*b)}
	case Pow:
		if k == 0 && b != 0 {
			return b * binary(Pow, a, b-1)
		}
		if k == 1 && v != 0 {
			return v * math.Log(a)
		}
	}
	return by[k]
}

// unarySlope is the derivative of op at a, where its value is v. It is 0 for the
// operations that are constant between their jumps.
func unarySlope(op Op, a, v float64) float64 {
	switch op {
	case Neg:
		return -1
	case Sqrt:
		return 0.5 / v
	case Exp:
		return v
	case Log:
		return 1 / a
	case Log10:
		return math.Log10E / a
	case Sin:
		return math.Cos(a)
	case Cos:
		return -math.Sin(a)
	case Tan:
		return 1 + v*v
	case Asin:
		return 1 / math.Sqrt(1-a*a)
	case Acos:
		return -1 / math.Sqrt(1-a*a)
	case Atan:
		return 1 / (1 + a*a)
	case Sinh:
		return math.Cosh(a)
	case Cosh:
		return math.Sinh(a)
	case Tanh:
		return 1 - v*v
	case Asinh:
		return 1 / math.Hypot(a, 1)
	case Acosh:
		return 1 / math.Sqrt(a*a-1)
	case Atanh:
		return 1 / (1 - a*a)
	case Abs:
		return truth(a > 0, a) - truth(a < 0, a)
	default:
		return 0
	}
}

// AddGradient adds the gradient of Σ weights[r]·(node r) to gradient, by one
// reverse sweep over the values from Eval. It overwrites weights.
func (g *Graph) AddGradient(gradient, weights, values []float64) {
	for r := Ref(len(g.nodes) - 1); r >= 0; r-- {
		weight := weights[r]
		if weight == 0 {
			continue
		}
		if g.Op(r) == Variable {
			gradient[g.Index(r)] += weight
		}
		for k, arg := range g.Args(r) {
			if g.Op(arg) != Constant {
				weights[arg] += weight * g.Partial(r, k, values)
			}
		}
	}
}
