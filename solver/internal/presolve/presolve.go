// Package presolve shrinks an LP or QP before it is solved, and carries the answer
// back to the original.
//
// Each reduction turns the problem into an equivalent smaller one and pushes a step
// on a stack. Postsolve pops the steps, and each turns an optimal x, y, d and basis
// of the problem after the reduction into those of the problem before it (Andersen
// and Andersen, "Presolving in linear programming", 1995). The same steps, with the
// costs left out, carry back a Farkas ray.
//
// Presolve claims nothing. Where it meets a contradiction or an unbounded column it
// leaves them in the reduced problem, for a method to find and prove.
//
// Inside the package the problem is always a minimisation, with d = c + Qx − Aᵀy,
// and a dual is positive on a lower bound and negative on an upper.
package presolve

import (
	"math"

	"github.com/optimd/optimd/solver/internal/run"
	"github.com/optimd/optimd/solver/model"
)

const (
	// feasibilityTolerance is the violation, relative to the bound, that a reduction
	// may ignore. It is far below the verifier's, as substitutions can amplify it.
	feasibilityTolerance = 1e-10
	// cancellation is the share of its terms below which a sum is rounding error.
	cancellation = 1e-12
	// workPerEntry caps the entries visited, for each entry, row and column of the
	// problem, so that presolve takes linear time on any input.
	workPerEntry = 200
	// A round of the passes over the whole matrix is repeated if it removed more than
	// one line in worthwhileShare.
	worthwhileShare = 50
	// A problem that loses less than one part in negligibleShare is not worth copying.
	negligibleShare = 200
)

var inf = math.Inf(1)

// Reduce presolves a problem. An LP is a QP whose Q has no entries. The result is nil
// if next to nothing could be removed, if a number overflowed, or if the solve was
// interrupted.
func Reduce(c *run.Control, problem *model.QP) *Reduction {
	p := newPresolver(c, problem)
	size := p.size()
	p.drain()
	p.apply(p.dropDominatedRows)
	for p.running() {
		before := p.lines
		p.apply(p.substituteFreeColumns)
		p.apply(p.fixDominatedColumns)
		p.apply(p.mergeDuplicateRows)
		p.apply(p.mergeDuplicateColumns)
		if (before-p.lines)*worthwhileShare <= before {
			break
		}
	}
	if (size-p.size())*negligibleShare <= size || c.Interrupted() {
		return nil
	}
	if r := p.reduction(); !overflowed(r.Problem) {
		return r
	}
	return nil
}

// apply runs a pass over the whole matrix, and then the cheap reductions that it opens up.
func (p *presolver) apply(pass func()) {
	if p.running() {
		pass()
		p.drain()
	}
}

// size counts the rows, columns and entries that are left.
func (p *presolver) size() int {
	size := p.lines
	for i := range p.rows {
		size += int(p.rows[i].live)
	}
	return size
}

// drain applies the cheap reductions to the lines that changed, until none does.
func (p *presolver) drain() {
	for len(p.rowQueue)+len(p.colQueue) > 0 && p.running() {
		// Each queue grows while it is worked off.
		for k := 0; k < len(p.rowQueue) && p.running(); k++ {
			i := p.rowQueue[k]
			if p.rows[i].queued = false; !p.rows[i].gone {
				p.examineRow(i)
			}
		}
		p.rowQueue = p.rowQueue[:0]
		for k := 0; k < len(p.colQueue) && p.running(); k++ {
			j := p.colQueue[k]
			if p.cols[j].queued = false; !p.cols[j].gone {
				p.examineColumn(j)
			}
		}
		p.colQueue = p.colQueue[:0]
	}
}

// running reports whether presolve may go on.
func (p *presolver) running() bool {
	if p.work++; p.work >= p.nextCheck {
		const workBetweenChecks = 1 << 16
		p.nextCheck = p.work + workBetweenChecks
		p.halted = p.halted || p.work > p.budget || p.control.Interrupted()
	}
	return !p.halted
}

// slack is the violation of a finite bound that counts as none.
func slack(bound float64) float64 { return feasibilityTolerance * (1 + math.Abs(bound)) }

// atLeast reports whether value satisfies a lower bound, which may be infinite.
func atLeast(value, lower float64) bool { return value >= lower || value >= lower-slack(lower) }

// atMost reports whether value satisfies an upper bound, which may be infinite.
func atMost(value, upper float64) bool { return value <= upper || value <= upper+slack(upper) }

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// minus returns a − b, or zero where only rounding error would be left.
func minus(a, b float64) float64 {
	if d := a - b; !(math.Abs(d) < cancellation*math.Abs(b)) {
		return d
	}
	return 0
}

// interval is a pair of bounds.
type interval struct{ lower, upper float64 }

// times returns the range of a·v for v in b. The factor is not zero.
func (b interval) times(a float64) interval {
	if a > 0 {
		return interval{a * b.lower, a * b.upper}
	}
	return interval{a * b.upper, a * b.lower}
}

// over returns the range of v/a for v in b.
func (b interval) over(a float64) interval {
	if a > 0 {
		return interval{b.lower / a, b.upper / a}
	}
	return interval{b.upper / a, b.lower / a}
}

func (b interval) shifted(by float64) interval {
	return interval{minus(b.lower, -by), minus(b.upper, -by)}
}

func (b interval) fixed() bool { return b.lower == b.upper }

func (b interval) free() bool { return b.lower == -inf && b.upper == inf }

// at returns the bound on one side, or zero for AtZero.
func (b interval) at(side model.BasisStatus) float64 {
	switch side {
	case model.AtLower:
		return b.lower
	case model.AtUpper:
		return b.upper
	default:
		return 0
	}
}

// rest returns a side on which a nonbasic variable with these bounds can lie.
func (b interval) rest() model.BasisStatus {
	switch {
	case b.lower > -inf:
		return model.AtLower
	case b.upper < inf:
		return model.AtUpper
	default:
		return model.AtZero
	}
}

// across returns the side on which a·v lies when v lies on the given side.
func across(side model.BasisStatus, a float64) model.BasisStatus {
	if a < 0 && (side == model.AtLower || side == model.AtUpper) {
		return model.AtLower + model.AtUpper - side
	}
	return side
}
