package points

import (
	"math"

	"github.com/optimd/optimd/solver/internal/kernel"
)

const (
	// batchSize is the most points that join a corral at a time.
	batchSize = kernel.PanelWidth
	// batchDimension is the least dimension in which batches pay.
	batchDimension = 12
	// safePivot is the least squared height, relative to the lifted point's squared
	// length, that a difference of inner products gives with digits to spare.
	safePivot = 1e-8
)

// lane has an entry for each candidate of a batch.
type lane = [batchSize]float64

// batch extends a corral's factor by many points at once, as blocked Cholesky does.
// Nearly all the work is products of matrices, which run at the processor's speed
// where one point at a time would run at the memory's.
type batch struct {
	*corral
	// order lists the members, then the candidates.
	order []int32
	// panel holds the candidates as columns.
	panel []lane
	// products has the inner products of each lifted point with the lifted candidates.
	// Elimination turns the members' rows into the candidates' parts of L, transposed,
	// and the candidates' rows into their Schur complement.
	products []lane
	// rows has the candidates' rows of L so far.
	rows [batchSize][]float64
	// scratch has room for a tile's worth of points for each worker.
	scratch      [][kernel.TileRows][]float64
	tilesPerPart int
}

func newBatch(k *corral) (*batch, error) {
	most := cap(k.members)
	scratch := kernel.TileRows * k.n
	if err := k.control.Reserve("a batch of points", 8*int64(batchSize*(k.n+2*most)+k.team.size*scratch)); err != nil {
		return nil, err
	}
	b := &batch{
		corral: k, order: make([]int32, 0, most+batchSize), panel: make([]lane, k.n),
		products: make([]lane, most+batchSize+kernel.TileRows), scratch: make([][kernel.TileRows][]float64, k.team.size),
		tilesPerPart: pieces(partSize, scratch),
	}
	store := make([]float64, batchSize*most+k.team.size*scratch)
	for j := range b.rows {
		b.rows[j], store = store[:most], store[most:]
	}
	for worker := range b.scratch {
		for r := range kernel.TileRows {
			b.scratch[worker][r], store = store[:k.n], store[k.n:]
		}
	}
	return b, nil
}

// join adds to the corral those of the candidates, violators with the given scores,
// that are safely independent and still violate by more than slack once the others are
// in. The corral's z must be L⁻¹ of the members' excess scores, and stays so.
func (b *batch) join(candidates []int32, scores []float64, slack float64) {
	size := b.factor.size
	b.order = append(append(b.order[:0], b.members...), candidates...)
	b.pack(candidates)
	b.team.share(b, pieces(len(b.order), b.tilesPerPart*kernel.TileRows))
	var least lane
	for j := range candidates {
		least[j] = safePivot * b.products[size+j][j]
	}
	b.eliminateMembers(len(candidates))
	b.choose(candidates, scores, &least, slack/2)
}

// load puts the first points of a list into a worker's scratch rows.
func (b *batch) load(worker int, points []int32) *[kernel.TileRows][]float64 {
	rows := &b.scratch[worker]
	for r, i := range points[:min(len(rows), len(points))] {
		b.view.Point(rows[r], int(i))
	}
	return rows
}

func (b *batch) pack(candidates []int32) {
	for first := 0; first < len(candidates); first += kernel.TileRows {
		rows := b.load(0, candidates[first:])
		r0, r1, r2, r3 := rows[0], rows[1], rows[2], rows[3]
		for d := range b.panel {
			to := b.panel[d][first : first+kernel.TileRows]
			to[0], to[1], to[2], to[3] = r0[d], r1[d], r2[d], r3[d]
		}
	}
}

// do computes one part of the products.
func (b *batch) do(worker, part int) {
	first := part * b.tilesPerPart * kernel.TileRows
	for i := first; i < min(first+b.tilesPerPart*kernel.TileRows, len(b.order)); i += kernel.TileRows {
		tile := (*kernel.Tile)(b.products[i : i+kernel.TileRows])
		var upcoming [kernel.TileRows][]float64
		for r := range upcoming {
			upcoming[r] = b.points.At(int(b.order[min(i+kernel.TileRows+r, len(b.order)-1)]))
		}
		tile.Multiply(b.load(worker, b.order[i:]), &upcoming, b.panel)
		for r := range tile {
			for j := range tile[r] {
				tile[r][j]++ // the lifted coordinate
			}
		}
	}
}

// eliminateMembers is forward substitution on the products, a tile at a time.
func (b *batch) eliminateMembers(count int) {
	size, x := b.factor.size, b.products
	var tile kernel.Tile
	var rows, upcoming [kernel.TileRows][]float64
	for first := 0; first < size; first += len(rows) {
		for r := range rows {
			rows[r], upcoming[r] = b.factor.row(min(first+r, size-1)), b.factor.row(min(first+len(rows)+r, size-1))
		}
		tile.Multiply(&rows, &upcoming, x[:first])
		for r, row := range rows[:min(len(rows), size-first)] {
			i := first + r
			for p := first; p < i; p++ {
				kernel.Axpy(row[p], x[p][:], tile[r][:])
			}
			inverse := 1 / row[i]
			for j := range count {
				x[i][j] = (x[i][j] - tile[r][j]) * inverse
				b.rows[j][i] = x[i][j]
			}
			clear(x[i][count:])
		}
	}
	for first := 0; first < count; first += len(rows) {
		tile.Multiply((*[kernel.TileRows][]float64)(b.rows[first:]), &upcoming, x[:size])
		for r := range tile {
			kernel.Axpy(-1, tile[r][:], x[size+first+r][:])
		}
	}
}

// choose is Cholesky on the Schur complement. Each pivot is the candidate that is most
// violated at the affine minimum of the corral so far, so one that the others satisfy
// never enters. least has the smallest safe pivots.
func (b *batch) choose(candidates []int32, scores []float64, least *lane, floor float64) {
	f := &b.factor
	schur := b.products[f.size:][:len(candidates)]
	// excess and ones are what forward substitution leaves of −g and e in each
	// candidate's row. The multiplier of Σδ = 0 is mixed/square.
	var excess, ones, column lane
	for j := range candidates {
		excess[j] = (scores[j]-b.level)/2 - kernel.Dot(b.z[:f.size], b.rows[j])
		ones[j] = 1 - kernel.Dot(f.ones[:f.size], b.rows[j])
	}
	mixed, square := kernel.Dot(f.ones[:f.size], b.z), kernel.Dot(f.ones[:f.size], f.ones)
	for f.size < min(b.m, b.n+1) {
		pivot, most, multiplier := -1, floor, mixed/square
		for j := range schur {
			if violation := excess[j] - multiplier*ones[j]; violation > most && schur[j][j] > least[j] {
				pivot, most = j, violation
			}
		}
		if pivot < 0 {
			return
		}
		height := math.Sqrt(schur[pivot][pivot])
		for j := range schur {
			column[j] = schur[pivot][j] / height
			b.rows[j][f.size] = column[j]
		}
		copy(f.next(), b.rows[pivot])
		f.grow()
		b.enter(candidates[pivot], scores[pivot])
		least[pivot] = math.Inf(1)

		z, one := excess[pivot]/height, ones[pivot]/height
		b.z[f.size-1] = z
		mixed, square = mixed+z*one, square+one*one
		kernel.Axpy(-z, column[:], excess[:])
		kernel.Axpy(-one, column[:], ones[:])
		for j := range schur {
			if !math.IsInf(least[j], 1) {
				kernel.Axpy(-column[j], column[:], schur[j][:])
			}
		}
	}
}
