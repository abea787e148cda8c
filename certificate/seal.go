package certificate

import (
	"context"
	"fmt"
	"math/bits"
	"slices"
	"sync"

	"example.org/rmdp/internal/draft"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/model"
)

// compactFrom is the number of states past which version 3 is written in the compact form.
const compactFrom = 10_000

// Seal is how rmdp's solver, which alone can make its argument, turns its bounds into a
// certificate. It chooses the version and the form, and checks all that it returns.
func Seal(ctx context.Context, d *draft.Certificate[Witness]) (*Certificate, error) {
	m, version := d.M, versionFor(d.M)
	digest, err := m.Digest(ctx)
	if err != nil {
		return nil, err
	}
	c := &Certificate{Format: formats[version-1], Model: digest, Flags: model.Flags(m.Flags), Answer: d.Answer}
	if d.Answer != "" {
		c.State, c.Threshold = new(m.Names.At(m.Initial)), new(Number(*m.Threshold))
		if m.Relation != flat.AtLeast {
			c.Relation = m.Relation.String()
		}
	}
	f := &sealer{Certificate: d, compact: version == 3 && m.States() > compactFrom, steps: make([]Step, len(d.Levels))}
	f.numbers(c)
	lower, upper := newSides(m, c)
	lower.complete, upper.complete = f.complete, f.complete
	if err := checkSides(ctx, lower, upper); err != nil {
		return nil, fmt.Errorf("checking the solver's own certificate: %w", err)
	}
	top := &f.steps[len(c.Steps)]
	c.LowerWitnesses, c.UpperWitnesses = top.LowerWitnesses, top.UpperWitnesses
	return c, nil
}

// sealer writes a draft in one of the two forms.
type sealer struct {
	*draft.Certificate[Witness]
	compact bool   // it has lists, and witnesses only where those that the checker finds are not enough
	steps   []Step // by level; all but the last are the certificate's own
}

func (f *sealer) half(level int, side flat.Side) *draft.Side[Witness] {
	if side == flat.Below {
		return &f.Levels[level].Lower
	}
	return &f.Levels[level].Upper
}

// numbers gives a certificate all but its witnesses.
func (f *sealer) numbers(c *Certificate) {
	parallel.Each(2*len(f.steps), 1, func(i, _ int) {
		level, side := i/2, flat.Side(i%2 == 1)
		f.fill(f.steps[level].bounds(side), f.half(level, side).Bounds)
	})
	last := len(f.steps) - 1
	top := &f.steps[last]
	c.Lower, c.Upper, c.LowerList, c.UpperList = top.Lower, top.Upper, top.LowerList, top.UpperList
	if last > 0 {
		c.Steps = f.steps[:last]
	}
	if isTotal(f.M) {
		f.total(&c.LowerTotal, &f.Levels[last].Lower)
		f.total(&c.UpperTotal, &f.Levels[last].Upper)
	} else {
		f.fill(c.ranks(), f.Levels[last].Lower.Ranks)
	}
}

func (f *sealer) total(t *Total, from *draft.Side[Witness]) {
	t.Large = Number(from.Large)
	f.fill(t.second(), from.Second)
	f.fill(t.ranks(), from.Ranks)
	f.fill(t.base(), from.Base)
}

func (f *sealer) fill(t table, from draft.Column) {
	switch {
	case from == nil:
	case f.compact:
		*t.list = listOf(f.M.States(), from)
	default:
		*t.byName = map[string]Number{}
		for s, name := range f.M.Names.All() {
			if x, stated := from(s); stated {
				(*t.byName)[name] = Number(x)
			}
		}
	}
}

// listOf holds a number again only if it has dropped out of a table of recent ones.
// A table of all would miss the processor's cache at each state, where most numbers differ.
func listOf(states int, from draft.Column) List {
	l := List{states: make([]int32, 0, states), places: make([]int32, 0, states)}
	recent := make([]int32, min(1<<bits.Len(uint(states)), 1<<17)) // places, by hash
	for s := range states {
		x, stated := from(s)
		if !stated {
			continue
		}
		place := &recent[int(x.Hash())&(len(recent)-1)]
		if len(l.numbers) == 0 || !x.Identical(exact.Number(l.numbers[*place])) {
			*place, l.numbers = int32(len(l.numbers)), append(l.numbers, Number(x))
		}
		l.add(s, int(*place))
	}
	if len(l.states) < states/2 { // as at most levels of a horizon
		l.states, l.places = slices.Clone(l.states), slices.Clone(l.places)
	}
	return l
}

// complete is backup.check for a level whose witnesses are still to be listed.
func (f *sealer) complete(ctx context.Context, b *backup) error {
	blocks := make([][]Witness, parallel.Blocks(len(b.at.states), b.block()))
	err := parallel.For(ctx, len(b.at.states), b.block(), func(from, to int) error {
		k, source := &stateCheck{backup: b}, sync.OnceValue(f.half(b.level, b.own).Witnesses)
		listed := &blocks[from/b.block()]
		for _, s := range b.at.states[from:to] {
			witnesses, err := f.state(ctx, k, int(s), source)
			if err != nil {
				return err
			}
			*listed = append(*listed, witnesses...)
		}
		return nil
	})
	*f.steps[b.level].witnesses(b.own) = slices.Concat(blocks...)
	return err
}

// state returns the witnesses to list for state s, with which it has passed.
func (f *sealer) state(ctx context.Context, k *stateCheck, s int, source func() func(s int) ([]Witness, error)) ([]Witness, error) {
	if f.compact {
		if _, err := k.checkState(s, nil); err == nil {
			return nil, ctx.Err()
		}
	}
	if _, known := k.known(s); known || f.half(k.level, k.own).Witnesses == nil {
		return nil, k.verdict(s, nil)
	}
	witnesses, err := source()(s)
	if err != nil {
		return nil, err
	}
	for i := range witnesses {
		if k.c.Format != Format { // only checkers of the first version need to be told θ and μ
			witnesses[i].Theta, witnesses[i].Mu = Number{}, Number{}
		}
	}
	claims, err := k.place(ctx, witnesses)
	if err != nil {
		return nil, err
	}
	first, end := k.m.RowsOf(s)
	if len(claims) > 0 && (claims[0].r < first || claims[len(claims)-1].r >= end) {
		return nil, invalid("%s was given the witness of another", flat.Where(k.m.Names.At(s), ""))
	}
	return witnesses, k.verdict(s, claims)
}
