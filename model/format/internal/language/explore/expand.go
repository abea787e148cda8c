package explore

import (
	"context"
	"math/bits"
	"slices"

	"example.org/rmdp/internal/language/expr"
	"example.org/rmdp/internal/language/program"
	"example.org/rmdp/internal/language/syntax"
)

// batch is the rows of some states, before their successors have numbers.
type batch struct {
	rowEnds  []int32 // for each state
	actions  []int32 // for each row
	edgeEnds []int32 // for each row
	rescaled int     // rows
	edges
}

// edges are packed states, or changes to one, each with a probability.
type edges struct {
	words []uint64
	p     []uint32
}

func (e *edges) state(i, width int) []uint64 { return e.words[i*width : (i+1)*width] }

func (e *edges) cut(n, width int) { e.words, e.p = e.words[:n*width], e.p[:n] }

func (b *batch) reset() {
	*b = batch{rowEnds: b.rowEnds[:0], actions: b.actions[:0], edgeEnds: b.edgeEnds[:0], edges: edges{b.words[:0], b.p[:0]}}
}

func (b *batch) endRow(action int32) {
	b.actions, b.edgeEnds = append(reserve(b.actions, 1), action), append(reserve(b.edgeEnds, 1), int32(len(b.p)))
}

// expander finds the rows of states, for one goroutine.
type expander struct {
	*plan
	ctx           context.Context
	calculator    calculator
	distributions []memo[distribution] // for each command
	width         int

	state      expr.State
	out        batch
	candidates []int32
	enabled    []move // the commands of one action, by module
	changes    edges  // their branches, each as the bits of the state that it flips
	chosen     []int  // for each module of the action: one of enabled
	merged     []int32
}

// move is an enabled command.
type move struct {
	command  int32
	module   int
	from, to int // its branches among the changes
	rescaled bool
}

func newExpander(ctx context.Context, p *plan) *expander {
	return &expander{plan: p, ctx: ctx, calculator: calculator{numbers: p.numbers}, distributions: make([]memo[distribution], len(p.commands)), width: p.layout.Width}
}

// expandAll fills a batch with the rows of the states from..to-1.
func (x *expander) expandAll(states *expr.Valuations, from, to int, into *batch) {
	x.out = *into // its lengths change all the time, and would share a line of the cache with those of another core
	x.out.reset()
	syntax.Must(states.Visit(from, to, x.expand))
	*into = x.out
}

func (x *expander) expand(state *expr.State) {
	out := &x.out
	firstRow, firstEdge, rescaled := len(out.actions), len(out.p), out.rescaled
	x.addChoices(state.Words)
	switch choices := len(out.actions) - firstRow; {
	case choices == 0:
		out.words, out.p = append(out.words, state.Words...), append(out.p, one)
		out.endRow(none)
	case choices > 1 && x.Chain:
		x.mix(firstRow, firstEdge)
		out.rescaled = min(out.rescaled, rescaled+1)
	}
	out.rowEnds = append(out.rowEnds, int32(len(out.actions)))
}

// mix replaces the last rows by a uniform draw among them.
func (x *expander) mix(firstRow, firstEdge int) {
	out := &x.out
	actions := out.actions[firstRow:]
	for e := firstEdge; e < len(out.p); e++ {
		out.p[e] = x.calculator.apply(divided, out.p[e], uint32(len(actions)))
	}
	x.mergeEdges(firstEdge)
	action := actions[0]
	if label := x.Actions[action].Label; slices.ContainsFunc(actions, func(a int32) bool { return x.Actions[a].Label != label }) {
		action = several
	}
	out.actions, out.edgeEnds = out.actions[:firstRow], out.edgeEnds[:firstRow]
	out.endRow(action)
}

// addChoices adds a row for each combination of commands that a state enables.
func (x *expander) addChoices(words []uint64) {
	x.state.Words = words
	x.candidates = x.guards.candidates(words, x.candidates[:0])
	for rest := x.candidates; len(rest) > 0; {
		first := &x.commands[rest[0]]
		n, modules := 1, 1
		for ; n < len(rest) && x.commands[rest[n]].action == first.action; n++ {
			if x.commands[rest[n]].module != x.commands[rest[n-1]].module {
				modules++
			}
		}
		if modules == first.modules && x.enable(rest[:n], modules) {
			x.combine(first.action, 0)
		}
		rest = rest[n:]
	}
}

// enable finds the moves of an action among its candidates, and reports whether each of its modules has one.
func (x *expander) enable(candidates []int32, modules int) bool {
	x.enabled, x.chosen = x.enabled[:0], x.chosen[:0]
next:
	for _, i := range candidates {
		c := &x.commands[i]
		if c.module > len(x.chosen) {
			return false
		}
		for _, conjunct := range c.rest {
			if !conjunct.Holds(&x.state) {
				continue next
			}
		}
		if c.module == len(x.chosen) {
			x.chosen = append(x.chosen, len(x.enabled))
		}
		x.enabled = append(x.enabled, move{command: i, module: c.module})
	}
	if len(x.chosen) < modules {
		return false
	}
	x.changes.cut(0, 0)
	for i := range x.enabled {
		x.addChanges(&x.enabled[i])
	}
	return true
}

// combine adds a row for each way to choose an enabled command from every module, with those before the given one chosen.
func (x *expander) combine(action int32, module int) {
	if module == len(x.chosen) {
		x.addProduct()
		x.out.endRow(action)
		return
	}
	first := x.chosen[module]
	for i := first; i < len(x.enabled) && x.enabled[i].module == module; i++ {
		x.chosen[module] = i
		x.combine(action, module+1)
	}
	x.chosen[module] = first
}

// addChanges evaluates the branches of a command, but for those of probability 0.
func (x *expander) addChanges(m *move) {
	c := &x.commands[m.command]
	d := x.distributions[m.command].slot(&x.layout, c.reads, x.state.Words)
	if d.p == nil {
		*d = x.distribution(c, &x.state)
	}
	m.from, m.rescaled = len(x.changes.p), d.rescaled
	for b, p := range d.p {
		if p == zero {
			continue
		}
		u, start := &c.updates[b], len(x.changes.words)
		for w, old := range x.state.Words {
			x.changes.words = append(x.changes.words, old&u.mask[w]^u.bits[w])
		}
		for i := range u.computed {
			a := &u.computed[i]
			field, value := &x.layout.Fields[a.Variable], a.Value.Int(&x.state)
			if v := &x.layout.Variables[a.Variable]; !v.Admits(value) {
				syntax.Abort(a.Fault(program.OutOfRange(*v, "becomes", value), "widen the range, or tighten the guard"))
			}
			x.changes.words[start+field.Word] ^= uint64(value-field.Low) << (field.Shift & 63)
		}
		x.changes.p = append(x.changes.p, p)
	}
	m.to = len(x.changes.p)
}

// addProduct adds the edges of the chosen commands. They write different variables, so their changes are independent.
func (x *expander) addProduct() {
	out, width := &x.out, x.width
	first, count, rescaled := len(out.p), 1, false
	for _, i := range x.chosen {
		m := &x.enabled[i]
		count, rescaled = min(count*(m.to-m.from), x.MaxEdges+1), rescaled || m.rescaled
	}
	x.reserveEdges(count)
	out.cut(first+count, width)
	words, p := out.words[first*width:], out.p[first:]
	copy(words, x.state.Words)
	p[0], count = one, 1
	for _, i := range x.chosen {
		m := &x.enabled[i]
		// From the last edge so far down, each becomes one for every branch.
		to := count * (m.to - m.from)
		for e := count - 1; e >= 0; e-- {
			for b := m.to - 1; b >= m.from; b-- {
				to--
				p[to] = x.calculator.times(p[e], x.changes.p[b])
				for w := range width {
					words[to*width+w] = words[e*width+w] ^ x.changes.words[b*width+w]
				}
			}
		}
		count *= m.to - m.from
	}
	if count > 1 {
		x.mergeEdges(first)
	}
	if rescaled {
		out.rescaled++
	}
}

// reserveEdges makes space for more edges. One state of many modules can have more of them than any limit.
func (x *expander) reserveEdges(more int) {
	out := &x.out
	if len(out.p)+more <= cap(out.p) && len(out.words)+more*x.width <= cap(out.words) {
		return
	}
	if len(out.p)+more > x.MaxEdges {
		syntax.Abort(errEdges)
	}
	syntax.Must(x.ctx.Err())
	out.words, out.p = reserve(out.words, more*x.width), reserve(out.p, more)
}

// mergeEdges adds up the last edges that lead to one state, at the place of the first of them.
func (x *expander) mergeEdges(first int) {
	out, width := &x.out, x.width
	size := 2 << bits.Len(uint(len(out.p)-first-1))
	x.merged = reserve(x.merged[:0], size)[:size] // a hash table of the edges kept, from 1, at most half full
	clear(x.merged)
	kept := first
	for e := first; e < len(out.p); e++ {
		state := out.state(e, width)
		at := int(hash(state)>>33) & (size - 1)
		for x.merged[at] != 0 && !slices.Equal(state, out.state(int(x.merged[at]-1), width)) {
			at = (at + 1) & (size - 1)
		}
		if earlier := x.merged[at] - 1; earlier >= 0 {
			out.p[earlier] = x.calculator.apply(merge, out.p[earlier], out.p[e])
			continue
		}
		if kept < e {
			copy(out.words[kept*width:], state)
			out.p[kept] = out.p[e]
		}
		kept++
		x.merged[at] = int32(kept)
	}
	out.cut(kept, width)
}
