package ipm

import (
	"math"
	"slices"

	"github.com/optimd/optimd/solver/internal/ldl"
	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

// reduction is the pattern of the matrix that is factored. With H = Q + Θ, the
// columns E are eliminated beforehand and the columns K are kept:
//
//	[ −H_K   A_Kᵀ             ]
//	[  A_K   A_E·H_E⁻¹·A_Eᵀ   ]
//
// With none kept these are the normal equations, and with all the augmented system.
type reduction struct {
	// kept lists the columns of K. They are the first unknowns, and y the rest.
	kept []int32
	// lower is the lower triangle. Each column starts with its diagonal entry.
	lower model.Matrix
	// terms lists the entries of A_E row by row, and termsAt where each row starts.
	terms   []term
	termsAt []int32
	// products counts the multiplications that form A_E·H_E⁻¹·A_Eᵀ.
	products float64
	plan     *ldl.Plan
}

// term is an entry of A: its column, and its place among the entries.
type term struct{ column, at int32 }

// Rough costs in nanoseconds. They only rank choices, so they need not fit the machine.
const (
	costOfFlop       = 0.03 // in the factorisation
	costOfEntry      = 5.0  // of the factor, in the factorisation
	costOfProduct    = 1.0  // in forming the matrix
	costOfUnknown    = 25.0 // in the factorisation, and again in each solve
	costOfSolveEntry = 0.7  // of the factor, in one solve
	costOfOrdering   = 60.0 // for each entry of the matrix
	usualSolves      = 4    // in an iteration
	usualIterations  = 20
)

func (r *reduction) factorCost() float64 {
	return costOfFlop*r.plan.Flops + costOfEntry*float64(r.plan.Entries) + costOfProduct*r.products +
		costOfUnknown*float64(r.lower.Columns)
}

func (r *reduction) solveCost() float64 {
	return costOfSolveEntry*float64(r.plan.Entries) + costOfUnknown*float64(r.lower.Columns)
}

func (r *reduction) cost() float64 { return r.factorCost() + usualSolves*r.solveCost() }

const (
	// Eliminating a column of at most shortColumn entries never adds to the pattern.
	shortColumn = 3
	// A column is dense if it has denseRatio times the mean length, and denseColumn entries.
	denseRatio, denseColumn = 5, 30
	// A system that keeps more columns is less stable, so it must be cheaper by this factor.
	keepingPenalty = 1.5
)

// chooseReduction tries up to three systems: the one that keeps only dense columns,
// the normal equations, and the augmented system. It skips those that cannot repay
// their ordering.
func chooseReduction(c *run.Control, f *form) (*reduction, error) {
	longest := 0
	for j := range f.a.Columns {
		longest = max(longest, int(f.a.Start[j+1]-f.a.Start[j]))
	}
	dense := max(denseColumn, denseRatio*len(f.a.Index)/max(1, f.a.Columns))
	coupled := f.coupledColumns()
	var best *reduction
	bestCost, tried := math.Inf(1), []int{}
	for _, limit := range []int{dense, longest, shortColumn} {
		r := &reduction{}
		entries, widest := r.split(f, coupled, limit)
		if slices.Contains(tried, len(r.kept)) {
			continue
		}
		tried = append(tried, len(r.kept))
		penalty := 1.0
		if len(r.kept) > 0 {
			penalty = keepingPenalty + float64(len(r.kept))/float64(f.a.Columns)
		}
		// The widest eliminated column leaves a dense triangle in the factor.
		least := costOfProduct*r.products + widest*widest*(costOfFlop*widest/3+costOfEntry/2) +
			(1+usualSolves)*costOfUnknown*float64(len(r.kept)+f.a.Rows) + costOfEntry*entries
		ordering := costOfOrdering * (entries + min(r.products, float64(f.a.Rows)*float64(f.a.Rows)/2))
		if penalty*least+4*ordering/usualIterations > bestCost {
			continue
		}
		if err := r.analyze(c, f); err != nil {
			return nil, err
		}
		if cost := penalty * r.cost(); cost < bestCost {
			best, bestCost, r = r, cost, best
		}
		if r != nil {
			c.Release(r.bytes())
		}
	}
	return best, nil
}

// coupledColumns marks the columns with an entry off the diagonal of Q.
func (f *form) coupledColumns() []bool {
	coupled := make([]bool, f.a.Columns)
	for j := range f.q.Columns {
		index, _ := f.q.Column(j)
		for _, i := range index {
			coupled[i], coupled[j] = true, true
		}
	}
	return coupled
}

// split keeps the columns that are coupled or longer than limit. It returns the
// number of their entries, and the length of the longest other column.
func (r *reduction) split(f *form, coupled []bool, limit int) (entries, widest float64) {
	for j := range f.a.Columns {
		length := float64(f.a.Start[j+1] - f.a.Start[j])
		if coupled[j] || length > float64(limit) {
			r.kept, entries = append(r.kept, int32(j)), entries+length
		} else {
			r.products, widest = r.products+length*(length+1)/2, larger(widest, length)
		}
	}
	return entries + float64(len(f.q.Index)), widest
}

// bytes is the memory of the matrix, with its values.
func (r *reduction) bytes() int64 { return 12 * int64(cap(r.lower.Index)) }

// analyze builds the pattern and orders it.
func (r *reduction) analyze(c *run.Control, f *form) (err error) {
	k, m := int32(len(r.kept)), int32(f.a.Rows)
	place := make([]int32, f.a.Columns) // among the kept columns, from 1
	for at, j := range r.kept {
		place[j] = int32(at + 1)
	}
	if r.listTerms(f, place); c.Interrupted() {
		return ldl.ErrInterrupted
	}
	r.lower = model.Matrix{Rows: int(k + m), Columns: int(k + m), Start: make([]int32, 1, k+m+1)}
	keptEntries, likelyEntries := len(f.a.Index)-len(r.terms)+len(f.q.Index), min(len(r.terms), int(m)*int(m)/2)
	if err := r.grow(c, keptEntries+likelyEntries+int(k+m)); err != nil {
		return err
	}
	index := r.lower.Index
	for at, j := range r.kept {
		index = append(index, int32(at))
		if f.q.Columns > 0 {
			for _, i := range f.q.Index[f.q.Start[j]:f.q.Start[j+1]] {
				index = append(index, place[i]-1)
			}
		}
		for _, i := range f.a.Index[f.a.Start[j]:f.a.Start[j+1]] {
			index = append(index, k+i)
		}
		r.lower.Start = append(r.lower.Start, int32(len(index)))
	}
	r.lower.Index = index
	if err := r.appendProductPattern(c, f); err != nil {
		return err
	}
	r.plan, err = ldl.NewPlan(c, &r.lower, ldl.Options{Quick: true})
	return err
}

// grow makes room for more entries.
func (r *reduction) grow(c *run.Control, more int) error {
	index := r.lower.Index
	if len(index)+more <= cap(index) {
		return nil
	}
	if len(index) > ldl.MaxEntries {
		return &model.LimitError{Limit: "size", Reason: "the normal equations have too many entries"}
	}
	room := max(len(index)+more, cap(index)*3/2)
	if err := c.Reserve("the Newton system", 12*int64(room)-r.bytes()); err != nil {
		return err
	}
	r.lower.Index = append(make([]int32, 0, room), index...)
	return nil
}

func (r *reduction) listTerms(f *form, place []int32) {
	next := make([]int32, f.a.Rows+2)
	for j, kept := range place {
		if kept == 0 {
			for _, i := range f.a.Index[f.a.Start[j]:f.a.Start[j+1]] {
				next[i+2]++
			}
		}
	}
	for i := 2; i < len(next); i++ {
		next[i] += next[i-1]
	}
	r.terms, r.termsAt = make([]term, next[len(next)-1]), next[:f.a.Rows+1]
	for j, kept := range place {
		for at := f.a.Start[j]; kept == 0 && at < f.a.Start[j+1]; at++ {
			slot := &next[f.a.Index[at]+1]
			r.terms[*slot] = term{int32(j), at}
			*slot++
		}
	}
}

// appendProductPattern appends the columns of the lower triangle of A_E·A_Eᵀ.
func (r *reduction) appendProductPattern(c *run.Control, f *form) error {
	k, m := int32(len(r.kept)), int32(f.a.Rows)
	seen := make([]int32, m)
	for i := range m {
		if c.Interrupted() {
			return ldl.ErrInterrupted
		}
		if err := r.grow(c, int(m-i)); err != nil {
			return err
		}
		full := len(r.lower.Index) + int(m-i)
		r.lower.Index = append(r.lower.Index, k+i)
		index := r.lower.Index
		for _, t := range r.terms[r.termsAt[i]:r.termsAt[i+1]] {
			if len(index) == full {
				break
			}
			for _, below := range f.a.Index[t.at+1 : f.a.Start[t.column+1]] {
				if seen[below] <= i {
					seen[below], index = i+1, append(index, k+below)
				}
			}
		}
		r.lower.Index, r.lower.Start = index, append(r.lower.Start, int32(len(index)))
	}
	return nil
}
