package etr

import (
	"fmt"

	"example.org/rmdp/etr/internal/smt"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// kkt writes the optimality conditions of nature's step in one row.
type kkt struct {
	*smt.Script
	row     *flat.Row
	id      int
	literal bool
	z       []smt.Term
}

// ballPoint is a distribution x in a ball, the bounds d on its distances from the centre, and the multipliers.
type ballPoint struct {
	x, d, alpha, beta, eta []smt.Term
	mu, nu                 smt.Term
}

func (k *kkt) declare(name string) smt.Term { return k.Declare(fmt.Sprintf("%s_%d", name, k.id)) }

func (k *kkt) define(name string, body smt.Term) smt.Term {
	return k.Define(fmt.Sprintf("%s_%d", name, k.id), smt.Real, body)
}

func (k *kkt) each(term func(j int) smt.Term) []smt.Term { return smt.Each(len(k.row.To), term) }

func (k *kkt) declareEach(name string) []smt.Term {
	return k.each(func(j int) smt.Term { return k.Declare(fmt.Sprintf("%s_%d_%d", name, k.id, j)) })
}

func (k *kkt) defineEach(name string, bodies []smt.Term) []smt.Term {
	return k.each(func(j int) smt.Term { return k.Define(fmt.Sprintf("%s_%d_%d", name, k.id, j), smt.Real, bodies[j]) })
}

func (k *kkt) assertEach(condition func(j int) smt.Term) { k.Assert(k.each(condition)...) }

// slack says that a multiplier or its constraint's slack is 0.
func (k *kkt) slack(multiplier, slack smt.Term) smt.Term {
	if k.literal {
		return smt.Equal(smt.Mul(multiplier, slack), smt.Zero)
	}
	return smt.Or(smt.Equal(multiplier, smt.Zero), smt.Equal(slack, smt.Zero))
}

func (k *kkt) signs(multipliers ...[]smt.Term) {
	k.Comment("signs")
	for _, group := range multipliers {
		k.Assert(smt.All(len(group), func(j int) smt.Term { return smt.AtMost(smt.Zero, group[j]) }))
	}
}

// optimum writes the row's conditions, and returns the maximum of x·z.
func (k *kkt) optimum(closed *direction) smt.Term {
	switch {
	case k.row.Shape == flat.Point || closed != nil && closed.u == nil:
		k.Comment("nature has no choice that matters: x is the centre")
		return smt.Dot(smt.Numbers(k.row.Centre), k.z)
	case k.row.Shape == flat.Box:
		return k.box()
	case closed != nil:
		at := k.alongDirection(closed)
		k.ball(at)
		return smt.Dot(at.x, k.z)
	}
	at := ballPoint{
		x: k.declareEach("x"), d: k.declareEach("d"), alpha: k.declareEach("alpha"), beta: k.declareEach("beta"), eta: k.declareEach("eta"),
		mu: k.declare("mu"), nu: k.declare("nu"),
	}
	if k.ball(at); k.literal {
		return smt.Dot(at.x, k.z)
	}
	k.Comment("by strong duality x.z is linear in the multipliers")
	return smt.Add(at.mu, smt.Dot(smt.Numbers(k.row.Centre), k.each(func(j int) smt.Term { return smt.Sub(at.beta[j], at.eta[j]) })),
		smt.Mul(smt.Number(exact.Int(k.row.P).Mul(k.row.Radius.Pow(k.row.P))), at.nu))
}

// inBall says that x is a distribution in the row's ball, by way of d ≥ |x − centre|.
func (k *kkt) inBall(x, d []smt.Term) {
	b, p := smt.Numbers(k.row.Centre), k.row.P
	k.Comment("feasibility: x is a distribution within %s of the centre in L%d", k.row.Radius.Brief(), p)
	k.Assert(smt.Equal(smt.Add(x...), smt.One))
	k.assertEach(func(j int) smt.Term {
		return smt.And(smt.AtMost(smt.Zero, x[j]), smt.AtMost(smt.Sub(x[j], b[j]), d[j]), smt.AtMost(smt.Sub(b[j], x[j]), d[j]))
	})
	k.Assert(smt.AtMost(k.ballExcess(d), smt.Zero))
}

func (k *kkt) ballExcess(d []smt.Term) smt.Term {
	return smt.Sub(smt.Sum(len(d), func(j int) smt.Term { return smt.Pow(d[j], k.row.P) }), smt.Number(k.row.Radius.Pow(k.row.P)))
}

func (k *kkt) ball(at ballPoint) {
	b, p := smt.Numbers(k.row.Centre), k.row.P
	k.inBall(at.x, at.d)
	k.signs(at.alpha, at.beta, at.eta, []smt.Term{at.nu})
	k.Comment("complementary slackness")
	k.assertEach(func(j int) smt.Term {
		return smt.And(k.slack(at.alpha[j], at.x[j]),
			k.slack(at.beta[j], smt.Sub(smt.Sub(at.x[j], b[j]), at.d[j])), k.slack(at.eta[j], smt.Sub(smt.Sub(b[j], at.x[j]), at.d[j])))
	})
	k.Assert(k.slack(at.nu, k.ballExcess(at.d)))
	k.Comment("stationarity")
	k.assertEach(func(j int) smt.Term {
		slope := at.nu
		if p > 1 {
			slope = smt.Mul(smt.Number(exact.Int(p)), at.nu, smt.Pow(at.d[j], p-1))
		}
		return smt.And(smt.Equal(k.z[j], smt.Add(smt.Sub(at.mu, at.alpha[j]), smt.Sub(at.beta[j], at.eta[j]))), smt.Equal(smt.Add(at.beta[j], at.eta[j]), slope))
	})
}

// alongDirection defines a candidate optimum in one unknown. The conditions are
// asserted of it all the same, so a wrong candidate could never give sat.
func (k *kkt) alongDirection(d *direction) ballPoint {
	p, radius := k.row.P, k.row.Radius
	k.Comment("the gains are constants, so x moves along a known direction, by the amount rho")
	rho := k.declare("rho")
	k.Assert(smt.Less(smt.Zero, rho), smt.Equal(smt.Mul(smt.Number(d.power), smt.Pow(rho, p)), smt.One))
	part := func(sign int) []smt.Term {
		return k.each(func(j int) smt.Term {
			if d.u[j].Sign() != sign {
				return smt.Zero
			}
			return smt.Number(d.kappa.Mul(d.u[j].Abs().Pow(p - 1)))
		})
	}
	return ballPoint{
		x: k.defineEach("x", k.each(func(j int) smt.Term {
			return smt.Add(smt.Number(k.row.Centre[j]), smt.Mul(smt.Number(radius.Mul(d.u[j])), rho))
		})),
		d:     k.defineEach("d", k.each(func(j int) smt.Term { return smt.Mul(smt.Number(radius.Mul(d.u[j].Abs())), rho) })),
		alpha: k.each(func(int) smt.Term { return smt.Zero }),
		beta:  k.defineEach("beta", part(1)),
		eta:   k.defineEach("eta", part(-1)),
		mu:    k.define("mu", smt.Number(d.mu)),
		nu:    k.define("nu", smt.Mul(smt.Number(d.kappa.Mul(d.power).Quo(exact.Int(p).Mul(radius.Pow(p-1)))), rho)),
	}
}

// inBox says that x is a distribution in the row's box.
func (k *kkt) inBox(x []smt.Term) {
	k.Comment("feasibility: x is a distribution within its intervals")
	k.Assert(smt.Equal(smt.Add(x...), smt.One))
	k.assertEach(func(j int) smt.Term {
		return smt.And(smt.AtMost(smt.Number(k.row.Lo[j]), x[j]), smt.AtMost(x[j], smt.Number(k.row.Hi[j])))
	})
}

func (k *kkt) box() smt.Term {
	lo, hi := smt.Numbers(k.row.Lo), smt.Numbers(k.row.Hi)
	x, beta, eta, mu := k.declareEach("x"), k.declareEach("beta"), k.declareEach("eta"), k.declare("mu")
	k.inBox(x)
	k.signs(beta, eta)
	k.Comment("complementary slackness")
	k.assertEach(func(j int) smt.Term {
		return smt.And(k.slack(beta[j], smt.Sub(hi[j], x[j])), k.slack(eta[j], smt.Sub(x[j], lo[j])))
	})
	k.Comment("stationarity")
	if k.assertEach(func(j int) smt.Term { return smt.Equal(k.z[j], smt.Add(mu, smt.Sub(beta[j], eta[j]))) }); k.literal {
		return smt.Dot(x, k.z)
	}
	k.Comment("by strong duality x.z is linear in the multipliers")
	return smt.Add(mu, smt.Sub(smt.Dot(hi, beta), smt.Dot(lo, eta)))
}
