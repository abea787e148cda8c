package witness

import (
	"slices"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/nature"
)

// weightedOffers is offers in a weighted ball.
func weightedOffers(p *nature.Problem, attain bool, precision int, accept acceptor) bool {
	budget := p.Budget()
	for s := range budget.Attempts(precision) {
		if attain && accept(exhibit(s.X[0]), budget.Gain(s)) || !attain && accept(dual(certificate.Weighted, s, 0), budget.Bound(s)) {
			return true
		}
	}
	return false
}

// dual writes a part's share of a spending's bound.
func dual(rule certificate.Rule, s nature.Spending, part int) certificate.Witness {
	w := certificate.Witness{Rule: rule, N: certificate.Number(s.N.Reduce())}
	if slices.ContainsFunc(s.T[part], func(t exact.Number) bool { return !t.IsZero() }) {
		w.T = written(s.T[part])
	}
	return w
}

// shared returns the witnesses of a coupled state: against some draws, or if there are none for the saddle.
// It returns the spending that they come from.
func (g *Goal) shared(st *nature.Step, draws []flat.Draw, given bool) (out []certificate.Witness, _ nature.Spending, _ bool) {
	budget, attain := st.Shared(g.State, draws), st.M.GainSide(g.Side) == flat.Below
	s, found := g.spending(st, budget, attain)
	if !found {
		return out, s, false
	}
	for a, part := range budget.Parts {
		var w certificate.Witness
		switch {
		case attain && slices.EqualFunc(s.X[a], part.Row.Centre, exact.Number.Equal):
			w.Rule = certificate.Centre
		case attain:
			w = exhibit(s.X[a])
		case s.Pi[a].IsZero():
			continue
		default:
			w = dual(certificate.Shared, s, a)
			if !given {
				w.P = certificate.Number(s.Pi[a])
			}
		}
		r := int(st.M.FirstRow[g.State]) + a
		if draws != nil {
			r = draws[a].Row
		}
		out = append(out, g.named(st, w, r))
	}
	return out, s, true
}

// spending looks for a solution of a budget that meets the goal.
func (g *Goal) spending(st *nature.Step, budget *nature.Budget, attain bool) (nature.Spending, bool) {
	if attain && budget.P == 1 && budget.Pi == nil {
		return budget.Reaching(g.Bound)
	}
	for precision := range precisions(g.Bits, budget.P > 1) {
		for s := range budget.Attempts(precision) {
			var q exact.Number
			switch {
			case !attain:
				q = st.Mean(budget, s, budget.Bound(s))
			case budget.Pi == nil:
				q = budget.Least(s)
			default:
				q = st.Mean(budget, s, budget.Gain(s))
			}
			if g.metBy(q) {
				return s, true
			}
		}
	}
	return nature.Spending{}, false
}
