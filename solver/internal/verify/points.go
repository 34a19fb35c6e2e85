package verify

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/optimd/optimd/solver/internal/kernel"
	"github.com/optimd/optimd/solver/model"
)

const (
	// pointsTolerance bounds the residuals of a point problem, relative to a lower
	// bound on the cloud's radius, unless the caller asks for a looser one.
	pointsTolerance = 1e-9
	// placement is how well doubles can place x, relative to ‖x‖. It matters for a
	// small cloud far from the origin.
	placement = 0x1p-51
	// boundaryBand is the thickness of a ball's boundary, in tolerances: a point
	// outside the support feels the centre's error, which exceeds the radius's.
	boundaryBand = 10
)

// points checks a ball or a nearest point. The weights give a point of the hull, which
// must be x, and with it a lower bound on the objective, which x must attain.
func points(cloud *model.Points, target []float64, ball bool, r *model.Result, tolerance float64, interrupted func() bool) error {
	r.Boundary = nil
	s := &sighting{view: kernel.Cloud{Coordinates: cloud.Coordinates, Origin: r.X, Scale: 1}, count: cloud.Len(), interrupted: interrupted}
	err := measurePoints(s, cloud.Dimension, target, ball, r, max(tolerance, pointsTolerance))
	switch {
	case !Claims(r.Status):
		return nil
	case r.Status != model.Optimal:
		return fmt.Errorf("a point problem is never %v", r.Status)
	case err != nil:
		return err
	case !r.Feasible:
		return fmt.Errorf("x is off the combination of its support by %.3g, relative", r.Residuals.Primal)
	case s.gaveUp:
		return ErrInterrupted
	default:
		return optimality(r)
	}
}

// measurePoints fills in the figures of r, or returns why it cannot.
func measurePoints(s *sighting, dimension int, target []float64, ball bool, r *model.Result, tolerance float64) error {
	r.Objective, r.Residuals.Tolerance = 0, tolerance
	if err := vector("x", r.X, dimension); err != nil {
		return err
	}
	weights, err := convexWeights(r, s.count, tolerance)
	if err != nil {
		return err
	}
	// The combination is x + offset. Formed so, it keeps the digits that x lost.
	offset := make([]float64, len(r.X))
	s.view.Accumulate(offset, 0, r.Support, weights)

	var size, gap float64
	if ball {
		size, gap, err = measureBall(s, r, weights, offset)
	} else {
		size, gap, err = measureNearest(s, r, target, offset)
	}
	if err != nil {
		return err
	}
	r.Residuals.Primal = relativeTo(size, length(offset, 1)-resolution(r.X))
	r.Residuals.Gap = relativeTo(size, gap)
	r.Feasible = r.Residuals.Primal <= tolerance
	return nil
}

// convexWeights returns the weights of r, made to sum to 1 to the last digit.
func convexWeights(r *model.Result, count int, tolerance float64) ([]float64, error) {
	if len(r.Support) == 0 {
		return nil, errors.New("the support is empty")
	}
	if err := vector("weights", r.Weights, len(r.Support)); err != nil {
		return nil, err
	}
	sum := 0.0
	for k, i := range r.Support {
		if i < 0 || int(i) >= count {
			return nil, fmt.Errorf("support[%d] is %d, but there are %d points", k, i, count)
		}
		if r.Weights[k] < 0 {
			return nil, fmt.Errorf("weights[%d] is negative: %v", k, r.Weights[k])
		}
		sum += r.Weights[k]
	}
	if !(math.Abs(sum-1) <= min(tolerance, 1)/2) {
		return nil, fmt.Errorf("the weights sum to %.12g, not 1", sum)
	}
	weights := slices.Clone(r.Weights)
	for k := range weights {
		weights[k] /= sum
	}
	return weights, nil
}

// measureBall returns the radius that x needs, and its excess over a lower bound: no
// ball's squared radius is below the variance of the points under the weights.
func measureBall(s *sighting, r *model.Result, weights, offset []float64) (radius, gap float64, err error) {
	if err := s.survey(nil); err != nil {
		return 0, 0, err
	}
	scale := s.view.Scale
	squares := make([]float64, len(weights))
	s.view.Gather(kernel.SquaredDistance, squares, r.Support, s.zero)
	miss := length(offset, scale)
	variance := max(0, kernel.Dot(weights, squares)-miss*miss)
	r.Objective = s.farthest

	band := boundaryBand * pointsTolerance * s.farthest
	if loose := r.Residuals.Tolerance; loose > pointsTolerance {
		// ‖x − x*‖² is at most the gap between the squared radii.
		centreError := math.Sqrt(max(0, s.farthest*scale*s.farthest*scale-variance)) / scale
		band = max(band, min(boundaryBand*loose*s.farthest, 2*centreError))
	}
	r.Boundary = s.beyond(s.farthest - band - 2*resolution(r.X))
	return s.farthest, s.farthest - math.Sqrt(variance)/scale - resolution(r.X), nil
}

// measureNearest returns a lower bound on the cloud's radius, and how much nearer to
// the target than the combination a point of the hull can be. That is at most the
// distance itself, and at most the cloud's extent past the combination in any one
// direction, plus what that direction loses by not pointing at the target.
func measureNearest(s *sighting, r *model.Result, target, offset []float64) (size, gap float64, err error) {
	toTarget := make([]float64, len(r.X))
	copy(toTarget, target)
	kernel.Axpy(-1, r.X, toTarget)
	r.Objective = length(toTarget, 1)
	kernel.Axpy(-1, offset, toTarget)
	distance := normalize(toTarget)
	if err := s.survey(toTarget); err != nil {
		return 0, 0, err
	}
	size = s.farthest / 2
	gap = min(distance, s.extent-kernel.Dot(offset, toTarget))
	if wanted := r.Residuals.Tolerance * size; gap > wanted && r.Status == model.Optimal {
		gap = min(gap, s.gapAlongNormal(r.Support, offset, toTarget, distance, wanted))
	}
	return size, gap, nil
}

func resolution(x []float64) float64 {
	return length(x, placement) + float64(len(x))*math.SmallestNonzeroFloat64
}

func relativeTo(size, excess float64) float64 {
	if excess <= 0 {
		return 0
	}
	return excess / size
}

// length returns factor·‖v‖ without overflow or underflow on the way.
func length(v []float64, factor float64) float64 {
	unit := max(largest(v), math.SmallestNonzeroFloat64)
	sum := 0.0
	for _, value := range v {
		sum += (value / unit) * (value / unit)
	}
	return unit * factor * math.Sqrt(sum)
}

// normalize gives v length 1, unless it is zero, and returns the length that it had.
func normalize(v []float64) float64 {
	size := length(v, 1)
	if size > 0 {
		for j := range v {
			v[j] /= size
		}
	}
	return size
}
