package render

import (
	"math"
	"slices"
	"strings"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/render/plane"
)

// View draws the runs of one problem as frames.
type View struct {
	subject *Subject
	palette Palette
	picture picture

	memberWidth int
	basisLines  int // the most needed so far, so that the frame does not jump
	// Horizon is the last iteration, if that is known beforehand.
	Horizon int64
}

// NewView prepares the frames of a problem.
func NewView(s *Subject, p Palette) *View {
	return &View{subject: s, palette: p, picture: newPicture(s), memberWidth: s.memberWidth()}
}

// The least room in which each part is worth drawing.
const (
	leastPlotWidth  = 30
	leastPlotHeight = 6
	fullTableWidth  = 84
)

// Frame draws a run in at most width × height cells. From the top: a heading, the
// plots, the latest rows and the basis set. A picture of the plane stands beside
// the plots, or beside everything in a wide window.
func (v *View) Frame(r *Run, width, height int) []string {
	state := r.state(v.palette)
	if r.last != nil {
		state += v.palette.paint(faint, "  "+duration(r.last.GetElapsed().AsDuration()))
	}
	lines := []string{v.heading(r.method(), r.Started, state, width)}
	height--
	if side := min(width-fullTableWidth-2, 2*height); v.picture.shows(r) && side >= 36 && height >= 2*leastPlotHeight {
		left := v.body(r, width-side-2, height, false)
		lines = append(lines, beside(left, width-side, v.picture.lines(r, side, min(height, side*2/3), v.palette))...)
	} else {
		lines = append(lines, v.body(r, width, height, v.picture.shows(r))...)
	}
	return fit(lines, width, height+1)
}

func (v *View) heading(method string, started *optimv1.Started, state string, width int) string {
	left := v.palette.paint(bold, method) + "  " + v.subject.Title + "  " + v.palette.paint(faint, v.subject.Describe(started))
	return spread(left, state, width)
}

func (v *View) body(r *Run, width, height int, withPicture bool) []string {
	basis := v.basis(r, width, height/12+min(height/6, 1))
	height -= len(basis)
	tableHeight := max(height*3/8, 3)
	if withPicture {
		tableHeight = max(height*3/10, 3)
	}
	if r.Result != nil { // no more rows will come
		tableHeight = min(tableHeight, r.count+1)
	}
	var top []string
	switch plotHeight := height - tableHeight; {
	case plotHeight < leastPlotHeight || width < leastPlotWidth:
		tableHeight = height
	default:
		top = v.plots(r, width, min(plotHeight, width/3), withPicture)
		tableHeight = height - len(top)
	}
	return slices.Concat(top, v.latest(r, width, tableHeight), basis)
}

// plots draws convergence, and beside it the picture or else the objective. A
// tableau takes the place of both.
func (v *View) plots(r *Run, width, height int, withPicture bool) []string {
	if t := r.last.GetSimplex().GetTableau(); t != nil {
		lines := append([]string{""}, v.subject.TableauLines(t, v.palette)...)
		return append(lines, make([]string, height)...)[:height]
	}
	samples := r.samples()
	convergence := v.convergence(samples)
	if side := min(2*height+4, width/2); withPicture && width-side >= leastPlotWidth {
		return beside(convergence.lines(width-side-2, height, v.palette), width-side, v.picture.lines(r, side, height, v.palette))
	}
	objective := series{name: v.subject.ObjectiveName(), ink: green}
	for _, s := range samples {
		objective.points = append(objective.points, plane.Point{float64(s.iteration), s.objective})
	}
	side := width * 9 / 20
	if side < leastPlotWidth || !slices.ContainsFunc(samples, func(s row) bool { return s.objective != 0 }) {
		return convergence.lines(width, height, v.palette)
	}
	second := plot{series: []series{objective}, right: float64(v.Horizon)}
	return beside(convergence.lines(width-side-2, height, v.palette), width-side, second.lines(side, height, v.palette))
}

// convergence plots the measures that the method drives to zero. If all of them
// are zero throughout, it plots how far the objective was from its latest value.
func (v *View) convergence(samples []row) *plot {
	p := &plot{logY: true, right: float64(v.Horizon)}
	for _, s := range samples {
		for _, j := range s.layout.Plotted {
			title := s.layout.Columns[j].Title
			n := slices.IndexFunc(p.series, func(curve series) bool { return curve.name == title })
			if n < 0 {
				n, p.series = len(p.series), append(p.series, series{name: title, ink: seriesInks[len(p.series)%len(seriesInks)]})
			}
			p.series[n].points = append(p.series[n].points, plane.Point{float64(s.iteration), math.Abs(s.values[j])})
		}
	}
	p.series = slices.DeleteFunc(p.series, func(curve series) bool {
		return !slices.ContainsFunc(curve.points, func(point plane.Point) bool { return point[1] > 0 })
	})
	if len(p.series) == 0 && len(samples) > 0 {
		distance := series{name: "|f_k − latest f|", ink: seriesInks[0]}
		for _, s := range samples {
			distance.points = append(distance.points, plane.Point{float64(s.iteration), math.Abs(s.objective - samples[len(samples)-1].objective)})
		}
		p.series = append(p.series, distance)
	}
	return p
}

// basis lists the basis set by name in at most height lines, the newcomer in green.
func (v *View) basis(r *Run, width, height int) []string {
	var words []string
	if set := r.last.GetBasis(); set != nil && height > 0 {
		words = append(words, v.palette.paint(bold, "basis set")+v.palette.paint(faint, " ("+grouped(len(r.members))+")"))
		latest, weights, entering := r.recent(0), r.last.GetWeights(), -1.0
		if j := slices.IndexFunc(latest.layout.Columns, func(c Column) bool { return c.Name == "entering" }); j >= 0 {
			entering = latest.values[j]
		}
		word := func(k int) string {
			name := v.subject.Member(r.members[k])
			if float64(r.members[k]) == entering {
				name = v.palette.paint(green, name)
			}
			if len(weights) == len(r.members) {
				return " " + name + v.palette.paint(faint, ":"+number(weights[k], 3))
			}
			return name
		}
		for k := range min(len(r.members), width*height/2) {
			words = append(words, word(k))
		}
	}
	lines := wrap(words, width-2)
	if len(lines) > height {
		lines = lines[:height]
		lines[height-1] += " …"
	}
	v.basisLines = max(v.basisLines, len(lines))
	return append(lines, make([]string, height)...)[:min(v.basisLines, height)]
}

// beside puts two blocks side by side, the second from a column on.
func beside(left []string, column int, right []string) []string {
	lines := make([]string, max(len(left), len(right)))
	copy(lines, left)
	for y, line := range right {
		lines[y] = padRight(clip(lines[y], column-1), column) + line
	}
	return lines
}

// fit cuts lines to a window.
func fit(lines []string, width, height int) []string {
	lines = lines[:max(min(len(lines), height), 0)]
	for y, line := range lines {
		lines[y] = clip(strings.TrimRight(line, " "), width)
	}
	return lines
}
