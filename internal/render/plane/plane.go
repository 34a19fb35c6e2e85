// Package plane works out what to draw of a problem that lies in the plane: a
// Cloud for points, and a Chart of contours and constraints for two variables.
// It draws nothing itself, so that the terminal and the report share it.
package plane

import "math"

// Point is (x, y).
type Point = [2]float64

// Segment is a line between two points.
type Segment = [2]Point

// farthest bounds the coordinates that are drawn, so that differences stay finite.
const farthest = 1e300

// Drawable reports whether p can be placed in a picture.
func Drawable(p Point) bool { return math.Abs(p[0]) < farthest && math.Abs(p[1]) < farthest }

// Box is a rectangle.
type Box struct{ Min, Max Point }

// Around returns the least box that holds the drawable points, or else the origin.
func Around(points ...Point) Box {
	var b Box
	empty := true
	for _, p := range points {
		if !Drawable(p) {
			continue
		}
		if empty {
			b, empty = Box{p, p}, false
		}
		for k, v := range p {
			b.Min[k], b.Max[k] = min(b.Min[k], v), max(b.Max[k], v)
		}
	}
	return b
}

// Size returns the length along an axis.
func (b Box) Size(axis int) float64 { return b.Max[axis] - b.Min[axis] }

// Holds reports whether p is in the box.
func (b Box) Holds(p Point) bool {
	return p[0] >= b.Min[0] && p[0] <= b.Max[0] && p[1] >= b.Min[1] && p[1] <= b.Max[1]
}

// Share returns where p lies, from (0, 0) at Min to (1, 1) at Max.
func (b Box) Share(p Point) Point {
	return Point{(p[0] - b.Min[0]) / b.Size(0), (p[1] - b.Min[1]) / b.Size(1)}
}

func (b Box) at(u, v float64) Point { return Point{b.Min[0] + u*b.Size(0), b.Min[1] + v*b.Size(1)} }

func (b Box) resized(width, height float64) Box {
	c := b.at(0.5, 0.5)
	return Box{Point{c[0] - width/2, c[1] - height/2}, Point{c[0] + width/2, c[1] + height/2}}
}

func (b Box) scaled(factor float64) Box { return b.resized(factor*b.Size(0), factor*b.Size(1)) }

// opened gives a point or a line some area.
func (b Box) opened() Box {
	const resolvable = 1e-12 // of the coordinates; below it a picture shows only rounding
	c := b.at(0.5, 0.5)
	offset, width, height := max(math.Abs(c[0]), math.Abs(c[1])), b.Size(0), b.Size(1)
	side := max(width, height)
	if side <= resolvable*offset {
		side = max(1, offset)
		return b.resized(side, side)
	}
	if min(width, height) <= resolvable*max(side, offset) {
		return b.resized(side, side)
	}
	return b
}

// Fit widens the box to a picture's width/height, so that circles are round.
func (b Box) Fit(aspect float64) Box {
	return b.resized(max(b.Size(0), b.Size(1)*aspect), max(b.Size(1), b.Size(0)/aspect))
}
