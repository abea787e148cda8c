package estimate

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"unsafe"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/memory"
	"example.org/rmdp/model"
)

// builder gives the rows of a layout their sets.
type builder struct {
	*estimation
	*layout
	level  *level
	model  *flat.Builder
	survey survey
	edges  []flat.Edge
	counts []int64

	leaks bool // some row leads to the unseen state
}

func (e *estimation) build(ctx context.Context, l *layout) (_ *Result, err error) {
	e.transitions, e.places = nil, index{} // their memory is wanted for the model
	if err := memory.Need(int64(len(l.sorted))*int64(unsafe.Sizeof(transition{})), "sorting the log's transitions"); err != nil {
		return nil, err
	}
	if l.sorted, err = merged(sorted(l.sorted, len(l.names))); err != nil {
		return nil, err
	}
	if e.Discount != nil {
		l.header.Discount = exact.FromRat(e.Discount)
	}
	b := &builder{estimation: e, layout: l, level: newLevel(e.alpha, l.size, max(1, len(l.actionNames))), model: flat.NewBuilder()}
	addState := b.addSeen
	if e.structure != nil {
		addState = b.addPossible
	}
	rest, size := l.sorted, b.modelSize()
	for s, name := range l.names {
		if s%1024 == 0 {
			if err := cmp.Or(ctx.Err(), b.model.Reserve(size)); err != nil {
				return nil, err
			}
		}
		var own []transition
		own, rest = leading(rest, func(t *transition) bool { return int(t.from) == s })
		if b.model.State(name); l.ended[s] {
			b.model.Add(flat.Loop(s, exact.Number{}))
		} else if err := addState(s, own); err != nil {
			return nil, err
		}
	}
	if b.leaks {
		b.model.State(l.unseen)
		b.model.Add(flat.Loop(len(l.names), l.worst))
	}
	result := b.report()
	m := b.model.Model(l.header)
	if e.structure != nil && e.structure.Ends != nil {
		m.SetEnds(slices.Clone(e.structure.Ends))
	}
	if _, err := m.Seal(ctx, exact.Number{}, func(int) int { return 0 }); err != nil {
		return nil, err
	}
	result.Model = flat.Wrap[model.Model](m)
	return result, nil
}

// modelSize returns about the size of the model, and no less.
func (b *builder) modelSize() flat.Size {
	if m := b.structure; m != nil {
		return flat.Size{States: int64(m.States()), Rows: int64(m.Rows()), Edges: int64(len(m.To))}
	}
	states, rows := int64(len(b.names)+1), int64(0)
	for i := range b.sorted {
		if t := &b.sorted[i]; i == 0 || t.from != b.sorted[i-1].from || t.action != b.sorted[i-1].action {
			rows++
		}
	}
	return flat.Size{States: states, Rows: rows + states, Edges: int64(len(b.sorted)) + rows + states}
}

// leading cuts transitions after those at the start that belong.
func leading(all []transition, belongs func(*transition) bool) (head, tail []transition) {
	n := 0
	for n < len(all) && belongs(&all[n]) {
		n++
	}
	return all[:n], all[n:]
}

// addSeen adds the rows of a state as the log shows them.
func (b *builder) addSeen(s int, own []transition) error {
	unseen := flat.Edge{To: len(b.names), Payoff: b.worst}
	if len(own) == 0 {
		// A state that was never left goes on to the unseen one, which is then the only name for the unknown.
		c := flat.Loop(s, b.worst)
		if !b.SeenOnly {
			c.Edges[0].To, b.leaks = unseen.To, true
		}
		b.model.Add(c)
		b.survey.addDeadEnd(b.names[s])
	}
	for len(own) > 0 {
		var row []transition
		row, own = leading(own, func(t *transition) bool { return t.action == own[0].action })
		b.edges, b.counts = b.edges[:0], b.counts[:0]
		for i := range row {
			b.edges, b.counts = append(b.edges, flat.Edge{To: int(row[i].to), Payoff: row[i].mean()}), append(b.counts, row[i].count)
			b.survey.addPayoffs(&row[i])
		}
		if len(row) < b.size && !b.SeenOnly {
			b.edges, b.counts, b.leaks = append(b.edges, unseen), append(b.counts, 0), true
		}
		if err := b.addRow(s, flat.Choice{Action: b.actionNames[row[0].action], Edges: b.edges}); err != nil {
			return fault.At(row[0].line, err)
		}
	}
	return nil
}

// addPossible adds the rows that the structure gives a state.
func (b *builder) addPossible(s int, own []transition) error {
	for r, end := b.structure.RowsOf(s); r < end; r++ {
		c, err := possible(b.structure, s, r)
		if err != nil {
			return err
		}
		b.counts = b.counts[:0]
		for _, edge := range c.Edges {
			count := int64(0)
			if len(own) > 0 && int(own[0].action) == r && int(own[0].to) == edge.To {
				count, own = own[0].count, own[1:]
			}
			b.counts = append(b.counts, count)
		}
		if err := b.addRow(s, c); err != nil {
			return err
		}
	}
	return nil
}

// addRow gives a choice the set that its counts allow, and adds it.
func (b *builder) addRow(s int, c flat.Choice) error {
	n, seen := int64(0), 0
	for _, count := range b.counts {
		if n += count; n > maxTries {
			return fault.About(flat.Where(b.names[s], c.Action), errTooManyTries)
		}
		seen += int(min(count, 1))
	}
	measure := b.setIntervals
	if b.Set == L1 {
		measure = b.setBall
	}
	row, width := Row{b.names[s], c.Action, n}, measure(&c, n, seen)
	if b.model.Add(c); b.structure == nil || len(c.Edges) > 1 {
		b.survey.addRow(row, width, s == b.header.Initial)
	}
	if v := &b.survey; seen == b.size && (v.closed.Tries == 0 || n < v.closed.Tries) {
		v.closed = row
	}
	return nil
}

// width is how wide a set is, for advice.
type width struct {
	mass float64 // the most mass that nature can move
	leak float64 // the most that it can move to the unseen state
}

func (b *builder) setIntervals(c *flat.Choice, n int64, seen int) (w width) {
	c.Set = flat.Set{Norm: flat.Intervals}
	lows, highs := 0.0, 0.0
	for j := range c.Edges {
		switch edge := &c.Edges[j]; {
		case n == 0:
			edge.Upper = exact.One
		case edge.To == len(b.names):
			edge.Upper = b.level.unseen(n, seen)
			w.leak = edge.Upper.Float64()
		default:
			edge.P, edge.Upper = b.level.interval(b.counts[j], n)
		}
		lows, highs = lows+c.Edges[j].P.Float64(), highs+c.Edges[j].Upper.Float64()
	}
	w.mass = min(1-lows, highs-1)
	return w
}

func (b *builder) setBall(c *flat.Choice, n int64, seen int) (w width) {
	c.Set = flat.Set{Norm: 1, Radius: exact.Int(2)}
	for j := range c.Edges {
		if c.Edges[j].P = exact.Frac(1, len(c.Edges)); n > 0 {
			c.Edges[j].P = whole(b.counts[j]).Quo(whole(n)).Reduce()
		}
	}
	if n > 0 {
		c.Set.Radius = b.level.radius(n, seen, len(c.Edges))
	}
	if len(c.Edges) > 1 {
		w.mass = c.Set.Radius.Float64() / 2
	}
	if c.Edges[len(c.Edges)-1].To == len(b.names) {
		w.leak = w.mass
	}
	return w
}

// counted writes a number with its noun.
func counted[N int | int64 | exact.Number](n N, noun string) string {
	if fmt.Sprint(n) == "1" {
		return "1 " + noun
	}
	return fmt.Sprintf("%v %ss", n, noun)
}
