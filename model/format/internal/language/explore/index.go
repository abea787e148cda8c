package explore

import (
	"math/bits"
	"slices"

	"example.org/rmdp/internal/language/expr"
)

// index finds the number of a packed state, by open addressing. A slot holds the
// upper half of the state's hash and its number plus 1, so that growing needs no state.
type index struct {
	states *expr.Valuations
	slots  []uint64 // a power of two, at most three quarters full
	shift  uint     // a hash shifted by it is a slot
	warm   uint64   // keeps the loads that fill the cache from being optimised away
}

const lowerHalf = 1<<32 - 1

func hash(words []uint64) (h uint64) {
	for _, w := range words {
		hi, lo := bits.Mul64(h^w^0x2d358dccaa6c78a5, 0x9e3779b97f4a7c15)
		h = (hi ^ lo) * 0xd6e8feb86659fd93
	}
	return h
}

// number appends the numbers of some packed states to a list, and adds those that are new.
func (x *index) number(words []uint64, numbers []int32) []int32 {
	const together = 64
	var hashes [together]uint64
	width := x.states.Width
	for states := range slices.Chunk(words, together*width) {
		n := len(states) / width
		x.grow(n)
		for i := range n {
			hashes[i] = hash(states[i*width : (i+1)*width])
		}
		// These loads do not wait for each other, so their misses of the cache overlap.
		for _, h := range hashes[:n] {
			x.warm += x.slots[h>>x.shift]
		}
		for i, h := range hashes[:n] {
			numbers = append(numbers, x.find(states[i*width:(i+1)*width], h))
		}
	}
	return numbers
}

func (x *index) find(state []uint64, h uint64) int32 {
	for at := h >> x.shift; ; at = (at + 1) & uint64(len(x.slots)-1) {
		slot := x.slots[at]
		if slot == 0 {
			s := x.states.Len()
			x.states.Words = append(x.states.Words, state...)
			x.slots[at] = h&^lowerHalf | uint64(s+1)
			return int32(s)
		}
		if s := int(slot&lowerHalf) - 1; (slot^h)>>32 == 0 && slices.Equal(state, x.states.At(s)) {
			return int32(s)
		}
	}
}

// grow makes space for more states.
func (x *index) grow(more int) {
	x.states.Words = reserve(x.states.Words, more*x.states.Width)
	if 4*(x.states.Len()+more) <= 3*len(x.slots) {
		return
	}
	old := x.slots
	x.slots = allocate[uint64](max(256, 2*len(old)))
	x.shift = uint(bits.LeadingZeros64(uint64(len(x.slots) - 1)))
	for _, slot := range old {
		if slot == 0 {
			continue
		}
		at := slot >> x.shift
		for x.slots[at] != 0 {
			at = (at + 1) & uint64(len(x.slots)-1)
		}
		x.slots[at] = slot
	}
}
