package tally

import (
	"slices"
	"strconv"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat/naming"
	"example.org/rmdp/internal/parallel"
)

// IsNA reports whether a cell is R's or NumPy's word for a missing number.
func IsNA(cell string) bool { return strings.EqualFold(cell, "NA") || strings.EqualFold(cell, "NaN") }

// placeholders are other words that programs write for what is missing. They are only warned of.
var placeholders = []string{"<NA>", "N/A", "n/a", "#N/A", "NULL", "null", `\N`, "?"}

// number reads a name that is a decimal, with either mark.
func number(name string) (exact.Number, bool) {
	x, err := exact.ParseUpTo(strings.Replace(name, ",", ".", 1), 100)
	return x, err == nil && !strings.Contains(name, "/")
}

// declared returns the place among Options.Missing of the word that a value is, or -1. There -99.0 is -99.
func (t *Tally) declared(value string) int {
	return slices.IndexFunc(t.Missing, func(word string) bool {
		x, numeric := number(word)
		if !numeric {
			return word == value
		}
		y, numeric := number(value)
		return numeric && x.Equal(y)
	})
}

func (t *Tally) mayBeMissing(state int32) bool {
	return slices.ContainsFunc(strings.Split(t.states.texts[state], Between), func(value string) bool {
		return value == "" || IsNA(value) || t.declared(value) >= 0
	})
}

// kind is what all the values of a column are, but for the missing ones.
type kind struct {
	count                   int
	wholes, numbers, truths int
	stray                   string // the first that is not a whole number
}

func kindOf(values []string) (k kind) {
	for _, value := range values {
		if value == "" || IsNA(value) {
			continue
		}
		k.count++
		if _, isWhole := naming.WholeID(value); isWhole {
			k.wholes++
			k.numbers++
			continue
		}
		if _, isNumber := number(value); isNumber {
			k.numbers++
		} else if strings.EqualFold(value, "true") || strings.EqualFold(value, "false") {
			k.truths++
		}
		if k.stray == "" {
			k.stray = value
		}
	}
	return k
}

// all reports whether there are values, and so many.
func (k kind) all(n int) bool { return n > 0 && n == k.count }

// plain rewrites the values of a column in their plainest form, and empties those
// that are missing. It reports whether they are all whole numbers: as in a CSV model, 3.0 is then 3.
func (t *Tally) plain(what string, values []string, variable bool) (whole bool) {
	k := kindOf(values)
	whole = k.all(k.wholes)
	truths := variable && k.all(k.truths)
	suspect := ""
	for i, value := range values {
		switch {
		case value == "":
		case IsNA(value) && (truths || k.all(k.numbers)):
			values[i] = ""
		case whole:
			values[i] = naming.PlainID(value)
		case truths:
			values[i] = strings.ToLower(value)
		case suspect == "" && (IsNA(value) || slices.Contains(placeholders, value)):
			suspect = value
		}
	}
	switch {
	case suspect != "" && what == "state":
		t.Warn(fault.Quote(suspect) + " is read as the name of a state; if it marks a missing one, give it to --missing")
	case suspect != "":
		t.Warn(fault.Quote(suspect) + " is read as the name of an action; if it marks a missing one, remove those steps")
	case what == "state" && !whole && 2*k.wholes > k.count:
		t.Warn("the state " + fault.Quote(k.stray) + " is not a whole number, so all state ids are read as names; if it marks a missing state, give it to --missing")
	}
	return whole
}

// stateNames returns the name of each code, which is empty for a missing state, and whether they are all whole numbers.
func (t *Tally) stateNames() (names []string, whole bool) {
	columns := make([][]string, max(1, len(t.Variables)))
	for v := range columns {
		columns[v] = make([]string, t.States())
	}
	unused := slices.Clone(t.Missing)
	for code, text := range t.states.texts {
		for v, value := range strings.SplitN(text, Between, len(columns)) {
			if word := t.declared(value); word >= 0 {
				unused[word] = ""
			} else {
				columns[v][code] = value
			}
		}
	}
	unused = slices.DeleteFunc(unused, func(word string) bool { return word == "" })
	if len(unused) > 0 {
		t.Warn("--missing has no effect for " + fault.List(unused) + ", which the log does not have as a state")
	}
	switch {
	case len(t.Variables) > 0:
		for _, values := range columns {
			t.plain("state", values, true)
		}
		return t.valuations(columns), false
	case t.Structure != nil:
		return unlessKnown(columns[0], t.Structure.Names), false
	}
	return columns[0], t.plain("state", columns[0], false)
}

// actionNames is stateNames for the actions.
func (t *Tally) actionNames() (names []string, whole bool) {
	names = slices.Clone(t.actions.texts)
	if t.Structure != nil {
		return unlessKnown(names, naming.Of(t.Structure.Actions)), false
	}
	return names, t.plain("action", names, false)
}

// unlessKnown empties NA among numbers, unless the structure has that name.
func unlessKnown(values []string, structure naming.Names) []string {
	k := kindOf(values)
	for i, value := range values {
		if !IsNA(value) || !k.all(k.numbers) {
			continue
		}
		if _, known := structure.Find(value); !known {
			values[i] = ""
		}
	}
	return values
}

// valuations names states by their variables, as in (x=1,b=true). A state is missing if any of its values is.
func (t *Tally) valuations(columns [][]string) []string {
	order := parallel.Ascending(len(columns))
	if t.Structure != nil { // its order of the variables counts
		example := strings.Replace(t.Structure.Names.At(0), "(", ",", 1)
		place := func(v int32) int { return strings.Index(example, ","+t.Variables[v]+"=") }
		slices.SortStableFunc(order, func(v, w int32) int { return place(v) - place(w) })
	}
	names, pairs := make([]string, len(columns[0])), make([]string, len(columns))
	for code := range names {
		if slices.ContainsFunc(columns, func(values []string) bool { return values[code] == "" }) {
			continue
		}
		for i, v := range order {
			value := columns[v][code]
			if strings.ContainsAny(value, `,="()`) {
				value = strconv.Quote(value)
			}
			pairs[i] = t.Variables[v] + "=" + value
		}
		names[code] = "(" + strings.Join(pairs, ",") + ")"
	}
	return names
}
