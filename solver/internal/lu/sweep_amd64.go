//go:build !purego

package lu

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2

//go:noescape
func forwardMarkedAVX2(s *sweep, budget int) int

//go:noescape
func backwardMarkedAVX2(s *sweep, budget int) int

//go:noescape
func forwardAllAVX2(s *sweep, from int)

//go:noescape
func backwardAllAVX2(s *sweep, from int)

func (s *sweep) forwardMarked(budget int) int {
	if hasAVX2 {
		return forwardMarkedAVX2(s, budget)
	}
	return s.forwardMarkedGo(budget)
}

func (s *sweep) backwardMarked(budget int) int {
	if hasAVX2 {
		return backwardMarkedAVX2(s, budget)
	}
	return s.backwardMarkedGo(budget)
}

func (s *sweep) forwardAll(from int) {
	if hasAVX2 {
		forwardAllAVX2(s, from)
	} else {
		s.forwardAllGo(from)
	}
}

func (s *sweep) backwardAll(from int) {
	if hasAVX2 {
		backwardAllAVX2(s, from)
	} else {
		s.backwardAllGo(from)
	}
}
