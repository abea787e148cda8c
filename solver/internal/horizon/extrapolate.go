package horizon

import (
	"context"
	"math"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/solver/internal/enclosure"
)

// Extrapolation. T is monotone, and T(v + c) = Tv + γ·c. So if l_k ≥ l_(k−1) + a in every state, then
//
//	T(l_k + o) ≥ T·l_(k−1) + γ·(a + o) ≥ l_k + γ·(a + o),
//
// and l_k + o_i serves as level k + i, where o_0 = 0 and o_(i+1) ≤ γ·(a + o_i). The same holds from above
// for a b with u_k ≤ u_(k−1) + b, by level k's policy. Once all values move alike, as they soon do in a
// model that mixes well or comes to rest, b − a is small and the remaining steps cost nothing.
//
// The values of a periodic model never move alike in one step, but they do in a period. At discount 1 the argument
// holds with l_(k−p) in place of l_(k−1): the last p levels then repeat, and each round adds a once more.

// trend is how the bounds moved from one level to a later one, and where they stand.
type trend struct {
	least, most     exact.Number // a and b
	lowest, highest exact.Number // about the least lower bound and the greatest upper one, of the states whose width matters
}

// mayExtrapolate reports whether so many rounds of extrapolation add little enough to the width.
// It only chooses the way: the width is measured afterwards.
func (p pass) mayExtrapolate(t trend, steps int) bool {
	sum := float64(steps) // of γ^i, about
	stopping := exact.One.Sub(p.m.Discount).Float64()
	if stopping > 1e-15 {
		sum = -math.Expm1(sum*math.Log1p(-min(stopping, 1))) * max(0, 1-stopping) / stopping
	}
	span, weight := t.most.Sub(t.least), exact.Near(sum)
	if p.width.Epsilon.IsZero() {
		return span.IsZero() && (p.digits == 0 || t.least.IsZero() || p.m.Discount.Equal(exact.One))
	}
	size := exact.Max(t.lowest.Add(t.least.Mul(weight)), t.highest.Add(t.most.Mul(weight)).Neg())
	return span.Mul(weight).Mul(exact.Int(4)).AtMost(p.width.Epsilon.Mul(exact.Max(exact.Int(p.width.Floor()), size)))
}

// cycle is the last levels that were computed, one for each step of a period, and their trend over that period.
type cycle struct {
	levels []*enclosure.Enclosure
	trend
	slopes *enclosure.Enclosure // if not nil, these stand for the trend: see slopes.go
}

// periodFinder compares the levels that follow each power of 2 with that level, as in Brent's search for a cycle.
// A step in floats costs far less than that, so there it looks at one level only, and for slopes.
type periodFinder struct {
	pass
	mark   *enclosure.Enclosure // nil between the searches
	levels []*enclosure.Enclosure
}

// note takes level k, and reports whether it ends a cycle that may be extrapolated.
func (f *periodFinder) note(ctx context.Context, k int, at level) (cycle, bool) {
	const share, mostBounds = 16, 1 << 20 // of the levels, one in so many is kept; of their states, so many
	first, longest := 2*share, min(k/share, mostBounds/f.m.States())
	if f.digits == floatDigits {
		first, longest = 2048, 1 // a try for slopes costs some hundred steps
	}
	if k < max(f.steady, first) || 2*k > f.steps || !f.m.Discount.Equal(exact.One) {
		return cycle{}, false
	}
	if k&(k-1) == 0 {
		f.mark, f.levels = f.enclose(at), nil
		return cycle{}, false
	}
	period := len(f.levels) + 1
	if f.mark == nil || period > max(1, longest) {
		f.mark, f.levels = nil, nil
		return cycle{}, false
	}
	now := f.keepLevel(at)
	f.levels = append(f.levels, now)
	if period > 1 {
		t := f.trendOf(f.mark, now)
		return cycle{levels: f.levels, trend: t}, f.mayExtrapolate(t, (f.steps-k)/period+1)
	}
	if f.m.Shared || f.m.Objective == flat.Probability { // a saddle is neither convex nor concave; probabilities come to rest
		return cycle{}, false
	}
	slopes, narrow := f.slopes(ctx, f.mark, now, k)
	return cycle{levels: f.levels, slopes: slopes}, narrow
}

func (p *problem) trendOf(before, now *enclosure.Enclosure) trend {
	t := trend{exact.Inf(1), exact.Inf(-1), slices.MinFunc(among(now.Lower, p.relative), exact.Number.Cmp), slices.MaxFunc(among(now.Upper, p.relative), exact.Number.Cmp)}
	for s := range now.Lower {
		t.least = exact.Min(t.least, now.Lower[s].Sub(before.Lower[s]))
		t.most = exact.Max(t.most, now.Upper[s].Sub(before.Upper[s]))
	}
	return t
}

// among returns the bounds of some states, or all if none are given.
func among[T float64 | exact.Number](bounds []T, states []int32) []T {
	if len(states) == 0 {
		return bounds
	}
	some := make([]T, len(states))
	for i, s := range states {
		some[i] = bounds[s]
	}
	return some
}

// extrapolation is the levels after the last one that was computed.
type extrapolation struct {
	*solution
	k            int
	below, above exact.Number // the offsets at level k
}

func (s *solution) extrapolate() *extrapolation { return &extrapolation{solution: s, k: s.taken} }

// at moves on to level k.
func (c *extrapolation) at(k int) level {
	period := len(c.cycle.levels)
	begun := func(k int) int { return (k - c.taken + period - 1) / period }
	rounds := begun(k) - begun(c.k)
	c.below = c.offset(c.below, c.cycle.least, rounds, exact.Down)
	c.above = c.offset(c.above, c.cycle.most, rounds, exact.Up)
	c.k = k
	return c
}

// from returns the computed level that level k repeats.
func (c *extrapolation) from() *enclosure.Enclosure {
	period := len(c.cycle.levels)
	return c.cycle.levels[(c.k-c.taken+period-1)%period]
}

func (c *extrapolation) policy() enclosure.Policy { return c.from().Policy }

// checkMemory refuses exact values that the powers of the discount would make too long.
func (c *extrapolation) checkMemory() error {
	p := c.pass
	if p.digits > 0 || c.cycle.least.IsZero() || p.m.Discount.Equal(exact.One) {
		return nil
	}
	longest := float64(p.m.Discount.Bits()) * float64(p.steps-c.taken)
	return enclosure.Size{Bits: longest * float64(p.m.States()), Longest: longest}.Check(p.MaxMemory)
}

// offset takes so many steps of o ← γ·(by + o).
func (c *extrapolation) offset(o, by exact.Number, steps int, way exact.Direction) exact.Number {
	const guard = 8 // digits, for 10^6 roundings
	discount := c.pass.m.Discount
	switch {
	case by.IsZero():
		return o
	case discount.Equal(exact.One):
		return o.Add(by.Mul(exact.Int(steps)))
	case c.pass.digits == 0:
		limit := by.Mul(discount).Quo(exact.One.Sub(discount))
		return limit.Add(o.Sub(limit).Mul(discount.Pow(steps)))
	}
	places := c.pass.digits + guard - exact.Digits(by.Log2())
	for range steps {
		next := discount.Mul(by.Add(o)).RoundPlaces(places, way)
		if next.Equal(o) {
			break
		}
		o = next
	}
	return o
}

// side moves the bounds by their offset, but not past what is known of the values. That only improves them.
func (c *extrapolation) side(side flat.Side) []exact.Number {
	p, bounds, offset := c.pass, slices.Clone(c.from().Side(side)), c.below
	if side == flat.Above {
		offset = c.above
	}
	slopes := c.cycle.slopes
	if offset.IsZero() && slopes == nil {
		return bounds
	}
	parallel.Each(len(bounds), 1024, func(from, to int) {
		for s := from; s < to; s++ {
			if p.m.End(s) == flat.Target {
				continue
			}
			bound := bounds[s].Add(offset)
			if slopes != nil {
				bound = bound.Add(slopes.Side(side)[s].Mul(exact.Int(c.k - c.taken)))
			}
			if c.k == p.steps && p.digits > 0 { // nothing rests on the last level
				bound = bound.Round(p.digits, enclosure.Outward(side))
			}
			bounds[s] = enclosure.Clamp(p.m, bound)
		}
	})
	p.zeroDistant(bounds, c.k)
	return bounds
}

// zeroDistant gives their value 0 to the states that meet no payoff within k steps.
func (p *problem) zeroDistant(bounds []exact.Number, k int) {
	for s, distance := range p.distance() {
		if int(distance) > k {
			bounds[s] = exact.Number{}
		}
	}
}
