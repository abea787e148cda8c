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
	lock   sync.Mutex
	table  []number
	places map[string]uint32
	gap    exact.Number // the most by which a command has missed a sum of 1
}

// number is an interval, or a point.
type number struct {
	lower, upper exact.Number
	point        bool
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
	key, point := lower.Append(make([]byte, 0, 64)), lower.Equal(upper)
	if !point {
		key = upper.Append(append(key, ' '))
	}
	n.lock.Lock()
	defer n.lock.Unlock()
	place, known := n.places[string(key)]
	if !known {
		place = uint32(len(n.table))
		n.places[string(key)] = place
		n.table = append(reserve(n.table, 1), number{lower, upper, point})
		if len(n.places)%(1<<14) == 0 { // now and then, see that the map could grow by half
			syntax.Must(memory.Need(int64(len(n.places))*32+int64(len(key))<<15, "keeping the model's distinct numbers"))
		}
	}
	return place
}

// all returns the numbers so far, by place.
func (n *numbers) all() []number {
	n.lock.Lock()
	defer n.lock.Unlock()
	return n.table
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
	table := n.all()
	a := table[o.a]
	if o.op == divided {
		return n.place(a.lower.Quo(exact.Int(int(o.b))), a.upper.Quo(exact.Int(int(o.b))))
	}
	b := table[o.b]
	switch o.op {
	case times:
		return n.place(a.lower.Mul(b.lower), a.upper.Mul(b.upper))
	case merge:
		return n.place(a.lower.Add(b.lower), exact.Min(a.upper.Add(b.upper), exact.One))
	}
	return n.place(a.lower.Add(b.lower), a.upper.Add(b.upper))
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
	constant T // if there are none
	values   map[string]*T
	key      []byte
}

// maxMemo bounds a memo whose variables take ever new values.
const maxMemo = 1 << 16

// slot returns where the function's value in a state is kept. It is T's zero the first time.
func (m *memo[T]) slot(layout *expr.Valuations, reads []int, words []uint64) *T {
	if len(reads) == 0 {
		return &m.constant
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
