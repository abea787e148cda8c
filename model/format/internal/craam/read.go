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
	// The text goes before the model's rows are allocated, if it is large enough to matter.
	large := len(s.Body) > 128<<20
	s.Body = ""
	if large {
		debug.FreeOSMemory()
	}
	if err := s.renumber(); err != nil {
		return reading.Draft{}, err
	}
	if words := s.states.words; len(words) > 0 && 2*len(words) < len(s.states.names) {
		r.Warn("the state %s is not a whole number, so all state ids are read as names", fault.Quote(words[0]))
	}
	marked := slices.ContainsFunc(s.flags, func(flags lineFlags) bool { return flags.done || flags.barred })
	if len(s.actions.words) == 0 && !marked && s.outcome != allOutcomes {
		d, inOrder, err := s.adopt(r.ForeignHeader(0))
		if inOrder || err != nil {
			return d, err
		}
	}
	return s.rebuild(ctx, r)
}

// renumber replaces the codes of states and actions by their final numbers.
func (s *scanner) renumber() error {
	for _, c := range s.chunks {
		for _, r := range c.runs {
			s.states.use(r.from)
			s.actions.use(r.action)
		}
		for _, t := range s.To[c.first:c.edge] {
			s.states.use(t)
		}
	}
	if err := cmp.Or(s.states.number(), s.actions.number()); err != nil {
		return err
	}
	if !s.uses(roleAction) {
		s.actions = &idSpace{of: []int32{0}, names: []string{""}}
	}
	parallel.Each(len(s.chunks), 1, func(i, _ int) {
		c := s.chunks[i]
		for j, r := range c.runs {
			c.runs[j].from, c.runs[j].action = s.states.of[r.from], s.actions.of[r.action]
		}
		for e := c.first; e < c.edge; e++ {
			s.To[e] = s.states.of[s.To[e]]
		}
	})
	return nil
}

func compareRuns(a, b run) int {
	return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.action, b.action))
}

// adopt makes the edges of the scan the builder's own. It can if the lines are
// sorted by state and action, without gaps, repeats or rows of zeros, and every state has some.
func (s *scanner) adopt(header flat.Header) (_ reading.Draft, inOrder bool, err error) {
	b, lines := flat.NewBuilder(), make([]int32, 0, s.runs)
	b.Edges = flat.Edges{To: s.To, Weight: s.Weight}
	if err := b.Reserve(flat.Size{States: int64(len(s.states.names)), Rows: int64(s.runs), Edges: int64(len(s.To))}); err != nil {
		return reading.Draft{}, false, err
	}
	row := paidRun{run: run{from: -1}} // which may go on in the next run
	closeRow := func() {
		b.Use(s.set(row.radius))
		b.Row(int(row.end), b.Actions.Code(s.actions.names[row.action]), row.reward)
		lines = append(lines, row.line)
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
	b.Name(naming.Of(s.states.names))
	m := b.Model(header)
	d := reading.Draft{Model: m, LineOf: func(row int) int { return int(lines[row]) }}
	return d, b.States() == len(s.states.names) && !s.needsMending(m), cmp.Or(err, b.Err())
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
			for e < end && s.most.At(e).Sign() <= 0 {
				e++
			}
			if repeats || e == end {
				found.Store(true)
			}
		}
	})
	return found.Load()
}
