package descent

import (
	"github.com/optimd/optimd/solver/internal/classical/smooth"
	"github.com/optimd/optimd/solver/model"
)

// CoordinateDescent tries +α, then −α, on each coordinate in turn.
func CoordinateDescent(p *smooth.Problem) *model.Result {
	return search(p, func(s probe, alpha float64) (gained bool) {
		for j := range p.N {
			if s.try(j, alpha) || s.try(j, -alpha) {
				gained = true
			}
		}
		return gained
	})
}
