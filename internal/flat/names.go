package flat

import (
	"hash/maphash"
	"iter"
	"math/bits"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/language/expr"
	"example.org/rmdp/internal/parallel"
)

// Names holds the distinct names of a model's states: in a table, or as packed
// valuations from which a name such as (x=1,b=true) is made on demand.
type Names struct {
	table  []string
	packed *expr.Valuations
	cache  *nameCache
}

// nameCache is what is derived from the names, most of it when it is first needed.
type nameCache struct {
	speller speller // of packed names

	scans atomic.Int32 // the searches that were made without the index
	index atomic.Pointer[nameIndex]
	build sync.Once

	variables *Variables
	recognise sync.Once
}

// NamesOf returns the names of a table, which it keeps.
func NamesOf(table []string) Names { return Names{table: table, cache: new(nameCache)} }

// Packed returns the names of states that are known by their valuations, which it keeps.
func Packed(valuations *expr.Valuations) Names {
	return Names{packed: valuations, cache: &nameCache{speller: newSpeller(valuations)}}
}

// Numerals returns the names of states that are known by their numbers, which ascend from 0 or more.
func Numerals(numbers []int32) []string {
	var digits strings.Builder // one allocation for all
	digits.Grow(len(numbers) * len(strconv.Itoa(int(numbers[len(numbers)-1]))))
	names := make([]string, len(numbers))
	var buffer [12]byte
	for i, number := range numbers {
		start := digits.Len()
		digits.Write(strconv.AppendInt(buffer[:0], int64(number), 10))
		names[i] = digits.String()[start:]
	}
	return names
}

// Len returns the number of states.
func (n Names) Len() int {
	if n.packed != nil {
		return n.packed.Len()
	}
	return len(n.table)
}

// At returns the name of state s.
func (n Names) At(s int) string {
	if n.packed != nil {
		return string(n.Append(make([]byte, 0, 512), s))
	}
	return n.table[s]
}

// Append appends the name of state s.
func (n Names) Append(out []byte, s int) []byte {
	if n.packed != nil {
		return n.cache.speller.append(out, n.packed.At(s))
	}
	return append(out, n.table[s]...)
}

// All yields each state with its name.
func (n Names) All() iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for s := range n.Len() {
			if !yield(s, n.At(s)) {
				return
			}
		}
	}
}

// List returns all names, for the caller to read only. Those of packed valuations are made anew.
func (n Names) List() []string {
	if n.packed == nil {
		return n.table
	}
	list := make([]string, n.Len())
	for s := range list {
		list[s] = n.At(s)
	}
	return list
}

// Unknown is the fault of a name that no state has.
func (n Names) Unknown(name string) error {
	if n.packed != nil {
		return fault.New("unknown state "+fault.Quote(name), "give the values of a reachable state in the form "+fault.Quote(n.At(0)))
	}
	return fault.Unknown("state", name, n.table)
}

// Order returns the states in the byte order of their names.
func (n Names) Order() []int32 {
	if n.packed != nil {
		return packedOrder(n.packed)
	}
	order := Ascending(n.Len())
	slices.SortFunc(order, func(s, t int32) int { return strings.Compare(n.table[s], n.table[t]) })
	return order
}

func (n Names) subset(states []int32) Names {
	if n.packed != nil {
		return Names{packed: n.packed.Subset(states), cache: &nameCache{speller: n.cache.speller}}
	}
	return NamesOf(parallel.Gather(n.table, states))
}

// key returns what tells state s from the others: its name, or the bytes of its valuation.
func (n Names) key(s int) string {
	if n.packed != nil {
		return bytesOf(n.packed.At(s))
	}
	return n.table[s]
}

// Find returns the state with a name. The first few searches scan the states, and later ones use an index.
func (n Names) Find(name string) (s int, found bool) {
	const scansPerIndex = 16 // about the ratio of their costs
	if n.packed != nil {
		words, wellFormed := pack(n.packed, name)
		if !wellFormed {
			return -1, false
		}
		name = bytesOf(words)
	}
	index := n.cache.index.Load()
	if index == nil {
		if n.cache.scans.Add(1) <= scansPerIndex {
			return n.scan(name)
		}
		index = n.index()
	}
	slot, _ := index.slot(name)
	return int(slot.state) - 1, slot.state > 0
}

func (n Names) scan(key string) (s int, found bool) {
	for s := range n.Len() {
		if n.key(s) == key {
			return s, true
		}
	}
	return -1, false
}

// Repeated returns the first state whose name an earlier one has, in names that are not yet known to be distinct.
func (n Names) Repeated() (s int, found bool) {
	s = n.index().repeated
	return s, s > 0
}

// nameIndex is a hash table of states. A reader looks up every successor, and with a
// map the misses of the cache took a third of its time. Here a short name costs one.
type nameIndex struct {
	names    Names
	slots    []nameSlot // two in three at most are in use
	seed     maphash.Seed
	repeated int
}

// nameSlot is 12 bytes.
type nameSlot struct {
	mark  [2]uint32 // a key of up to 7 bytes with its length, or else 56 bits of its hash
	state int32     // from 1; 0 if the slot is free
}

func (n Names) index() *nameIndex {
	n.cache.build.Do(func() {
		x := &nameIndex{names: n, slots: make([]nameSlot, n.Len()*3/2+1), seed: maphash.MakeSeed()}
		for s := range n.Len() {
			slot, mark := x.slot(n.key(s))
			if slot.state == 0 {
				slot.mark, slot.state = mark, int32(s+1)
			} else if x.repeated == 0 {
				x.repeated = s
			}
		}
		n.cache.index.Store(x)
	})
	return n.cache.index.Load()
}

// slot returns the slot that has a key, or else the one that it would get, and the key's mark.
func (x *nameIndex) slot(key string) (*nameSlot, [2]uint32) {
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
