//go:build !amd64 || purego

package main

func dot(x, y []float64) float64 { return dotGo(x, y) }
