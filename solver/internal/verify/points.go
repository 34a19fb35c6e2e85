package verify

import (
	"errors"

	"github.com/optimd/optimd/solver/model"
)

// points refuses every claim until the check for point problems exists.
func points(_ *model.Points, _ []float64, _ bool, r *model.Result, _ float64) error {
	if Claims(r.Status) {
		return errors.New("point problems cannot be checked")
	}
	return nil
}
