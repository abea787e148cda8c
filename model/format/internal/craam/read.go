// Package craam reads and writes the CSV layout of the CRAAM library: one line for each transition.
package craam

import (
	"cmp"
	"context"
	"runtime/debug"
	"slices"
	"sync/atomic"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/flat/naming"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/model/format/internal/reading"
)

// Read reads a model.
func Read(ctx context.Context, r *reading.Job, source *text.Source) (reading.Draft, error) {
	content, err := source.All(ctx, reading.LineLimit)
	if err != nil {
		return reading.Draft{}, err
	}
	s := new(scanner)
	s.layout, err = readHeader(r, content)
	if err != nil {
		return reading.Draft{}, err
	}
	if err := s.scan(ctx); err != nil {
		return reading.Draft{}, err
	}
	s.freeText()
	states, actions, err := s.renumber()
	if err != nil {
		return reading.Draft{}, err
	}
	if states.stray != "" {
		r.Warn("the state %s is not a whole number, so all state ids are read as names", fault.Quote(states.stray))
	}
	marked := slices.ContainsFunc(s.flags, func(flags lineFlags) bool { return flags != 0 })
	if !actions.named && !marked && s.outcome != allOutcomes {
		d, inOrder, err := s.adopt(states, actions, r.ForeignHeader(0))
		if inOrder || err != nil {
			return d, err
		}
	}
	return s.rebuild(ctx, r, states, actions)
}

// freeText lets the text go before the model's rows are allocated, if it is large enough to matter.
func (s *scanner) freeText() {
	large := len(s.Body) > 128<<20
	s.Body = ""
	for _, c := range s.chunks {
		c.text, c.cells = "", nil
	}
	if large {
		debug.FreeOSMemory()
	}
}

func (s *scanner) countRuns() (runs int) {
	for _, c := range s.chunks {
		runs += len(c.runs)
	}
	return runs
}

// renumber replaces the codes of states and actions by their final numbers.
func (s *scanner) renumber() (states, actions numbering, err error) {
	var lastState, lastAction int32
	for _, c := range s.chunks {
		lastState, lastAction = max(lastState, c.largest[roleFrom], c.largest[roleTo]), max(lastAction, c.largest[roleAction])
	}
	usedStates, usedActions := make([]bool, lastState+1), make([]bool, lastAction+1)
	for _, c := range s.chunks {
		for _, r := range c.runs {
			usedStates[r.from], usedActions[r.action] = true, true
		}
		for _, t := range s.edgesOf(c) {
			usedStates[t] = true
		}
	}
	states, err = s.states.number(usedStates)
	actions = numbering{of: []int32{0}, names: []string{""}}
	if err == nil && s.uses(roleAction) {
		actions, err = s.actions.number(usedActions)
	}
	if err != nil {
		return states, actions, err
	}
	parallel.Each(len(s.chunks), 1, func(i, _ int) {
		c := s.chunks[i]
		for j, r := range c.runs {
			c.runs[j].from, c.runs[j].action = states.of[r.from], actions.of[r.action]
		}
		to := s.edgesOf(c)
		for e, t := range to {
			to[e] = states.of[t]
		}
	})
	return states, actions, nil
}

// edgesOf returns the successors that a chunk has stored.
func (s *scanner) edgesOf(c *chunk) []int32 {
	if len(c.runs) == 0 {
		return nil
	}
	return s.To[c.runs[0].first:c.edge]
}

func compareRuns(a, b run) int {
	return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.action, b.action))
}

// adopt makes the edges of the scan the builder's own. It can if the lines are
// sorted by state and action, without gaps, repeats or rows of zeros, and every state has some.
func (s *scanner) adopt(states, actions numbering, header flat.Header) (_ reading.Draft, inOrder bool, err error) {
	b := flat.NewBuilder()
	b.Edges = flat.Edges{To: s.To, Weight: s.Weight}
	if err := b.Reserve(flat.Size{States: int64(len(states.names)), Rows: int64(s.countRuns()), Edges: int64(len(s.To))}); err != nil {
		return reading.Draft{}, false, err
	}
	row := paidRun{run: run{from: -1}} // which may go on in the next run
	closeRow := func() {
		b.Use(s.set(row.radius))
		b.Row(int(row.end), b.Actions.Code(actions.names[row.action]), row.reward)
	}
	for _, c := range s.chunks {
		for i, r := range c.runs {
			order := compareRuns(row.run, r)
			if order > 0 || r.first != row.end || r.from > row.from+1 || order == 0 && !c.radii.OrZero(i).Equal(row.radius) {
				return reading.Draft{}, false, nil
			}
			if order == 0 {
				row.end = r.end
				err = cmp.Or(err, s.rebase(c, i, row.reward))
				continue
			}
			if row.from >= 0 {
				closeRow()
			}
			if r.from != row.from {
				b.State("")
			}
			row = paidRun{r, c.rewards.At(i), c.radii.OrZero(i)}
		}
	}
	closeRow()
	b.Upper, b.Bonus = s.Upper, s.Bonus
	if s.Scale.Any(func(w exact.Number) bool { return !w.IsZero() }) {
		b.Scale = s.Scale
	}
	b.Resize(int(row.end))
	b.Name(naming.Of(states.names))
	m := b.Model(header)
	d := reading.Draft{Model: m, LineOf: func(row int) int { return s.lineOf(m.FirstEdge[row]) }}
	return d, b.States() == len(states.names) && !s.needsMending(m), cmp.Or(err, b.Err())
}

// rebase changes the shared reward of a run that goes on with a row from the
// chunk before, and makes up for it on the run's edges.
func (s *scanner) rebase(c *chunk, i int, shared exact.Number) error {
	if c.rewards.At(i).Equal(shared) {
		return nil
	}
	if err := s.needBonus(); err != nil {
		return err
	}
	for e := int(c.runs[i].first); e < int(c.runs[i].end); e++ {
		s.Bonus.Set(e, s.Bonus.At(e).Add(c.rewards.At(i)).Sub(shared))
	}
	c.rewards.Set(i, shared)
	return nil
}

// needsMending reports whether a row repeats a successor, or has no probability at all.
func (s *scanner) needsMending(m *flat.Model) bool {
	var found atomic.Bool
	parallel.Each(m.Rows(), 1<<14, func(from, to int) {
		for r := from; r < to; r++ {
			e, end := m.EdgesOf(r)
			repeats := flat.Repeats(m.To[e:end])
			for e < end && s.most().At(e).Sign() <= 0 {
				e++
			}
			if repeats || e == end {
				found.Store(true)
			}
		}
	})
	return found.Load()
}

// lineOf returns the line of the run that starts at an edge.
func (s *scanner) lineOf(edge int32) int {
	for _, c := range s.chunks {
		if i, found := slices.BinarySearchFunc(c.runs, edge, func(r run, e int32) int { return cmp.Compare(r.first, e) }); found {
			return int(c.runs[i].line)
		}
	}
	return 0
}
