//go:build !purego

package simplex

import (
	"slices"

	"golang.org/x/sys/cpu"

	"github.com/optimd/optimd/solver/internal/lu"
)

var (
	hasAVX2   = cpu.X86.HasAVX2
	hasAVX512 = cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512BW && cpu.X86.HasAVX512VL
)

//go:noescape
func largestKeyAVX2(keys []uint32) uint32

//go:noescape
func addRowsAVX2(r *rowCopy, sum []float64, index []int32, value []lu.Pair, sign float64)

//go:noescape
func updateRowsAVX2(values []basicValue, r *ranking, index []int32, value []lu.Pair, step, square, cross, tolerance, floor float64)

//go:noescape
func scanRowAVX512(found *int32, alpha, d *float64, move *uint8, from, to int, tolerance, reach float64) int

//go:noescape
func scanRowAVX2(found *int32, alpha, d *float64, move *uint8, from, to int, tolerance, reach float64) int

//go:noescape
func drainAVX2(d, alpha []float64, step float64)

func drain(d, alpha []float64, step float64) {
	whole := 0
	if hasAVX2 {
		whole = len(alpha) &^ 7
		drainAVX2(d[:whole], alpha, step)
	}
	drainGo(d[whole:], alpha[whole:], step)
}

//go:noescape
func followAVX2(w *watch, values []basicValue, slots []int32)

func (w *watch) follow(slots []int32) {
	if hasAVX2 {
		followAVX2(w, w.s.values, slots)
	} else {
		w.followGo(slots)
	}
}

func largestKey(keys []uint32) uint32 {
	if hasAVX2 {
		return largestKeyAVX2(keys)
	}
	return slices.Max(keys)
}

func (r *rowCopy) addRows(sum []float64, y *lu.Vector, sign float64) {
	if hasAVX2 {
		addRowsAVX2(r, sum, y.Index, y.Value, sign)
	} else {
		r.addRowsGo(sum, y, sign)
	}
}

func (s *solver) updateRows(step, square, cross float64) {
	if hasAVX2 {
		updateRowsAVX2(s.values, &s.ranking, s.column.Index, s.column.Value, step, square, cross, s.primalTolerance, minWeight)
	} else {
		s.updateRowsGo(step, square, cross)
	}
}

func (s *solver) scanRow(found []int32, from, to int, tolerance, reach float64) int {
	alpha, d, move := &s.pivotRow.alpha[0], &s.d[0], &s.move[0]
	switch {
	case (to-from)%8 != 0:
		// The vector loops take whole groups of eight.
		whole := to - (to-from)%8
		count := s.scanRow(found, from, whole, tolerance, reach)
		for j := whole; j < to; j++ {
			found[count] = int32(j)
			count += blocks(s.pivotRow.alpha[j], s.d[j], s.move[j], tolerance, reach)
		}
		return count
	case hasAVX512:
		return scanRowAVX512(&found[0], alpha, d, move, from, to, tolerance, reach)
	case hasAVX2:
		return scanRowAVX2(&found[0], alpha, d, move, from, to, tolerance, reach)
	default:
		return s.scanRowGo(found, from, to, tolerance, reach)
	}
}
