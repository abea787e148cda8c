// Package naming holds the names of a model's states, and finds the states that a user's text names.
package naming

import (
	"iter"
	"slices"
	"strconv"
	"strings"
	"sync"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/language/expr"
	"example.org/rmdp/internal/parallel"
)

// Names holds the distinct names of a model's states: in a table, or as packed
// valuations from which a name such as (x=1,b=true) is made on demand.
type Names struct {
	table  []string
	packed *expr.Valuations
	pieces []piece // of packed names

	// These are made when they are first needed.
	index     func() *index
	variables func() *Variables
}

// Of returns the names of a table, which it keeps.
func Of(table []string) Names { return Names{table: table}.complete() }

// Packed returns the names of states that are known by their valuations, which it keeps.
func Packed(valuations *expr.Valuations) Names {
	return Names{packed: valuations, pieces: piecesOf(valuations)}.complete()
}

func (n Names) complete() Names {
	n.index, n.variables = sync.OnceValue(n.newIndex), sync.OnceValue(n.recognise)
	return n
}

// Numerals returns the names of states that are known by their numbers.
func Numerals(numbers []int32) []string {
	names := make([]string, len(numbers))
	for i, number := range numbers {
		names[i] = strconv.Itoa(int(number))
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
		return appendName(out, n.pieces, n.packed.At(s))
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
		return packedOrder(n.packed, n.pieces)
	}
	order := parallel.Ascending(n.Len())
	slices.SortFunc(order, func(s, t int32) int { return strings.Compare(n.table[s], n.table[t]) })
	return order
}

// Subset returns the names of some states, in the given order.
func (n Names) Subset(states []int32) Names {
	if n.packed != nil {
		return Packed(n.packed.Subset(states))
	}
	return Of(parallel.Gather(n.table, states))
}
