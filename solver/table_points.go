package solver

import (
	"math"

	"github.com/optimd/optimd/solver/internal/points"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

var pointKinds = []model.Kind{model.KindNearestPoint, model.KindEnclosingBall}

var pointMethods = []run.Method{
	{
		Name:    "auto",
		Summary: "Wolfe's method on a working set, which a few passes over the cloud renew; exact",
		Kinds:   pointKinds,
		Solve:   points.Auto,
	},
	{
		Name:    "wolfe",
		Summary: "Wolfe's method: a basis set gains a point in each major cycle and drops one in each minor cycle; exact",
		Kinds:   pointKinds,
		Solve:   points.Wolfe,
	},
	{
		Name:    "mdm",
		Summary: "The method of Mitchell, Demyanov and Malozemov: each step moves weight from one point to another",
		Kinds:   pointKinds,
		Parameters: []run.Parameter{
			{
				Name: "start", Summary: "all weight on point 0, equal weights, or all weight on the centroid as an extra point",
				Default: points.StartFirst, Choices: []string{points.StartFirst, points.StartCentroid, points.StartAddedCentroid},
			},
			{Name: "delta", Summary: "stop when the estimate Δ(u), which bounds ‖x − x*‖², is below this", Max: math.Inf(1)},
		},
		Solve: points.MDM,
	},
}
