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
	below, above []rule
}

// kindOf is the one place that chooses by kind of set.
func kindOf(row *flat.Row) *kind { return &kinds[row.Shape] }

var kinds = [...]kind{
	flat.Point:      {(*kkt).centre, (*kkt).atCentre, []rule{{certificate.Centre, centreRule}}, []rule{{certificate.Centre, centreRule}}},
	flat.L1:         {(*kkt).inBall, (*kkt).bestInBall, ballPoints, []rule{{certificate.L1, l1Rule}}},
	flat.Lp:         {(*kkt).inBall, (*kkt).bestInBall, ballPoints, []rule{{certificate.Lp, lpRule}}},
	flat.WeightedL1: {(*kkt).inBall, (*kkt).bestInBall, ballPoints, []rule{{certificate.Weighted, weightedRule}}},
	flat.WeightedLp: {(*kkt).inBall, (*kkt).bestInBall, ballPoints, []rule{{certificate.Weighted, weightedRule}}},
	flat.Box:        {(*kkt).inBox, (*kkt).bestInBox, []rule{{certificate.Distribution, boxPointRule}}, []rule{{certificate.Box, boxRule}}},
	flat.Corners:    {(*kkt).mixture, (*kkt).bestScenario, []rule{{certificate.Scenario, scenarioRule}}, []rule{{certificate.Scenarios, scenariosRule}}},
}

var ballPoints = []rule{{certificate.Centre, centreRule}, {certificate.Distribution, ballPointRule}}

func (k *kkt) centre() []smt.Term { return smt.Numbers(k.row.Centre) }

func (k *kkt) atCentre() smt.Term {
	k.Comment("nature has no choice that matters: x is the centre")
	return smt.Dot(k.centre(), k.z)
}

// A rule states a rule of docs/certificates.md for one row. It returns the
// conditions on its witness, and the bound on nature's gain that they justify.
type rule struct {
	name  certificate.Rule
	state func(*witnessed) (sound, gain smt.Term)
}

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
	for _, rule := range rules {
		if rule.name == r.w.Rule {
			return rule.state(r)
		}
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

// quantile gives a mass to the successors from the greatest gain down, to each up
// to its capacity, and returns the gain of the one where it runs out, or of the last.
func (r *witnessed) quantile(amount exact.Number, capacity func(j int32) exact.Number) smt.Term {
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
