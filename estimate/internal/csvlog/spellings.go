package csvlog

import (
	"encoding/binary"
	"hash/maphash"

	"example.org/rmdp/estimate/internal/tally"
)

// spellings holds the ways in which lines have spelt their transitions.
type spellings struct {
	tally.Index // of the offsets of the records
	seed        maphash.Seed
	records     []byte // for each: the transition, the lengths of the key and of the payoff's cell, and those two
}

const (
	recordHead      = 4 + 2 + 2
	longestSpelling = 1<<16 - 1
	mostRecordBytes = 1 << 31
)

func newSpellings() *spellings {
	return &spellings{Index: tally.NewIndex(), seed: maphash.MakeSeed(), records: []byte{0}}
}

func (s *spellings) hash(key []byte) uint32 { return uint32(maphash.Bytes(s.seed, key)) }

// readRecord returns the spelling that r starts with.
func readRecord(r []byte) (transition int32, key, payoff []byte) {
	keyEnd := recordHead + int(binary.LittleEndian.Uint16(r[4:]))
	return int32(binary.LittleEndian.Uint32(r)), r[recordHead:keyEnd], r[keyEnd : keyEnd+int(binary.LittleEndian.Uint16(r[6:]))]
}

// lesson holds spellings that are yet to be added.
type lesson struct {
	hashes  []uint32
	records []byte
	touched uint64 // keeps the compiler from dropping loads that only fill the cache
}

// add notes a spelling unless it is too long. Lines with a spelling that is not kept are still read, though more slowly.
func (l *lesson) add(hash uint32, key []byte, payoff string, transition int32) {
	if len(key)+len(payoff) > longestSpelling {
		return
	}
	r := binary.LittleEndian.AppendUint32(l.records, uint32(transition))
	r = binary.LittleEndian.AppendUint16(binary.LittleEndian.AppendUint16(r, uint16(len(key))), uint16(len(payoff)))
	l.hashes, l.records = append(l.hashes, hash), append(append(r, key...), payoff...)
}

// addAll empties a lesson, and keeps each of its spellings unless one has that hash already.
func (s *spellings) addAll(l *lesson) {
	rest := l.records
	for i, hash := range l.hashes {
		for j := i; i%batchSize == 0 && j < min(i+batchSize, len(l.hashes)); j++ {
			l.touched += s.Home(l.hashes[j])
		}
		_, key, payoff := readRecord(rest)
		size := recordHead + len(key) + len(payoff)
		if at, taken := s.Probe(hash, hash); taken == 0 && int64(len(s.records)) < mostRecordBytes-2*longestSpelling {
			s.Put(at, hash, uint32(len(s.records)))
			s.records = append(tally.Grown(s.records, size), rest[:size]...)
		}
		rest = rest[size:]
	}
	l.hashes, l.records = l.hashes[:0], l.records[:0]
}
