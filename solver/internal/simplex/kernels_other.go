//go:build !amd64 || purego

package simplex

import (
	"slices"

	"github.com/optimd/optimd/solver/internal/lu"
)

func largestKey(keys []uint32) uint32 { return slices.Max(keys) }

func (r *rowCopy) addRows(sum []float64, y *lu.Vector, sign float64) { r.addRowsGo(sum, y, sign) }

func (s *solver) updateRows(step, square, cross float64) { s.updateRowsGo(step, square, cross) }

func (s *solver) scanRow(found []int32, from, to int, tolerance, reach float64) int {
	return s.scanRowGo(found, from, to, tolerance, reach)
}

func drain(d, alpha []float64, step float64) { drainGo(d, alpha, step) }

func (w *watch) follow(slots []int32) { w.followGo(slots) }
