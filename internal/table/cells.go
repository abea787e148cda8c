package table

import (
	"slices"
	"strings"
	"unicode"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
)

// Key returns a heading as Columns holds it: in lower case, without spaces and underscores.
func Key(heading string) string {
	return strings.Map(func(r rune) rune {
		if r == '_' || unicode.IsSpace(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, heading)
}

// Truth reads a cell that says yes or no, as programs and spreadsheets write them. An empty one says no.
func Truth(column, cell string) (bool, error) {
	says := func(word string) bool { return strings.EqualFold(cell, word) }
	switch {
	case slices.ContainsFunc([]string{"0", "false", "", "f", "no", "n", "falsch", "faux", "falso"}, says):
		return false, nil
	case slices.ContainsFunc([]string{"1", "true", "t", "yes", "y", "wahr", "vrai", "verdadero", "vero"}, says):
		return true, nil
	}
	if x, err := exact.ParseUpTo(strings.Replace(cell, ",", ".", 1), 100); err == nil && (x.IsZero() || x.Equal(exact.One)) {
		return !x.IsZero(), nil
	}
	return false, fault.New("the "+column+" cell "+fault.Quote(cell)+" is neither true nor false", "write true or false, or 1 or 0; if the column means something else, rename it or drop it with --ignore")
}

// DoneColumns are the names, in the form that Find and Pick take, of the column that says where a run ends.
const DoneColumns = "done|terminated|terminal"

// DoneName names the absorbing copy of a state in which a run has ended.
func DoneName(state string, taken func(name string) bool) string {
	name := state + ".done"
	for taken(name) {
		name += ".done"
	}
	return name
}

// Infinite returns the sign of a cell such as -inf or Infinity, and 0 for any other.
func Infinite(cell string) int {
	word, negative := strings.CutPrefix(strings.Replace(cell, "−", "-", 1), "-")
	word = strings.TrimPrefix(word, "+")
	switch {
	case !strings.EqualFold(word, "inf") && !strings.EqualFold(word, "infinity") && word != "∞":
		return 0
	case negative:
		return -1
	}
	return 1
}
