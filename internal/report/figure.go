package report

import (
	"encoding/json"
	"math"

	"github.com/optimd/optimd/internal/render"
	"github.com/optimd/optimd/internal/render/plane"
)

const (
	figureAspect = 1.25
	chartCells   = 200
)

// figure gathers the picture of a problem in the plane. For any other problem both
// cloud and field are nil.
type figure struct {
	subject *render.Subject
	cloud   *plane.Cloud
	field   *plane.Field

	visited []plane.Point // two corners of a box about every path
	box     plane.Box
}

// geometry is a figure for the scripts. Its shapes are flat lists x, y, x, y, … in
// shares of the box, from 0 to 1.
type geometry struct {
	Box    plane.Box `json:"box"`
	Aspect float64   `json:"aspect"`

	Sample  json.RawMessage           `json:"sample,omitempty"`
	Hull    json.RawMessage           `json:"hull,omitempty"`
	Target  json.RawMessage           `json:"target,omitempty"`
	Members map[int32]json.RawMessage `json:"members,omitempty"`

	Contours []curve           `json:"contours,omitempty"`
	Curves   []curve           `json:"curves,omitempty"`
	Region   []json.RawMessage `json:"region,omitempty"`
	Edge     json.RawMessage   `json:"edge,omitempty"`
	// Answers has the x of each run's result, or an empty list.
	Answers []json.RawMessage `json:"answers"`
}

type curve struct {
	Name     string          `json:"name"`
	Equation bool            `json:"equation"`
	Segments json.RawMessage `json:"segments"`
}

func newFigure(subject *render.Subject) *figure {
	return &figure{subject: subject, cloud: plane.NewCloud(subject.Problem), field: plane.NewField(subject.Problem)}
}

// include makes room for a point of a path.
func (f *figure) include(x []float64) {
	if f.field != nil && len(x) == 2 && plane.Drawable(plane.Point(x)) {
		box := plane.Around(append(f.visited, plane.Point(x))...)
		f.visited = append(f.visited[:0], box.Min, box.Max)
	}
}

// frame settles the box, once all paths are included.
func (f *figure) frame() {
	if f.cloud != nil {
		f.box = f.cloud.Box.Fit(figureAspect)
	} else if f.field != nil {
		f.box = f.field.Frame(f.visited, figureAspect)
	}
}

// digits returns how many digits of x place it well in the box.
func (f *figure) digits() int {
	const within = 7
	if f.cloud == nil && f.field == nil {
		return within
	}
	offset := max(math.Abs(f.box.Min[0])/f.box.Size(0), math.Abs(f.box.Min[1])/f.box.Size(1), 1)
	return within + int(min(math.Log10(offset), 10))
}

func (f *figure) shares(points ...plane.Point) json.RawMessage {
	flat := make([]float64, 0, 2*len(points))
	for _, p := range points {
		share := f.box.Share(p)
		flat = append(flat, share[0], share[1])
	}
	return appendNumbers(nil, flat, 4)
}

func (f *figure) segments(segments []plane.Segment) json.RawMessage {
	var ends []plane.Point
	for _, s := range segments {
		ends = append(ends, s[0], s[1])
	}
	return f.shares(ends...)
}

func (f *figure) geometry(d *data) *geometry {
	if f.cloud == nil && f.field == nil {
		return nil
	}
	g := &geometry{Box: f.box, Aspect: figureAspect}
	for _, r := range d.Runs {
		if x := r.outcome.Result.GetX(); len(x) == 2 {
			g.Answers = append(g.Answers, f.shares(plane.Point(x)))
		} else {
			g.Answers = append(g.Answers, f.shares())
		}
	}
	if f.cloud != nil {
		g.Sample, g.Hull, g.Members = f.shares(f.cloud.Sample...), f.shares(f.cloud.Hull...), map[int32]json.RawMessage{}
		if f.cloud.Target != nil {
			g.Target = f.shares(*f.cloud.Target)
		}
		for member := range d.Members {
			if p, ok := f.cloud.At(member); ok {
				g.Members[member] = f.shares(p)
			}
		}
		return g
	}
	chart := f.field.Chart(f.box, chartCells)
	for _, c := range chart.Contours {
		g.Contours = append(g.Contours, curve{Name: string(appendNumber(nil, c.Level, 8)), Segments: f.segments(c.Segments)})
	}
	for _, c := range chart.Curves {
		name := ""
		if c.Row >= 0 {
			name = f.subject.Row(c.Row)
		}
		g.Curves = append(g.Curves, curve{name, c.Equation, f.segments(c.Segments)})
	}
	for _, tile := range chart.Region {
		g.Region = append(g.Region, f.shares(tile...))
	}
	g.Edge = f.segments(chart.Edge)
	return g
}
