// Package expr holds the formulas of a nonlinear program as one flat graph, and
// gives their values and gradients.
//
// A node refers only to earlier nodes, so one loop evaluates a graph of any
// depth, and a sub-expression that is used twice is stored once.
package expr

import (
	"fmt"
	"slices"
)

// MaxNodes is the largest number of nodes, and of arguments, in a graph that the
// solver takes.
const MaxNodes = 1 << 26

// Ref names a node by its position in a Graph.
type Ref int32

// None stands for an absent expression, such as the objective of a system.
const None Ref = -1

// Graph is a list of nodes in evaluation order. The zero value is empty and
// ready to use.
type Graph struct {
	nodes []node
	args  []Ref
}

type node struct {
	value float64 // of a Constant
	first int32   // into args; the index of a Variable
	count int32
	op    Op
}

// Constant adds the number v.
func (g *Graph) Constant(v float64) Ref { return g.add(node{op: Constant, value: v}) }

// Variable adds x[index]. Any number of nodes may name the same variable.
func (g *Graph) Variable(index int) Ref { return g.add(node{op: Variable, first: int32(index)}) }

// Apply adds op(args...). It panics unless op takes that many arguments and
// each is a node of g.
func (g *Graph) Apply(op Op, args ...Ref) Ref {
	if !op.Takes(len(args)) {
		panic(fmt.Sprintf("expr: %v does not take %d arguments", op, len(args)))
	}
	for _, arg := range args {
		if arg < 0 || int(arg) >= len(g.nodes) {
			panic(fmt.Sprintf("expr: argument %d is not a node of the graph", arg))
		}
	}
	first := len(g.args)
	g.args = append(withRoom(g.args, len(args)), args...)
	return g.add(node{op: op, first: int32(first), count: int32(len(args))})
}

func (g *Graph) add(n node) Ref {
	g.nodes = append(withRoom(g.nodes, 1), n)
	return Ref(len(g.nodes) - 1)
}

// withRoom doubles a slice that cannot take n more. Left to append, a large graph
// would be copied five times over.
func withRoom[T any](s []T, n int) []T {
	if len(s)+n <= cap(s) {
		return s
	}
	return append(make([]T, 0, 2*len(s)+n+8), s...)
}

// Clone returns a copy that can grow without changing g.
func (g *Graph) Clone() *Graph {
	return &Graph{nodes: slices.Clip(g.nodes), args: slices.Clip(g.args)}
}

// Len returns the number of nodes.
func (g *Graph) Len() int { return len(g.nodes) }

// Op returns the operation of node r.
func (g *Graph) Op(r Ref) Op { return g.nodes[r].op }

// Args returns the arguments of node r. The caller must not change them.
func (g *Graph) Args(r Ref) []Ref {
	n := &g.nodes[r]
	if n.count == 0 {
		return nil
	}
	return g.args[n.first : n.first+n.count : n.first+n.count]
}

// Value returns the number held by the Constant node r.
func (g *Graph) Value(r Ref) float64 { return g.nodes[r].value }

// Index returns the variable named by the Variable node r.
func (g *Graph) Index(r Ref) int { return int(g.nodes[r].first) }
