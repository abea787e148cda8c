package naming

import (
	"slices"
	"strings"

	"example.org/rmdp/internal/fault"
)

// This file reads the lists of names in flags.

// SplitList cuts a list at the commas outside brackets and double quotes. Its items keep their quotes.
func SplitList(text string) (items []string) {
	depth, quoted, start := 0, false, 0
	for i, c := range text {
		switch {
		case c == '"':
			quoted = !quoted
		case quoted:
		case strings.ContainsRune("([{", c):
			depth++
		case strings.ContainsRune(")]}", c):
			depth = max(depth-1, 0)
		case c == ',' && depth == 0:
			items = append(items, strings.TrimSpace(text[start:i]))
			start = i + 1
		}
	}
	return append(items, strings.TrimSpace(text[start:]))
}

// SplitAtCommas cuts a list at every comma, and trims its items.
func SplitAtCommas(text string) []string {
	items := strings.Split(text, ",")
	for i := range items {
		items[i] = strings.TrimSpace(items[i])
	}
	return items
}

// JoinList writes names as a list that has only one reading.
func JoinList(names []string, alwaysQuote bool) string {
	items := make([]string, len(names))
	for i, name := range names {
		items[i] = name
		if alwaysQuote || strings.ContainsAny(name, `,"([{`) || name != strings.TrimSpace(name) {
			items[i] = quote(name)
		}
	}
	return strings.Join(items, ",")
}

// quote puts a name in double quotes, within which a quote is doubled.
func quote(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

// unquote is the inverse of quote, and returns any other item as it is.
func unquote(item string) string {
	inner := strings.TrimSuffix(strings.TrimPrefix(item, `"`), `"`)
	if name := strings.ReplaceAll(inner, `""`, `"`); quote(name) == item {
		return name
	}
	return item
}

// ReadList returns the names in a list, which need not be known ones. It refuses
// a list that can also be cut, at other commas, into known names that differ.
func ReadList(text string, known func(name string) bool) ([]string, error) {
	unknown := func(name string) bool { return !known(name) }
	names := SplitList(text)
	for i, item := range names {
		if name := unquote(item); known(name) || !known(item) {
			names[i] = name
		}
	}
	complete := !slices.ContainsFunc(names, unknown)
	if plain := SplitAtCommas(text); !complete && !slices.ContainsFunc(plain, unknown) {
		names, complete = plain, true // their brackets or quotes do not pair
	}
	other := otherReading(text, names, known)
	switch {
	case other == nil:
		return names, nil
	case complete:
		return nil, fault.New("the list can be read as "+fault.List(names)+" or as "+fault.List(other), "put each name in double quotes, with the whole list in single quotes for the shell")
	}
	return nil, fault.New("unknown state "+fault.Quote(names[slices.IndexFunc(names, unknown)]), "put a name that has a comma in double quotes, as in "+fault.List(other))
}

// otherReading cuts a list into known names of which one at least is not among the given ones, if it can.
func otherReading(text string, given []string, known func(name string) bool) []string {
	const mostCommas = 64 // in a name; this keeps the search linear
	type cut struct {
		before *cut
		name   string
		novel  bool // it, or a name before it, is not given
	}
	isGiven := map[string]bool{}
	for _, name := range given {
		isGiven[name] = true
	}
	pieces := strings.Split(text, ",")
	ends := make([]*cut, len(pieces)+1) // a reading of the first pieces; a novel one if there is one
	ends[0] = &cut{}
	for from := range pieces {
		for to := from + 1; ends[from] != nil && to <= min(len(pieces), from+1+mostCommas); to++ {
			item := strings.TrimSpace(strings.Join(pieces[from:to], ","))
			for _, name := range slices.Compact([]string{unquote(item), item}) {
				if (ends[to] == nil || !ends[to].novel) && known(name) {
					ends[to] = &cut{ends[from], name, ends[from].novel || !isGiven[name]}
				}
			}
		}
	}
	last := ends[len(pieces)]
	if last == nil || !last.novel {
		return nil
	}
	var names []string
	for c := last; c.before != nil; c = c.before {
		names = append(names, c.name)
	}
	slices.Reverse(names)
	return names
}
