package multiplier

import (
	"math"

	"github.com/optimd/optimd/solver/internal/classical/dense"
	"github.com/optimd/optimd/solver/internal/classical/smooth"
	"github.com/optimd/optimd/solver/internal/kernel"
	"github.com/optimd/optimd/solver/model"
)

const none = -1

// split is a choice of dependent variables Y for which J = ∇_Y g is regular.
type split struct {
	p *smooth.Problem
	// rows lists the independent equations, and dependent a variable for each.
	rows      []int
	dependent []int32
	place     []int // of each variable in dependent, or none
	changed   bool  // whether the last choice differs from the one before
	// preference weighs the entries of each variable in the search for a pivot.
	preference []float64
	echelon    []float64 // the Jacobian by rows, as it is eliminated
	lu         *dense.LU // J, padded with the identity to order M
	work       []float64
}

func newSplit(p *smooth.Problem) *split {
	const lastResort = 1e-6
	s := &split{p: p, dependent: []int32{}, place: make([]int, p.N), preference: make([]float64, p.N), work: make([]float64, p.M)}
	for j := range s.place {
		if s.place[j] = none; !p.IsEquation(j) {
			s.preference[j] = 1
		}
	}
	for _, j := range p.C.Numbers("free") {
		if int(j) >= p.N {
			p.Fail(model.Invalid("options.parameters[free]", "names variable %d, but there are %d", int(j), p.N))
			return nil
		}
		s.preference[int(j)] = min(s.preference[int(j)], lastResort)
	}
	if p.Fail(dense.Reserve(p.C, "the Jacobian", p.M, p.N)); p.Err() != nil {
		return nil
	}
	lu, err := dense.NewLU(p.C, "the Jacobian of the dependent variables", p.M)
	if p.Fail(err); err != nil {
		return nil
	}
	s.lu, s.echelon = lu, make([]float64, p.M*p.N)
	return s
}

// choose picks Y by Gaussian elimination on the Jacobian, row by row. It keeps a variable
// of Y unless another has a much larger pivot, and passes over a row that depends on others.
func (s *split) choose(at *smooth.Point) bool {
	const loyalty, vanished = 4, 1e-11
	p, count := s.p, len(s.dependent)
	row := func(i int) []float64 { return s.echelon[i*p.N : (i+1)*p.N] }
	s.rows, s.dependent, s.changed = s.rows[:0], s.dependent[:0], false
	for i := range p.M {
		if p.C.Interrupted() {
			return false
		}
		v := row(i)
		clear(v)
		index, value := p.Row(at, i)
		for k, j := range index {
			v[j] = value[k]
		}
		for e, j := range s.dependent {
			if earlier := row(s.rows[e]); v[j] != 0 {
				kernel.Axpy(-v[j]/earlier[j], earlier, v)
				v[j] = 0
			}
		}
		pivot, best, noise := none, 0.0, vanished*smooth.Largest(value)
		for j, entry := range v {
			score := math.Abs(entry) * s.preference[j]
			if s.place[j] != none {
				score *= loyalty
			}
			if score > best && math.Abs(entry) > noise {
				pivot, best = j, score
			}
		}
		if pivot != none {
			s.rows, s.dependent = append(s.rows, i), append(s.dependent, int32(pivot))
			s.changed = s.changed || s.place[pivot] == none
		}
	}
	s.changed = s.changed || len(s.dependent) != count
	for j := range s.place {
		s.place[j] = none
	}
	for e, j := range s.dependent {
		s.place[j] = e
	}
	return true
}

// factor factors J at a point.
func (s *split) factor(at *smooth.Point) bool {
	s.lu.Clear()
	for e, i := range s.rows {
		index, value := s.p.Row(at, i)
		for k, j := range index {
			if s.place[j] != none {
				s.lu.Column(s.place[j])[e] = value[k]
			}
		}
	}
	for e := len(s.rows); e < s.p.M; e++ {
		s.lu.Column(e)[e] = 1
	}
	return s.lu.Factor()
}

// correct subtracts J⁻¹ times the residuals of the rows from the dependent entries of x.
func (s *split) correct(x []float64, residual func(row int) float64) {
	for e, i := range s.rows {
		s.work[e] = residual(i)
	}
	s.lu.Solve(s.work)
	for e, j := range s.dependent {
		x[j] -= s.work[e]
	}
}
