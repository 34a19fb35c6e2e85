package points

import (
	"fmt"
	"math"

	"github.com/optimd/optimd/solver/internal/kernel"
	"github.com/optimd/optimd/solver/model"
)

const (
	// Squares between safeSquare and its inverse are clear of underflow and overflow.
	safeSquare = 1e-200
	// widest is the greatest difference of two coordinates that the methods take. It
	// leaves room to sum over any dimension.
	widest = 1e300
	// horizon is the distance, in radii of the cloud, to which a farther target is
	// drawn in. From there on only its direction matters.
	horizon = 0x1p100
	// greatestScale keeps the frame of a subnormal cloud finite, with room to double it.
	greatestScale = 0x1p1020
)

// placeOrigin picks the frame's origin from an even sample of the points. Any place
// within the cloud keeps the digits of a far-off cloud, and none changes a step.
func (c *cloud) placeOrigin() {
	c.view.Origin = c.points.At(0)
	if c.ball {
		// The mean is near the centre, so the points far from it are the ones to try.
		mean := c.mean(min(c.m, 64+min(c.m/32, 1024)))
		kernel.Axpy(1, c.view.Origin, mean)
		c.view.Origin = mean
		return
	}
	// A point near the target keeps the digits there, whatever outliers the cloud has.
	least, count := math.Inf(1), min(c.m, 16)
	for k := range count {
		p, apart := c.points.At(c.sampled(k, count)), 0.0
		for j, t := range c.target {
			apart += math.Abs(p[j] - t)
		}
		if apart < least {
			least, c.anchor, c.view.Origin = apart, int32(c.sampled(k, count)), p
		}
	}
}

// sampled returns point k of an even sample of count points.
func (c *cloud) sampled(k, count int) int { return int(int64(k) * int64(c.m) / int64(count)) }

// mean returns, in the frame, the mean of an even sample of count points.
func (c *cloud) mean(count int) []float64 {
	var points [64]int32
	var weights [64]float64
	sum := make([]float64, c.n)
	for first := 0; first < count; first += len(points) {
		size := min(len(points), count-first)
		for k := range size {
			points[k], weights[k] = int32(c.sampled(first+k, count)), 1/float64(count)
		}
		c.view.Accumulate(sum, 0, points[:size], weights[:size])
	}
	return sum
}

// calibrate completes the frame, and finds any coordinate that is not finite. survey
// is a pass that returns the largest ‖a_i‖², or NaN if one is not finite. The frame's
// lengths end up stretch times those that it last saw.
func (c *cloud) calibrate(survey func() float64) (stretch float64, err error) {
	square := survey()
	if !(safeSquare < square && square < 1/safeSquare) {
		width, err := c.width()
		if err != nil {
			return 0, err
		}
		c.view.Scale = unitScale(width)
		square = survey()
	}
	stretch = min(unitScale(math.Sqrt(square)), greatestScale/c.view.Scale)
	c.view.Scale *= stretch
	c.reach = math.Sqrt(square) * stretch
	c.scorer, c.unit = c.view, 1/c.view.Scale
	if c.ball {
		return stretch, nil
	}
	c.scorer.Scale *= -2
	return stretch, c.placeTarget()
}

// unitScale returns the power of two that takes a length to between ½ and 1, or as
// near as stays finite.
func unitScale(length float64) float64 {
	_, exponent := math.Frexp(length)
	return math.Ldexp(1, min(-exponent, 940))
}

// width returns the largest difference of a coordinate from that of point 0.
func (c *cloud) width() (float64, error) {
	width, first := 0.0, c.points.At(0)
	for i := range c.m {
		for j, value := range c.points.At(i) {
			apart := math.Abs(value - first[j])
			if apart <= widest {
				width = max(width, apart)
				continue
			}
			fault := "which is not a finite number"
			if value-value == 0 {
				fault = fmt.Sprintf("more than %g from that of point 0", widest)
			}
			return 0, model.Invalid(fmt.Sprintf("points.coordinates[%d]", i*c.n+j),
				"coordinate %d of point %d is %v, %s", j, i, value, fault)
		}
	}
	return width, nil
}

func (c *cloud) placeTarget() error {
	farthest := 0.0
	for j, t := range c.target {
		c.base[j] = c.view.Origin[j] - t
		if farthest = max(farthest, math.Abs(c.base[j])); farthest > widest {
			return model.Invalid(fmt.Sprintf("target[%d]", j), "%v is more than %g from the points", t, widest)
		}
	}
	scale := c.view.Scale
	if farthest*scale > horizon {
		scale = unitScale(farthest) * horizon
	}
	for j := range c.base {
		c.base[j] *= scale
	}
	c.unit = 1 / scale
	return nil
}
