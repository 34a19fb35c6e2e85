package model

// Detail is a pointer to one of the step types of this package.
type Detail interface{ isDetail() }

// NoIndex stands where no member enters or leaves a basis set.
const NoIndex int32 = -1

// WolfeStep is a cycle of Wolfe's method.
type WolfeStep struct {
	// Minor marks a cycle that drops a point.
	Minor             bool
	Entering, Leaving int32
}

// MDMStep is a step of the method of Mitchell, Demyanov and Malozemov.
type MDMStep struct {
	// Delta is the estimate Δ(u_k), and Radius is R_k for a ball.
	Delta, Radius float64
	// Entering is i′, which gains weight, and Leaving is i″, which loses it.
	Entering, Leaving int32
	Truncated         bool
}

// WorkingSetStep is a round of the automatic method for points.
type WorkingSetStep struct {
	// Delta is the estimate Δ(u_k) over the points last examined.
	Delta float64
	// Passes counts full passes over the cloud so far.
	Passes int32
	// Size is the number of points in the working set.
	Size int32
}

// SimplexStep is a pivot. Indices are those of Iterate.Basis.
type SimplexStep struct {
	Entering, Leaving int32
	Pivot             float64
	// BoundFlips counts the variables that moved to their other bound.
	BoundFlips int32
	// Tableau is given by the tableau method at full detail.
	Tableau *Tableau
}

// Tableau is a dense simplex tableau.
type Tableau struct {
	// Columns names the variable of each column, and Basic that of each row.
	Columns, Basic []int32
	// Values has len(Basic)+1 rows of len(Columns)+1 entries. The last row holds
	// the reduced costs and the last column the right-hand sides.
	Values []float64
	// PivotRow and PivotColumn place the next pivot, or are NoIndex.
	PivotRow, PivotColumn int32
}

// InteriorStep is a predictor-corrector step on an LP or QP.
type InteriorStep struct {
	Mu, Sigma, PrimalStep, DualStep float64
	Correctors                      int32
}

// FilterStep is a step of the interior-point method on an NLP.
type FilterStep struct {
	Mu, DualStep, Regularization float64
	Backtracks                   int32
	// SecondOrder marks a second-order correction, and NegativeCurvature a step
	// away from a saddle or maximum.
	SecondOrder, NegativeCurvature bool
}

// SelfDualStep is a Newton step on the Goldman–Tucker embedding.
type SelfDualStep struct{ Mu, Tau, Proximity float64 }

// PotentialStep is a step of potential reduction.
type PotentialStep struct{ Potential, Mu float64 }

// DescentStep is a step of a method without constraints.
type DescentStep struct {
	GradientNorm float64
	Evaluations  int64
}

// AffineScalingStep is a step of the weighted-norm interior method.
type AffineScalingStep struct {
	DirectionNorm, Stationarity, Complementarity float64
	Recentrings                                  int32
}

// VialStep is a step of Vial's primal-dual method.
type VialStep struct{ Mu, Merit float64 }

// BarrierStep is a damped Newton step on the logarithmic barrier.
type BarrierStep struct{ Mu, Decrement float64 }

// PenaltyStep is the minimiser for one penalty weight.
type PenaltyStep struct{ Weight, Violation float64 }

// ProjectionStep is a projected gradient step of length Move.
type ProjectionStep struct{ Move float64 }

// FrankWolfeStep is a step toward Vertex, which is given while it is short and
// always at full detail.
type FrankWolfeStep struct{ Vertex []float64 }

// ReducedGradientStep is a step in the free variables. The vectors are given
// while they are short and always at full detail.
type ReducedGradientStep struct {
	Norm float64
	// ReducedGradient has an entry for each variable, zero for the dependent ones.
	// Sensitivities has one for each row.
	ReducedGradient, Sensitivities []float64
}

// LagrangeStep is a Newton step on the Lagrange conditions. Multipliers is given
// while it is short and always at full detail.
type LagrangeStep struct {
	Stationarity, Violation float64
	Multipliers             []float64
}

func (*WolfeStep) isDetail()           {}
func (*MDMStep) isDetail()             {}
func (*WorkingSetStep) isDetail()      {}
func (*SimplexStep) isDetail()         {}
func (*InteriorStep) isDetail()        {}
func (*FilterStep) isDetail()          {}
func (*SelfDualStep) isDetail()        {}
func (*PotentialStep) isDetail()       {}
func (*DescentStep) isDetail()         {}
func (*AffineScalingStep) isDetail()   {}
func (*VialStep) isDetail()            {}
func (*BarrierStep) isDetail()         {}
func (*PenaltyStep) isDetail()         {}
func (*ProjectionStep) isDetail()      {}
func (*FrankWolfeStep) isDetail()      {}
func (*ReducedGradientStep) isDetail() {}
func (*LagrangeStep) isDetail()        {}
