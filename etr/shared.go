package etr

import (
	"slices"

	"example.org/rmdp/certificate"
	"example.org/rmdp/etr/internal/smt"
	"example.org/rmdp/internal/flat"
)

// A ball that a state's actions share has one price ν for all of them, and
// nature's gains are π·z, where π is the probability that the action is drawn.

// bestResponse writes the conditions of nature's step against the probabilities pi. It returns each row's
// Q-value under nature's distribution for it, and Σ π·x·z in a form that is linear if π is constant.
func bestResponse(m *flat.Model, rows []*kkt, pi []smt.Term, price string) (qs []smt.Term, dual smt.Term) {
	var spent, duals []smt.Term
	var ball *kkt
	var nu smt.Term
	for a, k := range rows {
		k.Comment("row %d, against the probability that it is drawn", k.id)
		x := k.centre()
		scaled := k.each(func(j int) smt.Term { return smt.Mul(pi[a], k.z[j]) })
		if k.row.Shape == flat.Point {
			duals = append(duals, smt.Dot(x, scaled))
		} else {
			if ball == nil {
				ball, nu = k, k.Declare(price)
			}
			at := k.declareBall()
			x, at.nu = at.x, nu
			k.stationary(at, scaled)
			spent, duals = append(spent, spending(k.row, at.d)), append(duals, k.dualGain(at))
		}
		qs = append(qs, qValue(m, k.row, smt.Dot(x, k.z)))
	}
	if ball != nil {
		ball.priced(nu, smt.Add(spent...))
		duals = append(duals, ball.budgetGain(nu))
	}
	return qs, smt.Add(duals...)
}

// against returns the value of drawing the rows with the given probabilities.
func against(m *flat.Model, rows []*kkt, pi []smt.Term, price string) smt.Term {
	qs, dual := bestResponse(m, rows, pi, price)
	if rows[0].literal {
		return smt.Dot(pi, qs)
	}
	rows[0].Comment("by strong duality the sum of pi.x.z is linear in the multipliers")
	return smt.Add(smt.Sum(len(rows), func(a int) smt.Term { return smt.Mul(pi[a], smt.Number(m.AsCost(rows[a].row.Cost))) }), smt.Signed(gainSign(m), dual))
}

// saddle lets the agent choose the probabilities. It returns the Q-values, and the
// conditions that only actions whose Q-value is the state's value v are taken.
func saddle(m *flat.Model, rows []*kkt, price string, v smt.Term) (qs, onlyOptimal []smt.Term) {
	pi := smt.Each(len(rows), func(a int) smt.Term { return rows[a].declare("pi") })
	rows[0].Assert(nonNegative(pi), smt.Equal(smt.Add(pi...), smt.One))
	qs, _ = bestResponse(m, rows, pi, price)
	for a, k := range rows {
		qs[a] = k.define("q", qs[a])
		onlyOptimal = append(onlyOptimal, k.slack(pi[a], smt.Sub(qs[a], v)))
	}
	return qs, onlyOptimal
}

// withinBudget says that the distributions that a state's witnesses exhibit lie in its ball together.
func withinBudget(ball *flat.Set, rows []*witnessed) smt.Term {
	var spent []smt.Term
	for _, r := range rows {
		// Any other witness exhibits the centre, or fails its own rule.
		if r.w.Rule == certificate.Distribution && len(r.w.X) == len(r.z) && r.row.Shape != flat.Point {
			spent = append(spent, r.spent(literals(r.w.X)))
		}
	}
	return smt.AtMost(smt.Add(spent...), smt.Pow(smt.Number(ball.Radius), int(ball.Norm)))
}

// sharedRule bounds the value of drawing the rows with the given probabilities, or with the witnesses' own if pi is nil.
func sharedRule(m *flat.Model, ball *flat.Set, rows []*witnessed, pi []smt.Term) (sound, q smt.Term) {
	if slices.ContainsFunc(rows, func(r *witnessed) bool { return r.w.Rule != certificate.Shared }) {
		return smt.False, smt.Zero
	}
	if pi == nil {
		pi = smt.Each(len(rows), func(a int) smt.Term { return literal(rows[a].w.P) })
	}
	n := literal(rows[0].w.N)
	var conditions, used, parts []smt.Term
	for a, r := range rows {
		signs, part, raised := r.holder(int(ball.Norm), r.Bind(1, "y", smt.Each(len(r.z), func(j int) smt.Term { return smt.Mul(pi[a], r.z[j]) })))
		conditions, used = append(conditions, signs, smt.Equal(literal(r.w.N), n), smt.Less(smt.Zero, pi[a])), append(used, part)
		parts = append(parts, smt.Mul(pi[a], smt.Number(m.AsCost(r.row.Cost))), smt.Signed(gainSign(m), raised))
	}
	conditions = append(conditions, smt.Equal(smt.Add(pi...), smt.One), smt.AtMost(smt.Add(used...), smt.One))
	return smt.And(conditions...), smt.Add(append(parts, smt.Signed(gainSign(m), smt.Mul(smt.Number(ball.Radius), n)))...)
}
