package smooth

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/optimd/optimd/solver/internal/indefinite"
	"github.com/optimd/optimd/solver/model"
)

// Augmented is the lower triangle of the matrix
//
//	[ H + Σ_x    Jᵀ   ]
//	[    J     −1/Σ_c ]
//
// Eliminating its second block gives H + Σ_x + JᵀΣ_c J, but a large Σ does no harm to
// the accuracy of this form.
type Augmented struct {
	model.Matrix
	// Stiffness is Σ, for the variables and then the rows. +Inf holds a variable in
	// place, and makes a row an equation. Zero leaves a row out.
	Stiffness []float64

	p *Problem
	// The places in Value of the diagonal, and of the entries of H and of J.
	diagonal, ofHessian, ofJacobian []int32
}

// NewAugmented lays the matrix out for a Hessian of the pattern of h, which may be nil.
// Fixed variables and equations start with an infinite stiffness, the rest with none.
func (p *Problem) NewAugmented(h *Hessian) *Augmented {
	order := p.N + p.M
	a := &Augmented{p: p, Stiffness: make([]float64, order), diagonal: make([]int32, order)}
	a.Rows, a.Columns, a.Start = order, order, make([]int32, order+1)
	a.ofJacobian = make([]int32, len(p.jacobian.Index))
	numbered := p.jacobian
	numbered.Value = make([]float64, len(numbered.Index))
	for k := range numbered.Value {
		numbered.Value[k] = float64(k)
	}
	byVariable := numbered.Transpose()
	place := func(i int32) int32 {
		a.Index = append(a.Index, i)
		return int32(len(a.Index) - 1)
	}
	for j := range order {
		if p.IsEquation(j) {
			a.Stiffness[j] = math.Inf(1)
		}
		a.diagonal[j] = place(int32(j))
		if j < p.N && h != nil {
			for _, i := range h.Index[h.Start[j]:h.Start[j+1]] {
				if int(i) == j {
					a.ofHessian = append(a.ofHessian, a.diagonal[j])
				} else {
					a.ofHessian = append(a.ofHessian, place(i))
				}
			}
		}
		if j < p.N {
			rows, numbers := byVariable.Column(j)
			for k, i := range rows {
				a.ofJacobian[int(numbers[k])] = place(int32(p.N) + i)
			}
		}
		a.Start[j+1] = int32(len(a.Index))
	}
	a.Value = make([]float64, len(a.Index))
	return a
}

// Absent reports whether unknown k is a variable held in place or a row left out.
func (a *Augmented) Absent(k int) bool {
	return k < a.p.N && math.IsInf(a.Stiffness[k], 1) || k >= a.p.N && a.Stiffness[k] == 0
}

// Fill computes the entries, with shift added to the diagonal of h, which may be nil.
// It reports whether they are finite.
func (a *Augmented) Fill(at *Point, h *Hessian, shift float64) bool {
	clear(a.Value)
	if h != nil {
		for k, place := range a.ofHessian {
			a.Value[place] = h.Value[k]
		}
	}
	for k, place := range a.ofJacobian {
		a.Value[place] = at.jacobian[k]
	}
	anyAbsent := false
	for k, stiffness := range a.Stiffness {
		anyAbsent = anyAbsent || a.Absent(k)
		if k < a.p.N {
			a.Value[a.diagonal[k]] += stiffness + shift
		} else {
			a.Value[a.diagonal[k]] = -1 / stiffness
		}
	}
	for j := 0; anyAbsent && j < a.Columns; j++ {
		index, value := a.Column(j)
		absent := a.Absent(j)
		for k, i := range index {
			if absent || a.Absent(int(i)) {
				value[k] = 0
			}
		}
		if absent {
			value[0] = math.Copysign(1, float64(a.p.N-j)-0.5)
		}
	}
	return floats.Sum(a.Value)*0 == 0
}

// Newton solves the systems of Newton's method.
type Newton struct {
	*Augmented
	Hessian *Hessian
	// Shift is what FactorConvex had to add to the diagonal.
	Shift float64

	factors       *indefinite.Factorization
	lastShift     float64
	rhs, residual []float64
}

// NewNewton returns a system with a zero Hessian, or nil after a failure.
func (p *Problem) NewNewton() *Newton {
	if h := p.NewHessian(); h != nil {
		return p.newNewton(h)
	}
	return nil
}

// NewProjector is NewNewton without room for a Hessian. With a shift of 1, its steps are
// projections on the equations.
func (p *Problem) NewProjector() *Newton {
	return p.newNewton(&Hessian{Matrix: model.Matrix{Columns: p.N, Start: make([]int32, p.N+1)}})
}

func (p *Problem) newNewton(h *Hessian) *Newton {
	n := &Newton{Augmented: p.NewAugmented(h), Hessian: h, rhs: make([]float64, p.N+p.M), residual: make([]float64, p.N+p.M)}
	factors, err := indefinite.Analyze(p.C, &n.Matrix)
	if p.Fail(err); err != nil {
		return nil
	}
	n.factors = factors
	n.factors.Threshold = 1e-3
	return n
}

// Factor factors the matrix with shift added to the diagonal of H. It returns how many
// directions along the equations lack a positive curvature, and whether it succeeded.
func (n *Newton) Factor(at *Point, shift float64) (lacking int, ok bool) {
	if !n.Fill(at, n.Hessian, shift) {
		return 0, false
	}
	inertia, err := n.factors.Factor(n.Value, n.Columns)
	n.p.Fail(err)
	return n.p.N - inertia.Positive, err == nil
}

// FactorConvex factors the matrix with a shift that makes it positive definite along
// the equations, so that its steps go downhill. It tries no shift first.
func (n *Newton) FactorConvex(at *Point) bool {
	const growth, attempts = 4, 100
	// Less than this would let rounding errors in the gradient move x along flat directions.
	least := max(1e-30, 1e-9*Largest(at.Gradient)/(1+Largest(at.X)))
	n.Shift = 0
	for range attempts {
		if lacking, ok := n.Factor(at, n.Shift); !ok || lacking <= 0 {
			return ok
		}
		switch {
		case n.Shift > 0:
			n.Shift *= growth
		case n.lastShift > 0:
			n.Shift = max(n.lastShift/growth, least)
		default:
			n.Shift = max(1e-4*min(1, Largest(n.Hessian.Value)), least)
		}
		n.lastShift = n.Shift
	}
	return false
}

// Solve replaces v by the solution of the factored system with the right-hand side v,
// and reports whether that is finite.
func (n *Newton) Solve(v []float64) bool {
	const refinements = 2
	for k := range v {
		if n.Absent(k) {
			v[k] = 0
		}
	}
	copy(n.rhs, v)
	n.factors.Solve(v)
	for range refinements {
		r := n.residual
		copy(r, n.rhs)
		for j, x := range v {
			index, value := n.Column(j)
			sum := value[0] * x
			for k := 1; k < len(index); k++ {
				sum += value[k] * v[index[k]]
				r[index[k]] -= value[k] * x
			}
			r[j] -= sum
		}
		n.factors.Solve(r)
		floats.Add(v, r)
		if Largest(r[:n.p.N]) <= 1e-10*Largest(v[:n.p.N]) {
			break
		}
	}
	return floats.Sum(v)*0 == 0
}

// Step minimises the quadratic model with the matrix that was factored, and with the
// gradient weight·∇f + Σ force_k ∇v_k over the variables and rows v, on the linearised
// equations. It fills d with the step and its slopes Jd, and y with the rows' new
// multipliers force + Σ_c·Jd.
func (n *Newton) Step(at *Point, weight float64, force, d, y []float64) bool {
	p := n.p
	for k, stiffness := range n.Stiffness {
		switch {
		case k < p.N:
			d[k] = -weight*at.Gradient[k] - force[k]
		case p.IsEquation(k) && math.IsInf(stiffness, 1):
			d[k] = -p.Excess(at, k)
		default:
			d[k] = -force[k] / stiffness
		}
	}
	ok := n.Solve(d)
	copy(y, d[p.N:])
	p.Slopes(at, d)
	return ok
}

// Curvature returns dᵀ(H + Σ_x + JᵀΣ_c J)d, without the shift, for a step with its slopes.
func (n *Newton) Curvature(d []float64) float64 {
	sum := 0.0
	n.Hessian.Each(func(i, j int, v float64) {
		if i != j {
			v *= 2
		}
		sum += v * d[i] * d[j]
	})
	for k, stiffness := range n.Stiffness {
		if !math.IsInf(stiffness, 1) {
			sum += stiffness * d[k] * d[k]
		}
	}
	return sum
}

// NegativeCurvature looks for a unit direction d along the equations in which the model
// curves down, by inverse iteration with the factors of FactorConvex. It fills in the
// slopes too, and returns the curvature, which is not negative if it found none.
func (n *Newton) NegativeCurvature(at *Point, d []float64) float64 {
	const rounds = 20
	if n.Shift == 0 {
		return 0
	}
	random, x := rand.New(rand.NewPCG(1, 1)), d[:n.p.N]
	for j := range x {
		x[j] = 1 + random.Float64()
	}
	for range rounds {
		clear(d[n.p.N:])
		if n.p.C.Interrupted() || !n.Solve(d) || Norm(x) == 0 {
			return 0
		}
		floats.Scale(1/Norm(x), x)
	}
	n.p.Slopes(at, d)
	return n.Curvature(d) + 1e-8*Largest(n.Hessian.Value)
}
