package etr

import (
	"slices"

	"example.org/rmdp/certificate"
	"example.org/rmdp/etr/internal/smt"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
)

// refuseTotal is the fault of asking Z3 to find an expected total payoff.
func refuseTotal(*bellman) error {
	return fault.New("an expected total payoff at discount 1 may be infinite, and its Bellman equations may have many solutions or none, so Z3 cannot be given them alone",
		"rmdp decide --z3 finds a proof and has Z3 check it; or give --horizon, or a --discount below 1")
}

// totalAudit is one side of the bounds on a total payoff.
type totalAudit struct {
	*auditSide
	sign          exact.Number // 1 on the lower side and −1 on the upper
	at            *level       // the finite bounds, and the bases of the infinite ones
	infinite      map[int]bool
	second, ranks column
	large         bound // with the side's sign
}

// auditTotal states the conditions of docs/certificates.md, "Total".
func auditTotal(a *auditSide) {
	more, p := &a.c.LowerTotal, &totalAudit{auditSide: a, sign: exact.One, infinite: map[int]bool{}}
	if a.side == flat.Above {
		more, p.sign = &a.c.UpperTotal, exact.Int(-1)
	}
	p.second, p.ranks = a.column(more.Second, more.SecondList), a.column(more.Ranks, more.RanksList)
	p.large = bound{smt.Signed(p.sign, larger(smt.One, literal(more.Large))), p.sign.Mul(exact.Max(exact.One, exact.Number(more.Large)))}
	stated, witnesses := a.of(a.top())
	base := a.column(more.Base, more.BaseList)
	for s, x := range stated {
		switch certificate.Number(x).Inf() {
		case p.sign.Sign():
			stated[s], p.infinite[s] = base[s], true
		case -p.sign.Sign():
			delete(stated, s)
		}
	}
	p.at = a.define(stated, witnesses, "", "")
	a.require(smt.Truth(p.ranksAreNatural()), "the ranks are whole numbers from 0 to 10^9")
	arrived := slices.DeleteFunc(slices.Clone(p.at.states), func(s int) bool { return a.m.End(s) != flat.Arrived })
	a.require(smt.All(len(arrived), func(i int) smt.Term {
		return smt.And(smt.Truth(!p.infinite[arrived[i]]), respects(a.side, p.other(arrived[i]).term, smt.Zero))
	}), "the states of until have finite bounds, and second bounds that respect 0")
	a.step(auditStep{
		at: p.at, accepts: p.accepts,
		ahead: func(s, t int) (bound, bool) { return p.counts(s, t, p.at.bounds[t]), true },
		over:  func(s int) (value, holds smt.Term) { return smt.Zero, smt.Truth(a.m.End(s) == flat.Arrived) },
	})
}

func (p *totalAudit) ranksAreNatural() bool {
	for _, x := range p.ranks {
		rank, whole := x.Int64()
		if !whole || rank < 0 || rank > 1e9 {
			return false
		}
	}
	return true
}

func (p *totalAudit) bounded(s int) bool {
	_, bounded := p.at.bounds[s]
	return bounded
}

// other returns the second bound of a state that has a first.
func (p *totalAudit) other(s int) bound {
	if x, stated := p.second[s]; stated {
		return known(x)
	}
	return p.at.bounds[s]
}

// ifLower is x if state t has a lower rank than s, and else y.
func (p *totalAudit) ifLower(t, s int, x, y bound) bound {
	return either(smt.Less(smt.Number(p.ranks[t]), smt.Number(p.ranks[s])), p.ranks[t].Less(p.ranks[s]), x, y)
}

// counts returns what successor t, whose own number is given, stands for in a step from state s.
func (p *totalAudit) counts(s, t int, own bound) bound {
	switch {
	case !p.bounded(t):
		return known(exact.Number{})
	case !p.infinite[t]:
		return own
	case !p.infinite[s]:
		return p.large
	}
	return p.ifLower(t, s, p.large, own)
}

// beyond says that x lies strictly past a bound, on the side where the value is claimed to be.
func (p *totalAudit) beyond(bound, x smt.Term) smt.Term { return smt.Not(respects(p.side, x, bound)) }

func (p *totalAudit) accepts(s int, q smt.Term, by mix) smt.Term {
	own := p.at.bounds[s].term
	q = by.named(q)
	return smt.And(p.closed(by), p.grows(s, by), respects(p.side, own, q), smt.Or(p.beyond(own, q), p.tie(s, q, by)))
}

// reachesOne says that the mean of some numbers over a step is sure to reach 1, with the side's sign.
func (p *totalAudit) reachesOne(by mix, dual func(*certificate.Witness) *certificate.Escape, value func(t int) bound) smt.Term {
	sound, mean := p.expectation(by, dual, func(row *flat.Row, j int) bound { return value(int(row.To[j])) })
	return smt.And(sound, respects(p.side, smt.Number(p.sign), mean))
}

// closed says that a step gives all its mass to states that have a bound.
func (p *totalAudit) closed(by mix) smt.Term {
	unbounded := func(t int32) bool { return !p.bounded(int(t)) }
	if !slices.ContainsFunc(by.rows, func(r *witnessed) bool { return slices.ContainsFunc(r.row.To, unbounded) }) {
		return smt.True
	}
	return p.reachesOne(by, func(*certificate.Witness) *certificate.Escape { return nil }, func(t int) bound {
		if !p.bounded(t) {
			return known(exact.Number{})
		}
		return known(p.sign)
	})
}

// grows says that a step from an infinite bound leads to such bounds of a lower rank, or stays among those of its own.
func (p *totalAudit) grows(s int, by mix) smt.Term {
	if !p.infinite[s] {
		return smt.True
	}
	return p.reachesOne(by, escapeOf, func(t int) bound {
		zero := known(exact.Number{})
		if !p.infinite[t] {
			return zero
		}
		return p.ifLower(t, s, p.large, p.ifLower(s, t, zero, known(p.sign)))
	})
}

// tie is the condition on the second bounds, for a step q that gives just the first.
func (p *totalAudit) tie(s int, q smt.Term, by mix) smt.Term {
	sound, first, other := smt.True, p.at.bounds[s].term, p.other(s).term
	if len(p.second) > 0 {
		sound, q = p.expectation(by, secondOf, func(row *flat.Row, j int) bound {
			t, payoff := int(row.To[j]), p.m.AsCost(row.CostOf(j))
			next := p.counts(s, t, p.other(t))
			return bound{smt.Add(smt.Number(payoff), next.term), payoff.Add(next.number)}
		})
		q = by.named(q)
	}
	strict := smt.Or(smt.Truth(p.infinite[s]), p.beyond(smt.Zero, first), p.beyond(smt.Zero, other))
	if p.m.Goal() == flat.Until {
		strict = smt.Truth(p.side == flat.Above)
	}
	return smt.And(sound, respects(p.side, other, q), smt.Or(p.beyond(other, q), smt.Not(strict)))
}

func secondOf(w *certificate.Witness) *certificate.Escape {
	if w.Second == nil {
		return &certificate.Escape{N: w.N, T: w.T}
	}
	return w.Second
}
