package etr

import (
	"example.org/rmdp/etr/internal/smt"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model"
)

// NeedsNegation reports whether a model's threshold can be asked only in a [Negated] form.
//
// So it is with reachability at discount 1, where the value is the least of many fixed
// points: a solution shows that the value is small, and none shows that it is large.
func NeedsNegation(m *model.Model) bool {
	core := flat.Of(m)
	return core != nil && core.Goal() == flat.Reach && !core.Relation.Holds(-1)
}

// leastFixedPoint plans reachability at discount 1, whose system has every fixed point from 0 up as a solution.
func leastFixedPoint(b *bellman) error {
	const why = "with a target at discount 1 the value is the least of many fixed points, so Z3 can only be asked for one below a threshold"
	switch {
	case b.m.Threshold == nil:
		return fault.New(why, "give --threshold, and to print the formula --negate too; rmdp solve --exact gives the values")
	case b.m.Relation.Holds(-1) && b.negated:
		return fault.New(why, "leave out --negate: sat then means yes")
	case b.m.Relation.Holds(1) && !b.negated:
		return fault.New(why, "add --negate: sat then means no")
	}
	b.least = true
	return fixedPoint(b)
}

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
