package reading

import (
	"cmp"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
)

// MergeRepeats joins the edges to one successor: probabilities add, and payoffs are averaged
// by probability, or plainly if all probabilities are 0. It reports whether any payoffs differed.
func MergeRepeats(edges []flat.Edge, intervals bool) (merged []flat.Edge, averaged bool, err error) {
	to := make([]int32, 0, 16)
	for _, e := range edges {
		to = append(to, int32(e.To))
	}
	if !flat.Repeats(to) {
		return edges, false, nil
	}
	slices.SortStableFunc(edges, func(a, b flat.Edge) int { return cmp.Compare(a.To, b.To) })
	merged = edges[:0]
	for rest := edges; len(rest) > 0; {
		end, differ := 1, false
		for ; end < len(rest) && rest[end].To == rest[0].To; end++ {
			if !rest[end].Scale.Equal(rest[0].Scale) {
				return nil, false, fault.New("the lines to one successor have different weights", "give them the same")
			}
			differ = differ || !rest[end].Payoff.Equal(rest[0].Payoff)
		}
		if differ && intervals {
			return nil, false, fault.New("an interval to one successor is repeated with different rewards, which have no average", "keep one line for it, or give them the same reward")
		}
		merged, rest, averaged = append(merged, join(rest[:end], differ)), rest[end:], averaged || differ
	}
	return merged, averaged, nil
}

func join(same []flat.Edge, differ bool) flat.Edge {
	sum := func(term func(flat.Edge) exact.Number) exact.Number {
		return exact.SumOf(len(same), func(i int) exact.Number { return term(same[i]) })
	}
	// Noise below 0 must not add up to more than noise, nor weigh in the average.
	mass := func(p exact.Number) exact.Number { return exact.Max(p, exact.Number{}) }
	joined := same[0]
	joined.P = sum(func(e flat.Edge) exact.Number { return mass(e.P) })
	joined.Upper = exact.Min(sum(func(e flat.Edge) exact.Number { return mass(e.Upper) }), exact.One)
	switch {
	case !differ:
	case joined.P.IsZero():
		joined.Payoff = sum(func(e flat.Edge) exact.Number { return e.Payoff }).Quo(exact.Int(len(same))).Reduce()
	default:
		joined.Payoff = sum(func(e flat.Edge) exact.Number { return mass(e.P).Mul(e.Payoff) }).Quo(joined.P).Reduce()
	}
	return joined
}
