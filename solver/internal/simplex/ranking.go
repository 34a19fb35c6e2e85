package simplex

import (
	"math"

	"github.com/optimd/optimd/solver/internal/lu"
)

// ranking finds the item with the highest score, when few scores change between
// searches. Items form blocks, and only blocks that changed are searched again.
//
// A key is the leading bits of a score followed by the item's place in its block,
// so that the largest key also names its item. An item that is no candidate has
// the key 0.
type ranking struct {
	keys    []uint32
	leaders []uint32 // the largest key of each block, or unknown
}

const (
	blockBits = 8
	blockSize = 1 << blockBits
	unknown   = math.MaxUint32
)

// reset leaves the given number of items, none of them a candidate.
func (r *ranking) reset(arena *lu.Arena, items int) {
	const lanes = 32 // largestKey reads this many keys at a time
	keys, blocks := (items+lanes-1)/lanes*lanes, (items+blockSize-1)/blockSize
	if keys+blocks > cap(r.keys) {
		r.keys = lu.Make[uint32](arena, keys+blocks)
	}
	all := r.keys[:keys+blocks]
	clear(all)
	r.keys, r.leaders = all[:keys], all[keys:]
}

// set scores an item by violation²/weight if its violation exceeds the tolerance.
func (r *ranking) set(item int32, violation, weight, tolerance float64) {
	key := uint32(math.Float64bits(violation*violation/weight)>>32)&^(blockSize-1) | uint32(item)&(blockSize-1) | blockSize
	if math.Float64bits(violation) <= math.Float64bits(tolerance) {
		key = 0
	}
	r.keys[item], r.leaders[item>>blockBits] = key, unknown
}

func (r *ranking) drop(item int32) { r.keys[item], r.leaders[item>>blockBits] = 0, unknown }

// best returns the candidate with the highest score, or none.
func (r *ranking) best() int32 {
	var best uint32
	block := 0
	for b, key := range r.leaders {
		if key <= best {
			continue
		}
		if key == unknown {
			key = largestKey(r.keys[b*blockSize : min((b+1)*blockSize, len(r.keys))])
			r.leaders[b] = key
		}
		if key > best {
			best, block = key, b
		}
	}
	if best == 0 {
		return none
	}
	return int32(block*blockSize) + int32(best&(blockSize-1))
}

// candidates counts the items that have a score.
func (r *ranking) candidates() (count int) {
	for _, key := range r.keys {
		if key != 0 {
			count++
		}
	}
	return count
}
