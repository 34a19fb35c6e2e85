package plane

import (
	"cmp"
	"math"
	"slices"

	"github.com/optimd/optimd/solver/model"
)

// drawnPoints is about the most points that a picture can tell apart.
const drawnPoints = 10000

// Cloud is a point problem in the plane.
type Cloud struct {
	// Sample is all the points, or an even sample of many.
	Sample []Point
	// Hull is the convex hull of all the points, anticlockwise.
	Hull []Point
	// Target is nil for an enclosing ball.
	Target *Point
	// Box holds the points and the target or, closely enough, the ball.
	Box Box

	points *model.Points
}

// NewCloud returns nil unless p is a point problem in the plane.
func NewCloud(p model.Problem) *Cloud {
	c := new(Cloud)
	switch p := p.(type) {
	case *model.EnclosingBall:
		c.points = &p.Points
	case *model.NearestPoint:
		c.points, c.Target = &p.Points, new(Point)
		copy(c.Target[:], p.Target)
	}
	if c.points == nil || c.points.Dimension != 2 {
		return nil
	}
	all := make([]Point, 0, c.points.Len())
	for i := range c.points.Len() {
		if p := Point(c.points.At(i)); Drawable(p) {
			all = append(all, p)
		}
	}
	if len(all) == 0 {
		return nil
	}
	for i := 0; i < len(all); i += 1 + len(all)/drawnPoints {
		c.Sample = append(c.Sample, all[i])
	}
	c.Hull = hull(all)
	if c.Box = Around(c.Hull...); c.Target != nil {
		c.Box = Around(c.Box.Min, c.Box.Max, *c.Target)
	} else {
		c.Box = ballBox(thinned(c.Hull))
	}
	c.Hull, c.Box = thinned(c.Hull), c.Box.opened().scaled(1.04)
	return c
}

// At returns point i, if there is one.
func (c *Cloud) At(i int32) (Point, bool) {
	if i < 0 || int(i) >= c.points.Len() {
		return Point{}, false
	}
	return Point(c.points.At(int(i))), true
}

func thinned(hull []Point) []Point {
	var kept []Point
	for i := 0; i < len(hull); i += 1 + len(hull)/drawnPoints {
		kept = append(kept, hull[i])
	}
	return kept
}

// hull is Andrew's monotone chain. It reorders points.
func hull(points []Point) []Point {
	slices.SortFunc(points, func(a, b Point) int {
		if a[0] != b[0] {
			return cmp.Compare(a[0], b[0])
		}
		return cmp.Compare(a[1], b[1])
	})
	if points = slices.Compact(points); len(points) < 3 {
		return points
	}
	var chain []Point
	for range 2 { // the lower half, then the upper
		start := len(chain)
		for _, p := range points {
			for n := len(chain); n >= start+2 && !turnsLeft(chain[n-2], chain[n-1], p); n-- {
				chain = chain[:n-1]
			}
			chain = append(chain, p)
		}
		chain = chain[:len(chain)-1]
		slices.Reverse(points)
	}
	return chain
}

func turnsLeft(a, b, c Point) bool { return (b[0]-a[0])*(c[1]-a[1]) > (b[1]-a[1])*(c[0]-a[0]) }

// ballBox holds a ball near the smallest, found by ever shorter steps toward the
// farthest point (Bădoiu and Clarkson). The picture is framed before any solve.
func ballBox(points []Point) Box {
	const steps = 200
	centre, radius := points[0], 0.0
	for k := range steps {
		far := centre
		radius = 0
		for _, p := range points {
			if d := math.Hypot(p[0]-centre[0], p[1]-centre[1]); d > radius {
				far, radius = p, d
			}
		}
		centre = between(centre, far, 1/float64(k+2))
	}
	return Box{centre, centre}.resized(2*radius, 2*radius)
}

func between(a, b Point, t float64) Point { return Point{a[0] + t*(b[0]-a[0]), a[1] + t*(b[1]-a[1])} }
