package etr

import (
	"example.org/rmdp/etr/internal/smt"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// This file has what all balls of a finite norm have in common, with weights or without, shared or not.

// ballPoint is a distribution x, the bounds d on its distances from the centre, and the multipliers.
type ballPoint struct {
	x, d, alpha, beta, eta []smt.Term
	mu, nu                 smt.Term
}

// declareBall declares all of a ballPoint but ν, the price of the budget.
func (k *kkt) declareBall() ballPoint {
	return ballPoint{
		x: k.declareEach("x"), d: k.declareEach("d"), alpha: k.declareEach("alpha"), beta: k.declareEach("beta"), eta: k.declareEach("eta"),
		mu: k.declare("mu"),
	}
}

func (k *kkt) inBall() []smt.Term {
	x, d := k.declareEach("x"), k.declareEach("d")
	k.within(x, d)
	k.Assert(smt.AtMost(spending(k.row, d), budget(k.row)))
	return x
}

// within says that x is a distribution with |x − centre| ≤ d.
func (k *kkt) within(x, d []smt.Term) {
	b := k.centre()
	k.Comment("feasibility: x is a distribution within %s of the centre in L%d", k.row.Radius.Brief(), k.row.P)
	k.Assert(smt.Equal(smt.Add(x...), smt.One))
	k.assertEach(func(j int) smt.Term {
		return smt.And(smt.AtMost(smt.Zero, x[j]), smt.AtMost(smt.Sub(x[j], b[j]), d[j]), smt.AtMost(smt.Sub(b[j], x[j]), d[j]))
	})
}

// spending is Σ (w·d)^p.
func spending(row *flat.Row, d []smt.Term) smt.Term {
	return smt.Sum(len(d), func(j int) smt.Term { return weighed(row, j, row.P, smt.Pow(d[j], row.P)) })
}

// budget is δ^p.
func budget(row *flat.Row) smt.Term { return smt.Number(row.Radius.Pow(row.P)) }

func (k *kkt) bestInBall() smt.Term {
	if k.closed != nil {
		return k.bestAlong(k.closed)
	}
	at := k.declareBall()
	at.nu = k.declare("nu")
	k.assertBall(at)
	if k.literal {
		return smt.Dot(at.x, k.z)
	}
	k.Comment("by strong duality x.z is linear in the multipliers")
	return smt.Add(k.dualGain(at), k.budgetGain(at.nu))
}

// assertBall writes all the conditions of a ball that the row has to itself.
func (k *kkt) assertBall(at ballPoint) {
	k.stationary(at, k.z)
	k.priced(at.nu, spending(k.row, at.d))
}

// stationary writes the conditions that do not name the budget.
func (k *kkt) stationary(at ballPoint, z []smt.Term) {
	b, p := k.centre(), k.row.P
	k.within(at.x, at.d)
	k.signs(at.alpha, at.beta, at.eta)
	k.Comment("complementary slackness")
	k.assertEach(func(j int) smt.Term {
		return smt.And(k.slack(at.alpha[j], at.x[j]),
			k.slack(at.beta[j], smt.Sub(smt.Sub(at.x[j], b[j]), at.d[j])), k.slack(at.eta[j], smt.Sub(smt.Sub(b[j], at.x[j]), at.d[j])))
	})
	k.Comment("stationarity")
	k.assertEach(func(j int) smt.Term {
		slope := at.nu
		if p > 1 {
			slope = smt.Mul(smt.Number(exact.Int(p)), at.nu, smt.Pow(at.d[j], p-1))
		}
		return smt.And(smt.Equal(z[j], smt.Add(smt.Sub(at.mu, at.alpha[j]), smt.Sub(at.beta[j], at.eta[j]))),
			smt.Equal(smt.Add(at.beta[j], at.eta[j]), weighed(k.row, j, p, slope)))
	})
}

// priced says that nature keeps to its budget, which has a price only if all of it is spent.
func (k *kkt) priced(nu, spent smt.Term) {
	excess := smt.Sub(spent, budget(k.row))
	k.Comment("the budget and its price")
	k.Assert(smt.AtMost(excess, smt.Zero), smt.AtMost(smt.Zero, nu), k.slack(nu, excess))
}

// dualGain and budgetGain sum to x·z wherever the conditions hold.
func (k *kkt) dualGain(at ballPoint) smt.Term {
	return smt.Add(at.mu, smt.Dot(k.centre(), k.each(func(j int) smt.Term { return smt.Sub(at.beta[j], at.eta[j]) })))
}

func (k *kkt) budgetGain(nu smt.Term) smt.Term {
	return smt.Mul(smt.Number(exact.Int(k.row.P).Mul(k.row.Radius.Pow(k.row.P))), nu)
}

func ballPointRule(r *witnessed) (sound, gain smt.Term) {
	return r.distribution(func(x []smt.Term) smt.Term {
		return smt.AtMost(r.spent(x), smt.Pow(smt.Number(r.row.Radius), r.row.P))
	})
}

// spent is Σ (w·|x − b|)^p.
func (r *witnessed) spent(x []smt.Term) smt.Term {
	d := r.Bind(1, "d", smt.Each(len(x), func(j int) smt.Term {
		b := smt.Number(r.row.Centre[j])
		return weighed(r.row, j, 1, larger(smt.Sub(x[j], b), smt.Sub(b, x[j])))
	}))
	return smt.Sum(len(d), func(j int) smt.Term { return smt.Pow(d[j], r.row.P) })
}
