package estimate

import (
	"cmp"
	"context"
	"slices"

	"example.org/rmdp/estimate/internal/tally"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/flat/naming"
)

// builder gives the rows of a process their sets.
type builder struct {
	*process
	set          Set
	seenOnly     bool
	deadEndsStop bool // a state that was never left absorbs with 0

	level  *level
	model  *flat.Builder
	survey survey
	edges  []flat.Edge
	counts []int64
}

func (p *process) builder(set Set, seenOnly bool) *builder {
	size := p.size
	if seenOnly {
		size = p.names.Len()
	}
	if p.levels[size] == nil {
		p.levels[size] = newLevel(p.alpha, size, max(1, len(p.actions)))
	}
	return &builder{process: p, set: set, seenOnly: seenOnly || set == None, level: p.levels[size]}
}

func (b *builder) build(ctx context.Context) (*flat.Model, error) {
	b.model = flat.NewBuilder()
	defer func() { b.model = nil }()
	addState := b.addSeen
	if b.structure != nil {
		addState = b.addPossible
	}
	rest := b.transitions
	for s := range b.names.Len() {
		if err := cmp.Or(ctx.Err(), b.model.Err()); err != nil {
			return nil, err
		}
		var own []tally.Transition
		own, rest = leading(rest, func(t *tally.Transition) bool { return int(t.From) == s })
		b.model.State("")
		if b.ended[s] {
			b.model.Add(flat.Loop(s, exact.Number{}))
		} else if err := addState(s, own); err != nil {
			return nil, err
		}
	}
	names := b.names
	if b.survey.leaks {
		names = naming.Of(append(slices.Clip(names.List()), b.unseen))
		b.model.State("")
		b.model.Add(flat.Loop(b.names.Len(), b.worst))
	}
	if err := b.model.Err(); err != nil {
		return nil, err
	}
	m := b.model.Model(b.header)
	m.Names, m.Labels = names, b.labels
	if given := b.structure; given != nil {
		m.Chain, m.Copies = given.Chain, given.Copies
		m.SetFinal(given.Final)
		if given.Ends != nil {
			m.SetEnds(slices.Clone(given.Ends))
		}
	}
	_, err := m.Seal(ctx, exact.Number{}, func(int) int { return 0 })
	return m, err
}

// leading cuts transitions after those at the start that belong.
func leading(all []tally.Transition, belongs func(*tally.Transition) bool) (head, tail []tally.Transition) {
	n := 0
	for n < len(all) && belongs(&all[n]) {
		n++
	}
	return all[:n], all[n:]
}

// addSeen adds the rows of a state as the log shows them.
func (b *builder) addSeen(s int, own []tally.Transition) error {
	unseen := flat.Edge{To: b.names.Len(), Payoff: b.worst}
	if len(own) == 0 {
		b.addDeadEnd(s)
	}
	for len(own) > 0 {
		var row []tally.Transition
		row, own = leading(own, func(t *tally.Transition) bool { return t.Action == own[0].Action })
		b.edges, b.counts = b.edges[:0], b.counts[:0]
		for i := range row {
			b.edges = append(b.edges, flat.Edge{To: int(row[i].To), Payoff: row[i].Mean()})
			b.counts = append(b.counts, row[i].Count)
			b.survey.addPayoffs(&row[i])
		}
		if len(row) < b.size && !b.seenOnly {
			b.edges, b.counts = append(b.edges, unseen), append(b.counts, 0)
			b.survey.leaks = true
		}
		if err := b.addRow(s, flat.Choice{Action: b.actions[row[0].Action], Edges: b.edges}); err != nil {
			return fault.At(row[0].Line, err)
		}
	}
	return nil
}

// addDeadEnd adds a state that was never left. It goes on to the unseen one, which is then the only name for the unknown.
func (b *builder) addDeadEnd(s int) {
	c := flat.Loop(s, b.worst)
	switch {
	case b.deadEndsStop:
		c = flat.Loop(s, exact.Number{})
	case !b.seenOnly:
		c.Edges[0].To, b.survey.leaks = b.names.Len(), true
	}
	b.model.Add(c)
	b.survey.list(Row{State: b.names.At(s)})
	b.survey.deadEnds = append(b.survey.deadEnds, b.names.At(s))
}

// addPossible adds the rows that the structure gives a state.
func (b *builder) addPossible(s int, own []tally.Transition) error {
	for r, end := b.structure.RowsOf(s); r < end; r++ {
		c, err := possible(b.structure, s, r)
		if err != nil {
			return err
		}
		var row []tally.Transition
		row, own = leading(own, func(t *tally.Transition) bool { return int(t.Action) == r })
		onlySeen := b.seenOnly && b.set != None && len(row) > 0
		b.edges, b.counts = b.edges[:0], b.counts[:0]
		for _, edge := range c.Edges {
			count := int64(0)
			if len(row) > 0 && int(row[0].To) == edge.To {
				count, row = row[0].Count, row[1:]
			}
			if count > 0 || !onlySeen {
				b.edges, b.counts = append(b.edges, edge), append(b.counts, count)
			}
		}
		c.Edges = b.edges
		if err := b.addRow(s, c); err != nil {
			return err
		}
	}
	return nil
}

// addRow gives a choice the set that its counts allow, and adds it.
func (b *builder) addRow(s int, c flat.Choice) error {
	row, seen := Row{State: b.names.At(s), Action: c.Action}, 0
	for _, count := range b.counts {
		row.Tries += count
		if row.Tries > tally.MaxTries {
			return fault.About(row.String(), tally.ErrTooManyTries)
		}
		seen += int(min(count, 1))
	}
	measure := b.setBall
	if b.set == Intervals || b.set == None && row.Tries == 0 && len(c.Edges) > 1 {
		measure = b.setIntervals
	}
	open := measure(&c, row.Tries, seen)
	b.model.Add(c)
	if b.structure == nil || len(c.Edges) > 1 {
		b.survey.addRow(row, open, s == b.header.Initial, seen == b.size)
	}
	return nil
}

// setIntervals returns, as setBall does, about the most probability that nature can move.
func (b *builder) setIntervals(c *flat.Choice, n int64, seen int) (open float64) {
	c.Set = flat.Set{Norm: flat.Intervals}
	lows, highs := 0.0, 0.0
	for j := range c.Edges {
		edge := &c.Edges[j]
		switch {
		case n == 0:
			edge.Upper = exact.One
		case edge.To == b.names.Len():
			edge.Upper = b.level.unseen(n, seen)
		default:
			edge.P, edge.Upper = b.level.interval(b.counts[j], n)
		}
		lows, highs = lows+edge.P.Float64(), highs+edge.Upper.Float64()
	}
	return min(1-lows, highs-1)
}

func (b *builder) setBall(c *flat.Choice, n int64, seen int) (open float64) {
	for j := range c.Edges {
		if n == 0 {
			c.Edges[j].P = exact.Frac(1, len(c.Edges))
		} else {
			c.Edges[j].P = tally.Whole(b.counts[j]).Quo(tally.Whole(n)).Reduce()
		}
	}
	c.Set = flat.Set{Norm: 1}
	switch {
	case b.set == None:
	case n == 0:
		c.Set.Radius = exact.Int(2)
	default:
		c.Set.Radius = b.level.radius(n, seen, len(c.Edges))
	}
	if len(c.Edges) == 1 {
		return 0
	}
	return c.Set.Radius.Float64() / 2
}
