package solver

import (
	"context"
	"io"
	"math/big"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/solver/internal/task"
)

// Result holds proven bounds on the value of every state, in the model's own
// terms, and a policy whose own values lie within them. States are numbered as
// in the model's States method. With a horizon, what it says of actions is about the first step.
type Result struct{ s *task.Solution }

// Infinite tells which of two bounds are infinite, by their signs: +1 for +∞, −1 for −∞, and 0 for a finite bound.
// Only a total payoff at discount 1 has such bounds. Its value is proved infinite if both signs are the same and not 0.
type Infinite struct{ Lower, Upper int }

// exported returns two bounds as users get them.
func exported(lower, upper exact.Number) (lo, hi *big.Rat, infinite Infinite) {
	return ratOf(lower), ratOf(upper), Infinite{infinity(lower), infinity(upper)}
}

func ratOf(x exact.Number) *big.Rat {
	if x.IsInf() {
		return nil
	}
	return x.Rat()
}

func infinity(x exact.Number) (sign int) {
	if x.IsInf() {
		sign = x.Sign()
	}
	return sign
}

// Bounds returns the bounds on a state's value. They are equal if the result is exact. One that is [Infinite] is nil.
func (r *Result) Bounds(state int) (lower, upper *big.Rat) {
	lower, upper, _ = exported(r.s.OwnBounds(state))
	return lower, upper
}

// Infinite tells which bounds on a state's value are infinite.
func (r *Result) Infinite(state int) Infinite {
	lower, upper := r.s.OwnBounds(state)
	return Infinite{infinity(lower), infinity(upper)}
}

// Why says in a sentence why some value is infinite, or could not be pinned down. It is empty otherwise.
func (r *Result) Why() string { return r.s.Why }

// Value returns a state's value if the result is exact, and else the middle of its bounds. It is nil if one of them is infinite.
func (r *Result) Value(state int) *big.Rat {
	if r.Infinite(state) != (Infinite{}) {
		return nil
	}
	return r.s.M.AsCost(r.s.Middle(r.s.Enclosure, state)).Rat()
}

// Estimate returns about [Result.Value], and costs much less. It is infinite if a bound is, and NaN between −∞ and +∞.
func (r *Result) Estimate(state int) float64 {
	lo, hi := r.s.OwnBounds(state)
	return lo.Float64()/2 + hi.Float64()/2
}

// Exact reports whether the values are exact and the policy is optimal.
func (r *Result) Exact() bool { return r.s.Exact }

// Iterations returns, for an exact result, how many policies of the agent were
// evaluated and how many linear systems were solved in all. For [Auto] they are
// the greatest of any component, and 1 and 1 if its guess was right. With a horizon both are 0.
func (r *Result) Iterations() (outer, inner int) { return r.s.Outer, r.s.Inner }

// Certificate returns a proof of the bounds, which the checker has confirmed.
func (r *Result) Certificate(ctx context.Context) (*certificate.Certificate, error) {
	if err := r.usable(); err != nil {
		return nil, err
	}
	return r.s.Prove(ctx, r.s.M, "")
}

// usable refuses a result that the solver did not give.
func (r *Result) usable() error {
	if r == nil || r.s == nil {
		return fault.New("there is no result", "use one that Solve or Exact has returned")
	}
	return nil
}

// writable is usable for a result that is to be written.
func (r *Result) writable(w io.Writer) error {
	if w == nil {
		return fault.New("there is no writer", "give one, such as os.Stdout")
	}
	return r.usable()
}
