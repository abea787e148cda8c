package certificate

import (
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

func inBox(row *flat.Row, x []exact.Number) bool {
	for j := range x {
		if x[j].Less(row.Lo[j]) || row.Hi[j].Less(x[j]) {
			return false
		}
	}
	return true
}

// boxRule: G ≤ μ + Σ hi·max(z − μ, 0) − Σ lo·max(μ − z, 0) for any μ, because x·z = μ + x·(z − μ).
//
// The bound is G itself for the z at which the mass reaches 1, if the intervals
// are filled from the greatest z down. Soundness asks nothing of μ.
func boxRule(row *flat.Row, z []exact.Number, _ *Witness) (exact.Number, error) {
	var mu exact.Number
	mass := exact.Sum(row.Lo)
	for _, j := range descending(z) {
		mu, mass = z[j], mass.Add(row.Hi[j].Sub(row.Lo[j]))
		if exact.One.AtMost(mass) {
			break
		}
	}
	return mu.Add(exact.SumOf(len(z), func(j int) exact.Number {
		excess := z[j].Sub(mu)
		if negative(excess) {
			return row.Lo[j].Mul(excess)
		}
		return row.Hi[j].Mul(excess)
	})), nil
}
