package certificate

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
)

// A rule returns a number on one side of nature's optimum
//
//	G = max of x·z over the distributions x in the row's set,
//
// or says which of its conditions the witness breaks. It knows no discount and no objective.
type rule func(row *flat.Row, z []exact.Number, w *Witness) (exact.Number, error)

// rules holds, for each kind of set, the rules that bound G from below and from above.
var rules = [...]struct{ below, above map[Rule]rule }{
	flat.Point:      {map[Rule]rule{Centre: centreRule}, map[Rule]rule{Centre: centreRule}},
	flat.L1:         {ballPoints, map[Rule]rule{L1: l1Rule}},
	flat.Lp:         {ballPoints, map[Rule]rule{Lp: lpRule}},
	flat.WeightedL1: {ballPoints, map[Rule]rule{Weighted: weightedRule}},
	flat.WeightedLp: {ballPoints, map[Rule]rule{Weighted: weightedRule}},
	flat.Box:        {map[Rule]rule{Distribution: distributionRule(inBox)}, map[Rule]rule{Box: boxRule}},
	flat.Corners:    {map[Rule]rule{Scenario: scenarioRule}, map[Rule]rule{Scenarios: scenariosRule}},
}

var ballPoints = map[Rule]rule{Centre: centreRule, Distribution: distributionRule(inBall)}

// boundGain applies the witness's rule, if it is one that bounds G from the given side.
func boundGain(side flat.Side, row *flat.Row, z []exact.Number, w *Witness) (exact.Number, error) {
	if row.Shape == flat.Point && w.Rule == Centre { // most rows of a large model, so they skip the table
		return centreRule(row, z, w)
	}
	allowed := rules[row.Shape].below
	if side == flat.Above {
		allowed = rules[row.Shape].above
	}
	if apply, found := allowed[w.Rule]; found {
		return apply(row, z, w)
	}
	return exact.Number{}, misapplied(w)
}

func misapplied(w *Witness) error {
	return fmt.Errorf("the rule %s does not apply to this set and side", fault.Quote(string(w.Rule)))
}

// centreRule: the centre lies in its ball, and a point is its only distribution.
func centreRule(row *flat.Row, z []exact.Number, _ *Witness) (exact.Number, error) {
	return exact.Dot(row.Centre, z), nil
}

// distributionRule: G ≥ x·z for any distribution x inside the set.
func distributionRule(inside func(row *flat.Row, x []exact.Number) bool) rule {
	return func(row *flat.Row, z []exact.Number, w *Witness) (gain exact.Number, err error) {
		switch x := numbers(w.X); {
		case len(x) != len(z):
			return gain, fmt.Errorf("x has %d entries for %d successors", len(x), len(z))
		case slices.ContainsFunc(x, negative):
			return gain, errors.New("x has a negative entry")
		case !exact.Sum(x).Equal(exact.One):
			return gain, errors.New("x does not sum to 1")
		case !inside(row, x):
			return gain, errors.New("x lies outside the uncertainty set")
		default:
			return exact.Dot(x, z), nil
		}
	}
}

func greatest(xs []exact.Number) exact.Number { return slices.MaxFunc(xs, exact.Number.Cmp) }

// descending returns the places of z from its greatest entry to its least, and among equals the earlier first.
func descending(z []exact.Number) []int32 {
	order := flat.Ascending(len(z))
	slices.SortFunc(order, func(i, j int32) int { return cmp.Or(z[j].Cmp(z[i]), int(i-j)) })
	return order
}

func negative(x exact.Number) bool { return x.Sign() < 0 }

func numbers(xs []Number) []exact.Number {
	out := make([]exact.Number, len(xs))
	for j, x := range xs {
		out[j] = exact.Number(x)
	}
	return out
}
