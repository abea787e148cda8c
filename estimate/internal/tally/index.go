package tally

// Index is a hash table of numbers above 0, whose keys its user keeps.
//
// It is not a Go map, since a lookup in a large table waits for memory at each of
// several steps. Here there is one, and a thread can take it for many keys at once.
type Index struct {
	slots []uint64 // a hash, then its number; 0 if free
	count int
}

// NewIndex returns an empty table.
func NewIndex() Index { return Index{slots: make([]uint64, 256)} }

// Home returns what is in a hash's own slot, where its search starts.
func (x *Index) Home(hash uint32) uint64 { return x.slots[int(hash)&(len(x.slots)-1)] }

// Probe returns the first slot from a place on that has the hash or is free, with its number or 0.
func (x *Index) Probe(hash, from uint32) (at, number uint32) {
	mask := uint32(len(x.slots) - 1)
	at = from & mask
	for x.slots[at] != 0 && uint32(x.slots[at]>>32) != hash {
		at = (at + 1) & mask
	}
	return at, uint32(x.slots[at])
}

// Put fills a free slot that Probe has found.
func (x *Index) Put(at, hash, number uint32) {
	x.slots[at] = uint64(hash)<<32 | uint64(number)
	x.count++
	if 2*x.count <= len(x.slots) {
		return
	}
	old := x.slots
	x.slots = make([]uint64, 2*len(old))
	mask := uint32(len(x.slots) - 1)
	for _, slot := range old {
		if slot == 0 {
			continue
		}
		for at = uint32(slot>>32) & mask; x.slots[at] != 0; {
			at = (at + 1) & mask
		}
		x.slots[at] = slot
	}
}

// Grown returns a list that n more items fit. It doubles, where append would copy a long list five times over.
func Grown[T any](list []T, n int) []T {
	if len(list)+n <= cap(list) {
		return list
	}
	return append(make([]T, 0, 2*len(list)+n), list...)
}

// Len returns how many numbers the table holds.
func (x *Index) Len() int { return x.count }
