package naming

import (
	"strings"

	"example.org/rmdp/internal/exact"
)

// This file reads names as a user may spell them.

// Resolve is Find for a user, who may spell a number in any way, and give variables in any order.
func (n Names) Resolve(name string) (s int, found bool) {
	s, found = n.Find(name)
	switch {
	case found:
		return s, true
	case strings.HasPrefix(name, "(") && n.Variables() != nil:
		return n.Find(n.Variables().respelt(name))
	}
	return n.Find(PlainID(name))
}

// WholeID returns the integer that an id such as 3, 3.0, 3,0 or 1e+05 stands for.
func WholeID(id string) (exact.Number, bool) {
	x, err := exact.ParseUpTo(strings.Replace(id, ",", ".", 1), 100)
	if err != nil || strings.Contains(id, "/") {
		return x, false
	}
	if _, whole := x.Int64(); whole {
		return x, true
	}
	_, whole := x.Integer()
	return x, whole
}

// PlainID writes an id that is an integer in its plainest form.
func PlainID(id string) string {
	if x, whole := WholeID(id); whole {
		return x.String()
	}
	return id
}

// IsUnseen reports whether a name is that of the state which stands for all that a log does not show.
func IsUnseen(name string) bool { return strings.TrimRight(name, "_") == "unseen" }

// isAdded reports whether a name is one that rmdp gives a state of its own making.
func isAdded(name string) bool {
	return IsUnseen(name) || strings.TrimRight(name, "_") == "end" || strings.HasSuffix(name, ".done")
}

// Lacks reports whether a name is that of a state which rmdp adds to some models, and has not added to this one.
func (n Names) Lacks(name string) bool {
	if !isAdded(name) {
		return false
	}
	_, found := n.Find(name)
	return !found
}
