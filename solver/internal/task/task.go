// Package task is what the solver asks of an objective, and what it gets back.
package task

import (
	"context"
	"fmt"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/enclosure"
)

// Objective narrows the bounds on a model's values, in the order of stages that suits their meaning.
type Objective interface {
	Solve(ctx context.Context, width enclosure.Width) error
	Exact(ctx context.Context) error

	// Decide goes on until the bounds answer the model's question, or the precision is used up.
	Decide(ctx context.Context) error

	// Solution ends the work, and returns the best bounds that it has proved, even if it was cut short.
	Solution() *Solution
}

// Undecided is the failure on a model whose values no certificate can pin down. The bounds so far still hold.
type Undecided struct{ Cause error }

func (u Undecided) Error() string { return u.Cause.Error() }
func (u Undecided) Unwrap() error { return u.Cause }

// Options are those of package solver, which documents them.
type Options struct {
	Method    string
	MaxMemory int64
	MaxBits   int
	Progress  func(stage string)
	Trace     func(*Solution) error
	Start     []Start // by state; nil for a cold start
}

// Start is where the search begins in a state.
type Start struct {
	Value  float64 // in cost terms
	Action int32   // the place among the state's rows
}

// Report tells the caller of the work under way.
func (o *Options) Report(format string, args ...any) {
	if o.Progress != nil {
		o.Progress(fmt.Sprintf(format, args...))
	}
}

// Solution is proven bounds and a policy, with what an objective works out only when it is asked.
type Solution struct {
	*enclosure.Enclosure
	After        *enclosure.Enclosure // the bounds after the first step of a horizon; else nil
	Exact        bool
	Outer, Inner int // policies of the agent evaluated, and linear systems solved

	// Prove certifies the bounds for the whole model, of which M may be the part that
	// the question depends on. The answer is empty if no question was asked.
	Prove func(ctx context.Context, whole *flat.Model, answer string) (*certificate.Certificate, error)

	// Schedule shows visit the policy of each step of a horizon, from 0. It is nil without one.
	Schedule func(ctx context.Context, visit func(step int, policy enclosure.Policy) error) error

	// Replies, if set, gives nature's distributions by row, with nil wherever any best reply to the values will do.
	Replies func(ctx context.Context) ([][]exact.Number, error)
}

// Ahead returns the bounds on what a first step leads to.
func (s *Solution) Ahead() *enclosure.Enclosure {
	if s.After != nil {
		return s.After
	}
	return s.Enclosure
}

// Choice returns what the model prescribes for a state at a step, or else what a policy chose.
func (s *Solution) Choice(policy enclosure.Policy, step, state int) enclosure.Choice {
	drawn := s.M.Drawn(step, state, nil)
	if drawn != nil {
		return enclosure.Randomised(drawn)
	}
	return policy.At(state)
}

// Middle returns the middle of a state's bounds in e, in cost terms. If just one of them is finite, it returns that one.
func (s *Solution) Middle(e *enclosure.Enclosure, state int) exact.Number {
	lower, upper := e.Lower[state], e.Upper[state]
	switch {
	case s.Exact || upper.IsInf():
		return lower
	case lower.IsInf():
		return upper
	}
	return lower.Add(upper).Mul(exact.Frac(1, 2))
}
