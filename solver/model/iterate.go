package model

import "time"

// Observer watches a solve. It is called on one goroutine at a time, and the
// solve waits for it.
type Observer interface {
	// Started is called once, before any iterate.
	Started(Started)
	// Iterate is called for each iterate. The method reuses the iterate and all
	// that it points to, so an observer must copy what it keeps.
	Iterate(*Iterate)
}

// Started describes a solve that is about to run.
type Started struct {
	// Method is the method chosen.
	Method string
	// Kind is what the problem is solved as: a linear NLP is an LP.
	Kind Kind
	// Variables is the length of x. Rows counts constraints, or points.
	Variables, Rows int
	// Nonzeros counts matrix entries, graph nodes or coordinates.
	Nonzeros int64
}

// Phase is the part of a solve that an iterate belongs to. Its values equal those
// of optim.v1.Phase.
type Phase uint8

// The phases.
const (
	PhaseMain        Phase = iota + 1
	PhaseFeasibility       // phase 1: looking for a feasible or interior point
	PhaseRestoration       // lowering the violation after a failed step
	PhaseCrossover         // moving from an interior optimum to a vertex
	PhaseCleanup           // undoing perturbation or presolve, or repairing an answer
)

func (p Phase) String() string {
	return name(p, "main", "feasibility", "restoration", "crossover", "cleanup")
}

// Iterate is the state of a method after a step. A measure that the method does
// not have is zero.
type Iterate struct {
	// Iteration is the number of steps taken: 0 at the starting point.
	Iteration int64
	Phase     Phase
	Elapsed   time.Duration
	// Objective is in the user's sense.
	Objective float64
	// XNorm is ‖x_k‖ and Step is θ.
	XNorm, Step                                 float64
	PrimalInfeasibility, DualInfeasibility, Gap float64

	// Basis is the whole basis set, in any order, or nil if the method has none.
	// It holds points or variables. With n variables and m rows, n+i is the slack
	// of row i and n+m+i its artificial variable. Indices from n+2m on are
	// auxiliaries of an epigraph form.
	Basis []int32
	// Weights has one entry for each member of Basis in a point problem. It is
	// given while the set is small, and always at full detail.
	Weights []float64
	// X and RowDuals are given at full detail. X is also given for points in the
	// plane.
	X, RowDuals []float64

	// Detail holds the method's own quantities.
	Detail Detail
}
