//go:build !amd64 || purego

package kernel

var chosen = portable

func dot(x, y []float64) float64     { return dotGo(x, y) }
func axpy(a float64, x, y []float64) { axpyGo(a, x, y) }
