package yaml

import (
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"

	"example.org/rmdp/internal/flat/naming"
	"example.org/rmdp/internal/memory"
	"example.org/rmdp/model/format/internal/yaml/tree"
)

// namesOf copies the states' names side by side, so that the text can be freed.
func namesOf(keys []tree.Key) (naming.Names, error) {
	const perState = 36 // bytes, with the index
	size := 0
	for _, key := range keys {
		size += len(key.Name)
	}
	if err := memory.Need(int64(size+perState*len(keys)), fmt.Sprintf("a model of %d states", len(keys))); err != nil {
		return naming.Names{}, err
	}
	var all strings.Builder
	all.Grow(size)
	table := make([]string, len(keys))
	for s, key := range keys {
		all.WriteString(key.Name)
		table[s] = all.String()[all.Len()-len(key.Name):]
	}
	names := naming.Of(table)
	if s, found := names.Repeated(); found {
		first, _ := names.Find(table[s])
		return names, repeatedKey(table[s], "states", int(keys[s].Line), int(keys[first].Line))
	}
	return names, nil
}

// find returns the state of a name, or else of the name with its accents joined or split, which looks the same.
func (y *reader) find(name string) (s int, known bool) {
	s, known = y.names.Find(name)
	if !known {
		s, known = y.names.Find(norm.NFC.String(name))
	}
	if !known {
		s, known = y.names.Find(norm.NFD.String(name))
	}
	return s, known
}
