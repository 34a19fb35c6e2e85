package verify

import (
	"errors"
	"math"
	"slices"

	"github.com/optimd/optimd/solver/expr"
	"github.com/optimd/optimd/solver/model"
)

// nonlinear checks the Karush–Kuhn–Tucker conditions against the user's own bounds.
// A ray is checked on the problem multiplied out, which must be an LP or QP.
func nonlinear(p *model.NLP, r *model.Result, tolerance float64) error {
	r.Residuals.Tolerance = tolerance
	noPoint := vector("x", r.X, p.Variables.Len())
	noDuals := vector("rowDuals", r.RowDuals, p.Rows.Len())
	if noPoint == nil {
		k := kkt{p: p, r: r, values: p.Graph.Eval(r.X, nil)}
		k.primal()
		if noDuals == nil {
			k.dual()
		}
	}
	switch {
	case !Claims(r.Status):
		return nil
	case r.Status == model.Infeasible && r.Crossed != nil:
		return crossed(r.Crossed, &p.Variables, &p.Rows)
	case r.Status != model.Optimal:
		narrow := p.Narrow()
		if narrow.Kind() == model.KindNLP {
			return errors.New("a ray proves nothing about nonlinear functions")
		}
		copied := *r
		return Result(narrow, &copied, tolerance)
	case noPoint != nil:
		return noPoint
	case noDuals != nil:
		return noDuals
	default:
		return optimality(r)
	}
}

type kkt struct {
	p      *model.NLP
	r      *model.Result
	values []float64
	// kinked records that x lies on a kink that opens downward, where each side has
	// a gradient of its own and must be stationary.
	kinked bool
	// ceiling bounds the scale that a residual is measured against.
	ceiling float64
	// byGap asks for the measure of an LP or QP, in which far bounds add to the gap too.
	byGap bool
}

func (k *kkt) primal() {
	p, r := k.p, k.r
	worst := 0.0
	for j, x := range r.X {
		worst = max(worst, violation(x, p.Variables.Lower[j], p.Variables.Upper[j])/(1+math.Abs(x)))
	}
	r.RowValues = make([]float64, len(p.Constraints))
	for i, root := range p.Constraints {
		value := k.values[root]
		r.RowValues[i] = value
		worst = max(worst, violation(value, p.Rows.Lower[i], p.Rows.Upper[i])/(1+math.Abs(value)))
	}
	r.Objective = 0
	if p.Objective != expr.None {
		r.Objective = k.values[p.Objective]
	}
	r.Residuals.Primal, r.Feasible = worst, worst <= r.Residuals.Tolerance
}

func (k *kkt) dual() {
	r := k.r
	gradient := k.lagrangianGradient(k.values, false)
	r.ReducedCosts, k.ceiling = gradient.value, dualCancellation
	if largest(gradient.scale) > k.ceiling {
		objectiveOnly := kkt{p: k.p, r: &model.Result{RowDuals: make([]float64, len(r.RowDuals))}}
		k.ceiling *= 1 + largestFinite(objectiveOnly.lagrangianGradient(k.values, false).scale)
	}
	r.Residuals.Dual, r.Residuals.Gap = k.residuals(gradient, nil)
	if r.Status == model.Optimal && r.Feasible && optimality(r) != nil {
		r.Residuals.Dual, r.Residuals.Gap = k.residuals(gradient, k.resolution(gradient.value))
		k.measureAsQuadratic(gradient)
	}
	if k.kinked {
		dual, gap := k.residuals(k.lagrangianGradient(k.values, true), nil)
		r.Residuals.Dual, r.Residuals.Gap = max(r.Residuals.Dual, dual), max(r.Residuals.Gap, gap)
	}
}

// measureAsQuadratic gives an LP or QP the same verdict as formulas that it has as matrices.
func (k *kkt) measureAsQuadratic(gradient sums) {
	quadratic, measures := *k, &k.r.Residuals
	quadratic.byGap = true
	if dual, gap := quadratic.residuals(gradient, nil); max(dual, gap) <= measures.Tolerance && k.p.Narrow().Kind() != model.KindNLP {
		measures.Dual, measures.Gap = dual, gap
	}
}

// residuals measures each multiplier by its product with the slack of the bound
// that it presses on. With a slack of 1 or more it should be zero outright.
func (k *kkt) residuals(gradient sums, resolution []float64) (dual, gap float64) {
	p, r := k.p, k.r
	sense, farGap := senseOf(p.Maximize), 0.0
	account := func(multiplier, noise, scale, value, lower, upper float64) {
		slack := math.Abs(value - activeBound(sense*multiplier, lower, upper))
		size := max(math.Abs(multiplier)-noise, lastBit*scale)
		scale = min(scale, k.ceiling)
		switch {
		case lower == upper, slack == 0 && !math.IsNaN(multiplier): // any size will do, as for √x at 0
		case slack >= 1 && k.byGap && size/(1+scale) > r.Residuals.Tolerance:
			farGap += size * slack
		case slack >= 1:
			dual = max(dual, size/(1+scale))
		default:
			gap = max(gap, size*slack/(1+scale+math.Abs(r.Objective)))
		}
	}
	for j, x := range r.X {
		noise := 0.0
		if resolution != nil {
			noise = resolution[j]
		}
		account(gradient.value[j], noise, gradient.scale[j], x, p.Variables.Lower[j], p.Variables.Upper[j])
	}
	rowScale := largestFinite(gradient.scale)
	for i, y := range r.RowDuals {
		account(y, 0, Tolerance*rowScale, r.RowValues[i], p.Rows.Lower[i], p.Rows.Upper[i])
	}
	return dual, max(gap, farGap/(1+math.Abs(r.Objective)))
}

func largestFinite(scales []float64) float64 {
	size := 0.0
	for _, scale := range scales {
		if scale > size && !math.IsInf(scale, 1) {
			size = scale
		}
	}
	return size
}

// resolution returns how much the gradient moves when x moves in its last bits.
// Under great curvature no floating-point x has a smaller gradient than that.
func (k *kkt) resolution(gradient []float64) []float64 {
	const lastBits = 8 * 0x1p-52
	change := make([]float64, len(gradient))
	moved := make([]float64, len(gradient))
	for _, period := range []int{1, 2, 3} { // patterns of signs, lest the changes cancel
		for j, x := range k.r.X {
			moved[j] = x * (1 - lastBits)
			if j%period == 0 {
				moved[j] = x * (1 + lastBits)
			}
		}
		values := k.p.Graph.Eval(moved, nil)
		if !k.samePieces(values) {
			continue
		}
		for j, g := range k.lagrangianGradient(values, false).value {
			if d := math.Abs(g - gradient[j]); d > change[j] && !math.IsInf(d, 1) {
				change[j] = d
			}
		}
	}
	return change
}

// samePieces reports whether values lie on the same smooth piece as x, with no
// kink, jump or pole in between.
func (k *kkt) samePieces(values []float64) bool {
	g := k.p.Graph
	for r := range expr.Ref(g.Len()) {
		switch g.Op(r) {
		case expr.Abs, expr.Min, expr.Max, expr.If, expr.Mod:
			for a := range g.Args(r) {
				if g.Partial(r, a, values) != g.Partial(r, a, k.values) {
					return false
				}
			}
		case expr.Div, expr.Log, expr.Log10, expr.Sqrt, expr.Tan, expr.Pow:
			// Near a singularity a slope changes by much of its size, however short the move.
			before, after := g.Partial(r, 0, k.values), g.Partial(r, 0, values)
			if math.Abs(before) > 1 && !(math.Abs(after-before) <= 1e-3*math.Abs(before)) {
				return false
			}
		}
	}
	return true
}

// lagrangianGradient returns ∇f − JᵀRowDuals by a reverse sweep over the graph.
func (k *kkt) lagrangianGradient(values []float64, otherSide bool) sums {
	p, g := k.p, k.p.Graph
	weight, gradient := newSums(g.Len()), newSums(p.Variables.Len())
	if p.Objective != expr.None {
		weight.add(int(p.Objective), 1)
	}
	for i, root := range p.Constraints {
		weight.add(int(root), -k.r.RowDuals[i])
	}
	for r := expr.Ref(g.Len() - 1); r >= 0; r-- {
		w, scale := weight.value[r], weight.scale[r]
		if scale == 0 {
			continue
		}
		pass := func(to sums, at int, slope float64) {
			if slope != 0 {
				to.value[at] += w * slope
				to.scale[at] += scale * math.Abs(slope)
			}
		}
		if g.Op(r) == expr.Variable {
			pass(gradient, g.Index(r), 1)
		} else if arg, slope, ok := k.downwardKink(r, senseOf(p.Maximize)*w, values, otherSide); ok {
			k.kinked = true
			pass(weight, int(arg), slope)
		} else {
			for a, arg := range g.Args(r) {
				if g.Op(arg) != expr.Constant {
					pass(weight, int(arg), g.Partial(r, a, values))
				}
			}
		}
	}
	return gradient
}

// downwardKink reports whether weight·(node r) is concave and has a kink here. If so
// it gives the argument and slope of one side. At a convex kink any subgradient will do.
func (k *kkt) downwardKink(r expr.Ref, weight float64, values []float64, otherSide bool) (expr.Ref, float64, bool) {
	op, args := k.p.Graph.Op(r), k.p.Graph.Args(r)
	switch {
	case op == expr.Abs && weight < 0 && values[args[0]] == 0:
		return args[0], senseOf(otherSide), true
	case op == expr.Max && weight < 0, op == expr.Min && weight > 0:
		attains := func(arg expr.Ref) bool { return values[arg] == values[r] }
		first := slices.IndexFunc(args, attains)
		next := slices.IndexFunc(args[first+1:], attains)
		if next < 0 {
			break
		}
		if otherSide {
			first += 1 + next
		}
		return args[first], 1, true
	}
	return expr.None, 0, false
}
