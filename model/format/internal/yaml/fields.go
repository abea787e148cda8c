package yaml

import (
	"iter"
	"slices"
	"strconv"
	"strings"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/model/format/internal/yaml/tree"
)

// entries is a mapping's keys and values in turn. Every key is text.
type entries []tree.Node

// entry is a key, and after it its value.
type entry []tree.Node

func (m entries) count() int           { return len(m) / 2 }
func (m entries) at(i int) entry       { return entry(m[2*i : 2*i+2]) }
func (m entries) all() iter.Seq[entry] { return slices.Chunk(entry(m), 2) }

func (e entry) key() string       { return e[0].Text }
func (e entry) line() int         { return int(e[0].Line) }
func (e entry) value() *tree.Node { return &e[1] }

// fault places an error on the entry's line, unless it has a line already.
func (e entry) fault(err error) error { return at(&e[0], err) }

func at(n *tree.Node, err error) error {
	if err == nil {
		return nil
	}
	return fault.At(int(n.Line), err)
}

// entriesOf returns a mapping's entries in order, with those of a merge key (<<) last. Keys may still repeat.
func entriesOf(what string, n *tree.Node) (entries, error) {
	plain := n.Kind == tree.Mapping
	for i := 0; plain && i < len(n.Items); i += 2 {
		plain = n.Items[i].Kind == tree.Scalar
	}
	if plain {
		return n.Items, nil
	}
	m := merger{taken: map[string]bool{}, visited: map[*tree.Node]bool{}}
	err := m.add(what, n)
	return m.all, err
}

// merger collects the entries of a mapping and of those that it merges. The first of a key counts.
type merger struct {
	all     entries
	taken   map[string]bool
	visited map[*tree.Node]bool // by a mapping's first item, which its aliases share
}

func (m *merger) add(what string, n *tree.Node) error {
	if n.Kind != tree.Mapping {
		return at(n, fault.New(what+" must be a mapping", "write it as {name: value, ...} or as indented lines of name: value"))
	}
	if len(n.Items) == 0 || m.visited[&n.Items[0]] {
		return nil
	}
	m.visited[&n.Items[0]] = true
	var merged []tree.Node
	lines := map[string]int{}
	for e := range entries(n.Items).all() {
		first, repeated := lines[e.key()]
		switch {
		case !e[0].IsText():
			return e.fault(fault.New("a key in "+what+" is not text", "put the name in quotes; in Python, use str(key)"))
		case e[0].Kind == tree.Merge && e.value().Kind == tree.Sequence:
			merged = append(merged, e.value().Items...)
		case e[0].Kind == tree.Merge:
			merged = append(merged, *e.value())
		case repeated:
			return repeatedKey(e.key(), what, e.line(), first)
		case m.taken[e.key()]:
			lines[e.key()] = e.line()
		default:
			lines[e.key()], m.taken[e.key()] = e.line(), true
			m.all = append(m.all, e...)
		}
	}
	for i := range merged {
		if err := m.add("the value of <<", &merged[i]); err != nil {
			return err
		}
	}
	return nil
}

func repeatedKey(key, what string, line, first int) error {
	return fault.At(line, fault.New(fault.Quote(key)+" is repeated in "+what+" (first on line "+strconv.Itoa(first)+")", "keep one of them"))
}

// checkDistinct refuses a repeated key.
func (m entries) checkDistinct(what string) error {
	lines := make(map[string]int, m.count())
	for e := range m.all() {
		if first, repeated := lines[e.key()]; repeated {
			return repeatedKey(e.key(), what, e.line(), first)
		}
		lines[e.key()] = e.line()
	}
	return nil
}

// fieldsOf is entriesOf for a mapping whose keys are distinct fixed words, in any letter case.
func fieldsOf(what string, n *tree.Node, known []string) (entries, error) {
	m, err := entriesOf(what, n)
	if err != nil {
		return nil, err
	}
	for i := range m.count() {
		e := m.at(i)
		word := e.key()
		if !slices.Contains(known, word) {
			word = strings.ToLower(word)
			if len(word) != len(e.key()) || !slices.Contains(known, word) {
				return nil, unknown("key", e, known)
			}
		}
		if first := m[:2*i].get(word); first != nil {
			return nil, repeatedKey(word, what, e.line(), first.line())
		}
	}
	return m, nil
}

// get returns the entry of a word, or nil.
func (m entries) get(word string) entry {
	for i := 0; i < len(m); i += 2 {
		if key := m[i].Text; len(key) == len(word) && (key == word || strings.EqualFold(key, word)) {
			return entry(m[i : i+2])
		}
	}
	return nil
}

// with gives the text of a field to use, if the field is there, and places any fault on its line.
func (m entries) with(word string, use func(text string) error) error {
	e := m.get(word)
	switch {
	case e == nil:
		return nil
	case !e.value().IsText():
		return e.fault(fault.New(word+" must be a single value", "remove the brackets or the lines under it"))
	}
	return e.fault(use(e.value().Text))
}

// unlessNull is with for a number that may be absent, as programs say by null.
func (m entries) unlessNull(word string, use func(text string) error) error {
	return m.with(word, func(text string) error {
		if text == "null" || text == "~" {
			return nil
		}
		return use(text)
	})
}
