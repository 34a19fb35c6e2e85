package presolve

import "github.com/optimd/optimd/solver/model"

// kind names a reduction, and says which fields of its step are used.
type kind uint8

const (
	// fixedColumn: col was fixed at value, on side. It had cost, the entries across in Q,
	// and the entries down if it was rewritten, else those of the original.
	fixedColumn kind = iota
	// singletonRow: row, with factor in col, gave col its tighter sides.
	singletonRow
	// forcingRow: row, with the entries across, could only just reach side.
	forcingRow
	// tightRow: row was made an equation on side.
	tightRow
	// escapedRow: row, with factor in col and the other entries across, was left for col
	// to satisfy. Its only bound was value, on side.
	escapedRow
	// substitution: row was factor·x_col + across·x = value. The column had cost and the
	// other entries down.
	substitution
	// duplicateRow: row was factor times the row numbered col, and gave it its tighter sides.
	duplicateRow
	// duplicateColumn: the column numbered row was factor times col, and was added to it.
	// The bounds of both are in down.
	duplicateColumn
)

// bySign is the side of a line whose bounds are equal: the sign of its dual decides.
const bySign model.BasisStatus = 0

// step records one reduction for postsolve.
type step struct {
	kind                kind
	side                model.BasisStatus
	tighter             sides
	rewritten           bool
	row, col            int32
	across, down        extent
	factor, value, cost float64
}

// term is a saved entry of a row or column.
type term struct {
	index int32
	value float64
}

// extent is a run of saved terms.
type extent struct{ from, to int32 }

// stack holds the steps in the order in which they were taken.
type stack struct {
	steps []step
	terms []term
}

func (s *stack) push(taken step) { s.steps = append(roomFor(s.steps, 1), taken) }

func (s *stack) saved(at extent) []term { return s.terms[at.from:at.to] }

// dot returns the product of saved terms with a dense vector.
func (s *stack) dot(at extent, v []float64) float64 {
	var sum float64
	for _, t := range s.saved(at) {
		sum += t.value * v[t.index]
	}
	return sum
}

func (s *stack) saveBounds(a, b interval) extent {
	from := int32(len(s.terms))
	s.terms = append(s.terms, term{value: a.lower}, term{value: a.upper}, term{value: b.lower}, term{value: b.upper})
	return extent{from, from + 4}
}

func (s *stack) savedBounds(at extent) (a, b interval) {
	t := s.saved(at)
	return interval{t[0].value, t[1].value}, interval{t[2].value, t[3].value}
}
