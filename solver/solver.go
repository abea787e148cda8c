// Package solver computes the values of a robust MDP, whether they are discounted
// payoffs, the probabilities of reaching a target, or either within a horizon: proven
// bounds for every kind of set, exact values for polyhedral models, and the answer to a threshold.
//
// It searches with floating point and states only what is proved, by exact
// arithmetic or by a rigorous bound on the rounding. No tolerance decides
// anything, and no result depends on the number of threads, which GOMAXPROCS sets.
// Every result can be turned into a certificate that package certificate checks
// without this one.
//
// When its context ends, a function returns the context's error together with
// the best bounds proved so far.
package solver

import (
	"context"
	"math/big"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/task"
)

// Options tune the solver. The zero value is the default.
type Options struct {
	// Epsilon makes Solve prove upper − lower ≤ Epsilon·max(1, |value|). Nil means 1e-9.
	Epsilon *big.Rat

	// Method is how Exact works.
	Method Method

	// MaxMemory is the most bytes that exact values may be estimated to need. 0 means 4 GiB.
	MaxMemory int64

	// MaxBits is the precision at which Decide gives up. 0 means 4096, or 32
	// times the length of the model's longest number if that is more.
	MaxBits int

	// Progress, if set, is called now and then with a few words on the work under way.
	Progress func(stage string)

	// Trace, if set, is called by Exact after each linear system that the method Paper
	// or Batch spends on a policy of the agent. An error ends the work, and is returned.
	Trace func(Iteration) error

	// WarmStart is an earlier result for a model with the same states and actions, such as this
	// one at another radius. Without a horizon, the search starts from it.
	// A start only changes the time, and which of the sound answers is given.
	WarmStart *Result

	// Guess, if not nil, has a value for each state to start from, in place of those of WarmStart.
	Guess []float64

	// ForCertificate and ForSchedule say what will be asked of the result, so that
	// one that cannot be given, or would be too large, is refused before the work.
	ForCertificate, ForSchedule bool
}

// Solve returns proven bounds on every state's value, and a policy whose own values lie within them.
func Solve(ctx context.Context, m *model.Model, options Options) (*Result, error) {
	epsilon := exact.Frac(1, 1_000_000_000)
	if options.Epsilon != nil {
		epsilon = exact.FromRat(options.Epsilon)
	}
	if epsilon.Sign() <= 0 {
		return nil, fault.New("epsilon must be above 0", "use a width such as 1e-9, or --exact for exact values")
	}
	width := enclosure.Width{Epsilon: epsilon}
	solve := func(o task.Objective, ctx context.Context) (*task.Solution, error) { return o.Solve(ctx, width) }
	return options.run(ctx, flat.Of(m), flat.Of(m), "", solve)
}
