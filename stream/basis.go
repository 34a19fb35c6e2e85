package stream

import (
	"slices"

	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/changed"
)

// smallBasis is the size up to which a basis set is always sent whole.
const smallBasis = 64

// BasisTracker rebuilds the basis set at each iterate of one stream. The zero value
// is ready to use.
type BasisTracker struct {
	members []int32
	place   map[int32]int // of each member; built when the first change arrives
}

// Apply takes the basis field of the next iterate and returns the whole set, or nil
// if the iterate has none. The set is valid until the next call. A change costs
// constant time.
func (t *BasisTracker) Apply(set *pb.BasisSet) []int32 {
	if set == nil {
		return nil
	}
	if set.GetWhole() {
		t.members, t.place = append(t.members[:0], set.GetMembers()...), nil
		return t.members
	}
	if t.place == nil {
		t.place = make(map[int32]int, len(t.members))
		members := t.members
		t.members = t.members[:0]
		t.add(members)
	}
	for _, member := range set.GetRemoved() {
		if k, ok := t.place[member]; ok {
			last := len(t.members) - 1
			t.members[k], t.place[t.members[last]] = t.members[last], k
			t.members = t.members[:last]
			delete(t.place, member)
		}
	}
	t.add(set.GetAdded())
	return t.members
}

func (t *BasisTracker) add(members []int32) {
	for _, member := range members {
		if _, present := t.place[member]; !present {
			t.place[member] = len(t.members)
			t.members = append(t.members, member)
		}
	}
}

// basisEncoder describes each basis set relative to the last one sent.
type basisEncoder struct {
	sent           []int32
	added, removed []int32
}

// encode sends a set whole if weights refer to the order of its members.
func (e *basisEncoder) encode(set []int32, weighted bool) *pb.BasisSet {
	if set == nil {
		return nil
	}
	if weighted || len(set) <= smallBasis || len(e.sent) == 0 {
		e.sent = append(e.sent[:0], set...)
		return &pb.BasisSet{Whole: true, Members: slices.Clone(set)}
	}
	// A pivot replaces one member in place, so compare place by place.
	common := min(len(set), len(e.sent))
	e.added, e.removed = append(e.added[:0], set[common:]...), append(e.removed[:0], e.sent[common:]...)
	e.sent = append(e.sent[:common], set[common:]...)
	for k := range changed.Places(set[:common], e.sent) {
		e.added, e.removed = append(e.added, set[k]), append(e.removed, e.sent[k])
		e.sent[k] = set[k]
	}
	slices.Sort(e.added)
	slices.Sort(e.removed)
	return &pb.BasisSet{Added: without(e.added, e.removed), Removed: without(e.removed, e.added)}
}

// without returns the members of a that b lacks. Both are sorted.
func without(a, b []int32) []int32 {
	var only []int32
	for _, member := range a {
		for len(b) > 0 && b[0] < member {
			b = b[1:]
		}
		if len(b) == 0 || b[0] != member {
			only = append(only, member)
		}
	}
	return only
}
