package exact

import (
	"math"
	"math/bits"
	"slices"
	"sync"

	"example.org/rmdp/internal/parallel"
)

// Column is a long array of numbers, which the garbage collector need not scan.
// The zero value is empty.
//
// While it has few distinct numbers it holds each once, and a code of 2 bytes
// for an entry. After that it is wide, with 16 bytes for an entry.
//
// Different entries may be set concurrently if the column is wide, or if they are set to Number{} or One.
type Column struct {
	codes []uint16
	table []Number // by code; it starts with Number{} and One
	slots []uint16 // a hash table of the other codes, at most half full; 0 is free

	cells []cell
	large *largeNumbers // nil unless the column is wide
}

// maxCodes keeps the table and its slots within the processor's second cache.
const maxCodes = 1 << 13

// cell is an inline number, or with den == byReference an index into the large ones.
type cell struct{ num, den int64 }

const byReference = math.MinInt64

type largeNumbers struct {
	lock sync.Mutex
	all  []*fraction
}

// NewColumn returns a wide column of n zeros.
func NewColumn(n int) Column {
	return Column{cells: make([]cell, n), large: new(largeNumbers)}
}

// Zeros returns a column of n zeros that is not wide.
func Zeros(n int) Column {
	return Column{codes: make([]uint16, n), table: []Number{{}, One}}
}

func (c *Column) wide() bool { return c.large != nil }

// Len returns the number of entries.
func (c *Column) Len() int { return len(c.codes) + len(c.cells) }

// Cap returns the number of entries that the column can hold without growing.
func (c *Column) Cap() int { return cap(c.codes) + cap(c.cells) }

// EntrySize returns the bytes that an entry takes.
func (c *Column) EntrySize() int {
	if c.wide() {
		return 16
	}
	return 2
}

// At returns entry i. It must not run concurrently with a Set of that entry, or of a large number.
func (c *Column) At(i int) Number {
	if c.large == nil {
		return c.table[c.codes[i]]
	}
	x := c.cells[i]
	if x.den == byReference {
		return Number{ref: c.large.all[x.num]}
	}
	return Number{num: x.num, den: x.den}
}

// OrZero is At for a column that may lack its last zeros, or all of them.
func (c *Column) OrZero(i int) Number {
	if i >= c.Len() {
		return Number{}
	}
	return c.At(i)
}

// Any reports whether some entry passes a test.
func (c *Column) Any(test func(Number) bool) bool {
	if !c.wide() && !slices.ContainsFunc(c.table, test) {
		return false
	}
	for i := range c.Len() {
		if test(c.At(i)) {
			return true
		}
	}
	return false
}

// Set sets entry i.
func (c *Column) Set(i int, x Number) {
	if !c.wide() {
		code, fits := c.code(x)
		if fits {
			c.codes[i] = code
			return
		}
		c.widen()
	}
	if x.ref == nil {
		c.cells[i] = cell{x.num, x.den}
		return
	}
	c.large.lock.Lock()
	defer c.large.lock.Unlock()
	c.cells[i] = cell{int64(len(c.large.all)), byReference}
	c.large.all = append(c.large.all, x.ref)
}

// Append adds an entry at the end.
func (c *Column) Append(x Number) {
	if !c.wide() {
		c.start()
		code, fits := c.code(x)
		if fits {
			c.codes = append(c.codes, code)
			return
		}
		c.widen()
	}
	c.cells = append(c.cells, cell{x.num, x.den})
	if x.ref != nil {
		c.Set(len(c.cells)-1, x)
	}
}

func (c *Column) start() {
	if c.table == nil {
		c.table = []Number{{}, One}
	}
}

// code returns the code of a number in the very form that it has, and adds it to the table if that is not full.
func (c *Column) code(x Number) (code uint16, fits bool) {
	if x.num == x.den && uint64(x.num) <= 1 && x.ref == nil {
		return uint16(x.num), true
	}
	if len(c.slots) < 2*len(c.table) {
		c.slots = make([]uint16, 4<<bits.Len(uint(len(c.table))))
		for code := 2; code < len(c.table); code++ {
			*c.slot(c.table[code]) = uint16(code)
		}
	}
	slot := c.slot(x)
	if *slot == 0 && len(c.table) < maxCodes {
		*slot = uint16(len(c.table))
		c.table = append(c.table, x)
	}
	return *slot, *slot != 0
}

// slot returns the slot that has the code of x, or else the free one that would get it.
func (c *Column) slot(x Number) *uint16 {
	for i := int(x.Hash() >> 8); ; i++ {
		slot := &c.slots[i&(len(c.slots)-1)]
		if *slot == 0 || c.table[*slot].Identical(x) {
			return slot
		}
	}
}

func (c *Column) widen() {
	wide := NewColumn(len(c.codes))
	for i, code := range c.codes {
		wide.Set(i, c.table[code])
	}
	*c = wide
}

// Resize cuts the column to n entries, or extends it with zeros.
func (c *Column) Resize(n int) {
	if c.wide() {
		c.cells = Resized(c.cells, n)
		return
	}
	c.start()
	c.codes = Resized(c.codes, n)
}

// Resized cuts an array to n entries, or extends it with zeros.
func Resized[T any](entries []T, n int) []T {
	if n <= len(entries) {
		return entries[:n]
	}
	return append(entries, make([]T, n-len(entries))...)
}

// Reserve allocates n entries in all, so that growing to them copies nothing unless the column turns wide.
func (c *Column) Reserve(n int) {
	switch {
	case n <= c.Cap():
	case c.wide():
		c.cells = append(make([]cell, 0, n), c.cells...)
	default:
		c.codes = append(make([]uint16, 0, n), c.codes...)
	}
}

// Reset empties the column, and keeps its storage.
func (c *Column) Reset() {
	c.codes, c.cells = c.codes[:0], c.cells[:0]
	if c.wide() {
		c.large = new(largeNumbers)
	}
}

// Extend appends the entries of another column.
func (c *Column) Extend(other *Column) {
	if c.wide() || other.wide() || len(c.table)+len(other.table) > maxCodes {
		for i := range other.Len() {
			c.Append(other.At(i))
		}
		return
	}
	c.start()
	own := make([]uint16, len(other.table))
	for code, x := range other.table {
		own[code], _ = c.code(x)
	}
	for _, code := range other.codes {
		c.codes = append(c.codes, own[code])
	}
}

// ExtendAt is Extend from a place on, for columns that may lack their last zeros.
func (c *Column) ExtendAt(place int, other *Column) {
	if other.Len() > 0 {
		c.Resize(place)
		c.Extend(other)
	}
}

// Clone returns a column that shares no entry with c.
func (c *Column) Clone() Column {
	clone := c.withoutEntries()
	clone.codes, clone.cells = slices.Clone(c.codes), slices.Clone(c.cells)
	return clone
}

// withoutEntries returns an empty column in which the codes and cells of c mean the same.
func (c *Column) withoutEntries() Column {
	if c.wide() {
		return Column{large: &largeNumbers{all: slices.Clip(c.large.all)}}
	}
	return Column{table: slices.Clip(c.table)}
}

// Gather returns the entries of a column at the given places. An empty column stays empty.
func Gather[I int32 | uint32](c *Column, places []I) Column {
	out := c.withoutEntries()
	out.codes, out.cells = parallel.Gather(c.codes, places), parallel.Gather(c.cells, places)
	return out
}

// Move copies n entries within the column, as copy does.
func (c *Column) Move(to, from, n int) {
	if c.wide() {
		copy(c.cells[to:to+n], c.cells[from:from+n])
	} else {
		copy(c.codes[to:to+n], c.codes[from:from+n])
	}
}
