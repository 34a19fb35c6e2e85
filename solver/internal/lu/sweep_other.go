//go:build !amd64 || purego

package lu

func (s *sweep) forwardMarked(budget int) int  { return s.forwardMarkedGo(budget) }
func (s *sweep) backwardMarked(budget int) int { return s.backwardMarkedGo(budget) }
func (s *sweep) forwardAll(from int)           { s.forwardAllGo(from) }
func (s *sweep) backwardAll(from int)          { s.backwardAllGo(from) }
