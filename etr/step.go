package etr

import (
	"slices"
	"strings"

	"example.org/rmdp/certificate"
	"example.org/rmdp/etr/internal/smt"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// auditStep is the claim that one step of the Bellman operator from some bounds respects others.
type auditStep struct {
	at    *level
	turn  int                            // the step of a given schedule
	byRow map[int][]*certificate.Witness // those of at, once step has placed them

	// ahead gives what successor t counts as in a step from state s, if it has a bound.
	ahead func(s, t int) (bound, bool)
	// over, if set, says when a state needs no witness, and what its bound must then respect.
	over func(s int) (value, holds smt.Term)
	// accepts is the condition on a step from state s that is worth q.
	accepts func(s int, q smt.Term, by mix) smt.Term
}

// mix is the rows of one step: one of a free state, or the drawn ones with their probabilities.
type mix struct {
	rows []*witnessed
	pi   []smt.Term
}

func alone(r *witnessed) mix { return mix{[]*witnessed{r}, []smt.Term{smt.One}} }

// plainStep asks only that a step from some bounds respects others.
func (a *auditSide) plainStep(at, from *level) auditStep {
	return auditStep{
		at: at,
		ahead: func(_, t int) (bound, bool) {
			next, bounded := from.bounds[t]
			return next, bounded
		},
		accepts: func(s int, q smt.Term, _ mix) smt.Term { return respects(a.side, at.bounds[s].term, q) },
	}
}

// step writes one condition for each state that has a bound.
func (a *auditSide) step(step auditStep) {
	a.Section("one step to the %s bounds%s", a.name, step.at.about)
	step.byRow = map[int][]*certificate.Witness{}
	listed := map[int][]int{} // by state: the rows that have witnesses
	for i := range step.at.witnesses {
		w := &step.at.witnesses[i]
		s, r, found := a.find(w)
		_, bounded := step.at.bounds[s]
		if !found || !bounded || step.byRow[r] != nil && a.c.Format != certificate.Format {
			a.require(smt.False, "%s does not exist, has no bound, or has two witnesses", flat.Where(w.State, w.Action))
			continue
		}
		step.byRow[r], listed[s] = append(step.byRow[r], w), append(listed[s], r)
	}
	for _, s := range step.at.states {
		if a.Err() != nil {
			return
		}
		slices.Sort(listed[s])
		condition := a.passes(step, s, slices.Compact(listed[s]))
		if step.over != nil {
			value, over := step.over(s)
			condition = smt.If(over, smt.And(smt.Truth(listed[s] == nil), respects(a.side, step.at.bounds[s].term, value)), condition)
		}
		a.require(condition, "%s", flat.Where(a.m.Names.At(s), ""))
	}
}

func (a *audit) find(w *certificate.Witness) (s, r int, found bool) {
	s, found = a.m.Names.Find(w.State)
	if !found {
		return 0, 0, false
	}
	first, end := a.m.RowsOf(s)
	i, found := slices.BinarySearchFunc(a.m.ActionOf[first:end], w.Action, func(action int32, name string) int {
		return strings.Compare(a.m.Actions[action], name)
	})
	return s, first + i, found
}

// passes says that a state passes, given the rows that have witnesses. Version 3 may leave out others.
func (a *auditSide) passes(step auditStep, s int, listed []int) smt.Term {
	wanted, chances := taken(a.m, step.turn, s)
	anyWillDo := chances == nil && a.m.CostSide(a.side) == flat.Above
	mayOmit := a.c.Format == certificate.Format3 && !a.m.Coupled(s)
	unwanted := func(r int) bool { _, found := slices.BinarySearch(wanted, r); return !found }
	switch {
	case anyWillDo && len(listed) > 0:
		return a.passesBy(step, s, listed, nil)
	case anyWillDo && mayOmit:
		return smt.Or(smt.Each(len(wanted), func(i int) smt.Term { return a.passesBy(step, s, wanted[i:i+1], nil) })...)
	case slices.Equal(listed, wanted), mayOmit && !slices.ContainsFunc(listed, unwanted):
		return a.passesBy(step, s, wanted, chances)
	}
	return smt.False
}

// passesBy says that the witnesses of some rows of a state are sound, and that the step which they bound
// respects the state's bound. The rows have the given probabilities, if there are any.
func (a *auditSide) passesBy(step auditStep, s int, numbers []int, chances []exact.Number) smt.Term {
	m, scope := a.m, new(smt.Scope)
	var rows []*witnessed
	for _, r := range numbers {
		witnesses := step.byRow[r]
		if witnesses == nil {
			witnesses = []*certificate.Witness{nil}
		}
		for _, w := range witnesses {
			row, bounded := a.prepare(scope, r, w, func(t int) (bound, bool) { return step.ahead(s, t) })
			if !bounded {
				return smt.False
			}
			rows = append(rows, row)
		}
	}
	var pi, conditions []smt.Term
	if chances != nil {
		pi = smt.Numbers(chances)
	}
	if m.Coupled(s) && a.gainSide() == flat.Above {
		sound, q := sharedRule(m, m.SharedSet(s), rows, pi)
		return scope.Close(smt.And(sound, step.accepts(s, q, mix{rows, pi})))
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
		return scope.Close(smt.And(append(conditions, step.accepts(s, smt.Dot(pi, qs), mix{rows, pi}))...))
	}
	for i, q := range qs {
		conditions = append(conditions, step.accepts(s, q, alone(rows[i])))
	}
	return scope.Close(smt.And(conditions...))
}

// prepare binds the gains of row r, if all its successors have bounds, and finds a witness if w is nil.
func (a *auditSide) prepare(scope *smt.Scope, r int, w *certificate.Witness, ahead func(t int) (bound, bool)) (ready *witnessed, bounded bool) {
	m, row := a.m, new(flat.Row)
	m.Load(r, row)
	hint := make([]exact.Number, len(row.To))
	for j, t := range row.To {
		next, bounded := ahead(int(t))
		if !bounded {
			return nil, false
		}
		hint[j] = m.AsGain(row.CostOf(j)).Add(m.Ahead(m.AsCost(next.number)))
	}
	z := scope.Bind(0, "z", gains(m, row, func(t int) smt.Term {
		next, _ := ahead(t)
		return next.term
	}))
	if w == nil {
		w = omitted(row, hint, a.gainSide())
	}
	return &witnessed{Scope: scope, w: w, row: row, z: z, hint: hint}, true
}

// expectation bounds, from this side, the mean over a step of a number for each successor line. It uses the
// step's witnesses again: each with the same distribution, or with the n and t that dual gives, which are 0 for nil.
func (a *auditSide) expectation(by mix, dual func(*certificate.Witness) *certificate.Escape, value func(row *flat.Row, j int) bound) (sound, mean smt.Term) {
	sign := gainSign(a.m)
	conditions, means := make([]smt.Term, len(by.rows)), make([]smt.Term, len(by.rows))
	for i, r := range by.rows {
		again := &witnessed{Scope: r.Scope, row: r.row, w: withDual(r.w, dual(r.w), len(r.z)), hint: make([]exact.Number, len(r.z))}
		again.z = r.Bind(0, "y", smt.Each(len(r.z), func(j int) smt.Term {
			x := value(r.row, j)
			again.hint[j] = sign.Mul(x.number)
			return smt.Signed(sign, x.term)
		}))
		conditions[i], means[i] = again.apply(a.gainSide())
	}
	return smt.And(conditions...), smt.Signed(sign, smt.Dot(by.pi, means))
}

func withDual(w *certificate.Witness, dual *certificate.Escape, successors int) *certificate.Witness {
	other := *w
	other.N, other.T = certificate.Number{}, nil
	if dual != nil {
		other.N, other.T = dual.N, dual.T
	}
	if len(other.T) == 0 {
		other.T = make([]certificate.Number, successors)
	}
	return &other
}

func escapeOf(w *certificate.Witness) *certificate.Escape { return w.Escape }

// named gives the value of a step a name, for a condition that uses it more than once.
func (by mix) named(q smt.Term) smt.Term { return by.rows[0].Bind(3, "q", []smt.Term{q})[0] }
