package solver

import (
	"context"
	"math/big"

	"example.org/rmdp/certificate"
	"example.org/rmdp/solver/internal/task"
)

// Result holds proven bounds on the value of every state, in the model's own
// terms, and a policy whose own values lie within them. States are numbered as
// in the model's States method. With a horizon, what it says of actions is about the first step.
type Result struct{ s *task.Solution }

// Bounds returns the bounds on a state's value. They are equal if the result is exact.
func (r *Result) Bounds(state int) (lower, upper *big.Rat) {
	lo, hi := r.s.OwnBounds(state)
	return lo.Rat(), hi.Rat()
}

// Value returns a state's value if the result is exact, and else the middle of its bounds.
func (r *Result) Value(state int) *big.Rat {
	return r.s.M.AsCost(r.s.Middle(r.s.Enclosure, state)).Rat()
}

// Estimate returns about [Result.Value], and costs much less.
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
	return r.s.Prove(ctx, r.s.M, "")
}
