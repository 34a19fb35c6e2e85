package render

import (
	"math"
	"slices"

	"github.com/optimd/optimd/internal/render/plane"
)

// picture draws a problem in the plane with the path of a run. What does not move
// is drawn once for each size.
type picture struct {
	subject *Subject
	cloud   *plane.Cloud
	field   *plane.Field

	box      plane.Box
	backdrop *canvas
}

func newPicture(s *Subject) picture {
	return picture{subject: s, cloud: plane.NewCloud(s.Problem), field: plane.NewField(s.Problem)}
}

// shows reports whether there is anything to draw of a run.
func (p *picture) shows(r *Run) bool {
	return p.cloud != nil || p.field != nil && len(r.last.GetX()) == 2
}

func (p *picture) lines(r *Run, width, height int, palette Palette) []string {
	var path []plane.Point
	for _, sample := range r.samples() {
		if sample.inPlane && plane.Drawable(sample.x) {
			path = append(path, sample.x)
		}
	}
	if p.backdrop == nil || p.backdrop.width != width || p.backdrop.height != height ||
		p.field != nil && slices.ContainsFunc(path, func(x plane.Point) bool { return !p.box.Holds(x) }) {
		p.drawBackdrop(path, width, height, bool(palette)) // without colour, contours look like the path
	}
	c := p.backdrop.clone()
	if len(path) == 0 {
		return c.lines(palette)
	}
	x := path[len(path)-1]
	for k := 1; k < len(path); k++ {
		c.line(p.box.Share(path[k-1]), p.box.Share(path[k]), yellow, 1)
	}
	if p.cloud != nil {
		p.drawSupport(c, r, x)
	}
	c.mark(p.box.Share(x), '+', yellow)
	return c.lines(palette)
}

func (p *picture) drawBackdrop(path []plane.Point, width, height int, contours bool) {
	c, aspect := newCanvas(width, height), float64(width)/float64(2*height)
	p.backdrop = c
	if p.cloud != nil {
		p.box = p.cloud.Box.Fit(aspect)
		sparse := len(p.cloud.Sample) < width*height/5
		for _, point := range slices.Concat(p.cloud.Sample, p.cloud.Hull) {
			if sparse {
				c.spot(p.box.Share(point))
			} else {
				c.dot(p.box.Share(point), plain)
			}
		}
		if p.cloud.Target != nil {
			c.mark(p.box.Share(*p.cloud.Target), '×', red)
		}
		return
	}
	p.box = p.field.Frame(path, aspect)
	chart := p.field.Chart(p.box, width)
	draw := func(segments []plane.Segment, i ink) {
		for _, s := range segments {
			c.line(p.box.Share(s[0]), p.box.Share(s[1]), i, 1)
		}
	}
	for k := 1; k < len(chart.Contours) && contours; k += 4 {
		draw(chart.Contours[k].Segments, faint)
	}
	draw(chart.Edge, cyan)
	for _, curve := range chart.Curves {
		if curve.Equation {
			draw(curve.Segments, cyan)
		}
	}
}

// drawSupport draws the basis set, with the circle about x or the way to the target.
func (p *picture) drawSupport(c *canvas, r *Run, x plane.Point) {
	var support []plane.Point
	for _, i := range r.members {
		if point, ok := p.cloud.At(i); ok {
			support = append(support, p.box.Share(point))
		}
	}
	const simplex = 3 // more points than these have no outline worth drawing
	if p.cloud.Target == nil {
		p.drawCircle(c, x, r.last.GetObjective())
	} else {
		c.line(p.box.Share(x), p.box.Share(*p.cloud.Target), red, 2)
		for k := 0; k < len(support) && len(support) <= simplex; k++ {
			c.line(support[k], support[(k+1)%len(support)], cyan, 1)
		}
	}
	for _, point := range support {
		if len(support) > listedMembers {
			c.dot(point, green)
		} else {
			c.mark(point, '●', green)
		}
	}
	for k := 0; k < len(support) && len(support) == len(r.members) && len(support) <= 2*simplex; k++ {
		c.label(support[k], p.subject.Member(r.members[k]), green)
	}
}

func (p *picture) drawCircle(c *canvas, centre plane.Point, radius float64) {
	dots := 16 * c.height
	for k := range dots {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / float64(dots))
		c.dot(p.box.Share(plane.Point{centre[0] + radius*cos, centre[1] + radius*sin}), cyan)
	}
}
