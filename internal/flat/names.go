package flat

import (
	"iter"
	"slices"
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
