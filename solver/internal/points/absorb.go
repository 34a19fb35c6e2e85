package points

import (
	"math"

	"github.com/optimd/optimd/solver/internal/kernel"
	"github.com/optimd/optimd/solver/model"
)

// A point's height is the distance of its lifted vector from the span of the members'.
const (
	// independentHeight is the height above which a point simply joins the factor.
	independentHeight = 1e-6
	// dependentHeight is the height that cannot be told from zero.
	dependentHeight = finest
)

// waiting reports whether a member has no row in the factor yet.
func (k *corral) waiting() bool { return k.factor.size < len(k.members) }

// absorb gives the first waiting member its row of the factor. If the member is
// affinely dependent on those before it, absorb instead moves the weights along the
// dependency, which lowers Q and leaves x in place, until one reaches 0. It returns
// the weight moved and the point dropped, and must then be called again.
func (k *corral) absorb() (step float64, leaving int32) {
	size := k.factor.size
	row, direction := k.z[:size], k.direction[:len(k.members)]
	clear(direction)
	height := k.orthogonalize(k.members[size], row, direction[:size])
	full := size > k.n
	if full || height < independentHeight {
		direction[size] = 1
		k.balance(direction)
		descent := 0.0
		for i, d := range direction {
			descent += d * (k.scores[i] - k.level) / 2
		}
		if descent < 0 {
			descent = -descent
			for i := range direction {
				direction[i] = -direction[i]
			}
		}
		// Q's curvature along the direction is at most 2·height². If Q falls all the
		// way, the nearly singular factor is never needed.
		step, at := k.ratioTest(direction)
		if full || height < dependentHeight || descent >= 2*height*height*step {
			leaving = k.moveAndDrop(step, direction, at)
			k.rescore()
			return step, leaving
		}
	}
	next := k.factor.next()
	copy(next, row)
	next[size] = height
	k.factor.grow()
	return 0, model.NoIndex
}

// orthogonalize is Gram–Schmidt on a lifted point, against the orthonormal vectors
// that the factor implies. It sets row to the point's coordinates in them, subtracts
// its coefficients in the factored members from dependency, and returns its height.
// The height comes from the residual itself, not from a difference of squares, and the
// projection is repeated, so a nearly flat set is still factored well.
func (k *corral) orthogonalize(point int32, row, dependency []float64) float64 {
	members, h := k.members[:len(row)], k.correction[:len(row)]
	lift, residual := 1.0, k.residual
	k.view.Point(residual, int(point))
	clear(row)
	for round := 0; ; round++ {
		k.measureInto(h, members, &k.view, kernel.Product, residual)
		for i := range h {
			h[i] += lift
		}
		k.factor.forward(h)
		kernel.Axpy(1, h, row)
		removed := norm(h)
		k.factor.backward(h)
		for i, coefficient := range h {
			h[i] = -coefficient
			dependency[i] -= coefficient
			lift -= coefficient
		}
		k.combine(residual, members, h)
		height := math.Sqrt(lift*lift + kernel.Dot(residual, residual))
		if removed <= height/1000 || round > 0 && height < dependentHeight || round == refinements {
			return height
		}
	}
}
