package presolve

import (
	"math"
	"math/bits"

	"github.com/optimd/optimd/solver/model"
)

// signature holds two weighted sums of a line's entries. Lines that are multiples of
// each other have the same ratio of the two.
type signature struct{ first, second float64 }

// scatter is the multiplier of Fibonacci hashing, 2⁶⁴ over the golden ratio.
const scatter = 0x9e3779b97f4a7c15

func (s *signature) add(index int32, value float64) {
	h := uint64(index+1) * scatter
	h = (h ^ h>>29) * scatter
	s.first += value * float64(int64(h>>32))
	s.second += value * float64(int64(uint32(h>>8)))
}

// key returns the leading bits of the ratio, which rounding seldom reaches.
func (s signature) key() uint64 { return math.Float64bits(s.first/s.second) >> 20 }

func (p *presolver) blankSignatures(count int) []signature {
	if p.signatures == nil {
		p.signatures = make([]signature, max(len(p.rows), len(p.cols)))
	}
	clear(p.signatures[:count])
	return p.signatures[:count]
}

// mergeDuplicateRows removes the rows that are multiples of others.
func (p *presolver) mergeDuplicateRows() {
	rows := p.blankSignatures(len(p.rows))
	for _, at := range p.entries {
		if at.value != 0 {
			rows[at.row].add(at.col, at.value)
		}
	}
	p.pairUp(rows, func(i int32) bool { return p.rows[i].live > 1 }, p.mergeRows)
}

// mergeDuplicateColumns removes columns that are multiples of others.
func (p *presolver) mergeDuplicateColumns() {
	cols := p.blankSignatures(len(p.cols))
	for _, at := range p.entries {
		if at.value != 0 {
			cols[at.col].add(at.row, at.value)
		}
	}
	p.pairUp(cols, func(j int32) bool { return p.cols[j].live > 0 && !p.quadratic(j) }, p.mergeColumns)
}

// pairUp calls merge on pairs of lines that have one key, while both are eligible.
func (p *presolver) pairUp(signatures []signature, eligible func(int32) bool, merge func(kept, other int32)) {
	// maxProbes keeps a large class of lines that cannot be merged from taking
	// quadratic time.
	const maxProbes = 8
	order := bits.Len(uint(len(signatures))) + 1
	table := make([]int32, 1<<order+maxProbes) // a line plus one, or zero
	for k := range int32(len(signatures)) {
		if !eligible(k) || !p.running() {
			continue
		}
		key := signatures[k].key()
		bucket := table[key*scatter>>(64-order):][:maxProbes]
		for slot, held := range bucket {
			if held != 0 && signatures[held-1].key() == key && eligible(held-1) {
				if merge(held-1, k); !eligible(k) {
					break
				}
			}
			if held == 0 || !eligible(held-1) {
				bucket[slot] = k + 1
				break
			}
		}
	}
}

// multiple returns the factor that turns one line into another of the same length, or
// zero. Given an entry of the first, twin finds its place in the second.
func (p *presolver) multiple(entries []int32, twin func(entry) *entry) float64 {
	var factor float64
	for _, e := range entries {
		at := p.entries[e]
		other := twin(at)
		if other == nil {
			return 0
		}
		if factor == 0 {
			factor = other.value / at.value
		} else if minus(other.value, factor*at.value) != 0 {
			return 0
		}
	}
	return factor
}

// mergeRows moves the bounds of row k to row i, if it is a multiple of it.
func (p *presolver) mergeRows(i, k int32) {
	if p.rows[i].live != p.rows[k].live {
		return
	}
	factor := p.multiple(p.row(i), func(at entry) *entry { return p.find(k, at.col) })
	if factor == 0 {
		return
	}
	bounds, tighter, ok := intersect(p.rows[i].interval, p.rows[k].interval, factor)
	if !ok {
		p.halted = true
		return
	}
	if tighter != 0 {
		p.push(step{kind: duplicateRow, row: k, col: i, factor: factor, tighter: tighter})
		p.rows[i].interval = bounds
		p.touchRow(i)
	}
	p.dropRow(k)
}

// mergeColumns removes one of two columns, if k is a multiple of j and either their
// costs agree or the better one can always take the place of the worse.
func (p *presolver) mergeColumns(j, k int32) {
	kept, other := &p.cols[j], &p.cols[k]
	if kept.live != other.live {
		return
	}
	factor := p.multiple(p.column(j), func(at entry) *entry { return p.find(at.row, k) })
	if factor == 0 {
		return
	}
	if excess := minus(other.cost, factor*kept.cost); excess != 0 {
		if !p.fixWorse(k, j, factor, excess) {
			p.fixWorse(j, k, 1/factor, -excess/factor)
		}
		return
	}
	// Column j stands for x_j + factor·x_k from here on.
	added := other.times(factor)
	p.push(step{kind: duplicateColumn, col: j, row: k, factor: factor, down: p.saveBounds(kept.interval, other.interval)})
	p.dropColumn(k)
	p.setBounds(j, interval{kept.lower + added.lower, kept.upper + added.upper})
}

// fixWorse fixes column k if d_k = excess + factor·d_j has a known sign.
func (p *presolver) fixWorse(k, j int32, factor, excess float64) bool {
	switch d := signOfDual(p.cols[j].interval).times(factor); {
	case excess+d.lower > 0 && p.cols[k].lower > -inf:
		p.fix(k, model.AtLower)
	case excess+d.upper < 0 && p.cols[k].upper < inf:
		p.fix(k, model.AtUpper)
	default:
		return false
	}
	return true
}
