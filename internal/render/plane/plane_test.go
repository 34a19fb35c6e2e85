package plane

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/model"
)

func area(polygon []Point) (sum float64) {
	for k, p := range polygon {
		q := polygon[(k+1)%len(polygon)]
		sum += (p[0]*q[1] - p[1]*q[0]) / 2
	}
	return sum
}

func TestHullOfAFilledSquareIsItsCorners(t *testing.T) {
	r, points := rand.New(rand.NewPCG(1, 1)), []Point{{1, 1}, {0, 0}, {0.5, 0}, {0, 1}, {1, 0}, {1, 1}}
	for range 200 {
		points = append(points, Point{r.Float64(), r.Float64()})
	}
	if got, want := hull(points), []Point{{0, 0}, {1, 0}, {1, 1}, {0, 1}}; !slices.Equal(got, want) {
		t.Errorf("hull = %v", got)
	}
}

func TestBoxHoldsTheWholeBallAtAnyScale(t *testing.T) {
	for _, c := range [][2]float64{{1, 0}, {1e-150, 0}, {1e150, 0}, {1, 1e8}} {
		at := func(x, y float64) Point { return Point{c[0]*x + c[1], c[0]*y + c[1]} }
		a, b := at(-1, 0), at(1, 0)
		box := NewCloud(&model.EnclosingBall{Points: model.Points{Dimension: 2, Coordinates: slices.Concat(a[:], b[:])}}).Box
		if !box.Holds(at(0, 1)) || !box.Holds(at(0, -1)) || !box.Holds(a) || box.Holds(at(0, 1.2)) {
			t.Errorf("scale %g, offset %g: box = %v", c[0], c[1], box)
		}
	}
}

// disc is: minimise x + y over x² + y² ≤ 1 with y ≥ 0.
func disc() *Field {
	g, inf := new(expr.Graph), math.Inf(1)
	x, y := g.Variable(0), g.Variable(1)
	return NewField(&model.NLP{
		Graph: g, Objective: g.Apply(expr.Sum, x, y), Constraints: []expr.Ref{g.Apply(expr.Sum, g.Apply(expr.Mul, x, x), g.Apply(expr.Mul, y, y))},
		Variables: model.Variables{Lower: []float64{-inf, 0}, Upper: []float64{inf, inf}}, Rows: model.Rows{Lower: []float64{-inf}, Upper: []float64{1}},
	})
}

func TestChartOfAHalfDisc(t *testing.T) {
	f := disc()
	box := f.Frame([]Point{{0, 0.5}, {-0.3, 0.2}}, 1.25)
	if !box.Holds(Point{1, 0}) || !box.Holds(Point{-1, 0}) || !box.Holds(Point{0, 1}) || math.Abs(box.Size(0)/box.Size(1)-1.25) > 1e-12 {
		t.Fatalf("the frame %v does not show the whole region undistorted", box)
	}
	chart, covered := f.Chart(box, 100), 0.0
	for _, tile := range chart.Region {
		covered += area(tile)
	}
	if math.Abs(covered-math.Pi/2) > 0.005 || len(chart.Contours) < 10 || len(chart.Curves) != 1 || len(chart.Curves[0].Segments) < 100 {
		t.Fatalf("area %v, %d contours, %d curves", covered, len(chart.Contours), len(chart.Curves))
	}
	for _, c := range chart.Contours {
		for _, s := range c.Segments {
			if math.Abs(s[0][0]+s[0][1]-c.Level) > 1e-12 {
				t.Fatalf("%v is not on the contour %v", s[0], c.Level)
			}
		}
	}
	for _, s := range chart.Curves[0].Segments {
		if math.Abs(math.Hypot(s[0][0], s[0][1])-1) > 1e-3 {
			t.Fatalf("%v is not on the circle", s[0])
		}
	}
}
