package solver

import (
	"github.com/optimd/optimd/solver/internal/classical/linear"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

var (
	linearOnly = []model.Kind{model.KindLP}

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
}
