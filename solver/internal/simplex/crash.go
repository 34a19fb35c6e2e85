package simplex

// crash chooses the first basis.
func (s *solver) crash() {
	for j := range s.x {
		s.rest(int32(j), 0)
	}
}
