package render

import (
	"math"
	"strconv"
	"strings"

	"github.com/optimd/optimd/internal/render/plane"
)

// series is one curve of a plot: values against the iteration.
type series struct {
	name   string
	ink    ink
	points []plane.Point
}

var seriesInks = []ink{cyan, yellow, magenta, green, blue, red}

// plot draws curves under a line that names them and above an axis.
type plot struct {
	// title replaces the names of the series, which then bear numbers.
	title      string
	series     []series
	logX, logY bool
	// right is the least iteration at the right edge.
	right float64
}

// shownDecades bounds a log scale, lest one value of 1e-300 flatten the rest.
const shownDecades = 24

// scale places values on the vertical axis.
type scale struct {
	log       bool
	low, high float64 // powers of ten if log
	floor     float64 // the share of the height kept for zeros, below a log scale
}

func (p *plot) scale(height int) scale {
	s := scale{log: p.logY, low: math.Inf(1), high: math.Inf(-1)}
	for _, curve := range p.series {
		for _, point := range curve.points {
			switch v := point[1]; {
			case !plane.Drawable(point):
			case s.log && v <= 0:
				s.floor = 1 / float64(height)
			default:
				s.low, s.high = min(s.low, v), max(s.high, v)
			}
		}
	}
	if s.low > s.high {
		s.low, s.high = 1, 1
	}
	if s.log {
		s.high = math.Ceil(math.Log10(s.high))
		s.low = max(min(math.Floor(math.Log10(s.low)), s.high-1), s.high-shownDecades)
	} else if s.low == s.high {
		margin := max(1, math.Abs(s.low))
		s.low, s.high = s.low-margin, s.high+margin
	}
	return s
}

func (s scale) share(v float64) float64 {
	switch {
	case !s.log:
		return (v - s.low) / (s.high - s.low)
	case v <= 0:
		return 0
	}
	return s.floor*1.1 + (1-s.floor*1.1)*max(math.Log10(v)-s.low, 0)/(s.high-s.low)
}

// labels returns the label of each row of a canvas, top first.
func (s scale) labels(c *canvas) []string {
	labels := make([]string, c.height)
	if !s.log {
		// Enough digits to tell the two ends apart.
		digits := min(3+int(math.Log10(max(math.Abs(s.low), math.Abs(s.high))/(s.high-s.low))+1), 9)
		labels[0], labels[c.height-1] = number(s.high, digits), number(s.low, digits)
		return labels
	}
	step := math.Ceil((s.high - s.low) * 2 / float64(c.height-1))
	for e := s.high; e >= s.low; e -= step {
		if _, y, inside := c.locate(plane.Point{0, s.share(math.Pow(10, e))}); inside {
			labels[y/4] = "1e" + strconv.Itoa(int(e))
			if e >= 0 && e <= 3 {
				labels[y/4] = number(math.Pow(10, e), 4)
			}
		}
	}
	if s.floor > 0 {
		labels[c.height-1] = "0"
	}
	return labels
}

// lines draws the plot in exactly height lines, of which it needs four.
func (p *plot) lines(width, height int, palette Palette) []string {
	s := p.scale(height - 2)
	labels, margin := s.labels(newCanvas(1, height-2)), len("1e-10")
	for _, label := range labels {
		margin = max(margin, len(label))
	}
	c := newCanvas(max(width-margin-2, 1), height-2)
	right := p.draw(c, s)

	lines := []string{spaces(margin+2) + p.legend(palette)}
	for y, line := range c.lines(palette) {
		tick := " │"
		if labels[y] != "" {
			tick = " ┤"
		}
		lines = append(lines, palette.paint(faint, padLeft(labels[y], margin)+tick)+line)
	}
	end := " k = " + grouped(int64(right))
	if p.logX {
		end = " log scale to" + end
	}
	return append(lines, palette.paint(faint, spaces(margin+1)+"└"+strings.Repeat("─", max(c.width-len(end), 0))+end))
}

// draw returns the iteration at the right edge.
func (p *plot) draw(c *canvas, s scale) float64 {
	right := max(p.right, 1)
	for _, curve := range p.series {
		for _, point := range curve.points {
			right = max(right, point[0])
		}
	}
	for n, curve := range p.series {
		var from *plane.Point
		for _, point := range curve.points {
			if !plane.Drawable(point) {
				continue
			}
			to := plane.Point{point[0] / right, s.share(point[1])}
			if p.logX {
				to[0] = math.Log1p(point[0]) / math.Log1p(right)
			}
			if from == nil {
				from = &to
			}
			c.line(*from, to, curve.ink, 1)
			from = &to
		}
		if from != nil {
			c.mark(*from, p.tag(n), curve.ink)
		}
	}
	return right
}

// tag is the character at the end of a curve, which tells it apart without colour.
func (p *plot) tag(n int) rune {
	tags := []rune("●◆■▲▼○")
	if p.title != "" {
		tags = []rune(runTags)
	}
	return tags[n%len(tags)]
}

func (p *plot) legend(palette Palette) string {
	if p.title != "" {
		return p.title
	}
	names := make([]string, len(p.series))
	for n, curve := range p.series {
		names[n] = palette.paint(curve.ink, string(p.tag(n))) + " " + curve.name
	}
	return strings.Join(names, "  ")
}
