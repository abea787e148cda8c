package etr

import (
	"example.org/rmdp/etr/internal/smt"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// between says that x[j] lies in its interval.
func between(row *flat.Row, x []smt.Term, j int) smt.Term {
	return smt.And(smt.AtMost(smt.Number(row.Lo[j]), x[j]), smt.AtMost(x[j], smt.Number(row.Hi[j])))
}

func (k *kkt) inBox() []smt.Term {
	x := k.declareEach("x")
	k.Comment("feasibility: x is a distribution within its intervals")
	k.Assert(smt.Equal(smt.Add(x...), smt.One))
	k.assertEach(func(j int) smt.Term { return between(k.row, x, j) })
	return x
}

func (k *kkt) bestInBox() smt.Term {
	lo, hi := smt.Numbers(k.row.Lo), smt.Numbers(k.row.Hi)
	x, beta, eta, mu := k.inBox(), k.declareEach("beta"), k.declareEach("eta"), k.declare("mu")
	k.signs(beta, eta)
	k.Comment("complementary slackness")
	k.assertEach(func(j int) smt.Term {
		return smt.And(k.slack(beta[j], smt.Sub(hi[j], x[j])), k.slack(eta[j], smt.Sub(x[j], lo[j])))
	})
	k.Comment("stationarity")
	k.assertEach(func(j int) smt.Term { return smt.Equal(k.z[j], smt.Add(mu, smt.Sub(beta[j], eta[j]))) })
	if k.literal {
		return smt.Dot(x, k.z)
	}
	k.Comment("by strong duality x.z is linear in the multipliers")
	return smt.Add(mu, smt.Sub(smt.Dot(hi, beta), smt.Dot(lo, eta)))
}

func boxPointRule(r *witnessed) (sound, gain smt.Term) {
	return r.distribution(func(x []smt.Term) smt.Term {
		return smt.All(len(x), func(j int) smt.Term { return between(r.row, x, j) })
	})
}

// boxRule is sound for any μ. The best is the gain of the last successor that gets mass above its lower end.
func boxRule(r *witnessed) (sound, gain smt.Term) {
	row := r.row
	mu := r.quantile(exact.One.Sub(exact.Sum(row.Lo)), func(j int32) exact.Number { return row.Hi[j].Sub(row.Lo[j]) })
	above := smt.Each(len(r.z), func(j int) smt.Term { return larger(smt.Sub(r.z[j], mu), smt.Zero) })
	below := smt.Each(len(r.z), func(j int) smt.Term { return larger(smt.Sub(mu, r.z[j]), smt.Zero) })
	return smt.True, smt.Add(mu, smt.Sub(smt.Dot(smt.Numbers(row.Hi), above), smt.Dot(smt.Numbers(row.Lo), below)))
}
