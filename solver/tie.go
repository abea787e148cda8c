package solver

import (
	"context"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// settleTie tries to prove that the value is at least the threshold when the two look equal.
//
// It moves one side of the bounds onto the short fraction that each state's
// interval holds, if any, and moves back every state whose condition then
// fails, until none does. A state that keeps its old bound needs no new check:
// its successors' bounds have only improved. So irrational values do no harm
// unless the initial state's value really depends on them.
func (r *refinement) settleTie(ctx context.Context) error {
	e, side := r.best, r.m.CostSide(flat.Below)
	old := e.lower
	if side == flat.Above {
		old = e.upper
	}
	if guess, found := e.shortFraction(r.m.Initial); !found || !r.m.AsCost(guess).Equal(*r.m.Threshold) {
		return nil
	}
	r.options.report("trying an exact tie")
	moved, values := make([]bool, len(old)), newValuation(r.m, nil)
	values.setAll(func(s int) (guess exact.Number) {
		if guess, moved[s] = e.shortFraction(s); !moved[s] {
			return old[s]
		}
		return guess
	})
	policy, st, components := slices.Clone(e.policy), &step{valuation: values}, r.precise.components
	for c := range components.Len() {
		for again := true; again; {
			again = false
			for _, s := range components.Members(c) {
				if err := ctx.Err(); err != nil {
					return err
				}
				if moved[s] && !st.respects(int(s), side, e.bits, &policy[s]) {
					values.set(int(s), old[s])
					moved[s], policy[s], again = false, e.policy[s], true
				}
			}
		}
	}
	if !moved[r.m.Initial] {
		return nil
	}
	r.best = &enclosure{m: r.m, lower: values.v, upper: e.upper, policy: policy, bits: e.bits}
	if side == flat.Above {
		r.best.lower, r.best.upper = e.lower, values.v
	}
	return nil
}

// shortFraction returns a fraction within a state's bounds that is too short to be there by chance.
func (e *enclosure) shortFraction(s int) (exact.Number, bool) {
	const unlikely = 20 // bits
	guess := exact.Simplest(e.lower[s], e.upper[s])
	_, den := guess.Parts()
	width := e.upper[s].Sub(e.lower[s])
	return guess, width.IsZero() || 2*den.BitLen()+width.Log2() < -unlikely
}

// respects reports whether a state's value meets the condition of its side:
// by every row from below, and from above by one, which it stores in chosen.
func (st *step) respects(s int, side flat.Side, bits int, chosen *int32) bool {
	if side == flat.Above {
		if _, found := st.witness(s, int(*chosen), side, bits); found {
			return true
		}
	}
	for r, end := st.m.RowsOf(s); r < end; r++ {
		switch _, found := st.witness(s, r, side, bits); {
		case found && side == flat.Above:
			*chosen = int32(r)
			return true
		case !found && side == flat.Below:
			return false
		}
	}
	return side == flat.Below
}
