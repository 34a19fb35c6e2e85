package solver

import (
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

var programMethods = []run.Method{}

// annotate serves Options.Sensitivity and Options.Explain for a verified result.
func annotate(*run.Control, model.Problem, *model.Result) error {
	return model.Invalid("options", "sensitivity and explain are not available")
}
