package etr

import (
	"example.org/rmdp/certificate"
	"example.org/rmdp/etr/internal/smt"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// auditReach asks of an upper bound that it is not negative, and of a lower one that no step which only keeps it can do so for ever.
func auditReach(a *auditSide) {
	m, at := a.m, a.level(a.top(), "", "")
	step := auditStep{at: at, from: at, over: func(s int) (value, holds smt.Term) {
		if m.End(s) == flat.Target || a.side == flat.Above {
			return smt.One, smt.Truth(m.End(s) == flat.Target)
		}
		return smt.Zero, smt.AtMost(at.bounds[s].term, smt.Zero)
	}}
	if a.side == flat.Above {
		a.require(smt.All(len(at.states), func(i int) smt.Term { return smt.AtMost(smt.Zero, at.bounds[at.states[i]].term) }), "no upper bound is negative")
		a.step(step)
		return
	}
	if len(a.known(a.c.Ranks)) < len(a.c.Ranks) {
		a.require(smt.False, "a state with a rank does not exist")
	}
	step.escapes = func(s int, r *witnessed) smt.Term {
		own, rank := at.bounds[s], a.c.Ranks[m.Names.At(s)]
		second := &witnessed{Scope: r.Scope, row: r.row, w: escapeWitness(r.w, len(r.z)), hint: make([]exact.Number, len(r.z))}
		second.z = r.Bind(0, "stay", smt.Each(len(r.z), func(j int) smt.Term {
			next, nextRank := at.bounds[int(r.row.To[j])], a.c.Ranks[m.Names.At(int(r.row.To[j]))]
			if next.number.Equal(own.number) && exact.Number(rank).AtMost(exact.Number(nextRank)) {
				second.hint[j] = exact.One
			}
			return smt.If(smt.And(smt.Equal(next.term, own.term), smt.AtMost(literal(rank), literal(nextRank))), smt.One, smt.Zero)
		}))
		sound, stays := second.apply(a.gainSide())
		return smt.And(sound, smt.Less(stays, smt.One))
	}
	a.step(step)
}

// escapeWitness returns a witness with the n and t of its escape.
func escapeWitness(w *certificate.Witness, successors int) *certificate.Witness {
	second := *w
	second.N, second.T = certificate.Number{}, make([]certificate.Number, successors)
	if w.Escape != nil {
		if second.N = w.Escape.N; len(w.Escape.T) > 0 {
			second.T = w.Escape.T
		}
	}
	return &second
}
