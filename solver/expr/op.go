package expr

// Op is the operation of a node. Its values equal those of optim.v1.Operator.
type Op uint8

// The operations. Comparisons and logic give 1 for true and 0 for false, and
// take any nonzero value as true.
const (
	Constant Op = iota + 1
	Variable
	Sum // of one or more arguments
	Sub
	Mul
	Div
	Neg
	Pow
	Mod // the remainder with the sign of the dividend
	Sqrt
	Exp
	Log // natural
	Log10
	Sin
	Cos
	Tan
	Asin
	Acos
	Atan
	Atan2 // of (y, x)
	Sinh
	Cosh
	Tanh
	Asinh
	Acosh
	Atanh
	Abs
	Min // of one or more arguments
	Max // of one or more arguments
	Floor
	Ceil
	If // of (condition, then, else); only the branch taken must be defined
	Less
	LessEqual
	Equal
	NotEqual
	And
	Or
	Not
	endOfOps
)

const variadic = -1

var operations = [endOfOps]struct {
	name  string
	arity int
}{
	Constant: {"constant", 0}, Variable: {"variable", 0},
	Sum: {"+", variadic}, Sub: {"-", 2}, Mul: {"*", 2}, Div: {"/", 2}, Neg: {"-", 1},
	Pow: {"^", 2}, Mod: {"mod", 2}, Sqrt: {"sqrt", 1},
	Exp: {"exp", 1}, Log: {"log", 1}, Log10: {"log10", 1},
	Sin: {"sin", 1}, Cos: {"cos", 1}, Tan: {"tan", 1},
	Asin: {"asin", 1}, Acos: {"acos", 1}, Atan: {"atan", 1}, Atan2: {"atan2", 2},
	Sinh: {"sinh", 1}, Cosh: {"cosh", 1}, Tanh: {"tanh", 1},
	Asinh: {"asinh", 1}, Acosh: {"acosh", 1}, Atanh: {"atanh", 1},
	Abs: {"abs", 1}, Min: {"min", variadic}, Max: {"max", variadic},
	Floor: {"floor", 1}, Ceil: {"ceil", 1}, If: {"if", 3},
	Less: {"<", 2}, LessEqual: {"<=", 2}, Equal: {"==", 2}, NotEqual: {"!=", 2},
	And: {"and", 2}, Or: {"or", 2}, Not: {"not", 1},
}

// String returns the operation as a formula spells it.
func (op Op) String() string {
	if op < Constant || op >= endOfOps {
		return "unknown operation"
	}
	return operations[op].name
}

// Takes reports whether op can be applied to n arguments.
func (op Op) Takes(n int) bool {
	if op <= Variable || op >= endOfOps {
		return false
	}
	arity := operations[op].arity
	return n == arity || arity == variadic && n > 0
}
