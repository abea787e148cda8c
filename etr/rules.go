package etr

import (
	"strconv"

	"example.org/rmdp/certificate"
	"example.org/rmdp/etr/internal/smt"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// ruleTerms states the rules of docs/certificates.md for one row. Each returns
// the conditions on its witness, and the bound on nature's gain that they justify.
type ruleTerms struct {
	row      *flat.Row
	z        []smt.Term
	bindings []smt.Binding
}

// bind gives local names to a vector.
func (r *ruleTerms) bind(name string, values []smt.Term) []smt.Term {
	return smt.Each(len(values), func(j int) smt.Term { return r.bindOne(name+strconv.Itoa(j), values[j]) })
}

func (r *ruleTerms) bindOne(name string, value smt.Term) smt.Term {
	r.bindings = append(r.bindings, smt.Binding{Name: name, Value: value})
	return smt.Symbol(name)
}

func literals(xs []certificate.Number) []smt.Term {
	return smt.Each(len(xs), func(j int) smt.Term { return literal(xs[j]) })
}

func larger(a, b smt.Term) smt.Term { return smt.Apply("larger", a, b) }

func (r *ruleTerms) apply(side flat.Side, w *certificate.Witness) (sound, gain smt.Term) {
	centre := func() (sound, gain smt.Term) { return smt.True, smt.Dot(smt.Numbers(r.row.Centre), r.z) }
	switch shape := r.row.Shape; {
	case shape == flat.Point:
		if w.Rule == certificate.Centre {
			return centre()
		}
	case side == flat.Below:
		if w.Rule == certificate.Centre && shape != flat.Box {
			return centre()
		}
		if w.Rule == certificate.Distribution && len(w.X) == len(r.z) {
			return r.distribution(r.bind("x", literals(w.X)))
		}
	case shape == flat.L1 && w.Rule == certificate.L1:
		return r.l1(r.bindOne("theta", literal(w.Theta)))
	case shape == flat.Box && w.Rule == certificate.Box:
		return r.box(r.bindOne("mu", literal(w.Mu)))
	case shape == flat.Lp && w.Rule == certificate.Lp && len(w.T) == len(r.z):
		return r.lp(r.bindOne("mu", literal(w.Mu)), r.bindOne("n", literal(w.N)), r.bind("t", literals(w.T)))
	}
	return smt.False, smt.Zero
}

func (r *ruleTerms) distribution(x []smt.Term) (sound, gain smt.Term) {
	row, k := r.row, len(x)
	var inside smt.Term
	if row.Shape == flat.Box {
		inside = smt.All(k, func(j int) smt.Term {
			return smt.And(smt.AtMost(smt.Number(row.Lo[j]), x[j]), smt.AtMost(x[j], smt.Number(row.Hi[j])))
		})
	} else {
		inside = smt.AtMost(smt.Sum(k, func(j int) smt.Term {
			b := smt.Number(row.Centre[j])
			return smt.Let([]smt.Binding{{Name: "d", Value: larger(smt.Sub(x[j], b), smt.Sub(b, x[j]))}}, smt.Pow(smt.Symbol("d"), row.P))
		}), smt.Pow(smt.Number(row.Radius), row.P))
	}
	return smt.And(smt.All(k, func(j int) smt.Term { return smt.AtMost(smt.Zero, x[j]) }), smt.Equal(smt.Add(x...), smt.One), inside), smt.Dot(x, r.z)
}

func (r *ruleTerms) l1(theta smt.Term) (sound, gain smt.Term) {
	top := smt.Tree("larger", r.z)
	raised := smt.Each(len(r.z), func(j int) smt.Term { return larger(r.z[j], theta) })
	moved := smt.Mul(smt.Number(exact.Frac(1, 2)), smt.Number(r.row.Radius), smt.Sub(top, theta))
	return smt.AtMost(theta, top), smt.Add(smt.Dot(smt.Numbers(r.row.Centre), raised), moved)
}

func (r *ruleTerms) box(mu smt.Term) (sound, gain smt.Term) {
	above := smt.Each(len(r.z), func(j int) smt.Term { return larger(smt.Sub(r.z[j], mu), smt.Zero) })
	below := smt.Each(len(r.z), func(j int) smt.Term { return larger(smt.Sub(mu, r.z[j]), smt.Zero) })
	return smt.True, smt.Add(mu, smt.Sub(smt.Dot(smt.Numbers(r.row.Hi), above), smt.Dot(smt.Numbers(r.row.Lo), below)))
}

func (r *ruleTerms) lp(mu, n smt.Term, t []smt.Term) (sound, gain smt.Term) {
	k, p := len(t), r.row.P
	reach := func(j int) smt.Term { return smt.Mul(n, smt.Pow(t[j], p-1)) }
	sound = smt.And(
		smt.AtMost(smt.Zero, n),
		smt.AtMost(smt.Sum(k, func(j int) smt.Term { return smt.Pow(t[j], p) }), smt.One),
		smt.All(k, func(j int) smt.Term {
			return smt.And(smt.AtMost(smt.Zero, t[j]), smt.AtMost(smt.Sub(r.z[j], mu), reach(j)))
		}))
	raised := smt.Each(k, func(j int) smt.Term { return larger(r.z[j], smt.Sub(mu, reach(j))) })
	return sound, smt.Add(smt.Dot(smt.Numbers(r.row.Centre), raised), smt.Mul(smt.Number(r.row.Radius), n))
}
