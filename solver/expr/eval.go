package expr

import "math"

// Eval returns the value of every node at x, reusing values if it is long enough.
// A node outside its function's domain is NaN or infinite.
func (g *Graph) Eval(x, values []float64) []float64 {
	if cap(values) < len(g.nodes) {
		values = make([]float64, len(g.nodes))
	}
	values = values[:len(g.nodes)]
	for r, n := range g.nodes {
		switch n.op {
		case Constant:
			values[r] = n.value
		case Variable:
			values[r] = x[n.first]
		default:
			values[r] = apply(n.op, g.Args(Ref(r)), values)
		}
	}
	return values
}

var unary = [endOfOps]func(float64) float64{
	Sqrt: math.Sqrt, Exp: math.Exp, Log: math.Log, Log10: math.Log10,
	Sin: math.Sin, Cos: math.Cos, Tan: math.Tan, Asin: math.Asin, Acos: math.Acos, Atan: math.Atan,
	Sinh: math.Sinh, Cosh: math.Cosh, Tanh: math.Tanh, Asinh: math.Asinh, Acosh: math.Acosh, Atanh: math.Atanh,
	Abs: math.Abs, Floor: math.Floor, Ceil: math.Ceil,
}

// Of returns op(args...). It panics unless op takes that many arguments.
func (op Op) Of(args ...float64) float64 {
	if !op.Takes(len(args)) {
		panic("expr: wrong number of arguments for " + op.String())
	}
	refs := make([]Ref, len(args))
	for k := range refs {
		refs[k] = Ref(k)
	}
	return apply(op, refs, args)
}

func apply(op Op, args []Ref, values []float64) float64 {
	a := values[args[0]]
	switch op {
	case Sum:
		for _, r := range args[1:] {
			a += values[r]
		}
		return a
	case Min:
		for _, r := range args[1:] {
			a = min(a, values[r])
		}
		return a
	case Max:
		for _, r := range args[1:] {
			a = max(a, values[r])
		}
		return a
	case Neg:
		return -a
	case Not:
		return truth(a == 0, a)
	case If:
		if math.IsNaN(a) {
			return a
		}
		return values[branch(args, values)]
	}
	if len(args) == 1 {
		return unary[op](a)
	}
	return binary(op, a, values[args[1]])
}

func branch(args []Ref, values []float64) Ref {
	if values[args[0]] != 0 {
		return args[1]
	}
	return args[2]
}

func binary(op Op, a, b float64) float64 {
	switch op {
	case Sub:
		return a - b
	case Mul:
		return a * b
	case Div:
		return a / b
	case Pow:
		if b == 2 {
			return a * a
		}
		return math.Pow(a, b)
	case Mod:
		return math.Mod(a, b)
	case Atan2:
		return math.Atan2(a, b)
	case Less:
		return truth(a < b, max(a, b))
	case LessEqual:
		return truth(a <= b, max(a, b))
	case Equal:
		return truth(a == b, max(a, b))
	case NotEqual:
		return truth(a != b, max(a, b))
	case And: // a settled condition guards an undefined one
		if a == 0 || b == 0 {
			return 0
		}
		return truth(true, max(a, b))
	default:
		if math.Abs(a) > 0 || math.Abs(b) > 0 {
			return 1
		}
		return truth(false, max(a, b))
	}
}

// truth is 1 or 0, or undefined if the operand is.
func truth(holds bool, operand float64) float64 {
	switch {
	case math.IsNaN(operand):
		return operand
	case holds:
		return 1
	default:
		return 0
	}
}
