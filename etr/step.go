package etr

import (
	"maps"
	"slices"
	"strings"

	"example.org/rmdp/certificate"
	"example.org/rmdp/etr/internal/smt"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// auditStep is the claim that one step of the Bellman operator from some bounds respects others.
type auditStep struct {
	at, from *level
	turn     int // the step of a given schedule

	// over, if set, says when a state needs no witness, and what its bound must then respect.
	over func(s int) (value, holds smt.Term)
	// escapes, if set, is the condition on a row whose step gives exactly the state's bound.
	escapes func(s int, r *witnessed) smt.Term
}

// step writes one condition for each state that has a bound.
func (a *auditSide) step(step auditStep) {
	a.Section("one step to the %s bounds%s", a.name, step.at.about)
	byState := map[int]map[int][]*certificate.Witness{} // and by row
	for i := range step.at.witnesses {
		w := &step.at.witnesses[i]
		s, r, found := a.find(w)
		if _, bounded := step.at.bounds[s]; !found || !bounded || len(byState[s][r]) > 0 && a.c.Format != certificate.Format {
			a.require(smt.False, "%s does not exist, has no bound, or has two witnesses", flat.Where(w.State, w.Action))
			continue
		}
		if byState[s] == nil {
			byState[s] = map[int][]*certificate.Witness{}
		}
		byState[s][r] = append(byState[s][r], w)
	}
	for _, s := range step.at.states {
		if a.Err() != nil {
			return
		}
		condition := a.state(step, s, byState[s])
		if step.over != nil {
			value, over := step.over(s)
			condition = smt.If(over, smt.And(smt.Truth(byState[s] == nil), respects(a.side, step.at.bounds[s].term, value)), condition)
		}
		a.require(condition, "%s", flat.Where(a.m.Names.At(s), ""))
	}
}

func (a *audit) find(w *certificate.Witness) (s, r int, found bool) {
	if s, found = a.index[w.State]; !found {
		return 0, 0, false
	}
	first, end := a.m.RowsOf(s)
	i, found := slices.BinarySearchFunc(a.m.ActionOf[first:end], w.Action, func(action int32, name string) int {
		return strings.Compare(a.m.Actions[action], name)
	})
	return s, first + i, found
}

// state says that a state's witnesses are sound, and that the step which they bound respects the state's bound.
func (a *auditSide) state(step auditStep, s int, byRow map[int][]*certificate.Witness) smt.Term {
	m, scope := a.m, new(smt.Scope)
	witnessedRows := slices.Sorted(maps.Keys(byRow))
	wanted, chances := taken(m, step.turn, s)
	anyWillDo := chances == nil && m.CostSide(a.side) == flat.Above
	if len(byRow) == 0 || !anyWillDo && !slices.Equal(witnessedRows, wanted) {
		return smt.False
	}
	var rows []*witnessed
	for _, r := range witnessedRows {
		for _, w := range byRow[r] {
			row, bounded := a.prepare(scope, step.from, r, w)
			if rows = append(rows, row); !bounded {
				return smt.False
			}
		}
	}
	var pi, conditions []smt.Term
	if chances != nil {
		pi = smt.Numbers(chances)
	}
	if m.Coupled(s) && a.gainSide() == flat.Above {
		sound, q := sharedRule(m, m.SharedSet(s), rows, pi)
		return scope.Close(smt.And(sound, a.keeps(step, s, q, rows)))
	}
	qs := make([]smt.Term, len(rows))
	for i, r := range rows {
		sound, gain := r.apply(a.gainSide())
		conditions, qs[i] = append(conditions, sound), qValue(m, r.row, gain)
	}
	if m.Coupled(s) {
		conditions = append(conditions, withinBudget(m.SharedSet(s), rows))
	}
	if pi != nil {
		return scope.Close(smt.And(append(conditions, a.keeps(step, s, smt.Dot(pi, qs), rows))...))
	}
	for i, q := range qs {
		conditions = append(conditions, a.keeps(step, s, q, rows[i:i+1]))
	}
	return scope.Close(smt.And(conditions...))
}

// prepare binds the gains of row r, if all its successors have bounds.
func (a *audit) prepare(scope *smt.Scope, from *level, r int, w *certificate.Witness) (ready *witnessed, bounded bool) {
	m, row := a.m, new(flat.Row)
	m.Load(r, row)
	hint := make([]exact.Number, len(row.To))
	for j, t := range row.To {
		next, bounded := from.bounds[int(t)]
		if !bounded {
			return nil, false
		}
		hint[j] = m.AsGain(row.CostOf(j)).Add(m.Ahead(m.AsCost(next.number)))
	}
	z := scope.Bind(0, "z", gains(m, row, func(t int) smt.Term { return from.bounds[t].term }))
	return &witnessed{Scope: scope, w: w, row: row, z: z, hint: hint}, true
}

// keeps says that the state's bound respects q, the value of a step by the given rows.
func (a *auditSide) keeps(step auditStep, s int, q smt.Term, rows []*witnessed) smt.Term {
	own := step.at.bounds[s].term
	if step.escapes == nil {
		return respects(a.side, own, q)
	}
	q = rows[0].Bind(3, "q", []smt.Term{q})[0]
	escapes := smt.Each(len(rows), func(i int) smt.Term { return step.escapes(s, rows[i]) })
	return smt.And(respects(a.side, own, q), smt.Or(append(escapes, smt.Not(smt.Equal(own, q)))...))
}
