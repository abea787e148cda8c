package refine

import (
	"context"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/graph"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/nature"
	"example.org/rmdp/solver/internal/witness"
)

// SettleTie tries to move one side of some states' bounds onto their values. It returns better bounds, or e.
//
// It moves that side onto the short fraction that each state's
// interval holds, if any, and moves back every state whose condition then
// fails, until none does. A state that keeps its old bound needs no new check:
// its successors' bounds have only improved. So irrational values do no harm
// unless the given states' values really depend on them.
func SettleTie(ctx context.Context, e *enclosure.Enclosure, states []int32, side flat.Side, components *graph.Components) (*enclosure.Enclosure, error) {
	old := e.Side(side)
	moved, values := make([]bool, len(old)), nature.NewValuation(e.M, nil)
	values.SetAll(func(s int) (guess exact.Number) {
		guess, moved[s] = enclosure.ShortFraction(e.Lower[s], e.Upper[s])
		if !moved[s] {
			return old[s]
		}
		return guess
	})
	policy, st := e.Policy.Clone(), values.Step()
	for c := range components.Len() {
		for again := true; again; {
			again = false
			for _, s := range components.Members(c) {
				if err := ctx.Err(); err != nil {
					return e, err
				}
				if !moved[s] {
					continue
				}
				choice, holds := witness.Respects(st, witness.Goal{State: int(s), Side: side, Bound: values.V[s], Bits: e.Bits}, policy.At(int(s)))
				if !holds {
					values.Set(int(s), old[s])
					moved[s], choice, again = false, e.Policy.At(int(s)), true
				}
				policy.Set(int(s), choice)
			}
		}
	}
	if !slices.ContainsFunc(states, func(s int32) bool { return moved[s] }) {
		return e, nil
	}
	better := &enclosure.Enclosure{M: e.M, Lower: values.V, Upper: e.Upper, Policy: policy, Bits: e.Bits}
	if side == flat.Above {
		better.Lower, better.Upper = e.Lower, values.V
	}
	return better, nil
}
