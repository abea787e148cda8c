package iterate

import (
	"context"
	"fmt"
	"math"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/graph"
	"example.org/rmdp/internal/progress"
	"example.org/rmdp/solver/internal/enclosure"
)

// Allowance returns 0 and nil if a model's exact values under a policy are sure to fit in so many bytes.
// It warns if they may take long.
//
// If not, they may still be short: a hub's rows share their denominators, and symmetry cancels the rest.
// No estimate sees all such structure, so it returns a length up to which a try for short values
// costs about a second, for linear.System.MaxBits, and the refusal to give if the try fails.
func Allowance(ctx context.Context, m *flat.Model, policy []int32, limit int64) (maxBits int, refusal error) {
	const cheap, short = 1 << 30, 512 // bits of all values; of one
	const slow = 2e9                  // bits of all values: those of a GARNET model that takes a minute
	size := estimate(m, policy)
	refusal = size.Check(limit)
	if refusal == nil && size.Bits > slow {
		progress.Warn(ctx, fmt.Sprintf("exact values may be fractions of up to about %.0f digits, and then take minutes at least; "+
			"without --exact, rmdp proves bounds at any --epsilon far sooner", size.Longest*math.Log10(2)))
	}
	if refusal == nil {
		return 0, nil
	}
	states := float64(m.States())
	return int(max(1, min(enclosure.MostBits(limit)/states, max(short, cheap/states)))), refusal
}

// estimate goes by Cramer's rule: a value's denominator is about the product of the denominators of the rows that it
// depends on: those of its own component, and of the longest way down from there. So space is quadratic in a component's size.
func estimate(m *flat.Model, policy []int32) (size enclosure.Size) {
	rows := func(s int32) (first, end int32) {
		if m.Plan != nil {
			return m.FirstRow[s], m.FirstRow[s+1]
		}
		return policy[s], policy[s] + 1
	}
	g := graph.Graph{N: m.States(), Next: func(s int32) []int32 {
		first, end := rows(s)
		return m.To[m.FirstEdge[first]:m.FirstEdge[end]]
	}}
	components := g.Components()
	length := make([]float64, components.Len()) // of its values' denominators, in bits
	var row flat.Row
	var drawn []flat.Draw
	for c := range components.Len() {
		var own, beyond float64
		for _, s := range components.Members(c) {
			for r, end := rows(s); r < end; r++ {
				m.Load(int(r), &row)
				own, beyond = own+rowBits(m, &row), max(beyond, float64(row.Cost.Bits())/2)
			}
			drawn = m.Drawn(0, int(s), drawn)
			if drawn != nil {
				own += float64(drawn[0].P.Bits()) / 2
			}
			for _, t := range g.Next(s) {
				beyond = max(beyond, length[components.Of[t]])
			}
		}
		length[c] = own + beyond
		size.Bits += 2 * length[c] * float64(len(components.Members(c)))
		size.Longest = max(size.Longest, 2*length[c])
	}
	return size
}

// rowBits estimates the length of the common denominator of a row of γ·P.
func rowBits(m *flat.Model, row *flat.Row) float64 {
	const sample = 64 // the denominators of a wide row seldom grow after its start
	var numbers []exact.Number
	width := sample
	switch row.Shape {
	case flat.Point:
	case flat.Corners:
		width = min(width, row.Cuts[1])
	case flat.WeightedL1: // mass moves between two successors at the price of both their weights
		numbers = append(numbers, row.Radius.Quo(row.W[0].Add(row.W[1])).Reduce())
	default:
		numbers = append(numbers, row.Radius.Mul(exact.Frac(1, 2)).Reduce())
	}
	for _, part := range [][]exact.Number{row.Centre, row.Lo, row.Hi} {
		for _, x := range part[:min(len(part), width)] {
			numbers = append(numbers, x.Reduce())
		}
	}
	_, discount := m.Discount.Parts()
	return float64(exact.LCD(numbers).BitLen()+discount.BitLen()) - 1.5
}
