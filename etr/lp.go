package etr

import (
	"slices"

	"example.org/rmdp/etr/internal/smt"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// direction is the closed form of nature's step in an Lp row whose gains are
// constants: z − μ = κ·w^p·sign(u)·|u|^(p−1) with Σ u = 0, and nothing is clipped.
// The shift is then δ·ρ·u for the one ρ > 0 with ρ^p·Σ|w·u|^p = 1.
type direction struct {
	u                []exact.Number // nil if all gains are equal, so that the centre is optimal
	mu, kappa, power exact.Number   // power is Σ|w·u|^p
}

// findDirection tries for μ the mean of z with the weights 1/w², which works for p = 2 and for gains that lie symmetrically.
func findDirection(row *flat.Row, z []exact.Number) *direction {
	if len(z) == 0 {
		return nil
	}
	weights := make([]exact.Number, len(z))
	for j := range weights {
		weights[j] = row.Weight(j).Pow(-2)
	}
	d := &direction{mu: exact.Dot(weights, z).Quo(exact.Sum(weights)).Reduce()}
	d.kappa = slices.MaxFunc(z, exact.Number.Cmp).Sub(d.mu).Reduce()
	if d.kappa.IsZero() {
		return d
	}
	for j, gain := range z {
		weight := row.Weight(j).Pow(row.P)
		u, rational := gain.Sub(d.mu).Abs().Quo(d.kappa.Mul(weight)).Root(row.P - 1)
		if !rational {
			return nil
		}
		d.power = d.power.Add(weight.Mul(u.Pow(row.P)))
		if gain.Less(d.mu) {
			u = u.Neg()
		}
		d.u = append(d.u, u)
	}
	for j, u := range d.u {
		if u.Sign() < 0 && row.Centre[j].Pow(row.P).Mul(d.power).Less(row.Radius.Mul(u.Neg()).Pow(row.P)) {
			return nil
		}
	}
	if !exact.Sum(d.u).IsZero() {
		return nil
	}
	return d
}

// bestAlong defines a candidate optimum in one unknown. The conditions are
// asserted of it all the same, so a wrong candidate could never give sat.
func (k *kkt) bestAlong(d *direction) smt.Term {
	if d.u == nil {
		return k.atCentre()
	}
	p, radius := k.row.P, k.row.Radius
	k.Comment("the gains are constants, so x moves along a known direction, by the amount rho")
	rho := k.declare("rho")
	k.Assert(smt.Less(smt.Zero, rho), smt.Equal(smt.Mul(smt.Number(d.power), smt.Pow(rho, p)), smt.One))
	part := func(sign int) []smt.Term {
		return k.each(func(j int) smt.Term {
			if d.u[j].Sign() != sign {
				return smt.Zero
			}
			return smt.Number(d.kappa.Mul(k.row.Weight(j).Pow(p)).Mul(d.u[j].Abs().Pow(p - 1)))
		})
	}
	at := ballPoint{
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
	k.assertBall(at)
	return smt.Dot(at.x, k.z)
}

// lpRule is the weighted rule with weights of 1, and a t that must be written out.
func lpRule(r *witnessed) (sound, gain smt.Term) {
	if len(r.w.T) == 0 {
		return smt.False, smt.Zero
	}
	return weightedRule(r)
}
