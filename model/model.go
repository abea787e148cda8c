// Package model defines robust Markov decision processes.
//
// Each action of a state has a payoff, a list of successors and a set U of
// distributions over them: an Lp ball around a centre, perhaps with weights; a
// box of intervals; or the mixtures of some scenarios.
// With discount γ and transition payoffs r, the value of a cost model is the one
// solution of
//
//	v(s) = min over actions of  payoff + max over x in U of Σ x_j·(r_j + γ·v(j)).
//
// A reward model swaps min and max. Helpful nature chooses x in the agent's
// favour instead. A successor listed with probability 0 can receive mass; an
// unlisted one cannot. A robust Markov chain has one action in every state.
//
// With a target, the value is the probability of reaching it, and there are no
// payoffs. With a finite horizon, the run ends after so many steps. Otherwise, at γ = 1, the
// value is the expected total payoff: the limit of the discounted values, which may be
// infinite. If a state's actions share one ball (an s-rectangular set), nature divides
// its radius among them, and the best policy may be randomised.
//
// Every number is an exact rational. A [Model] is immutable and safe for
// concurrent use. It has 0 ≤ γ ≤ 1, at least one state, distinct names, at least
// one action in every state, and at least one distribution in every set. Values
// and thresholds are always in the model's own terms, costs or rewards.
//
// Build a model with [New], or read one with package format. [Model.Spec] reads it back.
package model

import (
	"cmp"
	"math/big"
	"slices"

	"example.org/rmdp/internal/flat"
)

// Model is a robust MDP. Its states are numbered from 0 in the order given.
// A nil or zero Model has none, and whatever can return an error refuses it.
type Model flat.Handle

func (m *Model) core() *flat.Model { return cmp.Or(flat.Of(m), &flat.Model{}) }

// States returns the names of the states.
func (m *Model) States() []string { return slices.Clone(m.core().Names.List()) }

// Initial returns the number of the state that the threshold is about.
func (m *Model) Initial() int { return m.core().Initial }

// Discount returns γ.
func (m *Model) Discount() *big.Rat { return m.core().Discount.Rat() }

// Threshold returns λ of the question "is the initial state's value at least λ?", or nil.
func (m *Model) Threshold() *big.Rat {
	if threshold := m.core().Threshold; threshold != nil {
		return threshold.Rat()
	}
	return nil
}

// Polyhedral reports whether every set is an L1 or L-infinity ball, intervals, scenarios or a point. The values are then rational.
func (m *Model) Polyhedral() bool { return m.core().FirstCurved() < 0 }
