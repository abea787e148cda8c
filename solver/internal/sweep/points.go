package sweep

import (
	"math"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// Points is a model in which nature has no choice, no payoff is below 0, and the discount is 1. Nothing cancels
// in a step from values that are not below 0 either, so it errs by a share of the result, however small that is.
type Points struct {
	*Model

	// Error bounds that share. A probability suffers at most 22 roundings (kinds.go), a payoff or a
	// value 3 and their product 1, and a row of k successors takes 2·k sums, of which a term meets k + 1.
	Error float64
}

// Least is the least value above 0 that a step gives. No number of the model is below its root, so nothing underflows.
const Least = 1e-200

// Points returns nil if the model is not of that kind.
func (m *Model) Points() *Points {
	unfit := func(x exact.Number) bool { return !x.IsZero() && !(x.Float64() > 1e-100) }
	if m.Plan != nil || !m.Discount.Equal(exact.One) || slices.ContainsFunc(m.shape, func(s flat.Shape) bool { return s != flat.Point }) ||
		m.Weight.Any(unfit) || m.Payoff.Any(unfit) || m.Bonus.Any(unfit) || m.Final.Any(unfit) {
		return nil
	}
	return &Points{m, float64(m.widest(0, m.Rows())+32) * unit}
}

// Step applies the Bellman operator to the costs-to-go v in some states, and reports whether that changed any.
// A result is off by at most Error times its size, or if it was raised to the size Least by that.
func (m *Points) Step(v, next []float64, policy []int32, from, to int) (changed bool) {
	firstEdge, successor, p := m.FirstEdge, m.To, m.centre
	for s := from; s < to; s++ {
		best, row := math.Inf(1), m.FirstRow[s]
		for r, end := row, m.FirstRow[s+1]; r < end; r++ {
			q := m.central[r]
			for e := firstEdge[r]; e < firstEdge[r+1]; e++ {
				q += p[e] * v[successor[e]]
			}
			if q < best {
				best, row = q, r
			}
		}
		if best != 0 && math.Abs(best) < Least {
			best = math.Copysign(Least, best)
		}
		changed = changed || best != v[s]
		next[s], policy[s] = best, row
	}
	return changed
}
