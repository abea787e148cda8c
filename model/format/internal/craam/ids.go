package craam

import (
	"errors"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/flat/naming"
	"example.org/rmdp/internal/table"
)

// idSpace gives a code to each id of one kind, states or actions.
//
// Small whole numbers are their own codes, which lets many threads read at once.
// A file with other ids is read again by one thread, with codes in order of appearance.
type idSpace struct {
	limit int32            // of the ids that are their own codes
	codes map[string]int32 // nil while ids are their own codes
	texts []string
}

var errNeedsTable = errors.New("an id cannot be its own code")

func newIDSpace(lines int, tabled bool) *idSpace {
	if tabled {
		return &idSpace{codes: map[string]int32{}}
	}
	return &idSpace{limit: int32(min(4*int64(lines)+1024, math.MaxInt32))}
}

func (s *idSpace) code(id string, separator byte) (int32, error) {
	if err := table.CheckID(id, separator); err != nil {
		return 0, err
	}
	if s.codes == nil {
		x, whole := naming.WholeID(id)
		if n, fits := x.Int64(); whole && fits && n >= 0 && n < int64(s.limit) {
			return int32(n), nil
		}
		return 0, errNeedsTable
	}
	// An accent may be saved as part of its letter or after it, and the name is the same.
	code, known := s.codes[norm.NFC.String(id)]
	if !known {
		id, code = strings.Clone(id), int32(len(s.texts)) // a clone, so that the file's text can be freed
		s.codes[norm.NFC.String(id)], s.texts = code, append(s.texts, id)
	}
	return code, flat.CheckSize(int64(len(s.texts)), 0)
}

// numbering is the final order of the ids.
type numbering struct {
	of    []int32 // by code
	names []string
	named bool   // the ids are names, in order of appearance
	stray string // a name among ids that are mostly numbers
}

// number puts the ids in numeric order if they are all whole numbers. Where ids
// are their own codes, used tells which occur.
func (s *idSpace) number(used []bool) (numbering, error) {
	if s.codes == nil {
		return numberUsed(used)
	}
	n := numbering{of: make([]int32, len(s.texts))}
	values, order := make([]exact.Number, len(s.texts)), flat.Ascending(len(s.texts))
	var words []string
	for code, id := range s.texts {
		var whole bool
		values[code], whole = naming.WholeID(id)
		if !whole {
			words = append(words, id)
		}
	}
	if len(words) > 0 {
		n = numbering{of: order, names: s.texts, named: true}
		if 2*len(words) < len(s.texts) {
			n.stray = words[0]
		}
		return n, nil
	}
	slices.SortFunc(order, func(a, b int32) int { return values[a].Cmp(values[b]) })
	for i, code := range order {
		if i == 0 || !values[code].Equal(values[order[i-1]]) {
			n.names = append(n.names, values[code].String())
		}
		n.of[code] = int32(len(n.names) - 1)
	}
	return n, nil
}

func numberUsed(used []bool) (numbering, error) {
	n := numbering{of: make([]int32, len(used))}
	var ids []int32
	for code, occurs := range used {
		n.of[code] = int32(len(ids))
		if occurs {
			ids = append(ids, int32(code))
		}
	}
	if err := flat.CheckSize(int64(len(ids)), 0); err != nil {
		return n, err
	}
	n.names = naming.Numerals(ids)
	return n, nil
}
