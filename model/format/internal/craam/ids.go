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
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/internal/table"
)

// idSpace gives a code to each id of one kind, states or actions.
//
// Small whole numbers are their own codes, which lets many threads read at once.
// A file with other ids is read again by one thread, with codes in order of appearance.
type idSpace struct {
	limit int32            // of the ids that are their own codes
	codes map[string]int32 // nil while ids are their own codes
	used  []bool           // by code

	names []string // by code, and at last by number
	of    []int32  // the number of each code
	words []string // the ids that are not whole numbers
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
		id, code = strings.Clone(id), int32(len(s.names)) // a clone, so that the file's text can be freed
		s.codes[norm.NFC.String(id)], s.names = code, append(s.names, id)
	}
	return code, flat.CheckSize(int64(len(s.names)), 0)
}

// use notes that a code occurs in the model.
func (s *idSpace) use(code int32) {
	s.used = exact.Resized(s.used, max(len(s.used), int(code)+1))
	s.used[code] = true
}

// number puts the ids in numeric order if they are all whole numbers, and else leaves them in order of appearance.
func (s *idSpace) number() error {
	if s.codes == nil {
		return s.numberUsed()
	}
	values := make([]exact.Number, len(s.names))
	for code, id := range s.names {
		var whole bool
		values[code], whole = naming.WholeID(id)
		if !whole {
			s.words = append(s.words, id)
		}
	}
	s.of = parallel.Ascending(len(values))
	if len(s.words) > 0 {
		return nil
	}
	order := slices.SortedFunc(slices.Values(s.of), func(a, b int32) int { return values[a].Cmp(values[b]) })
	s.names = nil
	for i, code := range order {
		if i == 0 || !values[code].Equal(values[order[i-1]]) {
			s.names = append(s.names, values[code].String())
		}
		s.of[code] = int32(len(s.names) - 1)
	}
	return nil
}

// numberUsed numbers the ids that are their own codes.
func (s *idSpace) numberUsed() error {
	s.of = make([]int32, len(s.used))
	var ids []int32
	for code, occurs := range s.used {
		s.of[code] = int32(len(ids))
		if occurs {
			ids = append(ids, int32(code))
		}
	}
	if err := flat.CheckSize(int64(len(ids)), 0); err != nil {
		return err
	}
	s.names = naming.Numerals(ids)
	return nil
}
