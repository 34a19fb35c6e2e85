package tape

import (
	"math"

	"github.com/optimd/optimd/solver/expr"
)

// Eval moves the tape to x, writes the value of each row to rows, and returns the
// objective. It reports false if any of them is not finite; Fault then tells why.
func (t *Tape) Eval(x, rows []float64) (objective float64, ok bool) {
	value, results := t.value, t.value[t.n:]
	copy(value[:t.n], x)
	for k := range t.nodes {
		node := &t.nodes[k]
		args := t.arg[node.first:node.end]
		var v float64
		switch node.Op {
		case Linear:
			slopes := t.slope[node.first:node.end]
			for e, a := range args {
				v += slopes[e] * value[a]
			}
			v += node.Shift
		case Square:
			v = node.Scale*value[args[0]] + node.Shift
			v *= v
		case expr.Mul:
			v = value[args[0]] * value[args[1]]
		default:
			if len(args) == 1 {
				v = node.of(node.Scale*value[args[0]] + node.Shift)
			} else {
				v = combine(node.Op, args, value)
			}
		}
		results[k] = v
	}
	t.derived = false
	roots := results[t.Root(0):]
	copy(rows, roots[:t.m])
	return roots[t.m], finite(roots)
}

// of applies a function of one argument.
func (node *Node) of(u float64) float64 {
	switch node.Op {
	case Reciprocal:
		return 1 / u
	case Power:
		return power(u, node.Exponent)
	case expr.Exp:
		return math.Exp(u)
	case expr.Log:
		return math.Log(u)
	case expr.Sqrt:
		return math.Sqrt(u)
	case expr.Sin:
		return math.Sin(u)
	case expr.Cos:
		return math.Cos(u)
	default:
		return node.Op.Of(u)
	}
}

// power is math.Pow, but quicker for small exponents.
func power(base, exponent float64) float64 {
	const small = 32
	size := math.Abs(exponent)
	if !(size <= small) {
		return math.Pow(base, exponent)
	}
	whole, result := int(size), 1.0
	switch fraction := size - float64(whole); {
	case fraction == 0:
	case !(base > 0):
		return math.Pow(base, exponent)
	case fraction == 0.5:
		result = math.Sqrt(base)
	default:
		result = math.Exp(fraction * math.Log(base))
	}
	for ; whole > 0; whole >>= 1 {
		if whole&1 == 1 {
			result *= base
		}
		base *= base
	}
	if exponent < 0 {
		return 1 / result
	}
	return result
}

// combine applies a function of several arguments.
func combine(op expr.Op, args []int32, value []float64) float64 {
	v := value[args[0]]
	switch op {
	case expr.Min:
		for _, a := range args[1:] {
			v = min(v, value[a])
		}
	case expr.Max:
		for _, a := range args[1:] {
			v = max(v, value[a])
		}
	case expr.If:
		v = op.Of(value[args[2]], v, value[args[1]])
	default:
		v = op.Of(v, value[args[1]])
	}
	return v
}

// derive brings the slopes and curves to the point of the last Eval.
func (t *Tape) derive() {
	if t.derived {
		return
	}
	t.derived = true
	value, results := t.value, t.value[t.n:]
	for k := range t.nodes[:t.Root(0)] {
		node := &t.nodes[k]
		e := node.first
		switch {
		case node.Op == Linear || e == node.live:
		case node.Op == Square:
			t.slope[e] = 2 * node.Scale * (node.Scale*value[t.arg[e]] + node.Shift)
			t.curve[k] = 2 * node.Scale * node.Scale
		case node.Op == expr.Mul:
			t.slope[e], t.slope[e+1] = value[t.arg[e+1]], value[t.arg[e]]
		case node.end == e+1:
			first, second := node.derivatives(node.Scale*value[t.arg[e]]+node.Shift, results[k])
			t.slope[e], t.curve[k] = node.Scale*first, node.Scale*node.Scale*second
		default:
			t.deriveCombination(node, results[k])
		}
	}
}

// derivatives returns those of a function of one argument at u, where its value is v.
func (node *Node) derivatives(u, v float64) (first, second float64) {
	switch node.Op {
	case Reciprocal:
		return -v * v, 2 * v * v * v
	case Power:
		p := node.Exponent
		if size := math.Abs(v); size > 1e-100 && size < 1e100 {
			first = p * v / u
			return first, (p - 1) * first / u
		}
		return p * power(u, p-1), p * (p - 1) * power(u, p-2)
	case expr.Sqrt:
		return 0.5 / v, -0.25 / (u * v)
	case expr.Exp:
		return v, v
	case expr.Log:
		return 1 / u, -1 / (u * u)
	case expr.Log10:
		return math.Log10E / u, -math.Log10E / (u * u)
	case expr.Sin:
		return math.Cos(u), -v
	case expr.Cos:
		return -math.Sin(u), -v
	case expr.Tan:
		return 1 + v*v, 2 * v * (1 + v*v)
	case expr.Asin:
		first = 1 / math.Sqrt(1-u*u)
		return first, u * first * first * first
	case expr.Acos:
		first = -1 / math.Sqrt(1-u*u)
		return first, u * first * first * first
	case expr.Atan:
		first = 1 / (1 + u*u)
		return first, -2 * u * first * first
	case expr.Sinh:
		return math.Cosh(u), v
	case expr.Cosh:
		return math.Sinh(u), v
	case expr.Tanh:
		return 1 - v*v, -2 * v * (1 - v*v)
	case expr.Asinh:
		first = 1 / math.Hypot(u, 1)
		return first, -u * first * first * first
	case expr.Acosh:
		first = 1 / math.Sqrt(u*u-1)
		return first, -u * first * first * first
	case expr.Atanh:
		first = 1 / (1 - u*u)
		return first, 2 * u * first * first
	default: // Abs
		if u == 0 {
			return 0, 0
		}
		return math.Copysign(1, u), 0
	}
}

// deriveCombination sets the slopes of a function of several arguments with value v.
func (t *Tape) deriveCombination(node *Node, v float64) {
	args, slopes := t.Arguments(node)
	a, b := t.value[args[0]], t.value[args[1]]
	clear(slopes)
	switch node.Op {
	case expr.Pow:
		if b != 0 {
			slopes[0] = b * math.Pow(a, b-1)
		}
		if v != 0 {
			slopes[1] = v * math.Log(a)
		}
	case expr.Atan2:
		slopes[0], slopes[1] = b/(a*a+b*b), -a/(a*a+b*b)
	case expr.Mod:
		slopes[0], slopes[1] = 1, -math.Trunc(a/b)
	case expr.If:
		if t.value[args[2]] != 0 {
			slopes[0] = 1
		} else {
			slopes[1] = 1
		}
	default: // Min and Max follow the first argument that attains them.
		for e, at := range args {
			if t.value[at] == v {
				slopes[e] = 1
				break
			}
		}
	}
}

// secondPartials returns those of Pow or Atan2 at (a, b), where its value is v.
func secondPartials(op expr.Op, a, b, v float64) (aa, ab, bb float64) {
	if op == expr.Atan2 {
		r := a*a + b*b
		return -2 * a * b / (r * r), (a*a - b*b) / (r * r), 2 * a * b / (r * r)
	}
	if b != 0 && b != 1 {
		aa = b * (b - 1) * math.Pow(a, b-2)
	}
	if v == 0 {
		return aa, 0, 0
	}
	log := math.Log(a)
	return aa, v / a * (1 + b*log), v * log * log
}

// Gradient writes that of the objective at the point of the last Eval, and reports
// whether it is finite.
func (t *Tape) Gradient(gradient []float64) bool { return t.WeightedGradient(1, nil, gradient) }

// WeightedGradient is Gradient for weight·objective + Σ multipliers[i]·row i. The
// multipliers may be nil.
func (t *Tape) WeightedGradient(weight float64, multipliers, gradient []float64) bool {
	t.sweep(weight, multipliers)
	copy(gradient, t.adjoint[:t.n])
	return finite(t.adjoint[:t.n])
}

// sweep sets each adjoint to the derivative of the weighted sum by that position. A node
// without weight passes nothing on, so a branch that is not taken may be undefined.
func (t *Tape) sweep(weight float64, multipliers []float64) {
	t.derive()
	adjoint, own := t.adjoint, t.adjoint[t.n:]
	clear(adjoint)
	copy(own[t.Root(0):], multipliers)
	own[t.Root(t.m)] = weight
	for k := len(t.nodes) - 1; k >= 0; k-- {
		w := own[k]
		if w == 0 {
			continue
		}
		node := &t.nodes[k]
		slopes := t.slope[node.first:node.live]
		for e, a := range t.arg[node.first:node.live] {
			adjoint[a] += w * slopes[e]
		}
	}
}
