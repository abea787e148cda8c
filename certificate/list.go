package certificate

import (
	"bytes"
	"iter"
	"strconv"

	"github.com/go-json-experiment/json"

	"example.org/rmdp/internal/fault"
)

// List is the compact form of a map from states to numbers. It holds no names: it counts
// the states from 0 in the byte order of theirs. A number that comes again may be held once.
type List struct {
	states  []int32  // that have a number, ascending
	places  []int32  // of each one's number
	numbers []Number // in the order in which they first come
}

// IsZero reports whether no state has a number.
func (l List) IsZero() bool { return len(l.states) == 0 }

// All yields each state that has a number, with that number.
func (l List) All() iter.Seq2[int, Number] {
	return func(yield func(int, Number) bool) {
		for i, s := range l.states {
			if !yield(int(s), l.numbers[l.places[i]]) {
				return
			}
		}
	}
}

func (l *List) add(s, place int) {
	l.states, l.places = append(l.states, int32(s)), append(l.places, int32(place))
}

// MarshalJSON writes a string for a new number, k for the k-th of those again, and −k for k states without one.
func (l List) MarshalJSON() ([]byte, error) {
	const perLine = 32
	out := append(make([]byte, 0, 4*len(l.states)+24*len(l.numbers)+2), '[')
	var next, written int32
	for i, s := range l.states {
		if i > 0 {
			out = append(out, ',')
		}
		if i%perLine == 0 {
			out = append(out, '\n')
		}
		if s > next {
			out = append(strconv.AppendInt(out, int64(next-s), 10), ',')
		}
		next = s + 1
		if l.places[i] < written {
			out = strconv.AppendInt(out, int64(l.places[i]), 10)
			continue
		}
		var err error
		out, err = l.numbers[written].appendText(append(out, '"'))
		if err != nil {
			return nil, err
		}
		out = append(out, '"')
		written++
	}
	return append(out, ']'), nil
}

// UnmarshalJSON reads what MarshalJSON writes. The text must be JSON.
func (l *List) UnmarshalJSON(text []byte) error {
	if !bytes.HasPrefix(text, []byte("[")) || !bytes.HasSuffix(text, []byte("]")) {
		return notACertificate("a key that ends in _list holds " + fault.Quote(string(text)) + ", which is no list")
	}
	text = bytes.TrimSpace(text[1 : len(text)-1])
	most := bytes.Count(text, []byte(",")) + 1
	*l = List{states: make([]int32, 0, most), places: make([]int32, 0, most)}
	for s := 0; len(text) > 0; {
		// A comma within an entry leaves a part that is refused.
		entry, rest, _ := bytes.Cut(text, []byte(","))
		passed, err := l.read(s, bytes.TrimSpace(entry))
		if err != nil {
			return err
		}
		s, text = s+passed, rest
	}
	return nil
}

// maxPassed lies above the states of any model, and keeps their numbers within 32 bits.
const maxPassed = 1 << 30

// read takes in the entry at state s, and returns how many states it stands for.
func (l *List) read(s int, entry []byte) (states int, err error) {
	if len(entry) > 1 && entry[0] == '"' && entry[len(entry)-1] == '"' {
		var x Number
		if bytes.IndexByte(entry, '\\') < 0 {
			err = x.UnmarshalText(entry[1 : len(entry)-1])
		} else {
			err = json.Unmarshal(entry, &x)
		}
		l.add(s, len(l.numbers))
		l.numbers = append(l.numbers, x)
		return 1, err
	}
	k, err := strconv.Atoi(string(entry))
	switch {
	case err != nil || k >= len(l.numbers) || k == 0 && entry[0] == '-':
		return 0, notACertificate("the entry " + fault.Quote(string(entry)) + " of a list is no string, no place of an earlier one, and no count below 0")
	case k >= 0:
		l.add(s, k)
		return 1, nil
	case k < s-maxPassed:
		return 0, notACertificate("a list passes over more states than a model can have")
	}
	return -k, nil
}
