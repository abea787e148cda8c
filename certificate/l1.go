package certificate

import (
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// l1Rule: G ≤ Σ b·max(z, θ) + (δ/2)·(max z − θ) for any θ ≤ max z.
// Raising z to max(z, θ) cannot lower G, and then moving δ/2 of mass gains at most max z − θ on each unit.
//
// The bound is G itself for the θ at which the mass of the least z's reaches δ/2.
// Soundness asks only that θ is one of the z's.
func l1Rule(row *flat.Row, z []exact.Number, _ *Witness) (exact.Number, error) {
	moved, order := row.Radius.Mul(exact.Frac(1, 2)), descending(z)
	var theta, mass exact.Number
	for _, j := range slices.Backward(order) {
		theta, mass = z[j], mass.Add(row.Centre[j])
		if moved.AtMost(mass) {
			break
		}
	}
	raised := exact.SumOf(len(z), func(j int) exact.Number { return row.Centre[j].Mul(exact.Max(z[j], theta)) })
	return raised.Add(moved.Mul(z[order[0]].Sub(theta))), nil
}
