// Package model defines the problems, options, iterates and results of the
// solver as plain Go types.
//
// All indices are 0-based and in the user's order. An absent bound is an IEEE
// infinity.
package model

import "github.com/optimd/optimd/solver/expr"

// Kind is a class of problems. Its values equal those of optim.v1.ProblemKind.
type Kind uint8

// The kinds of problem.
const (
	KindLP Kind = iota + 1
	KindQP
	KindNLP
	KindNearestPoint
	KindEnclosingBall
)

func (k Kind) String() string {
	return name(k, "LP", "QP", "NLP", "nearest-point", "enclosing-ball")
}

// name returns the k-th of names, counting from 1.
func name[T ~uint8](k T, names ...string) string {
	if k < 1 || int(k) > len(names) {
		return "unspecified"
	}
	return names[k-1]
}

// Problem is one of *LP, *QP, *NLP, *NearestPoint and *EnclosingBall. The solver
// never changes a problem.
type Problem interface {
	Kind() Kind
	isProblem()
}

// Variables describes the unknowns x. Lower and Upper have one entry for each.
type Variables struct {
	Lower, Upper []float64
	// Start is empty or a first guess, in which NaN leaves the choice to the
	// method. The simplex methods and the convex interior-point method ignore it.
	Start []float64
	// Names is empty or has one entry for each variable.
	Names []string
}

// Len returns the number of variables.
func (v *Variables) Len() int { return len(v.Lower) }

// Rows bounds the constraint functions. Lower and Upper have one entry for each
// row, and are equal for an equation.
type Rows struct {
	Lower, Upper []float64
	// Names is empty or has one entry for each row.
	Names []string
}

// Len returns the number of rows.
func (r *Rows) Len() int { return len(r.Lower) }

// LP optimises Cost·x + Constant with Ax within Rows and x within Variables.
type LP struct {
	Maximize  bool
	Cost      []float64
	Constant  float64
	A         Matrix
	Variables Variables
	Rows      Rows
	// Basis, if not nil, is where a simplex method starts.
	Basis *Basis
}

// QP is an LP with ½xᵀQx added to the objective.
type QP struct {
	LP
	// Q holds the lower triangle of a symmetric matrix: an entry below the
	// diagonal stands for its mirror image too.
	Q Matrix
}

// NLP optimises one node of Graph, with other nodes within Rows and x within
// Variables.
type NLP struct {
	Maximize bool
	Graph    *expr.Graph
	// Objective is expr.None for a system that is only to be satisfied.
	Objective expr.Ref
	// Constraints has one node for each row.
	Constraints []expr.Ref
	Variables   Variables
	Rows        Rows
}

// Points is a cloud in R^Dimension, stored point after point.
type Points struct {
	Dimension   int
	Coordinates []float64
	// Labels is empty or has one entry for each point.
	Labels []string
}

// Len returns the number of points.
func (p *Points) Len() int {
	if p.Dimension <= 0 {
		return 0
	}
	return len(p.Coordinates) / p.Dimension
}

// At returns the coordinates of point i, without copying.
func (p *Points) At(i int) []float64 {
	return p.Coordinates[i*p.Dimension : (i+1)*p.Dimension]
}

// NearestPoint asks for the point of the convex hull of Points nearest to
// Target. An empty Target is the origin.
type NearestPoint struct {
	Points Points
	Target []float64
}

// EnclosingBall asks for the smallest ball that holds Points.
type EnclosingBall struct {
	Points Points
}

// Kind returns KindLP.
func (*LP) Kind() Kind { return KindLP }

// Kind returns KindQP.
func (*QP) Kind() Kind { return KindQP }

// Kind returns KindNLP.
func (*NLP) Kind() Kind { return KindNLP }

// Kind returns KindNearestPoint.
func (*NearestPoint) Kind() Kind { return KindNearestPoint }

// Kind returns KindEnclosingBall.
func (*EnclosingBall) Kind() Kind { return KindEnclosingBall }

func (*LP) isProblem()            {}
func (*NLP) isProblem()           {}
func (*NearestPoint) isProblem()  {}
func (*EnclosingBall) isProblem() {}
