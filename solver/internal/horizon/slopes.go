package horizon

import (
	"context"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/nature"
)

// Where states gain at different rates for long, each needs a slope g of its own. v + w_i·(g − e/γ) serves as the lower
// bound of level k + i if no row's Q(v + w·g) falls short of v + γ·(1 + w)·g by more than e, for any w up to that of the
// last step; and likewise from above, for the policy's choice. In w, such a Q is convex or concave. So it lies
// between its chord and the line through its values at −1 and 0, and the two ends of those lines tell e.

// slopes returns the change of each bound in each step after level k, if that is narrow enough. before is level k − 1.
func (p pass) slopes(ctx context.Context, before, now *enclosure.Enclosure, k int) (slopes *enclosure.Enclosure, narrow bool) {
	const noise = 5 // digits, without which states that gain alike have the same slope
	// A saddle is neither convex nor concave. Probabilities come to rest, and exact discounted values never do.
	if p.m.Shared || p.m.Objective == flat.Probability || p.m.Discount.IsZero() || p.digits == 0 && !p.m.Discount.Equal(exact.One) {
		return nil, false
	}
	n, rest := p.m.States(), p.weight(p.steps-k)
	g := make([]exact.Number, n)
	for s := range n {
		g[s] = now.Lower[s].Sub(before.Lower[s]).Add(now.Upper[s]).Sub(before.Upper[s]).Mul(exact.Frac(1, 2))
		if p.digits > 0 {
			g[s] = g[s].Round(p.digits-noise, exact.Nearest)
		}
	}
	below, errBelow := p.shortfall(ctx, now, g, k, flat.Below)
	above, errAbove := p.shortfall(ctx, now, g, k, flat.Above)
	if errBelow != nil || errAbove != nil || p.width.Epsilon.IsZero() && !below.Add(above).IsZero() {
		return nil, false
	}
	slopes = &enclosure.Enclosure{Lower: make([]exact.Number, n), Upper: make([]exact.Number, n)}
	last := &enclosure.Enclosure{Lower: make([]exact.Number, n), Upper: make([]exact.Number, n)}
	for s := range n {
		slopes.Lower[s], slopes.Upper[s] = g[s].Sub(below), g[s].Add(above)
		last.Lower[s] = now.Lower[s].Add(slopes.Lower[s].Mul(rest))
		last.Upper[s] = now.Upper[s].Add(slopes.Upper[s].Mul(rest))
	}
	p.zeroDistant(last.Lower, p.steps)
	p.zeroDistant(last.Upper, p.steps)
	half := enclosure.Width{Epsilon: p.width.Epsilon.Mul(exact.Frac(1, 2)), Relative: p.relative}
	return slopes, p.width.Epsilon.IsZero() || half.Settled(last)
}

// shortfall returns the e/γ of one side.
func (p pass) shortfall(ctx context.Context, now *enclosure.Enclosure, g []exact.Number, k int, side flat.Side) (exact.Number, error) {
	m, v, far := p.m, now.Side(side), p.weight(p.steps-k-1)
	if p.roundsOffsets() {
		far = far.Round(6, exact.Up).Add(exact.One) // past its own error
	}
	var at [3]*nature.Valuation
	for j, i := range []exact.Number{exact.Int(-1), {}, far} {
		at[j] = nature.NewValuation(m, nil)
		at[j].SetAll(func(s int) exact.Number { return v[s].Add(i.Mul(g[s])) })
	}
	short := make([]exact.Number, m.States())
	err := at[0].EachState(ctx, parallel.Ascending(m.States()), func(back *nature.Step, _, s int) {
		here, ahead := at[1].Step(), at[2].Step()
		for _, choice := range p.restsOn(now.Policy, s, side) {
			q0 := back.Against(s, choice, 2*p.bits)
			q1 := here.Against(s, choice, 2*p.bits)
			q2 := ahead.Against(s, choice, 2*p.bits)
			gain := m.Discount.Mul(g[s])
			first, last := v[s].Add(gain), v[s].Add(gain.Mul(far.Add(exact.One)))
			gaps := []exact.Number{q1.Hi.Sub(first), q2.Hi.Sub(last), q1.Hi.Add(far.Mul(q1.Hi.Sub(q0.Lo))).Sub(last)}
			if side == flat.Below {
				gaps = []exact.Number{first.Sub(q1.Lo), last.Sub(q2.Lo), last.Sub(q1.Lo.Add(far.Mul(q1.Lo.Sub(q0.Hi))))}
			}
			gap := slices.MaxFunc(gaps, exact.Number.Cmp)
			if q1.Lo.Less(q1.Hi) || q2.Lo.Less(q2.Hi) { // a margin, so that witnesses of finite precision exist
				gap = gap.Add(exact.Max(exact.One, exact.Max(first.Abs(), last.Abs())).Shift(-p.bits))
			}
			short[s] = exact.Max(short[s], gap)
		}
	})
	most := slices.MaxFunc(short, exact.Number.Cmp)
	if p.digits > 0 {
		most = most.Quo(m.Discount).Round(3, exact.Up)
	}
	return most, err
}

// restsOn returns what one side's bound on a state rests on in the first steps: the policy's choice, or each row.
func (p *problem) restsOn(policy enclosure.Policy, s int, side flat.Side) (choices []enclosure.Choice) {
	drawn := p.m.Drawn(0, s, nil)
	switch {
	case drawn != nil:
		return append(choices, enclosure.Randomised(drawn))
	case side == flat.Above:
		return append(choices, policy.At(s))
	}
	for r := p.m.FirstRow[s]; r < p.m.FirstRow[s+1]; r++ {
		choices = append(choices, enclosure.Choice{Row: r})
	}
	return choices
}
