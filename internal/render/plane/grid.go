package plane

import (
	"math"
	"slices"
)

// grid holds a function at the (n+1)² corners of n² cells, row after row. Between
// corners the function is taken to be linear: this is marching squares.
type grid struct {
	box    Box
	n      int
	values []float64
}

func (g *grid) point(k int) Point {
	return g.box.at(float64(k%(g.n+1))/float64(g.n), float64(k/(g.n+1))/float64(g.n))
}

// corners returns those of cell (i, j), anticlockwise from the lower left.
func (g *grid) corners(i, j int) [4]int {
	k := j*(g.n+1) + i
	return [4]int{k, k + 1, k + g.n + 2, k + g.n + 1}
}

// levels picks values that part the box into bands, narrow near the extremes so
// that a valley or a peak shows.
func (g *grid) levels(count int) []float64 {
	sorted := slices.DeleteFunc(slices.Clone(g.values), undefined)
	if slices.Sort(sorted); len(sorted) == 0 || sorted[0] == sorted[len(sorted)-1] {
		return nil
	}
	quantile := func(k int) float64 {
		share := (1 - math.Cos(math.Pi*float64(k)/float64(count+1))) / 2
		return sorted[int(share*float64(len(sorted)-1))]
	}
	levels := make([]float64, count)
	for k := range levels {
		v := quantile(k + 1)
		if room := min(v-quantile(k), quantile(k+2)-v); room > 0 && !undefined(room) {
			unit := math.Pow(10, math.Floor(math.Log10(room)))
			v = math.Round(v/unit) * unit // a round number makes a short label
		}
		levels[k] = v
	}
	return slices.Compact(levels)
}

func undefined(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }

// count returns how many corners are at or below level, or −1 if one is undefined.
func (g *grid) count(corners [4]int, level float64) int {
	count := 0
	for _, k := range corners {
		if undefined(g.values[k]) {
			return -1
		}
		if g.values[k] <= level {
			count++
		}
	}
	return count
}

// cut returns the part of a cell that is at or below level, and the places where
// the cell's sides cross it.
func (g *grid) cut(corners [4]int, level float64) (polygon, crossings []Point) {
	for side, from := range corners {
		to := corners[(side+1)%4]
		a, b := g.values[from], g.values[to]
		if a <= level {
			polygon = append(polygon, g.point(from))
		}
		if (a <= level) != (b <= level) {
			p := between(g.point(from), g.point(to), (level/2-a/2)/(b/2-a/2))
			polygon, crossings = append(polygon, p), append(crossings, p)
		}
	}
	return polygon, crossings
}

func (g *grid) contour(level float64) []Segment {
	var segments []Segment
	for j := range g.n {
		for i := range g.n {
			if count := g.count(g.corners(i, j), level); count <= 0 || count == 4 {
				continue
			}
			_, crossings := g.cut(g.corners(i, j), level)
			for pair := range slices.Chunk(crossings, 2) {
				segments = append(segments, Segment(pair))
			}
		}
	}
	return segments
}

// below tiles where the function is at or below level. Whole cells side by side
// make one tile.
func (g *grid) below(level float64) [][]Point {
	var tiles [][]Point
	for j := range g.n {
		extends := false
		for i := range g.n {
			corners := g.corners(i, j)
			count := g.count(corners, level)
			switch {
			case count == 4 && extends:
				tile := tiles[len(tiles)-1]
				tile[1], tile[2] = g.point(corners[1]), g.point(corners[2])
			case count > 0:
				polygon, _ := g.cut(corners, level)
				tiles = append(tiles, polygon)
			}
			extends = count == 4
		}
	}
	return tiles
}
