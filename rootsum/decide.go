package rootsum

import (
	"context"
	"math/big"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/parallel"
)

// Decision is the answer to an instance, with the bounds on its sum that prove it.
type Decision struct {
	Yes          bool
	Lower, Upper *big.Rat // equal if the sum is an integer
}

// Decide answers the instance by integer roots at doubling precision.
//
// A sum of roots of positive integers is rational only if every one of them is
// an integer (Besicovitch; Mordell). Then the bounds are equal. Otherwise the
// sum differs from the threshold, and the bounds come to show it.
func (x *Instance) Decide(ctx context.Context) (Decision, error) {
	if err := x.Validate(); err != nil {
		return Decision{}, err
	}
	threshold := exact.FromInt(x.Threshold)
	for bits := 64; ; bits *= 2 {
		lower, upper, err := x.enclose(ctx, bits)
		if err != nil {
			return Decision{}, err
		}
		if yes := threshold.AtMost(lower); yes || upper.Less(threshold) {
			return Decision{Yes: yes, Lower: lower.Rat(), Upper: upper.Rat()}, nil
		}
	}
}

// enclose bounds the sum, taking each root to so many bits after the point.
func (x *Instance) enclose(ctx context.Context, bits int) (lower, upper exact.Number, err error) {
	floors, gaps := make([]exact.Number, len(x.Terms)), make([]exact.Number, len(x.Terms))
	err = parallel.For(ctx, len(x.Terms), 1, func(i, _ int) error {
		power := exact.IntPow(x.Terms[i], x.Root.Q)
		floor := exact.IntRoot(power.Lsh(power, uint(bits*x.Root.P)), x.Root.P)
		floors[i] = exact.FromInt(floor)
		if exact.IntPow(floor, x.Root.P).Cmp(power) != 0 {
			gaps[i] = exact.One
		}
		return nil
	})
	lower = exact.Sum(floors)
	return lower.Shift(-bits), lower.Add(exact.Sum(gaps)).Shift(-bits), err
}
