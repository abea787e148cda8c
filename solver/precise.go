package solver

import (
	"context"
	"errors"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/graph"
	"example.org/rmdp/internal/linear"
)

// precise is policy iteration at any precision, one component at a time.
//
// The values are decimals. Their residuals are computed exactly, or enclosed by
// rational witnesses in Lp rows, so the bounds owe nothing to the approximate
// linear algebra that corrects them.
type precise struct {
	*valuation
	policy     []int32
	components *graph.Components
	leakBits   int // of 1/(1−γ)

	bits  int
	width []exact.Number // by component: the distance of its bounds from its values
}

var errNoProgress = errors.New("the search for bounds stopped making progress; please report this model")

// solve makes every residual at most 2^-bits of the values around it, or of 1 if that is more.
func (p *precise) solve(ctx context.Context, bits int) (*enclosure, error) {
	n := p.m.States()
	e := &enclosure{m: p.m, lower: make([]exact.Number, n), upper: make([]exact.Number, n), bits: bits + p.leakBits}
	p.bits, p.width = bits, make([]exact.Number, p.components.Len())
	for c := range p.components.Len() {
		residual, err := p.solveComponent(ctx, c)
		if err != nil {
			return nil, err
		}
		p.width[c] = p.widthOf(c, residual)
		for _, s := range p.components.Members(c) {
			e.lower[s], e.upper[s] = p.v[s].Sub(p.width[c]), p.v[s].Add(p.width[c])
		}
	}
	e.policy = slices.Clone(p.policy)
	return e, nil
}

// widthOf returns a w ≥ residual + γ·w′ for the width w′ of every successor, in the component or beyond.
func (p *precise) widthOf(c int, residual exact.Number) exact.Number {
	var beyond exact.Number
	g, members := p.m.Graph(), p.components.Members(c)
	for _, s := range members {
		for _, t := range g.Next(s) {
			beyond = exact.Max(beyond, p.width[p.components.Of[t]])
		}
	}
	w := residual.Add(p.m.Discount.Mul(beyond))
	if g.Cyclic(members) {
		w = exact.Max(w, residual.Quo(exact.One.Sub(p.m.Discount)))
	}
	return w.Round(9, exact.Up)
}

// solveComponent returns a bound on the residuals with a margin, so that
// witnesses of finite precision exist for the bounds.
//
// Both players move in every step of Newton's method while that makes progress.
// After that the agent waits for nature, as in Hoffman and Karp's algorithm, which cannot cycle.
func (p *precise) solveComponent(ctx context.Context, c int) (exact.Number, error) {
	const patience = 10
	members := p.components.Members(c)
	replies := make([]reply, len(members))
	working, stale := p.bits+p.leakBits+24, 0
	var least exact.Number
	for round := range 1000 + 10*len(members) + working {
		scale, err := p.respond(ctx, members, replies, working)
		if err != nil {
			return exact.Number{}, err
		}
		// The agent moves on a gain of 2^-bits. For that to be a true gain, the chain must be solved 1/(1−γ) times better.
		threshold, fine := exact.One.Shift(scale-p.bits), scale-p.bits-p.leakBits-4
		if stale <= patience || p.largestStep(members, replies).AtMost(exact.One.Shift(fine)) {
			residual, switched, err := p.improve(ctx, members, replies, threshold, working)
			if err != nil || !switched && p.largestStep(members, replies).AtMost(threshold) {
				return residual.Add(threshold), err
			}
			if stale++; stale <= patience && (round == 0 || residual.Less(least)) {
				least, stale = residual, 0
			}
		}
		if err := p.correct(ctx, c, replies, fine-4); err != nil {
			return exact.Number{}, err
		}
	}
	return exact.Number{}, errNoProgress
}

// respond takes nature's step in the policy's rows, and returns the binary exponent of the largest number involved.
func (p *precise) respond(ctx context.Context, members []int32, replies []reply, bits int) (scale int, err error) {
	scales := make([]int, len(members))
	err = p.eachState(ctx, members, func(st *step, i, s int) {
		st.load(int(p.policy[s]))
		replies[i] = st.reply(bits)
		for _, x := range append(st.z, p.v[s], replies[i].q) {
			if !x.IsZero() {
				scales[i] = max(scales[i], x.Log2())
			}
		}
	})
	return slices.Max(scales), err
}

// largestStep returns by how much the replies would move a value at most.
func (p *precise) largestStep(members []int32, replies []reply) (largest exact.Number) {
	for i, s := range members {
		largest = exact.Max(largest, replies[i].q.Sub(p.v[s]).Abs())
	}
	return largest
}

// correct takes one Newton step, and rounds the values to about 2^exponent.
func (p *precise) correct(ctx context.Context, c int, replies []reply, exponent int) error {
	members, system := p.components.Members(c), linear.NewSystem()
	for i, s := range members {
		from, to := p.m.EdgesOf(int(p.policy[s]))
		for j, t := range p.m.To[from:to] {
			if int(p.components.Of[t]) == c {
				system.Add(p.components.Index[t], p.m.Discount.Mul(replies[i].x[j]))
			}
		}
		system.EndRow(replies[i].q.Sub(p.v[s]))
	}
	change, err := system.Approximate(ctx, p.bits+2*p.leakBits+32)
	if err != nil {
		return err
	}
	places := exact.Digits(-exponent) + 2
	return p.eachState(ctx, members, func(_ *step, i, s int) { p.set(s, p.v[s].Add(change[i]).RoundPlaces(places, exact.Nearest)) })
}

// improve switches to rows that are better by the threshold, with their replies, and returns a bound on the residuals.
func (p *precise) improve(ctx context.Context, members []int32, replies []reply, threshold exact.Number, bits int) (residual exact.Number, switched bool, err error) {
	residuals, switches := make([]exact.Number, len(members)), make([]bool, len(members))
	err = p.eachState(ctx, members, func(st *step, i, s int) {
		chosen, least, toBeat := int(p.policy[s]), replies[i].lo, replies[i].q.Sub(threshold)
		for r, end := p.m.RowsOf(s); r < end; r++ {
			if r == chosen || st.surelyWorse(r, s) {
				continue
			}
			st.load(r)
			other := st.reply(bits)
			if least = exact.Min(least, other.lo); other.q.Less(toBeat) {
				p.policy[s], replies[i], toBeat, switches[i] = int32(r), other, other.q, true
			}
		}
		residuals[i] = exact.Max(p.v[s].Sub(least), replies[i].hi.Sub(p.v[s]))
	})
	return exact.Max(exact.Number{}, slices.MaxFunc(residuals, exact.Number.Cmp)), slices.Contains(switches, true), err
}
