package certificate

import (
	"context"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// reach proves bounds on the probability of reaching a target, which is the least
// v ≥ 0 that is 1 on targets and Tv elsewhere. So any such u ≥ Tu lies above it.
//
// From below l ≤ Tl is not enough: a state that can wait for ever meets it with
// l = 1. Where a step gains nothing, it must also leave, with some probability,
// the states that have the same bound and no lower rank.
func (d *side) reach(ctx context.Context) error {
	stated, witnesses := d.of(d.c.top())
	at := d.newBounds()
	if err := d.load(at, stated); err != nil {
		return err
	}
	b := &backup{side: d, at: at, from: at}
	if d.own == flat.Above {
		for _, s := range at.states {
			if negative(at.value[s]) {
				return invalid("the upper bound of %s is negative", flat.Where(d.m.Names.At(s), ""))
			}
		}
		b.known = func(s int) (exact.Number, bool) { return exact.One, d.isTarget(s) }
		return b.check(ctx, witnesses)
	}
	ranks := make([]exact.Number, d.m.States())
	for name, rank := range d.c.Ranks {
		s, known := d.index[name]
		if !known {
			return d.strays("ranks", d.c.Ranks)
		}
		ranks[s] = exact.Number(rank)
	}
	b.known = func(s int) (exact.Number, bool) { return d.start(s), d.isTarget(s) || at.value[s].Sign() <= 0 }
	b.escapes = func(s int, row *flat.Row, w *Witness) bool {
		trap := make([]exact.Number, len(row.To))
		for j, t := range row.To {
			if at.value[t].Equal(at.value[s]) && ranks[s].AtMost(ranks[t]) {
				trap[j] = exact.One
			}
		}
		return escapes(b.gainSide(), row, trap, w)
	}
	return b.check(ctx, witnesses)
}

// escapes reports whether a row leaves the successors that are marked with 1. If
// the witness exhibits a distribution, that one must. Otherwise every one in the set must.
func escapes(side flat.Side, row *flat.Row, trap []exact.Number, w *Witness) bool {
	second := Witness{Rule: w.Rule, X: w.X, Index: w.Index}
	if w.Escape != nil {
		second.N, second.T = w.Escape.N, w.Escape.T
	}
	if len(second.T) == 0 {
		second.T = make([]Number, len(trap))
	}
	stays, err := boundGain(side, row, trap, &second)
	return err == nil && stays.Less(exact.One)
}
