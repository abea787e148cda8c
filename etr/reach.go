package etr

import (
	"example.org/rmdp/etr/internal/smt"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// auditReach asks of an upper bound that it is not negative, and of a lower one that no step which only keeps it can do so for ever.
func auditReach(a *auditSide) {
	m, at := a.m, a.level(a.top(), "", "")
	step := a.plainStep(at, at)
	step.over = func(s int) (value, holds smt.Term) {
		if m.End(s) == flat.Target || a.side == flat.Above {
			return smt.One, smt.Truth(m.End(s) == flat.Target)
		}
		return smt.Zero, smt.AtMost(at.bounds[s].term, smt.Zero)
	}
	if a.side == flat.Above {
		a.require(smt.All(len(at.states), func(i int) smt.Term { return smt.AtMost(smt.Zero, at.bounds[at.states[i]].term) }), "no upper bound is negative")
		a.step(step)
		return
	}
	ranks := a.column(a.c.Ranks, a.c.RanksList)
	step.accepts = func(s int, q smt.Term, by mix) smt.Term {
		own := at.bounds[s]
		leaves := func(row *flat.Row, j int) bound {
			t := int(row.To[j])
			stays := smt.And(smt.Equal(at.bounds[t].term, own.term), smt.AtMost(smt.Number(ranks[s]), smt.Number(ranks[t])))
			return either(stays, at.bounds[t].number.Equal(own.number) && ranks[s].AtMost(ranks[t]), known(exact.Number{}), known(exact.One))
		}
		escapes := smt.Each(len(by.rows), func(i int) smt.Term {
			sound, mass := a.expectation(alone(by.rows[i]), escapeOf, leaves)
			return smt.And(sound, smt.Less(smt.Zero, mass))
		})
		q = by.named(q)
		return smt.And(smt.AtMost(own.term, q), smt.Or(append(escapes, smt.Less(own.term, q))...))
	}
	a.step(step)
}
