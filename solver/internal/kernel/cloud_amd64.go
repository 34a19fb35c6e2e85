//go:build !purego

package kernel

// group is the number of points that the assembly takes at a time.
const group = 4

// prefetchBytes is about how far ahead of a scan memory is asked for.
const prefetchBytes = 4096

// consecutive lists the points of a stretch of a scan.
var consecutive = func() (list [256]int32) {
	for i := range list {
		list[i] = int32(i)
	}
	return list
}()

// scan consumes c.
func scan(c *Cloud, measure Measure, out, v []float64) {
	if chosen == portable {
		scanGo(c, measure, out, v)
		return
	}
	n := len(v)
	if n == 2 || n == 3 {
		whole := len(out) &^ (group - 1)
		scanLowDimension(c, measure, out[:whole], v)
		c.Coordinates, out = c.Coordinates[whole*n:], out[whole:]
	}
	groupBytes := group * 8 * n
	ahead := groupBytes * (prefetchBytes/groupBytes + 1)
	if 8*n >= 2*prefetchBytes {
		ahead = prefetchBytes / 2 // the next group would not fit the first cache
	}
	for len(out) > 0 {
		count := min(len(out), len(consecutive))
		measurePoints(c, measure, out, consecutive[:count], v, ahead)
		c.Coordinates, out = c.Coordinates[count*n:], out[count:]
	}
}

func scanLowDimension(c *Cloud, measure Measure, out, v []float64) {
	switch plane := len(v) == 2; {
	case plane && measure == Product:
		planeProductsAVX2(c, out, v)
	case plane:
		planeDistancesAVX2(c, out, v)
	case measure == Product:
		spaceProductsAVX2(c, out, v)
	default:
		spaceDistancesAVX2(c, out, v)
	}
}

func gather(c *Cloud, measure Measure, out []float64, points []int32, v []float64) {
	if chosen == portable {
		gatherGo(c, measure, out, points, v)
		return
	}
	measurePoints(c, measure, out, points, v, gatherAhead)
}

// gatherAhead keeps a gather's prefetches mostly within the point being read.
const gatherAhead = 1024

func measurePoints(c *Cloud, measure Measure, out []float64, points []int32, v []float64, ahead int) {
	whole := len(points) &^ (group - 1)
	if whole > 0 {
		measureGroups(c, measure, out, points[:whole], v, ahead)
	}
	if rest := points[whole:]; len(rest) > 0 {
		var values [group]float64
		padded := pad(rest)
		measureGroups(c, measure, values[:], padded[:], v, ahead)
		copy(out[whole:], values[:len(rest)])
	}
}

// pad fills a group by repeating a point.
func pad(points []int32) [group]int32 {
	last := len(points) - 1
	return [group]int32{points[0], points[min(1, last)], points[last], points[last]}
}

// wide reports whether AVX-512 pays for n coordinates: four fit an AVX2 register.
func wide(n int) bool { return chosen == avx512 && n > 4 }

func measureGroups(c *Cloud, measure Measure, out []float64, points []int32, v []float64, ahead int) {
	switch {
	case wide(len(v)) && measure == Product:
		productsAVX512(c, out, points, v, ahead)
	case wide(len(v)):
		distancesAVX512(c, out, points, v, ahead)
	case measure == Product:
		productsAVX2(c, out, points, v, ahead)
	default:
		distancesAVX2(c, out, points, v, ahead)
	}
}

func accumulate(c *Cloud, stride int, y []float64, points []int32, weights []float64) {
	if chosen == portable || stride < group {
		accumulateGo(c, stride, y, points, weights)
		return
	}
	whole := len(points) &^ (group - 1)
	if whole > 0 {
		accumulateGroups(c, stride, y, points[:whole], weights)
	}
	if rest := points[whole:]; len(rest) > 0 {
		var values [group]float64
		copy(values[:], weights[whole:])
		padded := pad(rest)
		accumulateGroups(c, stride, y, padded[:], values[:])
	}
}

func accumulateGroups(c *Cloud, stride int, y []float64, points []int32, weights []float64) {
	if chosen == avx512 {
		accumulateAVX512(c, stride, y, points, weights)
	} else {
		accumulateAVX2(c, stride, y, points, weights)
	}
}

func shift(out, p, origin []float64, scale float64) {
	switch {
	case chosen == portable || len(out) < 8:
		shiftGo(out, p, origin, scale)
	case chosen == avx512:
		shiftAVX512(out, p, origin, scale)
	default:
		shiftAVX2(out, p, origin, scale)
	}
}
