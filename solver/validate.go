package solver

import (
	"fmt"
	"math"
	"slices"

	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/model"
)

// hugeBound is the magnitude from which a bound counts as absent, as in MPS files.
const hugeBound = 1e20

func checkOptions(o *model.Options) error {
	switch {
	case !(0 <= o.Tolerance && o.Tolerance < 1):
		return model.Invalid("options.tolerance", "%v is not from 0 to below 1", o.Tolerance)
	case o.TimeLimit < 0:
		return model.Invalid("options.time_limit", "%v is negative", o.TimeLimit)
	case o.MaxIterations < 0:
		return model.Invalid("options.max_iterations", "%d is negative", o.MaxIterations)
	case o.Threads < 0:
		return model.Invalid("options.threads", "%d is negative", o.Threads)
	default:
		return nil
	}
}

// checked returns a copy of problem that the methods can rely on, or says what is
// wrong with it. The copy shares the slices that need no change.
func checked(problem model.Problem) (model.Problem, error) {
	var v validator
	switch p := problem.(type) {
	case *model.LP:
		problem = v.linear(new(*p))
	case *model.QP:
		problem = v.quadratic(new(*p))
	case *model.NLP:
		problem = v.nonlinear(new(*p))
	case *model.NearestPoint:
		v.points(&p.Points)
		v.optional("target", len(p.Target), p.Points.Dimension)
		v.finite("target", p.Target)
	case *model.EnclosingBall:
		v.points(&p.Points)
	default:
		v.fail("", "there is no problem")
	}
	return problem, v.err
}

// validator keeps the first fault that it is told of.
type validator struct{ err error }

func (v *validator) fail(field, format string, args ...any) {
	if v.err == nil {
		v.err = model.Invalid(field, format, args...)
	}
}

func at(field string, k int) string { return fmt.Sprintf("%s[%d]", field, k) }

func (v *validator) length(field string, got, want int) {
	if got != want {
		v.fail(field, "has %d entries, not %d", got, want)
	}
}

func (v *validator) optional(field string, got, want int) {
	if got != 0 {
		v.length(field, got, want)
	}
}

func (v *validator) finite(field string, values []float64) {
	for k, value := range values {
		if value-value != 0 {
			v.fail(at(field, k), "%v is not a finite number", value)
			return
		}
	}
}

// bounds checks one side, whose open end has the given sign, and opens huge bounds.
func (v *validator) bounds(field string, values []float64, open float64) []float64 {
	copied := false
	for k, value := range values {
		switch outward := open * value; {
		case math.IsNaN(value) || math.IsInf(outward, -1):
			v.fail(at(field, k), "%v is not a possible bound on this side; magnitudes from 1e20 count as infinite", value)
			return values
		case outward >= hugeBound && !math.IsInf(outward, 1):
			if !copied {
				values, copied = slices.Clone(values), true
			}
			values[k] = math.Inf(int(open))
		}
	}
	return values
}

func (v *validator) variablesAndRows(x *model.Variables, rows *model.Rows) {
	v.length("variables.upper", len(x.Upper), x.Len())
	v.optional("variables.names", len(x.Names), x.Len())
	v.optional("variables.start", len(x.Start), x.Len())
	if j := slices.IndexFunc(x.Start, func(s float64) bool { return math.IsInf(s, 0) }); j >= 0 {
		v.fail(at("variables.start", j), "%v is not a finite number", x.Start[j])
	}
	x.Lower, x.Upper = v.bounds("variables.lower", x.Lower, -1), v.bounds("variables.upper", x.Upper, 1)
	v.length("rows.upper", len(rows.Upper), rows.Len())
	v.optional("rows.names", len(rows.Names), rows.Len())
	rows.Lower, rows.Upper = v.bounds("rows.lower", rows.Lower, -1), v.bounds("rows.upper", rows.Upper, 1)
}

func (v *validator) linear(p *model.LP) *model.LP {
	v.variablesAndRows(&p.Variables, &p.Rows)
	n, m := p.Variables.Len(), p.Rows.Len()
	v.length("costs", len(p.Cost), n)
	v.finite("costs", p.Cost)
	if p.Constant-p.Constant != 0 {
		v.fail("constant", "%v is not a finite number", p.Constant)
	}
	v.matrix("matrix", &p.A, m, n, false)
	if p.Basis != nil {
		v.statuses("basis.variables", p.Basis.Variables, n)
		v.statuses("basis.rows", p.Basis.Rows, m)
	}
	return p
}

func (v *validator) statuses(field string, statuses []model.BasisStatus, want int) {
	v.length(field, len(statuses), want)
	if k := slices.IndexFunc(statuses, func(s model.BasisStatus) bool { return s < model.Basic || s > model.AtZero }); k >= 0 {
		v.fail(at(field, k), "is not a place in a basis")
	}
}

func (v *validator) quadratic(p *model.QP) *model.QP {
	v.linear(&p.LP)
	v.matrix("quadratic", &p.Q, p.Variables.Len(), p.Variables.Len(), true)
	return p
}

// matrix checks a, and gives the zero Matrix its shape.
func (v *validator) matrix(field string, a *model.Matrix, rows, columns int, triangular bool) {
	if a.Start == nil && len(a.Index) == 0 && len(a.Value) == 0 {
		*a = model.Matrix{Rows: rows, Columns: columns, Start: make([]int32, columns+1)}
		return
	}
	if a.Rows != rows || a.Columns != columns {
		v.fail(field, "is %d×%d, not %d×%d", a.Rows, a.Columns, rows, columns)
		return
	}
	if len(a.Start) != columns+1 || a.Start[0] != 0 || !slices.IsSorted(a.Start) ||
		int(a.Start[columns]) != len(a.Index) || len(a.Index) != len(a.Value) {
		v.fail(field, "Start must rise from 0 to the length of Index and Value, in %d steps", columns)
		return
	}
	for j := range columns {
		index, value := a.Column(j)
		next := int32(0)
		if triangular {
			next = int32(j)
		}
		for k, i := range index {
			if i < next || int(i) >= rows {
				v.fail(field, "column %d has row %d out of order or out of range", j, i)
				return
			}
			if value[k]-value[k] != 0 {
				v.fail(field, "row %d, column %d: %v is not a finite number", i, j, value[k])
				return
			}
			next = i + 1
		}
	}
}

func (v *validator) nonlinear(p *model.NLP) *model.NLP {
	v.variablesAndRows(&p.Variables, &p.Rows)
	if p.Graph == nil {
		p.Graph = &expr.Graph{}
	}
	g := p.Graph
	if g.Len() > expr.MaxNodes && v.err == nil {
		v.err = &model.LimitError{Limit: "expression size", Reason: fmt.Sprintf("%d nodes are more than %d", g.Len(), expr.MaxNodes)}
	}
	for r := expr.Ref(0); int(r) < g.Len() && v.err == nil; r++ {
		switch op := g.Op(r); {
		case op == expr.Variable && (g.Index(r) < 0 || g.Index(r) >= p.Variables.Len()):
			v.fail(at("graph.operators", int(r)), "names variable %d, but there are %d", g.Index(r), p.Variables.Len())
		case op == expr.Constant && g.Value(r)-g.Value(r) != 0:
			v.fail(at("graph.operators", int(r)), "the constant %v is not a finite number", g.Value(r))
		}
	}
	if p.Objective < expr.None || int(p.Objective) >= g.Len() {
		v.fail("graph.objective", "there is no node %d", p.Objective)
	}
	v.length("graph.constraints", len(p.Constraints), p.Rows.Len())
	if i := slices.IndexFunc(p.Constraints, func(r expr.Ref) bool { return r < 0 || int(r) >= g.Len() }); i >= 0 {
		v.fail(at("graph.constraints", i), "there is no node %d", p.Constraints[i])
	}
	return p
}

// points checks the shape. The methods find NaN and Inf in their first pass.
func (v *validator) points(p *model.Points) {
	switch {
	case len(p.Coordinates) == 0:
		v.fail("points.coordinates", "there are no points")
	case p.Dimension <= 0:
		v.fail("points.dimension", "must be at least 1")
	case len(p.Coordinates)%p.Dimension != 0:
		v.fail("points.coordinates", "point %d has %d of its %d coordinates", p.Len(), len(p.Coordinates)%p.Dimension, p.Dimension)
	}
	v.optional("points.labels", len(p.Labels), p.Len())
}
