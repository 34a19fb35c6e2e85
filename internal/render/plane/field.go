package plane

import (
	"math"
	"slices"

	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/model"
)

// Field is a problem in two variables.
type Field struct {
	nlp    *model.NLP
	limits []limit
	values []float64
}

// limit is one side of a row or bound: sign·(value − bound) ≤ 0, or = 0.
type limit struct {
	node        expr.Ref
	sign, bound float64
	equation    bool
	row         int // or −1 for a bound
}

// Chart is the picture of a Field within a box.
type Chart struct {
	Box Box
	// Contours runs from the best level to the worst.
	Contours []Contour
	// Curves are where a row is at one of its bounds.
	Curves []Curve
	// Region is tiles that cover where the inequalities hold, and Edge is its
	// outline. Both are empty if there are no inequalities.
	Region [][]Point
	Edge   []Segment
}

// Contour is where the objective has one value.
type Contour struct {
	Level    float64
	Segments []Segment
}

// Curve is where one row is at a bound.
type Curve struct {
	Row      int
	Equation bool
	Segments []Segment
}

const (
	contourLevels = 14
	drawnCurves   = 24         // inequalities beyond these show in the region alone
	chartWork     = 20_000_000 // node evaluations for one chart
)

// NewField returns nil unless p has two variables.
func NewField(p model.Problem) *Field {
	var nlp *model.NLP
	switch p := p.(type) {
	case *model.LP:
		if p.Variables.Len() == 2 {
			nlp = p.NLP()
		}
	case *model.QP:
		if p.Variables.Len() == 2 {
			nlp = p.NLP()
		}
	case *model.NLP:
		nlp = p
	}
	if nlp == nil || nlp.Variables.Len() != 2 {
		return nil
	}
	own := *nlp
	own.Graph = nlp.Graph.Clone()
	f := &Field{nlp: &own}
	for i, node := range own.Constraints {
		f.addLimits(node, i, own.Rows.Lower[i], own.Rows.Upper[i])
	}
	for j := range 2 {
		f.addLimits(own.Graph.Variable(j), -1, own.Variables.Lower[j], own.Variables.Upper[j])
	}
	return f
}

func (f *Field) addLimits(node expr.Ref, row int, lower, upper float64) {
	if !math.IsInf(lower, 0) {
		f.limits = append(f.limits, limit{node, -1, lower, lower == upper, row})
	}
	if !math.IsInf(upper, 0) && lower != upper {
		f.limits = append(f.limits, limit{node, 1, upper, false, row})
	}
}

// evaluate moves to p and returns the largest violation of an inequality there.
func (f *Field) evaluate(p Point) float64 {
	f.values = f.nlp.Graph.Eval(p[:], f.values)
	worst := math.Inf(-1)
	for _, l := range f.limits {
		if !l.equation {
			worst = max(worst, f.excess(l))
		}
	}
	return worst
}

func (f *Field) excess(l limit) float64 { return l.sign * (f.values[l.node] - l.bound) }

// affordable returns at most the cells wanted along a side, fewer for a large model.
func (f *Field) affordable(wanted int, work float64) int {
	return max(min(wanted, int(math.Sqrt(work/float64(f.nlp.Graph.Len())))), 2)
}

// Frame returns a box, for a picture's width/height, that shows a path and, if it
// is bounded and not far larger, the whole feasible region.
func (f *Field) Frame(path []Point, aspect float64) Box {
	const unequalScales = 5 // beyond this ratio of the sides, each axis has its own scale
	box := Around(path...).opened()
	framed := box.scaled(1.6)
	for _, zoom := range []float64{2, 5, 12} {
		if region, whole := f.regionWithin(box.Fit(1).scaled(zoom)); whole {
			framed = Around(box.Min, box.Max, region.Min, region.Max).scaled(1.25)
			break
		}
	}
	if ratio := framed.Size(0) / framed.Size(1); ratio > unequalScales || ratio < 1.0/unequalScales {
		return framed
	}
	return framed.Fit(aspect)
}

// regionWithin bounds the feasible points in a box, and reports whether there are
// some and none at its edge.
func (f *Field) regionWithin(box Box) (Box, bool) {
	n := f.affordable(60, chartWork/10)
	var feasible []Point
	for i := range n + 1 {
		for j := range n + 1 {
			if p := box.at(float64(i)/float64(n), float64(j)/float64(n)); f.evaluate(p) <= 0 {
				if i%n == 0 || j%n == 0 {
					return Box{}, false
				}
				feasible = append(feasible, p)
			}
		}
	}
	return Around(feasible...), len(feasible) > 0
}

// Chart samples the field on a grid of up to cells × cells.
func (f *Field) Chart(box Box, cells int) *Chart {
	n := f.affordable(cells, chartWork)
	var drawn []limit
	for _, l := range f.limits {
		if (l.row >= 0 || l.equation) && len(drawn) < drawnCurves {
			drawn = append(drawn, l)
		}
	}
	objective, violation, excesses := &grid{box: box, n: n}, &grid{box: box, n: n}, make([]grid, len(drawn))
	for k := range excesses {
		excesses[k] = grid{box: box, n: n}
	}
	for k := range (n + 1) * (n + 1) {
		violation.values = append(violation.values, f.evaluate(violation.point(k)))
		if f.nlp.Objective != expr.None {
			objective.values = append(objective.values, f.values[f.nlp.Objective])
		}
		for c, l := range drawn {
			excesses[c].values = append(excesses[c].values, f.excess(l))
		}
	}
	chart := &Chart{Box: box}
	for _, level := range objective.levels(contourLevels) {
		chart.Contours = append(chart.Contours, Contour{level, objective.contour(level)})
	}
	if f.nlp.Maximize {
		slices.Reverse(chart.Contours)
	}
	for c, l := range drawn {
		chart.Curves = append(chart.Curves, Curve{l.row, l.equation, excesses[c].contour(0)})
	}
	if slices.ContainsFunc(f.limits, func(l limit) bool { return !l.equation }) {
		chart.Region, chart.Edge = violation.below(0), violation.contour(0)
	}
	return chart
}
