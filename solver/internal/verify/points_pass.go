package verify

import (
	"fmt"
	"math"
	"slices"

	"github.com/optimd/optimd/solver/internal/kernel"
)

// sighting is what a pass sees of a cloud from the point x, its view's origin.
type sighting struct {
	view  kernel.Cloud
	count int
	zero  []float64
	// farthest is the largest ‖p − x‖.
	farthest float64
	// extent is the largest ⟨p − x, direction⟩, and foremost is a point that has it.
	extent   float64
	foremost int
	// squares has the largest scaled ‖p − x‖² of each stretch of points.
	squares []float64
	// gaveUp records that interrupted cut the search for a face's normal short.
	interrupted func() bool
	gaveUp      bool
}

const (
	// A stretch has so many points, or fewer if they would not stay in the cache.
	stretchPoints, stretchCoordinates = 256, 4096
	// Squares between safeSquare and its inverse are clear of underflow and overflow.
	safeSquare = 1e-200
)

func (s *sighting) stretch() int {
	return min(stretchPoints, max(4, stretchCoordinates/len(s.view.Origin)&^3))
}

// survey looks at every point, again at another scale if the first does not suit.
// The direction is nil or at most a unit long.
func (s *sighting) survey(direction []float64) error {
	n := len(s.view.Origin)
	s.zero, s.squares = make([]float64, n), make([]float64, (s.count-1)/s.stretch()+1)
	if square := s.pass(direction); safeSquare < square && square < 1/safeSquare {
		return nil
	}
	widest := 0.0
	for k, value := range s.view.Coordinates {
		apart := math.Abs(value - s.view.Origin[k%n])
		if apart-apart != 0 {
			return fmt.Errorf("coordinate %d of point %d is %v, at no finite distance from x", k%n, k/n, value)
		}
		widest = max(widest, apart)
	}
	_, exponent := math.Frexp(widest)
	s.view.Scale = math.Ldexp(1, min(-exponent, 1000))
	s.pass(direction)
	return nil
}

// pass returns the largest scaled square, or NaN if any is not finite.
func (s *sighting) pass(direction []float64) float64 {
	var buffer [stretchPoints]float64
	extent, stretch := math.Inf(-1), s.stretch()
	for k := range s.squares {
		values := buffer[:min(stretch, s.count-k*stretch)]
		s.view.Scan(kernel.SquaredDistance, values, k*stretch, s.zero)
		s.squares[k] = kernel.Max(values)
		if direction == nil {
			continue
		}
		s.view.Scan(kernel.Product, values, k*stretch, direction)
		top := kernel.Max(values)
		if top > extent {
			s.foremost = k*stretch + kernel.FirstAtLeast(values, top)
		}
		extent = max(extent, top)
	}
	square := kernel.Max(s.squares)
	s.farthest, s.extent = math.Sqrt(square)/s.view.Scale, extent/s.view.Scale
	return square
}

// beyond lists the points at least radius away from x.
func (s *sighting) beyond(radius float64) []int32 {
	var found []int32
	var buffer [stretchPoints]float64
	scaled, stretch := max(0, radius)*s.view.Scale, s.stretch()
	for k, square := range s.squares {
		if square < scaled*scaled {
			continue
		}
		values := buffer[:min(stretch, s.count-k*stretch)]
		s.view.Scan(kernel.SquaredDistance, values, k*stretch, s.zero)
		for j, value := range values {
			if value >= scaled*scaled {
				found = append(found, int32(k*stretch+j))
			}
		}
	}
	return found
}

const (
	// blurredDistance is the distance, relative to the cloud, below which rounding
	// in the weights can turn the direction to the target by more than the tolerance.
	blurredDistance = 1e-3
	// normalWork caps the multiplications spent on a face's normal, and normalPasses
	// the points by which the face may grow.
	normalWork, normalPasses = 4e9, 12
)

// gapAlongNormal bounds the gap for a target so near the hull that the unit vector
// toward it has lost its digits. Any direction gives a valid bound, so it tries the
// normal of the support's face, and widens the face by points that stick out, until
// the bound is as low as wanted.
func (s *sighting) gapAlongNormal(support []int32, offset, toward []float64, distance, wanted float64) float64 {
	n, gap := len(toward), math.Inf(1)
	if distance > blurredDistance*s.farthest || float64(len(support))*float64(min(len(support), n)*n) > normalWork {
		return gap
	}
	corner, normal := make([]float64, n), slices.Clone(toward)
	s.view.Point(corner, int(support[0]))
	var face [][]float64 // orthonormal
	project := func(v []float64) float64 {
		for range 2 {
			for _, q := range face {
				kernel.Axpy(-kernel.Dot(q, v), q, v)
			}
		}
		return normalize(v)
	}
	widen := func(i int) {
		edge := make([]float64, n)
		s.view.Point(edge, i)
		kernel.Axpy(-1, corner, edge)
		// An edge this thin cannot stick out by enough to matter.
		if len(face) < n-1 && project(edge) > wanted*s.view.Scale/16 {
			face = append(face, edge)
		}
	}
	for _, i := range support[1:] {
		if s.gaveUp = s.interrupted(); s.gaveUp {
			return gap
		}
		widen(int(i))
	}
	for range normalPasses {
		if s.gaveUp = s.interrupted(); s.gaveUp {
			break
		}
		project(normal)
		s.pass(normal)
		turned := distance * (1 - kernel.Dot(normal, toward))
		if gap = min(gap, turned+s.extent-kernel.Dot(offset, normal)); gap <= wanted {
			break
		}
		widen(s.foremost)
	}
	return gap
}
