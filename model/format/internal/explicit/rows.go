package explicit

import (
	"slices"
	"strconv"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model/format/internal/reading"
)

// Assembly is a model with numbered states while it is put together.
type Assembly struct {
	Edges
	FirstRow  []int32 // of each state so far
	FirstEdge []int32 // of each row so far
	Lines     []int32 // of each row
	Payoff    exact.Column
	Actions   Actions
}

// Finish closes the arrays after the last state.
func (a *Assembly) Finish() {
	a.FirstRow, a.FirstEdge = append(a.FirstRow, int32(len(a.Lines))), append(a.FirstEdge, int32(a.Len()))
}

// ReserveRows makes room for so many more rows, on the way to the expected number.
func (a *Assembly) ReserveRows(more, expected int) error {
	need := len(a.Lines) + more + 1
	if need <= cap(a.Lines) {
		return nil
	}
	room, err := Room(need, expected+1, 3*4+16)
	if err != nil {
		return err
	}
	for _, array := range []*[]int32{&a.FirstEdge, &a.Lines, &a.Actions.ofRow} {
		*array = append(make([]int32, 0, room), *array...)
	}
	a.Payoff.Reserve(room)
	return nil
}

// Draft hands the finished arrays to a model. One interval makes intervals of all rows.
func (a *Assembly) Draft(r *reading.Job, labels flat.Labels) reading.Draft {
	m := &flat.Model{
		Header: r.ForeignHeader(pickInitial(r, labels)), Names: flat.NamesOf(numerals(len(a.FirstRow) - 1)), FirstRow: a.FirstRow,
		Actions: a.Actions.final.list, ActionOf: a.Actions.ofRow, Sets: []flat.Set{reading.FileSet(a.Intervals)}, Payoff: a.Payoff,
		FirstEdge: a.FirstEdge, To: a.To, Weight: a.Lower, Upper: a.Upper,
	}
	lines := a.Lines
	return reading.Draft{Model: m, LineOf: func(row int) int { return int(lines[row]) }, Labels: labels}
}

// numerals returns 0 to n-1 as text, in one allocation.
func numerals(n int) []string {
	var digits strings.Builder
	digits.Grow(n * len(strconv.Itoa(n)))
	names := make([]string, n)
	var room [12]byte
	for i := range names {
		start := digits.Len()
		digits.Write(strconv.AppendInt(room[:0], int64(i), 10))
		names[i] = digits.String()[start:]
	}
	return names
}

// Actions gives the rows of each state distinct names.
type Actions struct {
	written, final words
	ofRow          []int32 // places among the final names
	before         []int32 // the written names of the latest state, which most often are the next one's
}

// words numbers texts in order of appearance.
type words struct {
	list   []string
	places map[string]int32
	latest int32
}

func (w *words) place(word string) int32 {
	if next := int(w.latest) + 1; next < len(w.list) && w.list[next] == word {
		w.latest++
	} else if len(w.list) == 0 || w.list[w.latest] != word {
		var known bool
		if w.latest, known = w.places[word]; !known {
			if w.places == nil {
				w.places = map[string]int32{}
			}
			word, w.latest = strings.Clone(word), int32(len(w.list))
			w.places[word], w.list = w.latest, append(w.list, word)
		}
	}
	return w.latest
}

// Code returns a number for a name as the file writes it.
func (a *Actions) Code(name string) int32 { return a.written.place(name) }

// AddState names the rows of the next state, given the codes of their written names.
func (a *Actions) AddState(codes []int32) {
	if slices.Equal(codes, a.before) {
		a.ofRow = append(a.ofRow, a.ofRow[len(a.ofRow)-len(codes):]...)
		return
	}
	a.before = append(a.before[:0], codes...)
	names := make([]string, 0, 16)
	for _, code := range codes {
		names = append(names, a.written.list[code])
	}
	distinguish(names)
	for _, name := range names {
		a.ofRow = append(a.ofRow, a.final.place(name))
	}
}

// distinguish makes the action names of one state distinct. Among several
// choices an unnamed one is called by its position from 0, and a repeated name gets #position.
func distinguish(names []string) {
	if len(names) == 1 {
		return
	}
	for i := range names {
		if names[i] == "" {
			names[i] = strconv.Itoa(i)
		}
	}
	for repeated := true; repeated; {
		repeated = false
		count := make(map[string]int)
		for _, name := range names {
			count[name]++
		}
		for i, name := range names {
			if count[name] > 1 {
				names[i], repeated = name+"#"+strconv.Itoa(i), true
			}
		}
	}
}
