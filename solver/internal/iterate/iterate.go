// Package iterate finds the exact values of a discounted polyhedral model by the paper's nested policy iteration.
package iterate

import (
	"context"

	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/graph"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/nature"
	"example.org/rmdp/solver/internal/sweep"
	"example.org/rmdp/solver/internal/task"
)

// Options are what all methods take. Trace is shown the values after each linear system of Paper, and
// after each that Batch spends on a policy. They are only valid during the call.
type Options struct {
	task.Options
	MaxLength int // in bits, from Allowance; if not 0, a method may fail with linear.ErrTooLong
}

// solution returns the costs-to-go, not in lowest terms, and the policy.
func (it *iteration) solution() *task.Solution {
	e := &enclosure.Enclosure{M: it.M, Lower: it.V, Upper: it.V, Policy: it.policy}
	return &task.Solution{Enclosure: e, Exact: true, Outer: it.outer, Inner: it.inner}
}

// Paper is the paper's Algorithms 1 to 4, from each state's first action and the centres. floats may be nil.
func Paper(ctx context.Context, m *flat.Model, floats *sweep.Model, options Options) (*task.Solution, error) {
	it := wholeIteration(m, floats, options)
	err := it.run(ctx, false)
	return it.solution(), err
}

// wholeIteration starts on all states, at their first actions.
func wholeIteration(m *flat.Model, floats *sweep.Model, options Options) *iteration {
	return &iteration{
		Valuation: nature.NewValuation(m, floats), Options: options, policy: enclosure.FirstRows(m),
		states: parallel.Ascending(m.States()), place: func(s int32) (int32, bool) { return s, true },
	}
}

// Confirm iterates on each component from guessed values and a guessed policy, which it changes, but
// gives one of more than so many states a single try. Its counts are the greatest of any component.
func Confirm(ctx context.Context, values *nature.Valuation, policy enclosure.Policy, components *graph.Components, large int, options Options) (*task.Solution, error) {
	whole := &task.Solution{Enclosure: &enclosure.Enclosure{M: values.M, Lower: values.V, Upper: values.V, Policy: policy}}
	for c := range components.Len() {
		it := iteration{
			Valuation: values, Options: options, policy: policy, states: components.Members(c),
			place: func(s int32) (int32, bool) { return components.Index[s], int(components.Of[s]) == c },
		}
		it.oneTry = len(it.states) > large
		if err := it.run(ctx, true); err != nil {
			return nil, err
		}
		whole.Outer, whole.Inner = max(whole.Outer, it.outer), max(whole.Inner, it.inner)
	}
	return whole, nil
}
