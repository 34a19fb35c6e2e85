package program

import (
	"hash/maphash"
	"strings"
)

var seed = maphash.MakeSeed()

// Names numbers distinct names from 0 in the order in which they are added.
//
// Looking names up is most of the work of reading a large file. A slot here is 8
// bytes, and the names lie side by side, so far more fits the cache than of a map.
type Names struct {
	List  []string
	slots []slot // open addressing; the length is a power of two
	arena strings.Builder
}

type slot struct {
	hash   uint32
	number int32 // index + 1, or 0 if the slot is free
}

// Find returns the number of name, or -1.
func (n *Names) Find(name string) int32 {
	if len(n.slots) == 0 {
		return -1
	}
	return n.slotOf(name, uint32(maphash.String(seed, name))).number - 1
}

// Add returns the number of name, and whether it is new. It keeps a copy, so
// that the text of the file can be freed.
func (n *Names) Add(name string) (int32, bool) {
	if 2*len(n.List) >= len(n.slots) {
		n.grow()
	}
	hash := uint32(maphash.String(seed, name))
	s := n.slotOf(name, hash)
	if s.number != 0 {
		return s.number - 1, false
	}
	if n.arena.Cap()-n.arena.Len() < len(name) {
		n.arena = strings.Builder{}
		n.arena.Grow(max(len(name), min(4*len(n.slots), 1<<16)))
	}
	n.arena.WriteString(name)
	n.List = append(n.List, n.arena.String()[n.arena.Len()-len(name):])
	*s = slot{hash, int32(len(n.List))}
	return s.number - 1, true
}

func (n *Names) slotOf(name string, hash uint32) *slot {
	mask := uint32(len(n.slots) - 1)
	for at := hash & mask; ; at = (at + 1) & mask {
		s := &n.slots[at]
		if s.number == 0 || s.hash == hash && n.List[s.number-1] == name {
			return s
		}
	}
}

func (n *Names) grow() {
	old := n.slots
	n.slots = make([]slot, max(64, 2*len(old)))
	n.List = append(make([]string, 0, len(n.slots)/2), n.List...)
	mask := uint32(len(n.slots) - 1)
	for _, s := range old {
		if s.number != 0 {
			at := s.hash & mask
			for n.slots[at].number != 0 {
				at = (at + 1) & mask
			}
			n.slots[at] = s
		}
	}
}
