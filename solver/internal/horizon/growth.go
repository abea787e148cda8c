package horizon

import (
	"context"
	"fmt"
	"math"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/enclosure"
)

// growth follows the length of exact values.
type growth struct {
	*problem
	growing       int     // the last level whose values may be longer than those before
	work          float64 // the bits of all levels so far
	mark          int     // the level at which the growth was last measured
	bits, longest float64 // of all its values, and of the longest
}

// longestRun returns after how many steps every run has come to a state that absorbs and adds no denominator, if there is such a number.
func (p *problem) longestRun() int {
	g := p.support.state
	components := g.Components()
	depth := make([]int, components.Len())
	for c := range depth {
		members := components.Members(c)
		s := int(members[0])
		plain := !p.support.earning[s] && p.start(s).IsZero() || p.m.End(s) == flat.Target || p.m.Discount.Equal(exact.One)
		if g.Cyclic(members) && (len(members) > 1 || len(g.Next(members[0])) > 1 || !plain) {
			return math.MaxInt
		}
		for _, t := range g.Next(members[0]) {
			depth[c] = max(depth[c], depth[components.Of[t]]+1)
		}
	}
	return slices.Max(depth)
}

// check refuses values that will not fit, and warns of those that will take long.
//
// Each step may multiply a denominator by those of its rows, but many models cancel, or come to rest. So the
// growth is measured, and is taken to go on only once that has cost a moment, or memory is already short.
func (g *growth) check(ctx context.Context, k int, values []exact.Number) error {
	const patience = 1 << 26 // bits
	if k <= g.mark+g.mark/4 {
		return nil
	}
	var bits, longest float64
	for _, v := range values {
		bits, longest = bits+float64(v.Bits()), max(longest, float64(v.Bits()))
	}
	ahead := float64(max(0, g.growing-k)) / float64(k-g.mark)
	g.work += bits * float64(k-g.mark)
	if g.work < patience || g.mark == 0 {
		ahead = 0
	}
	size := enclosure.Size{Bits: bits + ahead*max(0, bits-g.bits), Longest: longest + ahead*max(0, longest-g.longest)}
	g.mark, g.bits, g.longest = k, bits, longest
	if err := size.Check(g.MaxMemory); err != nil {
		return err
	}
	// The steps ahead handle, on each edge, a value of about the mean of today's length and the last one.
	work := (bits + size.Bits) / 2 * float64(len(g.m.To)) / float64(len(values)) * float64(max(0, g.growing-k))
	if size.Bits > bits {
		what := fmt.Sprintf("exact values for %d steps will be fractions of about %.0f digits, and take", g.steps, size.Longest*math.Log10(2))
		g.warn(ctx, work/bitsPerSecond, what, "without --exact, rmdp proves bounds at any --epsilon far sooner")
	}
	return nil
}

// bitsPerSecond is more than the exact steps of testdata/pump.yaml get through, so that a warning is never idle.
const bitsPerSecond = 4e9
