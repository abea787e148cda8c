package explore

import (
	"math/bits"
	"slices"

	"example.org/rmdp/internal/language/expr"
	"example.org/rmdp/internal/language/syntax"
	"example.org/rmdp/internal/parallel"
)

// guards finds the commands that a state may enable, without evaluating each guard.
//
// Most conjuncts of a guard read one variable with a small range. For each value
// of such a variable a table has the set of commands whose conjuncts allow it.
// A generated model may instead have a command for each value of a large one,
// the pivot. Those commands are looked up by that value, and are in no set.
type guards struct {
	all    []uint64 // the set of the commands in members
	member []int32  // the command of each bit of a set
	tables []table

	pivot  expr.Field
	pinned map[int64][]int32
}

type table struct {
	field expr.Field
	sets  []uint64 // for each value from the lowest
}

const (
	maxTable  = 1024 // the largest range that has a table
	minPinned = 256  // so many commands cost a set four words
)

func newGuards(layout *expr.Valuations, commands []command) guards {
	g := guards{}
	g.choosePivot(layout, commands)
	g.all = make([]uint64, len(g.member)/64+1)
	for bit := range g.member {
		g.all[bit/64] |= 1 << (bit % 64)
	}
	tables := make([]table, len(layout.Variables))
	for bit, c := range g.member {
		commands[c].rest = slices.DeleteFunc(commands[c].rest, func(conjunct *expr.Expr) bool { return g.tabulate(tables, layout, bit, conjunct) })
	}
	g.tables = slices.DeleteFunc(tables, func(t table) bool { return t.sets == nil })
	return g
}

// choosePivot divides the commands between pinned and member.
func (g *guards) choosePivot(layout *expr.Valuations, commands []command) {
	pins := make([]map[int64][]int32, len(layout.Variables))
	for v := range pins {
		pins[v] = map[int64][]int32{}
	}
	for c := range commands {
		for _, conjunct := range commands[c].rest {
			if v, value, found := conjunct.Pin(); found {
				pins[v][value] = append(pins[v][value], int32(c))
			}
		}
	}
	for v := range pins {
		if len(pins[v]) > max(minPinned, len(g.pinned)) {
			g.pivot, g.pinned = layout.Fields[v], pins[v]
		}
	}
	isPinned := make([]bool, len(commands))
	for value, list := range g.pinned {
		for _, c := range list {
			isPinned[c] = true
		}
		g.pinned[value] = slices.Compact(list)
	}
	g.member = slices.DeleteFunc(parallel.Ascending(len(commands)), func(c int32) bool { return isPinned[c] })
}

// tabulate takes a command out of the sets of the values that a conjunct refuses, and reports whether that decides the conjunct.
func (g *guards) tabulate(tables []table, layout *expr.Valuations, bit int, conjunct *expr.Expr) (decided bool) {
	if len(conjunct.Reads) != 1 {
		return conjunct.Known() && conjunct.Holds(nil)
	}
	v, t := layout.Variables[conjunct.Reads[0]], &tables[conjunct.Reads[0]]
	values := int(min(v.High-v.Low, maxTable)) + 1
	if values > maxTable {
		return false
	}
	if t.sets == nil {
		*t = table{layout.Fields[conjunct.Reads[0]], slices.Repeat(g.all, values)}
	}
	state := &expr.State{Words: make([]uint64, layout.Width)}
	return nil == syntax.Try(func() {
		for i := range values {
			t.field.Set(state.Words, v.Low+int64(i))
			if !conjunct.Holds(state) {
				t.sets[i*len(g.all)+bit/64] &^= 1 << (bit % 64)
			}
		}
	})
}

// candidates appends, in order, the commands that are enabled if the rest of their guards hold.
func (g *guards) candidates(words []uint64, found []int32) []int32 {
	for w, set := range g.all {
		for i := range g.tables {
			t := &g.tables[i]
			set &= t.sets[int(words[t.field.Word]>>(t.field.Shift&63)&t.field.Mask)*len(g.all)+w]
			if set == 0 {
				break
			}
		}
		for ; set != 0; set &= set - 1 {
			found = append(found, g.member[w*64+bits.TrailingZeros64(set)])
		}
	}
	if g.pinned != nil {
		found = append(found, g.pinned[g.pivot.Get(words)]...)
		slices.Sort(found)
	}
	return found
}
