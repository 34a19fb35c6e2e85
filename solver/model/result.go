package model

import "time"

// Status says how a solve ended. Its values equal those of optim.v1.Status.
type Status uint8

// Optimal, Infeasible and Unbounded have passed the verifier. The others claim
// nothing.
const (
	Optimal Status = iota + 1
	Infeasible
	Unbounded
	TimeLimit
	IterationLimit
	Stopped           // the context was cancelled
	LocallyInfeasible // the violation cannot be lowered from X
	NumericalTrouble
	Stalled    // the method stopped making progress
	Diverged   // the iterates grew without limit
	NotConvex  // the method needs a convex problem
	Stationary // X is stationary, but not shown to be the kind of optimum asked for
)

func (s Status) String() string {
	return name(s, "optimal", "infeasible", "unbounded", "time limit", "iteration limit", "stopped",
		"locally infeasible", "numerical trouble", "stalled", "diverged", "not convex", "stationary")
}

// Curvature is the outcome of the second-order test at a stationary point. Its
// values equal those of optim.v1.Curvature; zero means that no test was made.
type Curvature uint8

// The kinds of stationary point, for the objective as the user wrote it.
const (
	Minimum Curvature = iota + 1
	Maximum
	Saddle
	Undecided
)

func (c Curvature) String() string { return name(c, "minimum", "maximum", "saddle", "undecided") }

// Result is the outcome of a solve.
type Result struct {
	Status Status
	// Message says in words what Status alone does not.
	Message string
	// Method is the method that gave the answer.
	Method string
	// Feasible says whether X satisfies the constraints.
	Feasible bool
	// Global says whether an optimum is known to be global.
	Global    bool
	Curvature Curvature

	// Objective is in the user's sense with its constant, the radius of a ball,
	// or the distance to the nearest point.
	Objective float64
	// X is the solution or the best point reached, and is empty if there is none.
	X []float64
	// RowDuals and ReducedCosts are the change of Objective per unit of the active
	// bound, for min and max alike: ReducedCosts = ∇f − AᵀRowDuals.
	RowDuals, ReducedCosts []float64
	// RowValues holds the constraint functions at X.
	RowValues []float64
	// Basis is the optimal basis, where there is one.
	Basis *Basis

	// Support and Weights give X as a convex combination of the points.
	Support []int32
	Weights []float64
	// Boundary lists every point on the sphere of an enclosing ball.
	Boundary []int32

	// Ray proves Infeasible or Unbounded. For the first it holds multipliers y of
	// the rows, positive on a lower bound and negative on an upper, with Σ y·bound
	// above the largest yᵀAx within the bounds on x. For the second it is a
	// direction that improves the feasible X for ever.
	Ray []float64
	// Auxiliary is the rest of the proof where max, min or abs was rewritten to an
	// epigraph: the entries of RowDuals or Ray for what the rewriting added.
	Auxiliary []float64
	// Crossed replaces Ray where a lower bound exceeds its upper bound.
	Crossed *Bound
	// ViolatedRows lists the rows that X breaks in an infeasible NLP.
	ViolatedRows []int32
	// Conflict answers Options.Explain.
	Conflict *Conflict
	// Sensitivity answers Options.Sensitivity.
	Sensitivity *Sensitivity

	Residuals  Residuals
	Iterations int64
	// SolveTime includes presolve and verification.
	SolveTime time.Duration
}

// Residuals are the verifier's relative measures on the original problem.
type Residuals struct {
	Primal, Dual, Gap float64
	// Tolerance is what each was held to.
	Tolerance float64
}

// BasisStatus is the place of a variable, or of a row's value, in a basis. Its
// values equal those of optim.v1.BasisStatus.
type BasisStatus uint8

// The places in a basis.
const (
	Basic BasisStatus = iota + 1
	AtLower
	AtUpper
	AtZero // nonbasic and without bounds
)

// Basis is a simplex basis: as many entries are Basic as there are rows.
type Basis struct {
	Variables, Rows []BasisStatus
}

// Bound names bounds of one variable or row.
type Bound struct {
	// Row says whether Index counts rows or variables.
	Row   bool
	Index int32
	// Lower and Upper say which sides are meant.
	Lower, Upper bool
}

// Conflict is a set of bounds that no point satisfies.
type Conflict struct {
	Members []Bound
	// Irreducible says that the set is feasible without any one member. It is
	// false if a limit ended the search.
	Irreducible bool
}

// Sensitivity gives the intervals over which the optimal basis stays optimal,
// when one number changes at a time.
type Sensitivity struct {
	// CostLower and CostUpper bound the cost of each variable.
	CostLower, CostUpper []float64
	// BoundLower and BoundUpper bound the right-hand side of each row: its active
	// bound, or its nearer bound if neither is active.
	BoundLower, BoundUpper []float64
}
