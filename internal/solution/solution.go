// Package solution reads a solver's result in exact numbers, for the packages above the solver.
package solution

import (
	"math/big"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver"
)

// Bounds returns the bounds on a state's value.
func Bounds(r *solver.Result, state int) exact.Span {
	lower, upper := r.Bounds(state)
	return exact.SpanOf(lower, upper, r.Infinite(state))
}

// Answer returns Yes or No.
func Answer(yes bool) solver.Answer {
	if yes {
		return solver.Yes
	}
	return solver.No
}

// Settled returns the answer that bounds prove to a model's threshold. A relation holds on a ray, so the two ends tell.
func Settled(m *flat.Model, bounds exact.Span) solver.Answer {
	holds := m.Relation.Holds(bounds.Lower.Cmp(*m.Threshold))
	if holds != m.Relation.Holds(bounds.Upper.Cmp(*m.Threshold)) {
		return solver.Unknown
	}
	return Answer(holds)
}

// negligible is an action probability that may be no more than rounding.
var negligible = big.NewRat(1, 1_000_000)

// Actions returns the policy's likeliest action in a state and all others that are not negligible, in the model's order.
func Actions(r *solver.Result, state int) (names []string) {
	for _, taken := range r.Policy(state) {
		if taken.P.Cmp(negligible) > 0 || taken.Action == r.Action(state) {
			names = append(names, taken.Action)
		}
	}
	return names
}
