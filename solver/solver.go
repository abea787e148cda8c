// Package solver computes the values of a robust MDP, whether they are discounted or total
// payoffs, reachability probabilities, or either within a finite horizon: proven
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
	"cmp"
	"context"
	"fmt"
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

	// Relative, if not empty, makes Solve prove upper − lower ≤ Epsilon·|value| in these states instead,
	// so that a value 0 has the bounds 0 and 0. The other states get bounds of any width.
	Relative []int

	// Method is how Exact works.
	Method Method

	// MaxMemory is the most bytes that exact values may be estimated to need. 0 means 4 GiB.
	MaxMemory int64

	// MaxBits is the precision at which Decide, or a relative width, is given up. 0 means 4096, or 32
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
//
// If a relative width is out of reach within Options.MaxBits, as at a value 0 that rests on irrational
// ones, it returns the bounds that it has with an error that is rmdp.ErrUnknown.
func Solve(ctx context.Context, m *model.Model, options Options) (*Result, error) {
	whole := flat.Of(m)
	if err := whole.Check(); err != nil {
		return nil, err
	}
	width, err := options.width(whole)
	if err != nil {
		return nil, err
	}
	solve := func(o task.Objective, ctx context.Context) error { return o.Solve(ctx, width) }
	result, err := options.run(ctx, whole, whole, "", solve)
	if err == nil && width.Relative != nil && !width.Settled(result.s.Enclosure) {
		err = fault.Unproved(cmp.Or(result.Why(), "the value could not be told from 0, so its bounds have no relative width"))
	}
	return result, err
}

func (o *Options) width(m *flat.Model) (enclosure.Width, error) {
	width := enclosure.Width{Epsilon: exact.Frac(1, 1_000_000_000)}
	if o.Epsilon != nil {
		width.Epsilon = exact.FromRat(o.Epsilon)
	}
	if width.Epsilon.Sign() <= 0 {
		return width, fault.New("epsilon must be above 0", "use a width such as 1e-9, or --exact for exact values")
	}
	for _, s := range o.Relative {
		if s < 0 || s >= m.States() {
			return width, fault.New(fmt.Sprintf("Options.Relative names state %d of %d", s, m.States()), "count the states from 0")
		}
		width.Relative = append(width.Relative, int32(s))
	}
	return width, nil
}
