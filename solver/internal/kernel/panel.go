package kernel

// A panel is a matrix of PanelWidth columns, stored by rows. A tile is TileRows
// rows of one.
const (
	PanelWidth = 32
	TileRows   = 4
)

// Tile holds the product of a few rows with a panel.
type Tile [TileRows][PanelWidth]float64

// Multiply sets t[r] to Σ_j rows[r][j]·panel[j]. Meanwhile it may bring into the cache
// as much of the upcoming rows, which it does not otherwise use.
func (t *Tile) Multiply(rows, upcoming *[TileRows][]float64, panel [][PanelWidth]float64) {
	for _, row := range rows {
		_ = row[:len(panel):len(row)]
	}
	multiply(t, rows, upcoming, panel)
}

func multiplyGo(t *Tile, rows *[TileRows][]float64, panel [][PanelWidth]float64) {
	r0, r1, r2, r3 := rows[0][:len(panel)], rows[1][:len(panel)], rows[2][:len(panel)], rows[3][:len(panel)]
	for c := 0; c < PanelWidth; c += 2 {
		var s0, s1, s2, s3, t0, t1, t2, t3 float64
		for j := range panel {
			p, q := panel[j][c], panel[j][c+1]
			s0, t0 = s0+r0[j]*p, t0+r0[j]*q
			s1, t1 = s1+r1[j]*p, t1+r1[j]*q
			s2, t2 = s2+r2[j]*p, t2+r2[j]*q
			s3, t3 = s3+r3[j]*p, t3+r3[j]*q
		}
		t[0][c], t[1][c], t[2][c], t[3][c] = s0, s1, s2, s3
		t[0][c+1], t[1][c+1], t[2][c+1], t[3][c+1] = t0, t1, t2, t3
	}
}
