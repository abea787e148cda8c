package horizon

import (
	"math"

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

// trend is how the bounds moved from one level to the next, and where they stand.
type trend struct {
	least, most     exact.Number // a and b
	lowest, highest exact.Number // about the least lower bound and the greatest upper one
}

// mayExtrapolate reports whether so many steps of extrapolation add little enough to the width.
// It only chooses the way: the width is measured afterwards.
func (p pass) mayExtrapolate(t trend, steps int) bool {
	sum := float64(steps) // of γ^i, about
	if leak := exact.One.Sub(p.m.Discount).Float64(); leak > 1e-15 {
		sum = -math.Expm1(sum*math.Log1p(-min(leak, 1))) * max(0, 1-leak) / leak
	}
	span, weight := t.most.Sub(t.least), exact.Near(sum)
	if p.width.Epsilon.IsZero() {
		return span.IsZero() && (p.digits == 0 || t.least.IsZero() || p.m.Discount.Equal(exact.One))
	}
	size := exact.Max(t.lowest.Add(t.least.Mul(weight)), t.highest.Add(t.most.Mul(weight)).Neg())
	return span.Mul(weight).Mul(exact.Int(4)).AtMost(p.width.Epsilon.Mul(exact.Max(exact.One, size)))
}

// extrapolation is the levels after the last one that was computed.
type extrapolation struct {
	*solution
	from  *enclosure.Enclosure
	k     int
	below exact.Number // the offsets at level k
	above exact.Number
}

func (s *solution) extrapolate(at level) *extrapolation {
	c := &extrapolation{solution: s, from: s.pass.enclose(at), k: s.taken}
	c.from.Policy = at.policy()
	return c
}

// checkMemory refuses exact values that the powers of the discount would make too long.
func (c *extrapolation) checkMemory() error {
	p := c.pass
	if p.digits > 0 || c.trend.least.IsZero() || p.m.Discount.Equal(exact.One) {
		return nil
	}
	longest := float64(p.m.Discount.Bits()) * float64(p.steps-c.taken)
	return enclosure.Size{Bits: longest * float64(p.m.States()), Longest: longest}.Check(p.MaxMemory)
}

// at moves on to level k.
func (c *extrapolation) at(k int) level {
	c.below = c.offset(c.below, c.trend.least, k-c.k, exact.Down)
	c.above = c.offset(c.above, c.trend.most, k-c.k, exact.Up)
	c.k = k
	return c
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

func (c *extrapolation) policy() enclosure.Policy { return c.from.Policy }

// side moves the bounds by their offset, but not past what is known of the values. That only improves them.
func (c *extrapolation) side(side flat.Side) []exact.Number {
	p, from, offset := c.pass, c.from.Side(side), c.below
	if side == flat.Above {
		offset = c.above
	}
	if offset.IsZero() {
		return from
	}
	bounds, distance := make([]exact.Number, len(from)), p.distance()
	parallel.Each(len(from), 1024, func(start, end int) {
		for s := start; s < end; s++ {
			if p.m.End(s) != flat.Open || int(distance[s]) > c.k {
				bounds[s] = p.start(s)
				continue
			}
			if bounds[s] = from[s].Add(offset); c.k == p.steps && p.digits > 0 { // nothing rests on the last level
				bounds[s] = bounds[s].Round(p.digits, enclosure.Outward(side))
			}
			bounds[s] = enclosure.Clamp(p.m, bounds[s])
		}
	})
	return bounds
}
