package solver

import (
	"github.com/optimd/optimd/solver/internal/classical/descent"
	"github.com/optimd/optimd/solver/internal/classical/feasible"
	"github.com/optimd/optimd/solver/internal/classical/interior"
	"github.com/optimd/optimd/solver/internal/classical/linear"
	"github.com/optimd/optimd/solver/internal/classical/multiplier"
	"github.com/optimd/optimd/solver/internal/classical/smooth"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// The classes of problems that the classical methods take.
const (
	needsNoConstraints   = "a problem without constraints or bounds"
	needsLinearEquations = "a problem whose equations are linear"
	needsSimpleSet       = "linear constraints, or one ball and no bounds"
	needsEquations       = "equations as the only constraints, and no bounds"
)

var (
	anyProgram = []model.Kind{model.KindNLP}
	linearOnly = []model.Kind{model.KindLP}

	firstStep = run.Parameter{Name: "step", Summary: "the first step to try", Default: "1", Min: 1e-12, Max: 1e12}

	scaleEmbedding = run.Parameter{
		Name: "scale", Summary: "scale the LP first; auto does if a number in it is outside 0.01 to 1000",
		Default: "auto", Choices: []string{"auto", "on", "off"},
	}
)

var classicalMethods = []run.Method{
	{
		Name: "tableau", Summary: "the textbook two-phase simplex method on a dense tableau",
		Kinds: linearOnly, Solve: linear.Tableau,
		Parameters: []run.Parameter{{
			Name: "rule", Summary: "the entering column: the most negative reduced cost, or the first negative one",
			Default: "dantzig", Choices: []string{"dantzig", "bland"},
		}},
	},
	{
		Name: "self-dual", Summary: "path following on the Goldman–Tucker self-dual embedding",
		Kinds: linearOnly, Solve: linear.SelfDual,
		Parameters: []run.Parameter{
			{Name: "step", Summary: "halve μ, or lower it so little that one Newton step is enough", Default: "long", Choices: []string{"long", "short"}},
			{Name: "kappa", Summary: "the proximity to the path that a long step must regain", Default: "0.5", Min: 1e-3, Max: 10},
			scaleEmbedding,
		},
	},
	{
		Name: "potential-reduction", Summary: "primal-dual Newton steps that lower the Tanabe–Todd–Ye potential",
		Kinds: linearOnly, Solve: linear.PotentialReduction,
		Parameters: []run.Parameter{
			{Name: "rho", Summary: "ρ as a multiple of the number n of pairs; ρ is never below n + √n", Default: "2", Min: 1, Max: 100},
			scaleEmbedding,
		},
	},
	{
		Name: "gradient", Summary: "steps along −∇f, halved until f falls enough",
		Kinds: anyProgram, Needs: needsNoConstraints, Takes: smooth.Unconstrained, Solve: smooth.Method(descent.Gradient),
	},
	{
		Name: "steepest-descent", Summary: "steps along −∇f to the minimum on that ray",
		Kinds: anyProgram, Needs: needsNoConstraints, Takes: smooth.Unconstrained, Solve: smooth.Method(descent.SteepestDescent),
	},
	{
		Name: "coordinate-descent", Summary: "one step on each coordinate in turn, without derivatives",
		Kinds: anyProgram, Needs: needsNoConstraints, Takes: smooth.Unconstrained, Solve: smooth.Method(descent.CoordinateDescent),
		Parameters: []run.Parameter{firstStep},
	},
	{
		Name: "local-variations", Summary: "steps along each axis for as long as f falls, without derivatives",
		Kinds: anyProgram, Needs: needsNoConstraints, Takes: smooth.Unconstrained, Solve: smooth.Method(descent.LocalVariations),
		Parameters: []run.Parameter{firstStep},
	},
	{
		Name: "newton", Summary: "damped Newton steps on ∇f = 0, or on a system of equations",
		Kinds: anyProgram, Needs: needsNoConstraints + ", or equations with no objective", Takes: descent.NewtonTakes, Solve: smooth.Method(descent.Newton),
	},
	{
		Name: "lbfgs", Summary: "the limited-memory BFGS quasi-Newton method",
		Kinds: anyProgram, Needs: needsNoConstraints, Takes: smooth.Unconstrained, Solve: smooth.Method(descent.LBFGS),
		Parameters: []run.Parameter{{Name: "memory", Summary: "the number of past steps kept", Default: "15", Min: 1, Max: 1000, Whole: true}},
	},
	{
		Name: "affine-scaling", Summary: "Dikin's interior steps in a weighted norm, for convex problems",
		Kinds: anyProgram, Needs: needsLinearEquations, Takes: smooth.LinearEquations, Solve: smooth.Method(interior.AffineScaling),
		Parameters: []run.Parameter{
			{Name: "weights", Summary: "slacks over their multipliers, or squared slacks", Default: "multipliers", Choices: []string{"multipliers", "squared"}},
			{Name: "system", Summary: "solve for the step, for the multipliers, or whichever is smaller", Default: "auto", Choices: []string{"auto", "primal", "dual"}},
			{Name: "gamma", Summary: "the share of the longest feasible step that is taken", Default: "0.5", Min: 0.01, Max: 0.999},
			run.Switch("recentre", "follow each step by Newton steps toward the central path", "on"),
		},
	},
	{
		Name: "vial", Summary: "Vial's primal-dual Newton method, for convex problems",
		Kinds: anyProgram, Needs: needsLinearEquations, Takes: smooth.LinearEquations, Solve: smooth.Method(interior.Vial),
	},
	{
		Name: "barrier", Summary: "the weighted logarithmic barrier; with no objective, the analytic centre",
		Kinds: anyProgram, Needs: needsLinearEquations, Takes: smooth.LinearEquations, Solve: smooth.Method(interior.Barrier),
		Parameters: []run.Parameter{
			{Name: "weights", Summary: "a weight for each row and then each variable; those left out are 1", Min: 1e-6, Max: 1e6, List: true},
			{Name: "mu", Summary: "the first μ; by default it follows from the gradient at the start", Min: 1e-12, Max: 1e20},
			{Name: "shrink", Summary: "the factor by which μ falls", Default: "0.2", Min: 1e-3, Max: 0.99},
		},
	},
	{
		Name: "penalty", Summary: "minimises f plus a growing penalty on the violations",
		Kinds: anyProgram, Solve: smooth.Method(multiplier.Penalty),
		Parameters: []run.Parameter{
			{Name: "weight", Summary: "the first weight of the penalty", Default: "1", Min: 1e-6, Max: 1e12},
			{Name: "growth", Summary: "the factor by which the weight grows", Default: "10", Min: 1.1, Max: 1e6},
			{Name: "power", Summary: "the power p of each violation", Default: "2", Min: 1.5, Max: 4},
		},
	},
	{
		Name: "gradient-projection", Summary: "gradient steps projected on the feasible set",
		Kinds: anyProgram, Needs: needsSimpleSet, Takes: feasible.Takes, Solve: smooth.Method(feasible.GradientProjection),
		Parameters: []run.Parameter{firstStep},
	},
	{
		Name: "frank-wolfe", Summary: "steps toward the feasible point that is best for the linearised objective",
		Kinds: anyProgram, Needs: needsSimpleSet, Takes: feasible.Takes, Solve: smooth.Method(feasible.FrankWolfe),
		Parameters: []run.Parameter{{
			Name: "step", Summary: "the minimum on the segment, 1/(k+1), or halved from 1 until f falls enough",
			Default: "exact", Choices: []string{"exact", "harmonic", "halving"},
		}},
	},
	{
		Name: "reduced-gradient", Summary: "Jacobi's method: descent in the free variables, with the others following",
		Kinds: anyProgram, Needs: needsEquations, Takes: smooth.EquationsOnly, Solve: smooth.Method(multiplier.ReducedGradient),
		Parameters: []run.Parameter{{
			Name: "free", Summary: "the indices, from 0, of variables to keep free; by default pivoting chooses",
			Max: 1 << 30, Whole: true, List: true,
		}},
	},
	{
		Name: "lagrange", Summary: "Newton's method on the Lagrange conditions, with the second-order test",
		Kinds: anyProgram, Needs: needsEquations, Takes: smooth.EquationsOnly, Solve: smooth.Method(multiplier.Lagrange),
	},
}
