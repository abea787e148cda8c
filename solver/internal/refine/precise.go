// Package refine proves bounds on a discounted model's values beyond float64, and settles ties.
package refine

import (
	"context"
	"errors"
	"iter"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/graph"
	"example.org/rmdp/internal/linear"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/nature"
	"example.org/rmdp/solver/internal/stall"
)

// Precise is policy iteration at any precision, one component at a time.
//
// The values are decimals. Their residuals are computed exactly, or enclosed by
// rational witnesses in Lp rows, so the bounds owe nothing to the approximate
// linear algebra that corrects them.
type Precise struct {
	*nature.Valuation
	Policy       enclosure.Policy
	components   *graph.Components
	stoppingBits int // of 1/(1−γ)

	bits  int
	width []exact.Number // by component: the distance of its bounds from its values
}

var errNoProgress = errors.New("the search for bounds stopped making progress; please report this model")

// New starts from some values and a policy, and goes on to change both.
func New(values *nature.Valuation, policy enclosure.Policy, components *graph.Components) *Precise {
	return &Precise{Valuation: values, Policy: policy, components: components, stoppingBits: StoppingBits(values.M)}
}

// StoppingBits returns about the length of 1/(1−γ).
func StoppingBits(m *flat.Model) int { return max(0, -exact.One.Sub(m.Discount).Log2()) + 1 }

// Solve makes every residual at most 2^-bits of the values around it, or of 1 if that is more.
func (p *Precise) Solve(ctx context.Context, bits int) (*enclosure.Enclosure, error) {
	n := p.M.States()
	e := &enclosure.Enclosure{M: p.M, Lower: make([]exact.Number, n), Upper: make([]exact.Number, n), Bits: bits + p.stoppingBits}
	p.bits, p.width = bits, make([]exact.Number, p.components.Len())
	for c := range p.components.Len() {
		residual, err := p.solveComponent(ctx, c)
		if err != nil {
			return nil, err
		}
		p.width[c] = p.widthOf(c, residual)
		for _, s := range p.components.Members(c) {
			e.Lower[s], e.Upper[s] = p.V[s].Sub(p.width[c]), p.V[s].Add(p.width[c])
		}
	}
	e.Policy = p.Policy.Clone()
	return e, nil
}

// widthOf returns a w ≥ residual + γ·w′ for the width w′ of every successor, in the component or beyond.
func (p *Precise) widthOf(c int, residual exact.Number) exact.Number {
	var beyond exact.Number
	g, members := p.M.Graph(), p.components.Members(c)
	for _, s := range members {
		for _, t := range g.Next(s) {
			beyond = exact.Max(beyond, p.width[p.components.Of[t]])
		}
	}
	w := residual.Add(p.M.Discount.Mul(beyond))
	if g.Cyclic(members) {
		w = exact.Max(w, residual.Quo(exact.One.Sub(p.M.Discount)))
	}
	return w.Round(9, exact.Up)
}

// solveComponent returns a bound on the residuals with a margin, so that
// witnesses of finite precision exist for the bounds.
//
// Both players move in every step of Newton's method while that makes progress.
// After that the agent waits for nature, as in Hoffman and Karp's algorithm, which cannot cycle.
func (p *Precise) solveComponent(ctx context.Context, c int) (exact.Number, error) {
	const patience = 10
	members := p.components.Members(c)
	replies := make([]nature.Outcome, len(members))
	working, wait := p.bits+p.stoppingBits+24, false
	var stale stall.Counter[exact.Number]
	for range 1000 + 10*len(members) + working {
		scale, err := p.respond(ctx, members, replies, working)
		if err != nil {
			return exact.Number{}, err
		}
		// The agent moves on a gain of 2^-bits. For that to be a true gain, the chain must be solved 1/(1−γ) times better.
		threshold, fine := exact.One.Shift(scale-p.bits), scale-p.bits-p.stoppingBits-4
		if !wait || p.largestStep(members, replies).AtMost(exact.One.Shift(fine)) {
			residual, switched, err := p.improve(ctx, members, replies, threshold, working)
			if err != nil || !switched && p.largestStep(members, replies).AtMost(threshold) {
				return residual.Add(threshold), err
			}
			wait = wait || stale.Rounds == patience
			stale.Note(residual)
		}
		if err := p.correct(ctx, c, replies, fine-4); err != nil {
			return exact.Number{}, err
		}
	}
	return exact.Number{}, errNoProgress
}

// respond takes nature's step against the policy, and returns the binary exponent of the largest number involved.
func (p *Precise) respond(ctx context.Context, members []int32, replies []nature.Outcome, bits int) (scale int, err error) {
	scales := make([]int, len(members))
	err = p.EachState(ctx, members, func(st *nature.Step, i, s int) {
		choice := p.Policy.At(s)
		replies[i] = st.Against(s, choice, bits)
		for _, draw := range choice.Drawn() {
			st.Load(draw.Row)
			for _, x := range append(st.Z, p.V[s], replies[i].Q) {
				if !x.IsZero() {
					scales[i] = max(scales[i], x.Log2())
				}
			}
		}
	})
	return slices.Max(scales), err
}

// largestStep returns by how much the replies would move a value at most.
func (p *Precise) largestStep(members []int32, replies []nature.Outcome) (largest exact.Number) {
	for i, s := range members {
		largest = exact.Max(largest, replies[i].Q.Sub(p.V[s]).Abs())
	}
	return largest
}

// correct takes one Newton step, and rounds the values to about 2^exponent.
func (p *Precise) correct(ctx context.Context, c int, replies []nature.Outcome, exponent int) error {
	members, system := p.components.Members(c), linear.NewSystem()
	for i, s := range members {
		for _, move := range replies[i].Moves(p.M) {
			if int(p.components.Of[move.To]) == c {
				system.Add(p.components.Index[move.To], p.M.Discount.Mul(move.P))
			}
		}
		system.EndRow(replies[i].Q.Sub(p.V[s]))
	}
	change, err := system.Approximate(ctx, p.bits+2*p.stoppingBits+32)
	if err != nil {
		return err
	}
	places := exact.Digits(-exponent) + 2
	return p.EachState(ctx, members, func(_ *nature.Step, i, s int) { p.Set(s, p.V[s].Add(change[i]).RoundPlaces(places, exact.Nearest)) })
}

// improve switches to choices that are better by the threshold, with their replies, and returns a bound on the residuals.
func (p *Precise) improve(ctx context.Context, members []int32, replies []nature.Outcome, threshold exact.Number, bits int) (residual exact.Number, switched bool, err error) {
	residuals, switches := make([]exact.Number, len(members)), make([]bool, len(members))
	err = p.EachState(ctx, members, func(st *nature.Step, i, s int) {
		least, toBeat := replies[i].Lo, replies[i].Q.Sub(threshold)
		for other := range p.rivals(st, s, bits) {
			least = exact.Min(least, other.Lo)
			if other.Q.Less(toBeat) {
				p.Policy.Set(s, other.Choice)
				replies[i], toBeat, switches[i] = other, other.Q, true
			}
		}
		residuals[i] = exact.Max(p.V[s].Sub(least), replies[i].Hi.Sub(p.V[s]))
	})
	return exact.Max(exact.Number{}, slices.MaxFunc(residuals, exact.Number.Cmp)), slices.Contains(switches, true), err
}

// rivals yields the agent's other choices that may be worth less than the state's value.
func (p *Precise) rivals(st *nature.Step, s, bits int) iter.Seq[nature.Outcome] {
	return func(yield func(nature.Outcome) bool) {
		chosen := p.Policy.Row[s]
		switch {
		case p.M.Plan != nil:
		case p.M.Coupled(s):
			saddle := st.State(s, 0, chosen, bits)
			saddle.Choice = saddle.Choice.Rounded(exact.Digits(bits) + 2) // exact probabilities would grow with every round
			yield(saddle)
		default:
			for r, end := p.M.RowsOf(s); r < end; r++ {
				if r != int(chosen) && !st.SurelyWorse(r, s) && !yield(st.Against(s, enclosure.Choice{Row: int32(r)}, bits)) {
					return
				}
			}
		}
	}
}
