package certificate

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
)

// A rule returns a number on one side of nature's optimum
//
//	G = max of x·z over the distributions x in the row's set,
//
// or says which of its conditions the witness breaks. It knows no discount and no objective.
type rule struct {
	name  Rule
	apply func(row *flat.Row, z []exact.Number, w *Witness) (exact.Number, error)
}

// rules holds, for each kind of set, the rules that bound G from below and from above.
var rules = [...]struct{ below, above []rule }{
	flat.Point:      {[]rule{{Centre, centreRule}}, []rule{{Centre, centreRule}}},
	flat.L1:         {ballPoints, []rule{{L1, l1Rule}}},
	flat.Lp:         {ballPoints, []rule{{Lp, lpRule}}},
	flat.WeightedL1: {ballPoints, []rule{{Weighted, weightedRule}}},
	flat.WeightedLp: {ballPoints, []rule{{Weighted, weightedRule}}},
	flat.Box:        {[]rule{{Distribution, distributionRule}}, []rule{{Box, boxRule}}},
	flat.Corners:    {[]rule{{Scenario, scenarioRule}}, []rule{{Scenarios, scenariosRule}}},
}

var ballPoints = []rule{{Centre, centreRule}, {Distribution, distributionRule}}

// boundGain applies the witness's rule, if it is one that bounds G from the given side.
func boundGain(side flat.Side, row *flat.Row, z []exact.Number, w *Witness) (exact.Number, error) {
	allowed := rules[row.Shape].below
	if side == flat.Above {
		allowed = rules[row.Shape].above
	}
	for _, r := range allowed {
		if r.name == w.Rule {
			return r.apply(row, z, w)
		}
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

// distributionRule: G ≥ x·z for any distribution x inside the box or the ball.
func distributionRule(row *flat.Row, z []exact.Number, w *Witness) (gain exact.Number, err error) {
	x := numbers(w.X)
	switch {
	case len(x) != len(z):
		return gain, fmt.Errorf("x has %d entries for %d successors", len(x), len(z))
	case slices.ContainsFunc(x, negative):
		return gain, errors.New("x has a negative entry")
	case !exact.Sum(x).Equal(exact.One):
		return gain, errors.New("x does not sum to 1")
	case row.Shape == flat.Box && !inBox(row, x), row.Shape != flat.Box && !inBall(row, x):
		return gain, errors.New("x lies outside the uncertainty set")
	}
	return exact.Dot(x, z), nil
}

func greatest(xs []exact.Number) exact.Number { return slices.MaxFunc(xs, exact.Number.Cmp) }

// descending returns the places of z from its greatest entry to its least, and among equals the earlier first.
func descending(z []exact.Number) []int32 {
	order := parallel.Ascending(len(z))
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
