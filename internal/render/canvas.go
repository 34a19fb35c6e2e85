package render

import (
	"math"
	"slices"
	"strings"

	"github.com/optimd/optimd/internal/render/plane"
)

// canvas is a picture in Braille characters, each of 2×4 dots that are about
// square. Places run from (0, 0) at the lower left to (1, 1) at the upper right.
type canvas struct {
	width, height int // in cells
	cells         []cell
}

type cell struct {
	dots uint8
	ink  ink
	mark rune // if set, it hides the dots
	spot bool // a point of a cloud, which anything else hides
}

func newCanvas(width, height int) *canvas {
	return &canvas{width, height, make([]cell, width*height)}
}

func (c *canvas) clone() *canvas { return &canvas{c.width, c.height, slices.Clone(c.cells)} }

// locate returns the dot at p, counting from the upper left.
func (c *canvas) locate(p plane.Point) (x, y int, inside bool) {
	u, v := math.Round(p[0]*float64(2*c.width-1)), math.Round((1-p[1])*float64(4*c.height-1))
	return int(u), int(v), u >= 0 && u < float64(2*c.width) && v >= 0 && v < float64(4*c.height)
}

var brailleBits = [4][2]uint8{{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}}

// dot draws one dot. A cell has one ink, which is the latest.
func (c *canvas) dot(p plane.Point, i ink) {
	if x, y, inside := c.locate(p); inside {
		cell := &c.cells[y/4*c.width+x/2]
		if cell.dots |= brailleBits[y%4][x%2]; cell.mark == 0 {
			cell.ink = i
		}
	}
}

func (c *canvas) mark(p plane.Point, r rune, i ink) {
	if x, y, inside := c.locate(p); inside {
		c.cells[y/4*c.width+x/2] = cell{ink: i, mark: r}
	}
}

func (c *canvas) spot(p plane.Point) {
	if x, y, inside := c.locate(p); inside {
		c.cells[y/4*c.width+x/2].spot = true
	}
}

// label writes text beside p, toward the middle, if that hides no line or mark.
func (c *canvas) label(p plane.Point, text string, i ink) {
	x, y, inside := c.locate(p)
	from := x/2 + 2
	if p[0] > 0.5 {
		from = x/2 - 1 - len(text)
	}
	if !inside || !isPlainASCII(text) || from < 0 || from+len(text) > c.width {
		return
	}
	for _, row := range []int{y / 4, y/4 - 1, y/4 + 1} {
		if row < 0 || row >= c.height {
			continue
		}
		cells := c.cells[row*c.width+from:][:len(text)]
		if !slices.ContainsFunc(cells, func(c cell) bool { return c.mark != 0 || c.ink != plain }) {
			for k, r := range text {
				cells[k] = cell{ink: i, mark: r}
			}
			return
		}
	}
}

// line draws a dot at every gap-th place from a to b.
func (c *canvas) line(a, b plane.Point, i ink, gap float64) {
	length := max(math.Abs(b[0]-a[0])*float64(2*c.width), math.Abs(b[1]-a[1])*float64(4*c.height))
	if !finite(length) {
		return
	}
	steps := math.Ceil(min(length, float64(16*(c.width+c.height)))/gap) + 1
	for k := 0.0; k <= steps; k++ {
		c.dot(plane.Point{a[0] + k/steps*(b[0]-a[0]), a[1] + k/steps*(b[1]-a[1])}, i)
	}
}

func (c *canvas) lines(p Palette) []string {
	lines := make([]string, c.height)
	for y := range lines {
		var line, run strings.Builder
		current := plain
		for _, cell := range c.cells[y*c.width:][:c.width] {
			r := cell.mark
			switch {
			case r == 0 && cell.dots == 0 && cell.spot:
				r = '•'
			case r == 0 && cell.dots == 0:
				run.WriteByte(' ')
				continue
			case r == 0:
				r = '⠀' + rune(cell.dots)
			}
			if cell.ink != current {
				line.WriteString(p.paint(current, run.String()))
				run.Reset()
				current = cell.ink
			}
			run.WriteRune(r)
		}
		lines[y] = line.String() + p.paint(current, run.String())
	}
	return lines
}
