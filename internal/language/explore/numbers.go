package explore

import (
	"encoding/binary"
	"sync"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/language/expr"
	"example.org/rmdp/internal/language/syntax"
	"example.org/rmdp/internal/memory"
)

// numbers gives each distinct number or interval a place. The places depend on the cores; what they hold does not.
type numbers struct {
	lock         sync.Mutex
	lower, upper []exact.Number
	places       map[string]uint32
	gap          exact.Number // the most by which a command has missed a sum of 1
}

// The places of 0 and 1.
const (
	zero uint32 = iota
	one
)

func newNumbers() *numbers {
	n := &numbers{places: map[string]uint32{}}
	n.place(exact.Number{}, exact.Number{})
	n.place(exact.One, exact.One)
	return n
}

func (n *numbers) place(lower, upper exact.Number) uint32 {
	lower, upper = lower.Reduce(), upper.Reduce()
	key := lower.Append(make([]byte, 0, 64))
	if !lower.Equal(upper) {
		key = upper.Append(append(key, ' '))
	}
	n.lock.Lock()
	defer n.lock.Unlock()
	place, known := n.places[string(key)]
	if !known {
		place = uint32(len(n.lower))
		n.places[string(key)] = place
		n.lower, n.upper = append(reserve(n.lower, 1), lower), append(reserve(n.upper, 1), upper)
		n.makeRoom(len(n.places), len(key))
	}
	return place
}

// makeRoom aborts, now and then, if a map with so many entries could not grow by half.
func (*numbers) makeRoom(entries, keySize int) {
	if entries%(1<<14) == 0 {
		if err := memory.Need(int64(entries)*32+int64(keySize)<<15, "keeping the model's distinct numbers"); err != nil {
			syntax.Abort(err)
		}
	}
}

func (n *numbers) at(place uint32) (lower, upper exact.Number) {
	n.lock.Lock()
	defer n.lock.Unlock()
	return n.lower[place], n.upper[place]
}

// operation is one on the numbers at two places.
type operation struct {
	op   op
	a, b uint32
}

type op uint32

const (
	plus    op = iota + 1
	merge      // plus, for probabilities: an upper end stays within 1
	times      // for numbers that are not negative
	divided    // by the integer b itself
)

func (n *numbers) compute(o operation) uint32 {
	lower, upper := n.at(o.a)
	if o.op == divided {
		return n.place(lower.Quo(exact.Int(int(o.b))), upper.Quo(exact.Int(int(o.b))))
	}
	otherLower, otherUpper := n.at(o.b)
	switch o.op {
	case times:
		return n.place(lower.Mul(otherLower), upper.Mul(otherUpper))
	case merge:
		return n.place(lower.Add(otherLower), exact.Min(upper.Add(otherUpper), exact.One))
	}
	return n.place(lower.Add(otherLower), upper.Add(otherUpper))
}

// calculator remembers for one goroutine the latest results on a table of numbers.
type calculator struct {
	*numbers
	recent [1 << 12]struct {
		operation
		result uint32
	}
}

func (c *calculator) apply(op op, a, b uint32) uint32 {
	o := operation{op, a, b}
	slot := &c.recent[(a*0x9e3779b1+b*0x85ebca6b+uint32(op)<<28)>>20]
	if slot.operation != o {
		slot.operation, slot.result = o, c.compute(o)
	}
	return slot.result
}

func (c *calculator) times(a, b uint32) uint32 {
	switch one {
	case a:
		return b
	case b:
		return a
	}
	return c.apply(times, a, b)
}

// memo remembers, for one goroutine, a function of some variables.
type memo[T any] struct {
	constant *T
	values   map[string]*T
	key      []byte
}

// maxMemo bounds a memo whose variables take ever new values.
const maxMemo = 1 << 16

// slot returns where the function's value in a state is kept. It is T's zero the first time.
func (m *memo[T]) slot(layout *expr.Valuations, reads []int, words []uint64) *T {
	if m.constant != nil {
		return m.constant
	}
	if len(reads) == 0 {
		m.constant = new(T)
		return m.constant
	}
	m.key = m.key[:0]
	for _, v := range reads {
		m.key = binary.AppendVarint(m.key, layout.Fields[v].Get(words))
	}
	value := m.values[string(m.key)]
	if value == nil {
		if m.values == nil || len(m.values) == maxMemo {
			m.values = map[string]*T{}
		}
		value = new(T)
		m.values[string(m.key)] = value
	}
	return value
}
