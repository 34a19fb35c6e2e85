package descent

import (
	"github.com/optimd/optimd/solver/internal/classical/smooth"
	"github.com/optimd/optimd/solver/model"
)

// LocalVariations keeps stepping ρ along each of ±e_j while f falls.
func LocalVariations(p *smooth.Problem) *model.Result {
	const longestRun = 1000 // so that a sweep ends even if f falls for ever
	return search(p, func(s probe, rho float64) (gained bool) {
		for j := range p.N {
			for _, step := range [...]float64{rho, -rho} {
				taken := 0
				for taken < longestRun && s.try(j, step) {
					taken++
				}
				if taken > 0 {
					gained = true
					break
				}
			}
		}
		return gained
	})
}
