package flat

import (
	"iter"
	"slices"
	"strconv"
	"strings"

	"example.org/rmdp/internal/parallel"
)

// Names holds the distinct names of a model's states.
type Names struct{ table []string }

// NamesOf returns the names of a table, which it keeps.
func NamesOf(table []string) Names { return Names{table} }

// Len returns the number of states.
func (n Names) Len() int { return len(n.table) }

// At returns the name of state s.
func (n Names) At(s int) string { return n.table[s] }

// All yields each state with its name.
func (n Names) All() iter.Seq2[int, string] { return slices.All(n.table) }

// List returns all names, for the caller to read only.
func (n Names) List() []string { return n.table }

// Find returns the state with a name.
func (n Names) Find(name string) (s int, found bool) {
	s = slices.Index(n.table, name)
	return s, s >= 0
}

// Order returns the states in the byte order of their names.
func (n Names) Order() []int32 {
	order := Ascending(n.Len())
	slices.SortFunc(order, func(s, t int32) int { return strings.Compare(n.table[s], n.table[t]) })
	return order
}

func (n Names) subset(states []int32) Names { return NamesOf(parallel.Gather(n.table, states)) }

// Numerals returns the names of states that are known by their numbers, which must ascend from 0 or more.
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
