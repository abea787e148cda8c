package certificate

import (
	"context"
	"errors"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

var errStays = errors.New("one step gives just the bound, and may stay for ever among the states with that bound and no lower rank")

// reach proves bounds on the probability of reaching a target, which is the least
// v ≥ 0 that is 1 on targets and Tv elsewhere. So any such u ≥ Tu lies above it.
//
// From below l ≤ Tl is not enough: a state that can wait for ever meets it with
// l = 1. Where a step gains nothing, it must also leave, with some probability,
// the states that have the same bound and no lower rank.
func (d *side) reach(ctx context.Context) error {
	at, b := d.top, d.newBackup(0, d.top, d.top)
	if d.own == flat.Above {
		for _, s := range at.states {
			if negative(at.at(int(s))) {
				return invalid("the upper bound of %s is negative", flat.Where(d.m.Names.At(int(s)), ""))
			}
		}
		b.known = func(s int) (exact.Number, bool) { return exact.One, d.m.End(s) == flat.Target }
		return b.check(ctx)
	}
	ranks, err := d.read(d.c.ranks())
	if err != nil {
		return err
	}
	b.known = func(s int) (exact.Number, bool) {
		return d.m.Start(s), d.m.End(s) == flat.Target || at.at(s).Sign() <= 0
	}
	b.takesTie = func(s, t int) bool { return ranks.at(t).Less(ranks.at(s)) }
	b.accepts = func(s int, q exact.Number, moves []move) error {
		switch d.margin(at.at(s), q) {
		case 1:
			return nil
		case -1:
			return d.keeps(at.at(s), q)
		}
		leaves := func(row *flat.Row, j int) exact.Number {
			t := int(row.To[j])
			return indicator(!at.at(t).Equal(q) || ranks.at(t).Less(ranks.at(s)))
		}
		for i := range moves {
			mass, err := d.expectation(moves[i:i+1], escapeOf, leaves)
			if err == nil && mass.Sign() > 0 {
				return nil
			}
		}
		return errStays
	}
	return b.check(ctx)
}

func indicator(holds bool) exact.Number {
	if holds {
		return exact.One
	}
	return exact.Number{}
}
