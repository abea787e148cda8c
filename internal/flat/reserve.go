package flat

import (
	"cmp"
	"fmt"
	"math/bits"
	"reflect"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/memory"
)

// This file grows a builder's arrays within the memory budget.

// Size counts the parts of a model.
type Size struct{ States, Rows, Edges int64 }

// growthStep is how many edges are added between two looks at the arrays. Fewer are too small to matter.
const growthStep = 1 << 12

// Reserve allocates a model of a known size, so that growing to it copies
// next to nothing, or refuses one that is past a limit or will not fit in memory.
func (b *Builder) Reserve(size Size) error {
	const perState, perRow, perEdge = 20, 10, 6
	if err := CheckSize(size.States, max(size.Rows, size.Edges)); err != nil {
		return err
	}
	b.Expected = size
	if int64(cap(b.To)) < size.Edges {
		bytes := perState*size.States + perRow*size.Rows + perEdge*size.Edges
		if err := memory.Need(bytes, fmt.Sprintf("a model of %d states and %d transitions", size.States, size.Edges)); err != nil {
			return err
		}
	}
	return b.hold(int(size.States), int(size.Rows), int(size.Edges))
}

// grow prepares the arrays for the next step.
func (b *Builder) grow() error {
	if err := CheckSize(int64(b.States()), int64(max(b.Rows(), b.Len()))); err != nil {
		return err
	}
	ahead := func(count int, expected int64) int {
		if int64(count) <= expected {
			return min(count+growthStep, int(expected))
		}
		return count + growthStep
	}
	edges := max(b.Len(), ahead(int(b.model.FirstEdge[b.Rows()]), b.Expected.Edges))
	return b.hold(ahead(b.States(), b.Expected.States), ahead(b.Rows(), b.Expected.Rows), edges)
}

// hold makes every array that is in use large enough for so many entries.
func (b *Builder) hold(states, rows, edges int) error {
	m := &b.model
	return cmp.Or(
		Grow(&m.FirstRow, states+1, int(b.Expected.States)+1),
		Grow(&m.FirstEdge, rows+1, int(b.Expected.Rows)+1),
		growInUse(&b.names, cap(m.FirstRow)),
		Grow(&m.ActionOf, cap(m.FirstEdge), cap(m.FirstEdge)),
		growInUse(&m.SetOf, cap(m.FirstEdge)),
		growColumn(&m.Payoff, cap(m.FirstEdge)),
		b.Hold(edges))
}

// Hold makes the arrays large enough for so many edges in all. A caller that appends many edges between two rows calls it first.
func (b *Builder) Hold(edges int) error {
	err := cmp.Or(CheckSize(0, int64(edges-growthStep)), Grow(&b.To, edges, int(b.Expected.Edges)), growInUse(&b.Scenario, cap(b.To)))
	for _, column := range b.columns() {
		if err == nil && (column == &b.Weight || column.Len() > 0) {
			err = growColumn(column, cap(b.To))
		}
	}
	return err
}

// Grow makes an array large enough for so many entries, on the way to the expected number.
//
// It leaps to the expected size from a sixteenth of it, so that a large model is
// never held twice, and yet a header cannot claim much more than its file bears out.
// Past that size it takes the next power of two, or grows by an eighth if memory is short.
func Grow[T any](array *[]T, need, expected int) error {
	const leap = 16
	if need <= cap(*array) {
		return nil
	}
	size := min(expected, MaxEdges)
	for size/leap >= need {
		size /= leap
	}
	if size < need {
		size = 1 << bits.Len(uint(need-1))
	}
	each := int(reflect.TypeFor[T]().Size())
	if needEntries(size, each) != nil {
		size = need + need/8
		if err := needEntries(size, each); err != nil {
			return err
		}
	}
	*array = append(make([]T, 0, size), *array...)
	return nil
}

func growInUse[T string | int32](array *[]T, need int) error {
	if len(*array) == 0 {
		return nil
	}
	return Grow(array, need, need)
}

func growColumn(column *exact.Column, need int) error {
	if need <= column.Cap() {
		return nil
	}
	if err := needEntries(need, column.EntrySize()); err != nil {
		return err
	}
	column.Reserve(need)
	return nil
}

func needEntries(count, each int) error {
	return memory.Need(int64(count)*int64(each), fmt.Sprintf("growing the model to about %d transitions, choices or states", count))
}
