package etr

import (
	"example.org/rmdp/certificate"
	"example.org/rmdp/etr/internal/smt"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// kind is all that this package knows of one kind of set.
type kind struct {
	// choose declares nature's choice, asserts that it lies in the set, and returns its x.
	choose func(*kkt) []smt.Term
	// optimum writes the conditions of nature's best choice, and returns the maximum of x·z.
	optimum func(*kkt) smt.Term
	// The certificate rules that bound that maximum from either side.
	below, above map[certificate.Rule]rule
}

// kindOf is the one place that chooses by kind of set.
func kindOf(row *flat.Row) *kind { return &kinds[row.Shape] }

var kinds = [...]kind{
	flat.Point:      {(*kkt).centre, (*kkt).atCentre, only(certificate.Centre, centreRule), only(certificate.Centre, centreRule)},
	flat.L1:         ballKind(certificate.L1, l1Rule),
	flat.Lp:         ballKind(certificate.Lp, lpRule),
	flat.WeightedL1: ballKind(certificate.Weighted, weightedRule),
	flat.WeightedLp: ballKind(certificate.Weighted, weightedRule),
	flat.Box:        {(*kkt).inBox, (*kkt).bestInBox, only(certificate.Distribution, boxPointRule), only(certificate.Box, boxRule)},
	flat.Corners:    {(*kkt).mixture, (*kkt).bestScenario, only(certificate.Scenario, scenarioRule), only(certificate.Scenarios, scenariosRule)},
}

func ballKind(name certificate.Rule, above rule) kind {
	below := map[certificate.Rule]rule{certificate.Centre: centreRule, certificate.Distribution: ballPointRule}
	return kind{(*kkt).inBall, (*kkt).bestInBall, below, only(name, above)}
}

func only(name certificate.Rule, r rule) map[certificate.Rule]rule {
	return map[certificate.Rule]rule{name: r}
}

func (k *kkt) centre() []smt.Term { return smt.Numbers(k.row.Centre) }

func (k *kkt) atCentre() smt.Term {
	k.Comment("nature has no choice that matters: x is the centre")
	return smt.Dot(k.centre(), k.z)
}

// A rule states a rule of docs/certificates.md for one row. It returns the
// conditions on its witness, and the bound on nature's gain that they justify.
type rule func(*witnessed) (sound, gain smt.Term)

// witnessed is a row with its witness and nature's gains.
type witnessed struct {
	*smt.Scope
	w   *certificate.Witness
	row *flat.Row
	z   []smt.Term
	// hint is z as numbers. It only serves to pick the best among bounds that are all sound.
	hint []exact.Number
}

func (r *witnessed) apply(side flat.Side) (sound, gain smt.Term) {
	rules := kindOf(r.row).below
	if side == flat.Above {
		rules = kindOf(r.row).above
	}
	if state, applies := rules[r.w.Rule]; applies {
		return state(r)
	}
	return smt.False, smt.Zero
}

func centreRule(r *witnessed) (sound, gain smt.Term) {
	return smt.True, smt.Dot(smt.Numbers(r.row.Centre), r.z)
}

// distribution says that the witness's x is a distribution of which inside holds.
func (r *witnessed) distribution(inside func(x []smt.Term) smt.Term) (sound, gain smt.Term) {
	if len(r.w.X) != len(r.z) {
		return smt.False, smt.Zero
	}
	x := r.Bind(0, "x", literals(r.w.X))
	return smt.And(nonNegative(x), smt.Equal(smt.Add(x...), smt.One), inside(x)), smt.Dot(x, r.z)
}

// brim pours an amount into the successors from the greatest gain down, each up
// to its capacity, and returns the gain of the one where it runs out, or of the last.
func (r *witnessed) brim(amount exact.Number, capacity func(j int32) exact.Number) smt.Term {
	order := bestFirst(r.hint)
	for len(order) > 1 && capacity(order[0]).Less(amount) {
		amount, order = amount.Sub(capacity(order[0])), order[1:]
	}
	return r.z[order[0]]
}

func literal(x certificate.Number) smt.Term { return smt.Number(exact.Number(x)) }

func literals(xs []certificate.Number) []smt.Term {
	return smt.Each(len(xs), func(j int) smt.Term { return literal(xs[j]) })
}

func nonNegative(xs []smt.Term) smt.Term {
	return smt.All(len(xs), func(j int) smt.Term { return smt.AtMost(smt.Zero, xs[j]) })
}

func larger(a, b smt.Term) smt.Term { return smt.Apply("larger", a, b) }
