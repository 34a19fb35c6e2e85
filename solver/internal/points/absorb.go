package points

import (
	"slices"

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
// the weight moved and the point dropped. Call it for as long as any member waits.
func (k *corral) absorb() (step float64, leaving int32) {
	size := k.factor.size
	row, direction := k.z[:size], k.direction[:len(k.members)]
	height := k.orthogonalize(k.members[size], row)
	full := size == min(k.m, k.n+1)
	if full || height < independentHeight {
		clear(direction)
		kernel.Axpy(-1, row, direction)
		k.factor.backward(direction)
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
		if !k.delicate {
			k.takeCare()
			return 0, model.NoIndex
		}
	}
	next := k.factor.next()
	copy(next, row)
	next[size] = height
	if k.factor.q != nil {
		q := k.factor.q[size]
		for j, value := range k.residual {
			q[j] = value / height
		}
	}
	k.factor.grow()
	return 0, model.NoIndex
}

// orthogonalize is Gram–Schmidt on a lifted point, against the orthonormal vectors of
// the factor. It sets row to the point's coordinates in them, and returns its height.
// That comes from the residual itself, not from a difference of squares, and the
// projection is repeated, so a nearly flat set is still factored well.
func (k *corral) orthogonalize(point int32, row []float64) (height float64) {
	k.view.Point(k.residual, int(point))
	k.residual[k.n] = 1
	clear(row)
	for round := 0; ; round++ {
		removed := k.project(row)
		height = norm(k.residual)
		if removed <= height/1000 || round > 0 && height < dependentHeight || round == refinements {
			return height
		}
	}
}

// project takes from the residual its part in the span of the factored members, adds
// that part's coordinates to row, and returns its length.
func (k *corral) project(row []float64) (removed float64) {
	members, h := k.members[:len(row)], k.correction[:len(row)]
	if k.factor.q != nil {
		for i, q := range k.factor.q[:len(row)] {
			h[i] = kernel.Dot(q, k.residual)
			kernel.Axpy(-h[i], q, k.residual)
		}
		kernel.Axpy(1, h, row)
		return norm(h)
	}
	// The orthonormal vectors are implied: they are the lifted members times L⁻ᵀ.
	k.measureInto(h, members, &k.view, kernel.Product, k.residual)
	for i := range h {
		h[i] += k.residual[k.n]
	}
	k.factor.forward(h)
	kernel.Axpy(1, h, row)
	removed = norm(h)
	k.factor.backward(h)
	for i := range h {
		h[i] = -h[i]
		k.residual[k.n] += h[i]
	}
	k.combine(k.residual[:k.n], members, h)
	return removed
}

// takeCare discards the factor, so that every member waits to be absorbed again. From
// now on the factor keeps its orthonormal vectors, since implied ones fail on a set
// flatter than about 10⁻⁸. If there is no memory for them it does its best without.
func (k *corral) takeCare() {
	most, length := min(k.m, k.n+1), k.n+1
	if !k.delicate && k.control.Reserve("an orthonormal basis", 8*int64(most)*int64(length)) == nil {
		k.factor.q = slices.Collect(slices.Chunk(make([]float64, most*length), length))
	}
	k.factor.size, k.delicate = 0, true
}
