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
	f := &filler{m: m, compact: version == 3 && m.States() > compactFrom}
	steps := f.numbers(c, d.Levels)
	lower, upper := newSides(m, c)
	lower.supplier = func(i int) *supplier {
		return &supplier{d.Levels[i].Lower.Witnesses, &steps[i].LowerWitnesses, f.compact}
	}
	upper.supplier = func(i int) *supplier {
		return &supplier{d.Levels[i].Upper.Witnesses, &steps[i].UpperWitnesses, f.compact}
	}
	if err := checkSides(ctx, lower, upper); err != nil {
		return nil, fmt.Errorf("checking the solver's own certificate: %w", err)
	}
	c.LowerWitnesses, c.UpperWitnesses = steps[len(c.Steps)].LowerWitnesses, steps[len(c.Steps)].UpperWitnesses
	return c, nil
}

// filler writes a draft's columns in one of the two forms.
type filler struct {
	m       *flat.Model
	compact bool
}

// numbers returns a step for each level. All but the last are the certificate's own.
func (f *filler) numbers(c *Certificate, levels []draft.Level[Witness]) []Step {
	steps := make([]Step, len(levels))
	parallel.Each(2*len(levels), 1, func(i, _ int) {
		if i%2 == 0 {
			f.fill(steps[i/2].lower(), levels[i/2].Lower.Bounds)
		} else {
			f.fill(steps[i/2].upper(), levels[i/2].Upper.Bounds)
		}
	})
	last := len(levels) - 1
	c.Lower, c.Upper, c.LowerList, c.UpperList = steps[last].Lower, steps[last].Upper, steps[last].LowerList, steps[last].UpperList
	if last > 0 {
		c.Steps = steps[:last]
	}
	if !isTotal(f.m) {
		f.fill(c.ranks(), levels[last].Lower.Ranks)
		return steps
	}
	f.total(&c.LowerTotal, &levels[last].Lower)
	f.total(&c.UpperTotal, &levels[last].Upper)
	return steps
}

func (f *filler) total(t *Total, from *draft.Side[Witness]) {
	t.Large = Number(from.Large)
	f.fill(t.second(), from.Second)
	f.fill(t.ranks(), from.Ranks)
	f.fill(t.base(), from.Base)
}

func (f *filler) fill(t table, from draft.Column) {
	switch {
	case from == nil:
	case f.compact:
		*t.list = listOf(f.m.States(), from)
	default:
		*t.byName = map[string]Number{}
		for s, name := range f.m.Names.All() {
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

// supplier gives one side of a level its witnesses.
type supplier struct {
	source  func() func(s int) ([]Witness, error)
	into    *[]Witness
	sparing bool // it is asked only where the witnesses that the checker finds are not enough
}

// complete is backup.check for a level whose witnesses are still to be listed.
func (p *supplier) complete(ctx context.Context, b *backup) error {
	blocks := make([][]Witness, parallel.Blocks(len(b.at.states), b.block()))
	source := p.source
	if source == nil {
		source = func() func(int) ([]Witness, error) { return func(int) ([]Witness, error) { return nil, nil } }
	}
	err := parallel.For(ctx, len(b.at.states), b.block(), func(from, to int) error {
		k, ask, listed := &stateCheck{backup: b}, sync.OnceValue(source), &blocks[from/b.block()]
		for _, s := range b.at.states[from:to] {
			witnesses, err := p.state(ctx, k, int(s), ask)
			if err != nil {
				return err
			}
			*listed = append(*listed, witnesses...)
		}
		return nil
	})
	*p.into = slices.Concat(blocks...)
	return err
}

// state returns the witnesses to list for state s, with which it has passed.
func (p *supplier) state(ctx context.Context, k *stateCheck, s int, ask func() func(int) ([]Witness, error)) ([]Witness, error) {
	if p.sparing {
		if _, err := k.checkState(s, nil); err == nil {
			return nil, ctx.Err()
		}
	}
	if !k.needsStep(s) {
		return nil, k.verdict(s, nil)
	}
	witnesses, err := ask()(s)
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
