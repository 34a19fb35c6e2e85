package program

import (
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// automatic is the engine that chooses among the others.
func automatic(c *run.Control, qp *model.QP, safe bool) (*model.Result, error) {
	if !linear(qp) {
		return interiorPoint(c, qp, safe)
	}
	return dualSimplex(c, qp, safe)
}
