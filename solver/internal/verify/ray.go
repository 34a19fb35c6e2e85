package verify

import (
	"errors"
	"fmt"
	"math"

	"github.com/optimd/optimd/solver/model"
)

// A computed ray leaks: entries that should have a sign, or be zero, miss by a
// little. It then proves its claim only for points up to some size, margin/leak.
const (
	// leakTolerance bounds each leak of a ray of unit length, relative to the
	// coefficients that it comes from.
	leakTolerance = 1e-7
	// reach is the size up to which the proof must hold in spite of all leaks. It is
	// raised to boundReach times the bounds that the proof uses.
	reach, boundReach = 1e6, 1e2
	// cancellation is the relative size below which a sum counts as zero.
	cancellation = 1e-11
)

type leaks struct{ worst, total float64 }

// add counts a sum that misses by amount. Its terms have the total magnitude scale,
// and come from coefficients no larger than size.
func (l *leaks) add(amount, scale, size float64) {
	if amount <= cancellation*scale {
		return
	}
	l.worst = max(l.worst, amount/(min(1, size)+scale))
	l.total += amount / min(1, size)
}

func (l *leaks) spoil(margin float64) error {
	if !(l.worst <= leakTolerance && l.total*reach < margin) {
		return fmt.Errorf("the ray is inexact by %.3g, with a margin of %.3g", l.total, margin)
	}
	return nil
}

func unitRay(ray []float64, length int) ([]float64, error) {
	if err := vector("ray", ray, length); err != nil {
		return nil, err
	}
	size := largest(ray)
	if size == 0 {
		return nil, errors.New("the ray is zero")
	}
	unit := make([]float64, length)
	for k, v := range ray {
		unit[k] = v / size
	}
	return unit, nil
}

// farkas checks that yᵀr − yᵀAx is positive for all r and x within their bounds,
// though r = Ax would make it zero.
func farkas(p *model.LP, ray []float64) error {
	y, err := unitRay(ray, p.Rows.Len())
	if err != nil {
		return err
	}
	var margin, marginScale, largestBound float64
	var leak leaks
	account := func(v, scale, size, lower, upper float64) {
		if bound := activeBound(v, lower, upper); math.IsInf(bound, 0) {
			leak.add(math.Abs(v), scale, size)
		} else {
			margin += v * bound
			if math.Abs(v) > leakTolerance*size {
				largestBound = max(largestBound, math.Abs(bound))
			}
			marginScale += (math.Abs(v) + rounding/cancellation*scale) * math.Abs(bound)
		}
	}
	for i, v := range y {
		account(v, 0, 1, p.Rows.Lower[i], p.Rows.Upper[i])
	}
	aty := transposeTimes(&p.A, y)
	for j, v := range aty.value {
		if v != 0 {
			_, column := p.A.Column(j)
			account(-v, aty.scale[j], largest(column), p.Variables.Lower[j], p.Variables.Upper[j])
		}
	}
	if !(margin > cancellation*marginScale) {
		return fmt.Errorf("the ray proves nothing: its margin is %.3g", margin)
	}
	return leak.spoil(margin / max(1, largestBound*boundReach/reach))
}

// recession checks that x + t·ray stays feasible and improves without limit.
func recession(p *model.LP, q *model.Matrix, x, ray []float64) error {
	d, err := unitRay(ray, p.Variables.Len())
	if err != nil {
		return err
	}
	var leak leaks
	account := func(v, scale, size, lower, upper float64) {
		if !math.IsInf(activeBound(-v, lower, upper), 0) {
			leak.add(math.Abs(v), scale, size)
		}
	}
	ad, rowSize := times(&p.A, d), rowSizes(&p.A, p.Rows.Len(), false)
	for i, v := range ad.value {
		account(v, ad.scale[i], rowSize[i], p.Rows.Lower[i], p.Rows.Upper[i])
	}
	sense, qd := senseOf(p.Maximize), symmetricTimes(q, d)
	var slope, slopeScale, curvature, curvatureScale float64
	for j, v := range d {
		account(v, 0, 1, p.Variables.Lower[j], p.Variables.Upper[j])
		slope += sense * (p.Cost[j]*v + qd.value[j]*x[j])
		slopeScale += math.Abs(p.Cost[j]*v) + math.Abs(qd.value[j]*x[j])
		curvature += sense * qd.value[j] * v
		curvatureScale += qd.scale[j] * math.Abs(v)
	}
	if curvature < -Tolerance*curvatureScale {
		return leak.spoil(-curvature / largest(q.Value))
	}
	for j, size := range rowSizes(q, len(d), true) {
		leak.add(math.Abs(qd.value[j]), qd.scale[j], size)
	}
	if !(slope < -cancellation*slopeScale) {
		return errors.New("the ray does not improve the objective")
	}
	return leak.spoil(-slope / unitOfCost(p, q))
}

// rowSizes returns the largest magnitude in each row.
func rowSizes(a *model.Matrix, rows int, symmetric bool) []float64 {
	size := make([]float64, rows)
	for j := range a.Columns {
		index, value := a.Column(j)
		for k, i := range index {
			size[i] = max(size[i], math.Abs(value[k]))
		}
		if symmetric {
			size[j] = max(size[j], largest(value))
		}
	}
	return size
}
