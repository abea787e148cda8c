package csvlog

import (
	"encoding/binary"
	"hash/maphash"
)

// spellings is a hash table of the ways in which lines have spelt their transitions. It keeps one for a hash.
// Lines with a spelling that is not kept are still read, though more slowly.
//
// It is not a Go map, since a lookup in a large table waits for memory at each of
// several steps. Here there is one, and a thread can take it for many keys at once.
type spellings struct {
	seed    maphash.Seed
	slots   []uint64 // a hash, then the offset of its record; 0 if free
	count   int      // of the slots in use
	records []byte   // from offset 1, for each: the transition, the lengths of the key and of the payoff's cell, and those two
}

const (
	recordHead      = 4 + 2 + 2
	longestSpelling = 1<<16 - 1
	mostRecordBytes = 1 << 31
)

func newSpellings() *spellings {
	return &spellings{seed: maphash.MakeSeed(), slots: make([]uint64, 256), records: []byte{0}}
}

func (s *spellings) hash(key []byte) uint32 { return uint32(maphash.Bytes(s.seed, key)) }

// home returns the place at which the search for a hash starts.
func (s *spellings) home(hash uint32) int { return int(hash) & (len(s.slots) - 1) }

// slot returns the one that has a hash, or else the free one where it belongs.
func (s *spellings) slot(hash uint32) *uint64 {
	at := s.home(hash)
	for s.slots[at] != 0 && uint32(s.slots[at]>>32) != hash {
		at = (at + 1) & (len(s.slots) - 1)
	}
	return &s.slots[at]
}

// appendRecord appends a spelling, unless it is too long.
func appendRecord(r []byte, transition int32, key []byte, payoff string) []byte {
	if len(key)+len(payoff) > longestSpelling {
		return r
	}
	r = binary.LittleEndian.AppendUint32(r, uint32(transition))
	r = binary.LittleEndian.AppendUint16(r, uint16(len(key)))
	r = binary.LittleEndian.AppendUint16(r, uint16(len(payoff)))
	return append(append(r, key...), payoff...)
}

// readRecord returns the spelling that r starts with.
func readRecord(r []byte) (transition int32, key, payoff []byte) {
	keyEnd := recordHead + int(binary.LittleEndian.Uint16(r[4:]))
	return int32(binary.LittleEndian.Uint32(r)), r[recordHead:keyEnd], r[keyEnd : keyEnd+int(binary.LittleEndian.Uint16(r[6:]))]
}

// add takes in a run of records.
func (s *spellings) add(records []byte) {
	for len(records) > 0 && int64(len(s.records)) < mostRecordBytes-2*longestSpelling {
		_, key, payoff := readRecord(records)
		size, hash := recordHead+len(key)+len(payoff), s.hash(key)
		if slot := s.slot(hash); *slot == 0 {
			*slot = uint64(hash)<<32 | uint64(len(s.records))
			s.records = append(s.records, records[:size]...)
			s.count++
		}
		if 2*s.count > len(s.slots) {
			s.double()
		}
		records = records[size:]
	}
}

func (s *spellings) double() {
	old := s.slots
	s.slots = make([]uint64, 2*len(old))
	for _, slot := range old {
		if slot != 0 {
			*s.slot(uint32(slot >> 32)) = slot
		}
	}
}
