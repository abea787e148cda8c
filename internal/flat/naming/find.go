package naming

import (
	"hash/maphash"
	"math/bits"
)

// key returns what tells state s from the others: its name, or the bytes of its valuation.
func (n Names) key(s int) string {
	if n.packed != nil {
		return bytesOf(n.packed.At(s))
	}
	return n.table[s]
}

// Find returns the state with a name.
func (n Names) Find(name string) (s int, found bool) {
	if n.packed != nil {
		words, wellFormed := pack(n.packed, name)
		if !wellFormed {
			return -1, false
		}
		name = bytesOf(words)
	}
	slot, _ := n.index().slot(name)
	return int(slot.state) - 1, slot.state > 0
}

// FindAll returns the states that have exactly these names, and nil for nil.
func (n Names) FindAll(names []string) ([]int32, error) {
	if names == nil {
		return nil, nil
	}
	states := make([]int32, len(names))
	for i, name := range names {
		s, found := n.Find(name)
		if !found {
			return nil, n.Unknown(name)
		}
		states[i] = int32(s)
	}
	return states, nil
}

// Repeated returns the first state whose name an earlier one has, in names that are not yet known to be distinct.
func (n Names) Repeated() (s int, found bool) {
	s = n.index().repeated
	return s, s > 0
}

// index is a hash table of states. A reader looks up every successor, and with a
// map the misses of the cache made solving a large YAML file a quarter slower. Here a short name costs one.
type index struct {
	names    Names
	slots    []slot // two in three at most are in use
	seed     maphash.Seed
	repeated int
}

// slot is 12 bytes.
type slot struct {
	mark  [2]uint32 // a key of up to 7 bytes with its length, or else 56 bits of its hash
	state int32     // from 1; 0 if the slot is free
}

func (n Names) newIndex() *index {
	x := &index{names: n, slots: make([]slot, n.Len()*3/2+1), seed: maphash.MakeSeed()}
	for s := range n.Len() {
		slot, mark := x.slot(n.key(s))
		if slot.state == 0 {
			slot.mark, slot.state = mark, int32(s+1)
		} else if x.repeated == 0 {
			x.repeated = s
		}
	}
	return x
}

// slot returns the slot that has a key, or else the one that it would get, and the key's mark.
func (x *index) slot(key string) (*slot, [2]uint32) {
	hash, short := maphash.String(x.seed, key), len(key) < 8
	word := hash | 0xff
	if short {
		word = 0
		for i := range len(key) {
			word = word<<8 | uint64(key[i])
		}
		word = word<<8 | uint64(len(key))
	}
	mark := [2]uint32{uint32(word), uint32(word >> 32)}
	for i, _ := bits.Mul64(hash, uint64(len(x.slots))); ; i++ {
		if i == uint64(len(x.slots)) {
			i = 0
		}
		slot := &x.slots[i]
		if slot.state == 0 || slot.mark == mark && (short || x.names.key(int(slot.state-1)) == key) {
			return slot, mark
		}
	}
}
