//go:build !purego

package kernel

//go:noescape
func dotAVX2(x, y []float64) float64

//go:noescape
func dotAVX512(x, y []float64) float64

//go:noescape
func axpyAVX2(a float64, x, y []float64)

//go:noescape
func axpyAVX512(a float64, x, y []float64)

//go:noescape
func largestAVX2(x []float64) float64

//go:noescape
func largestAVX512(x []float64) float64

//go:noescape
func skipBelowAVX2(x []float64, bound float64) int

//go:noescape
func multiplyAVX2(t *Tile, rows *[TileRows][]float64, panel [][PanelWidth]float64)

//go:noescape
func multiplyAVX512(t *Tile, rows, upcoming *[TileRows][]float64, panel [][PanelWidth]float64)

//go:noescape
func productsAVX2(c *Cloud, out []float64, points []int32, v []float64, ahead int)

//go:noescape
func productsAVX512(c *Cloud, out []float64, points []int32, v []float64, ahead int)

//go:noescape
func distancesAVX2(c *Cloud, out []float64, points []int32, v []float64, ahead int)

//go:noescape
func distancesAVX512(c *Cloud, out []float64, points []int32, v []float64, ahead int)

//go:noescape
func planeProductsAVX2(c *Cloud, out, v []float64)

//go:noescape
func planeDistancesAVX2(c *Cloud, out, v []float64)

//go:noescape
func spaceProductsAVX2(c *Cloud, out, v []float64)

//go:noescape
func spaceDistancesAVX2(c *Cloud, out, v []float64)

//go:noescape
func accumulateAVX2(c *Cloud, stride int, y []float64, points []int32, weights []float64)

//go:noescape
func accumulateAVX512(c *Cloud, stride int, y []float64, points []int32, weights []float64)

//go:noescape
func shiftAVX2(out, p, origin []float64, scale float64)

//go:noescape
func shiftAVX512(out, p, origin []float64, scale float64)
