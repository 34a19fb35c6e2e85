package ldl

import (
	"math"

	"github.com/optimd/optimd/solver/internal/gemm"
)

const (
	// blockWidth is how many columns of a panel are finished between matrix products.
	blockWidth = 8
	// chunkRows is how many rows of an update are formed before they are scattered.
	// It is at least maxWidth, so that the first chunk holds the whole triangle.
	chunkRows = 192
	// batchWidth is how many thin columns are gathered into one product.
	batchWidth = 48
	// thinWork is the number of multiplications below which plain loops beat a kernel.
	thinWork = 48
)

// worker is one thread's share of a factorisation.
type worker struct {
	*Factorization
	input    []float64
	pivoting Pivoting
	inertia  Inertia
	alone    bool

	multiplier *gemm.Multiplier
	// position maps a row of L to its place in the current panel, and relative does
	// so for the rows of the current update.
	position, relative []int32
	product            []float64
	// batch holds thin updates that are spread out to the rows of the current panel, to
	// be applied as one product. batchPivots holds their pivots.
	batch, batchPivots []float64
	// mass holds the mass of each pivot of the current panel.
	mass [maxWidth]float64
}

func newWorker(f *Factorization) *worker {
	n := len(f.order)
	places := make([]int32, n+f.tallest)
	batch := min(batchWidth, f.widest)
	return &worker{
		batch: make([]float64, batch*f.tallest), batchPivots: make([]float64, 0, batch),
		Factorization: f, multiplier: gemm.NewMultiplier(f.widest, f.widest),
		position: places[:n], relative: places[n:], product: make([]float64, min(chunkRows, f.tallest)*f.widest),
	}
}

// factorPanels computes a range of panels. It returns false if it is interrupted.
func (w *worker) factorPanels(from, to int32) bool {
	w.batchPivots = w.batchPivots[:0]
	for s := from; s < to; s++ {
		if s%64 == 0 && w.control.Interrupted() {
			return false
		}
		p, next := &w.panels[s], &w.panels[s+1]
		block, updates := w.valuesOf(p), w.updates[p.updatesAt:next.updatesAt]
		w.assemble(p, block, w.entries[p.entriesAt:next.entriesAt])
		if len(updates) > 0 {
			for i, row := range w.rowsOf(p) {
				w.position[row] = int32(i)
			}
		}
		for _, u := range updates {
			if !w.alone && u.source < from && !w.await(u.source) || p.height > chunkRows && w.control.Interrupted() {
				return false
			}
			w.applyUpdate(p, block, u)
		}
		w.flushBatch(p, block)
		w.factorBlock(p, block)
	}
	if !w.alone {
		w.announce(from, to)
	}
	return true
}

// assemble sets a panel to its part of the matrix.
func (w *worker) assemble(p *panel, block []float64, entries []entry) {
	if len(entries) < len(block) {
		clear(block)
	}
	for _, e := range entries {
		block[e.place] = w.input[e.value]
	}
	for j := range int(p.width) {
		w.mass[j] = math.Abs(block[j*int(p.height+1)])
	}
}

// applyUpdate subtracts L₂·D·L₁ᵀ from the target, where L₁ is the rows of the source
// among the target's columns, and L₂ is those and all below.
func (w *worker) applyUpdate(target *panel, block []float64, u update) {
	source := &w.panels[u.source]
	rows, l := w.rowsOf(source)[u.from:], w.valuesOf(source)[u.from:]
	d := w.d[source.first : source.first+source.width]
	stride, height := int(source.height), int(target.height)
	m, n := len(rows), 1
	for end := target.first + target.width; n < m && rows[n] < end; {
		n++
	}
	relative := w.relative[:m]
	for i, row := range rows {
		relative[i] = w.position[row]
	}
	top := int(relative[0])
	inPlace := int(relative[m-1]) == top+m-1
	if m*n >= thinWork && len(d) < cap(w.batchPivots) && batchPays(target, m, n, len(d), inPlace) {
		w.addToBatch(target, block, relative, l, stride, d)
		return
	}
	if len(d) == 1 || m*n*len(d) < thinWork {
		for k, pivot := range d {
			w.subtractRankOne(block, height, relative, n, l[k*stride:][:m], pivot)
		}
		return
	}

	w.multiplier.Load(n, l, stride, d)
	if inPlace {
		w.subtractInPlace(block, height, top, m, n, l, stride)
		return
	}
	for from, shape := 0, gemm.Lower; from < m; from, shape = from+chunkRows, gemm.Full {
		size := min(chunkRows, m-from)
		w.multiplier.Negate(shape, size, l[from:], stride, w.product, size)
		for j, column := range relative[:n] {
			part, places := w.product[j*size:][:size], relative[from:][:size]
			if from == 0 {
				part, places = part[j:], places[j:]
				w.mass[column] += math.Abs(part[0])
			}
			scatter(block[int(column)*height:][:height], places, part, 1)
		}
	}
}

// Rough costs in nanoseconds of the parts of an update, for each entry.
const costOfSpreading, costOfClearing, costOfUpdating = 0.5, 0.2, 0.15

// batchPays reports whether an m×n update of the given depth is better padded with zeros
// to the whole target, which spares it the scattering and the passes of its own.
func batchPays(target *panel, m, n, depth int, inPlace bool) bool {
	k, perEntry := float64(depth), costOfScatteredEntry
	if inPlace && depth > 1 {
		perEntry = costOfUpdating
	}
	padded := float64(target.height) * (costOfClearing + costOfDenseFlop*float64(target.width+blockWidth))
	return k*(padded+costOfSpreading*float64(m)) < float64(m*n)*(perEntry+costOfDenseFlop*k)
}

func (w *worker) addToBatch(target *panel, block []float64, relative []int32, l []float64, stride int, d []float64) {
	height := int(target.height)
	for k, pivot := range d {
		if len(w.batchPivots) == cap(w.batchPivots) {
			w.flushBatch(target, block)
		}
		column := w.batch[len(w.batchPivots)*height:][:height]
		w.batchPivots = append(w.batchPivots, pivot)
		values := l[k*stride:][:len(relative)]
		if len(values) == height {
			copy(column, values)
			continue
		}
		clear(column)
		for i, place := range relative {
			column[place] = values[i]
		}
	}
}

func (w *worker) flushBatch(target *panel, block []float64) {
	if len(w.batchPivots) > 0 {
		width, height := int(target.width), int(target.height)
		w.multiplier.Load(width, w.batch, height, w.batchPivots)
		w.subtractInPlace(block, height, 0, height, width, w.batch, height)
		w.batchPivots = w.batchPivots[:0]
	}
}

// subtractRankOne subtracts the first n columns of l·pivot·lᵀ.
func (w *worker) subtractRankOne(block []float64, height int, relative []int32, n int, l []float64, pivot float64) {
	for j, column := range relative[:n] {
		factor := l[j] * pivot
		w.mass[column] += math.Abs(factor * l[j])
		scatter(block[int(column)*height:][:height], relative[j:], l[j:], -factor)
	}
}

// scatter adds factor·values to the given places.
func scatter(to []float64, places []int32, values []float64, factor float64) {
	values = values[:len(places)]
	for i, place := range places {
		to[place] += factor * values[i]
	}
}

// subtractInPlace subtracts l times the loaded factor from the m×n part of a panel
// whose corner is the diagonal entry top.
func (w *worker) subtractInPlace(block []float64, height, top, m, n int, l []float64, stride int) {
	corner, before := block[top*(height+1):], w.product[:n]
	for j := range before {
		before[j] = corner[j*(height+1)]
	}
	w.multiplier.Subtract(gemm.Lower, m, l, stride, corner, height)
	for j, old := range before {
		w.mass[top+j] += math.Abs(corner[j*(height+1)] - old)
	}
}

// factorBlock factors a panel that has received all its updates.
func (w *worker) factorBlock(p *panel, block []float64) {
	width, height := int(p.width), int(p.height)
	d, order := w.d[p.first:][:width], w.order[p.first:][:width]
	var scaled [blockWidth]float64
	for j := range width {
		done := j % blockWidth
		from := j - done
		column := block[j*(height+1) : (j+1)*height]
		if done > 0 {
			left := block[from*height+j:]
			for k := range done {
				scaled[k] = left[k*height] * d[from+k]
				w.mass[j] += math.Abs(scaled[k] * left[k*height])
			}
			gemm.SubMulVec(left, height, scaled[:done], column)
		} else if j > 0 {
			n := min(blockWidth, width-j)
			w.multiplier.Load(n, block[j:], height, d[:j])
			w.subtractInPlace(block, height, j, height-j, n, block[j:], height)
		}
		d[j] = w.pivoting.settle(column[0], w.mass[j], order[j], &w.inertia)
		inverse := 1 / d[j]
		// The diagonal of L is 1, so its place is free for the solves' 1/d.
		column[0] = inverse
		if len(column) > 2*blockWidth {
			gemm.Scale(inverse, column[1:])
			continue
		}
		for i := 1; i < len(column); i++ {
			column[i] *= inverse
		}
	}
}
