//go:build !amd64 || purego

package kernel

var chosen = portable

func dot(x, y []float64) float64 { return dotGo(x, y) }

func axpy(a float64, x, y []float64) { axpyGo(a, x, y) }

func largest(x []float64) float64 { return largestGo(x) }

func skipBelow([]float64, float64) int { return 0 }

func multiply(t *Tile, rows, _ *[TileRows][]float64, panel [][PanelWidth]float64) {
	multiplyGo(t, rows, panel)
}

func scan(c *Cloud, measure Measure, out, v []float64) { scanGo(c, measure, out, v) }

func gather(c *Cloud, measure Measure, out []float64, points []int32, v []float64) {
	gatherGo(c, measure, out, points, v)
}

func accumulate(c *Cloud, stride int, y []float64, points []int32, weights []float64) {
	accumulateGo(c, stride, y, points, weights)
}

func shift(out, p, origin []float64, scale float64) { shiftGo(out, p, origin, scale) }
