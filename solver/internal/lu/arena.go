package lu

import (
	"sync"
	"unsafe"
)

// Arena hands out the arrays of one solve from a block that is used again by later
// solves. For a small problem, allocation would cost as much as the pivots.
type Arena struct {
	block *[arenaWords]uint64
	used  int
}

const arenaWords = 8 << 10

var arenas = sync.Pool{New: func() any { return &Arena{block: new([arenaWords]uint64)} }}

// NewArena returns an empty arena.
func NewArena() *Arena { return arenas.Get().(*Arena) }

// Free ends the life of the arena and of all arrays made from it.
func (a *Arena) Free() {
	a.used = 0
	arenas.Put(a)
}

// Make returns n zero elements, of a type that must hold no pointers. They come from
// the heap if the arena is nil or has no room.
func Make[T any](a *Arena, n int) []T {
	const lineWords = 8 // arrays start on cache lines, for the vector loops
	var element T
	words := (n*int(unsafe.Sizeof(element)) + 7) / 8
	if a == nil || words == 0 || a.used+words > arenaWords {
		return make([]T, n)
	}
	part := a.block[a.used : a.used+words]
	a.used += (words + lineWords - 1) &^ (lineWords - 1)
	clear(part)
	return unsafe.Slice((*T)(unsafe.Pointer(&part[0])), n)
}

// NewVector returns a Vector with room for the given number of slots.
func NewVector(a *Arena, slots int) Vector {
	return Vector{Make[int32](a, slots), Make[Pair](a, slots)}
}

// resized returns a slice of length n, with any contents, reusing s if it fits.
func resized[T any](a *Arena, s []T, n int) []T {
	if n <= cap(s) {
		return s[:n]
	}
	return Make[T](a, n+n/2)[:n]
}
