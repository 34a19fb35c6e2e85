package interior

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/optimd/optimd/solver/internal/classical/smooth"
	"github.com/optimd/optimd/solver/internal/ldl"
)

// weightedSystem is the pair of equations (B + D⁻¹)Δx + Aᵀu = −c and AΔx − Hu = 0.
// Eliminating u first leaves the primal system in B + D⁻¹ + AᵀH⁻¹A. Eliminating Δx first
// leaves the dual system in AWAᵀ + H. So the order of the pivots chooses between the two.
type weightedSystem struct {
	*smooth.Augmented
	factors *ldl.Factorization
	signs   []int8
	rhs     []float64
}

func newWeightedSystem(p *smooth.Problem) *weightedSystem {
	w := &weightedSystem{Augmented: p.NewAugmented(nil), rhs: make([]float64, p.N+p.M)}
	w.signs = append(slices.Repeat([]int8{1}, p.N), slices.Repeat([]int8{-1}, p.M)...)
	plan, err := ldl.NewPlan(p.C, &w.Matrix, ldl.Options{})
	if p.Fail(err); err != nil {
		return nil
	}
	choice := p.C.Choice("system")
	primal := choice == "primal" || choice == "auto" && p.N < p.M
	stage := func(k int32) int {
		switch {
		case int(k) < p.N:
			return 1
		case primal && !p.IsEquation(int(k)): // an equation has h_i = 0, and must wait
			return 0
		default:
			return 2
		}
	}
	order := slices.Clone(plan.Order)
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(stage(a), stage(b)) })
	w.factors, err = ldl.Analyze(p.C, &w.Matrix, ldl.Options{Order: order})
	if p.Fail(err); err != nil {
		return nil
	}
	return w
}

func (w *weightedSystem) factor(at *smooth.Point) bool {
	if !w.Fill(at, nil, 0) {
		return false
	}
	_, ok := w.factors.Factor(w.Value, ldl.Pivoting{Signs: w.signs, TinyShare: 1e-15}) // which drops dependent equations
	return ok
}

// solve replaces a right-hand side by (Δx, u), and reports whether they are finite.
func (w *weightedSystem) solve(v []float64) bool {
	const refinements = 3
	for k := range v {
		if w.rhs[k] = v[k]; w.Absent(k) {
			w.rhs[k] = 0
		}
	}
	w.factors.Refine(w.Value, w.rhs, v, refinements)
	return floats.Sum(v)*0 == 0
}
