package main

import (
	"slices"
	"time"

	"github.com/optimd/optimd/solver/model"
)

// pass returns the sum of every point's dot product with v, which repeated holds
// several times over. One sum spares it the work that a real pass has for each point,
// so it runs at the speed of memory in any dimension.
func pass(coordinates, repeated []float64) (sum float64) {
	for stretch := range slices.Chunk(coordinates, len(repeated)) {
		sum += dot(stretch, repeated)
	}
	return sum
}

// passTime returns the best time of several passes over a cloud.
func passTime(cloud *model.Points) time.Duration {
	const stretch, tries = 2048, 15 // the vector stays in the first cache
	repeated := slices.Repeat(cloud.At(0), max(1, stretch/cloud.Dimension))
	times := make([]time.Duration, tries)
	for k := range times {
		began := time.Now()
		pass(cloud.Coordinates, repeated)
		times[k] = time.Since(began)
	}
	return slices.Min(times)
}

func dotGo(x, y []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(x) >= 4; x, y = x[4:], y[4:] {
		s0, s1, s2, s3 = s0+x[0]*y[0], s1+x[1]*y[1], s2+x[2]*y[2], s3+x[3]*y[3]
	}
	for i, v := range x {
		s0 += v * y[i]
	}
	return s0 + s1 + s2 + s3
}
