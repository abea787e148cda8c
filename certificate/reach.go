package certificate

import (
	"context"
	"errors"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

var errStays = errors.New("one step gives just the bound, and may stay for ever among the states with that bound and no lower rank")

// reachAbove proves upper bounds on the probability of reaching a target, which is the
// least v ≥ 0 that is 1 on targets and Tv elsewhere. So any such u ≥ Tu lies above it.
func (d *side) reachAbove(ctx context.Context) error {
	for _, s := range d.top.states {
		if negative(d.top.at(int(s))) {
			return invalid("the upper bound of %s is negative", flat.Where(d.m.Names.At(int(s)), ""))
		}
	}
	b := d.newBackup(0, d.top, d.top)
	b.known = func(s int) (exact.Number, bool) { return exact.One, d.m.End(s) == flat.Target }
	return b.check(ctx)
}

// reachBelow proves lower bounds. There l ≤ Tl is not enough: a state that can wait
// for ever meets it with l = 1. A step that gains nothing must also escape.
func (d *side) reachBelow(ctx context.Context) error {
	ranks, err := d.read(d.c.ranks())
	if err != nil {
		return err
	}
	b := d.newBackup(0, d.top, d.top)
	b.known = func(s int) (exact.Number, bool) {
		return d.m.Start(s), d.m.End(s) == flat.Target || d.top.at(s).Sign() <= 0
	}
	b.takesTie = func(s, t int) bool { return ranks.at(t).Less(ranks.at(s)) }
	b.accepts = func(s int, q exact.Number, moves []move) error {
		if q.Equal(d.top.at(s)) {
			return d.checkEscape(s, ranks, moves)
		}
		return d.keeps(d.top.at(s), q)
	}
	return b.check(ctx)
}

// checkEscape makes sure that one of the moves from s leaves, with some probability, the states that have its bound and no lower rank.
func (d *side) checkEscape(s int, ranks *column, moves []move) error {
	leaves := func(row *flat.Row, j int) exact.Number {
		t := int(row.To[j])
		return indicator(!d.top.at(t).Equal(d.top.at(s)) || ranks.at(t).Less(ranks.at(s)))
	}
	for i := range moves {
		mass, err := d.expectation(moves[i:i+1], escapeOf, leaves)
		if err == nil && mass.Sign() > 0 {
			return nil
		}
	}
	return errStays
}

func indicator(holds bool) exact.Number {
	if holds {
		return exact.One
	}
	return exact.Number{}
}
