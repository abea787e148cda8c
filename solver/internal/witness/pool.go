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
	pool := p.Pool()
	for s := range pool.Attempts(precision) {
		if attain && accept(exhibit(s.X[0]), pool.Gain(s)) || !attain && accept(dual(certificate.Weighted, s, 0), pool.Bound(s)) {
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

// shared returns the witnesses of a coupled state: against some lots, or if there are none for the saddle.
// It returns the spending that they come from.
func (g *Goal) shared(st *nature.Step, lots []flat.Draw, given bool) (out []certificate.Witness, _ nature.Spending, _ bool) {
	pool, attain := st.Shared(g.State, lots), st.M.GainSide(g.Side) == flat.Below
	s, found := g.spending(st, pool, attain)
	if !found {
		return out, s, false
	}
	for a, part := range pool.Parts {
		var w certificate.Witness
		switch {
		case attain && slices.EqualFunc(s.X[a], part.Row.Centre, exact.Number.Equal):
			w.Rule = certificate.Centre
		case attain:
			w = exhibit(s.X[a])
		case s.Lots[a].IsZero():
			continue
		default:
			if w = dual(certificate.Shared, s, a); !given {
				w.P = certificate.Number(s.Lots[a])
			}
		}
		r := int(st.M.FirstRow[g.State]) + a
		if lots != nil {
			r = lots[a].Row
		}
		out = append(out, g.named(st, w, r))
	}
	return out, s, true
}

// spending looks for a solution of a pool that meets the goal.
func (g *Goal) spending(st *nature.Step, pool *nature.Pool, attain bool) (nature.Spending, bool) {
	if attain && pool.P == 1 && pool.Lots == nil {
		return pool.Reaching(g.Bound)
	}
	for precision := range precisions(g.Bits, pool.P > 1) {
		for s := range pool.Attempts(precision) {
			var q exact.Number
			switch {
			case !attain:
				q = st.Mean(pool, s, pool.Bound(s))
			case pool.Lots == nil:
				q = pool.Least(s)
			default:
				q = st.Mean(pool, s, pool.Gain(s))
			}
			if g.metBy(q) {
				return s, true
			}
		}
	}
	return nature.Spending{}, false
}
