package horizon

import (
	"context"
	"math"
	"math/bits"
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
// and l_k + w_i·a serves as level k + i, where w_0 = 0 and w_(i+1) = γ·(1 + w_i). The same holds from above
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
// A step in floats costs far less than that, and a discount has no period: there it looks at one level only, for slopes.
type periodFinder struct {
	pass
	mark   *enclosure.Enclosure // nil between the searches
	levels []*enclosure.Enclosure
}

// note takes level k, and reports whether it ends a cycle that may be extrapolated.
func (f *periodFinder) note(ctx context.Context, k int, at level) (cycle, bool) {
	const share, mostBounds = 16, 1 << 20 // of the levels, one in so many is kept; of their states, so many
	first, longest := 2*share, min(k/share, mostBounds/f.m.States())
	if f.digits == floatDigits || !f.m.Discount.Equal(exact.One) {
		first, longest = 2048, 1 // a try for slopes costs some hundred steps
	}
	if k < max(f.steady, first) || 2*k > f.steps {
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
	return parallel.Gather(bounds, states)
}

// extrapolation is level k, after the last one that was computed.
type extrapolation struct {
	*solution
	k int
}

// from returns the computed level that level k repeats, and how many rounds of the cycle have begun.
func (c extrapolation) from() (_ *enclosure.Enclosure, rounds int) {
	period := len(c.cycle.levels)
	steps := c.k - c.taken + period - 1
	return c.cycle.levels[steps%period], steps / period
}

func (c extrapolation) policy() enclosure.Policy {
	from, _ := c.from()
	return from.Policy
}

// checkMemory refuses exact values that the powers of the discount would make too long.
func (s *solution) checkMemory() error {
	p := s.pass
	if p.digits > 0 || s.cycle.least.IsZero() || p.m.Discount.Equal(exact.One) {
		return nil
	}
	longest := float64(p.m.Discount.Bits()) * float64(p.steps-s.taken)
	return enclosure.Size{Bits: longest * float64(p.m.States()), Longest: longest}.Check(p.MaxMemory)
}

// guard is the digits that an offset w_i·a has beyond those of a bound, if powers of the discount make it long.
// It is then off by less than 10^-(digits+guard−2) of itself, and w_i is at most 10^6·γ.
const guard = 12

func (p pass) roundsOffsets() bool { return p.digits > 0 && !p.m.Discount.Equal(exact.One) }

// weight returns w_i = γ + … + γ^i, by doubling.
func (p pass) weight(i int) (w exact.Number) {
	power, digits := exact.One, p.digits+guard+8
	for bit := bits.Len(uint(i)) - 1; bit >= 0; bit-- {
		w, power = w.Mul(exact.One.Add(power)), power.Mul(power)
		if i>>bit&1 == 1 {
			w, power = p.m.Discount.Mul(exact.One.Add(w)), power.Mul(p.m.Discount)
		}
		if p.roundsOffsets() {
			w, power = w.Round(digits, exact.Nearest), power.RoundPlaces(digits, exact.Nearest)
		}
	}
	return w
}

// offsets returns what so many rounds add to one side: for each state, or one number for all.
// The slopes first move outward by what covers the rounding of the offsets in a step.
func (c extrapolation) offsets(side flat.Side, rounds int) []exact.Number {
	p, slopes := c.pass, []exact.Number{c.cycle.least}
	if side == flat.Above {
		slopes[0] = c.cycle.most
	}
	if c.cycle.slopes != nil {
		slopes = slices.Clone(c.cycle.slopes.Side(side))
	}
	steepest := exact.Max(slices.MaxFunc(slopes, exact.Number.Cmp), slices.MinFunc(slopes, exact.Number.Cmp).Neg())
	if steepest.IsZero() {
		return nil
	}
	w, margin := p.weight(rounds), exact.Int(side.Sign()).Mul(steepest).Mul(exact.Int(10).Pow(9-p.digits-guard))
	for s, slope := range slopes {
		if p.roundsOffsets() {
			slopes[s] = w.Mul(slope.Add(margin)).Round(p.digits+guard, exact.Nearest)
		} else {
			slopes[s] = w.Mul(slope)
		}
	}
	return slopes
}

// side moves the bounds by their offsets, but not past what is known of the values. That only improves them.
func (c extrapolation) side(side flat.Side) []exact.Number {
	from, rounds := c.from()
	p, bounds, offsets := c.pass, slices.Clone(from.Side(side)), c.offsets(side, rounds)
	if offsets == nil || rounds == 0 {
		return bounds
	}
	parallel.Each(len(bounds), 1024, func(from, to int) {
		for s := from; s < to; s++ {
			if p.m.End(s) == flat.Target {
				continue
			}
			bound := bounds[s].Add(offsets[s%len(offsets)])
			if c.k == p.steps && p.digits > 0 { // nothing rests on the last level
				bound = bound.Round(p.digits, side.Outward())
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
