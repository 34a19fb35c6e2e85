package solver

import (
	"github.com/optimd/optimd/solver/internal/program"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

const presolveSummary = "shrink the problem first, unless there is a starting basis or full detail"

var (
	presolveSwitch  = run.Switch(program.Presolve, presolveSummary, "on")
	crossoverSwitch = run.Switch(program.Crossover, "take an LP's interior optimum on to a vertex and its basis", "on")
)

var programMethods = []run.Method{
	{
		Name:    "auto",
		Summary: "The simplex or interior-point method, whichever the structure favours, and the other if it fails",
		Kinds:   []model.Kind{model.KindLP, model.KindQP},
		Parameters: []run.Parameter{
			{Name: program.Presolve, Summary: presolveSummary + "; auto skips tiny problems", Default: "auto", Choices: []string{"auto", "on", "off"}},
			crossoverSwitch,
		},
		Solve: program.Auto,
	},
	{
		Name:       program.DualName,
		Summary:    "The sparse revised dual simplex method, with steepest edge and bound flipping",
		Kinds:      []model.Kind{model.KindLP},
		Parameters: []run.Parameter{presolveSwitch},
		Solve:      program.Dual,
	},
	{
		Name:       program.PrimalName,
		Summary:    "The sparse revised primal simplex method",
		Kinds:      []model.Kind{model.KindLP},
		Parameters: []run.Parameter{presolveSwitch},
		Solve:      program.Primal,
	},
	{
		Name:       program.InteriorName,
		Summary:    "Mehrotra's predictor-corrector interior-point method, with Gondzio's correctors",
		Kinds:      []model.Kind{model.KindLP, model.KindQP},
		Parameters: []run.Parameter{presolveSwitch, crossoverSwitch},
		Solve:      program.Interior,
	},
}

// annotate serves Options.Sensitivity and Options.Explain for a verified result.
var annotate = program.Annotate
