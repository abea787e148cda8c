// Package reach proves bounds on undiscounted values: the expected total payoff, of
// which the probability of reaching a target is the case without step payoffs.
//
// The Bellman operator T has many fixed points there. A vector l ≤ Tl is a lower bound
// only if no run can keep the promise by waiting for ever: the step must hold strictly wherever
// l > 0 (Everett's conditions; docs/certificates.md). Upper bounds are the mirror image.
//
// Graph analysis first settles the states of value 0 and ±∞ (known.go). For the others the search
// plays games (game.go) in which each step stops the run with a tiny probability δ. Such a game has one
// fixed point, which policy iteration finds (play.go), in float64 or at any precision.
//
//   - If a run that stops is worth clearly less than its value, the fixed point has l < Tl,
//     with a margin of δ times that gap for every error of the search.
//   - But a minimiser who can wait for ever at no cost would then collect that terminal payoff. So such
//     states are merged into a class, within which moves are free. l is constant there, as it must be.
//
// Both bounds tend to the value as δ does to 0, and a model that mixes slowly just needs a smaller δ
// (attempt.go). The games only search: a bound counts once check.go has confirmed the conditions of
// the certificate. Where they hold with equality, ranks (rank.go) or a second bound (witness.go) show progress.
//
// Each bound rests on the choices of a coalition of the agent and nature: the lower one on those of
// the maximisers, and the upper one on those of the minimisers. Values are in the model's own terms, and not costs.
package reach

import (
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/task"
)

// search narrows the bounds of one model.
type search struct {
	*problem
	task.Options

	// e has the bounds so far. Its policy proves the lower ones for an agent who maximises, and else the upper ones.
	e *enclosure.Enclosure
	// second holds, for a total, the strict bounds from which some were moved onto their values.
	second map[flat.Side][]exact.Number

	findings

	first  *game    // nil until it is played, and when more states become known
	guess  estimate // its latest solution
	chosen []int32  // and the agent's rows in it

	relative []int32 // the states whose widths must be relative

	unmerged bool // an end component has failed its proof, so the first game goes without
	solved   int  // linear systems, exactly
}

var sides = [2]flat.Side{flat.Below, flat.Above}

// newSearch starts from the range of the values.
func newSearch(m *flat.Model, options task.Options) *search {
	n := m.States()
	s := &search{problem: newProblem(m), Options: options, chosen: slices.Clone(m.FirstRow[:n]), second: map[flat.Side][]exact.Number{}}
	s.e = &enclosure.Enclosure{M: m, Lower: make([]exact.Number, n), Upper: make([]exact.Number, n), Policy: enclosure.FirstRows(m), Bits: enclosure.FloatBits}
	for _, side := range sides {
		limit := s.limit(side)
		for state := range int32(n) {
			if m.End(int(state)) == flat.Open {
				s.setBound(side, state, limit)
			} else {
				s.setBound(side, state, m.Start(int(state)))
			}
		}
	}
	return s
}

func (s *search) bound(side flat.Side, state int32) exact.Number {
	return s.M.AsCost(s.e.Side(s.M.CostSide(side))[state])
}

func (s *search) setBound(side flat.Side, state int32, bound exact.Number) {
	s.e.Side(s.M.CostSide(side))[state] = s.M.AsCost(bound)
}

// bounds returns a copy of one side's bounds.
func (s *search) bounds(side flat.Side) []exact.Number {
	bounds := make([]exact.Number, s.M.States())
	for state := range bounds {
		bounds[state] = s.bound(side, int32(state))
	}
	return bounds
}

// adopt takes the better bound at each open state. The better of two sound bounds is sound, by the row of whichever it came from.
func (s *search) adopt(b *bounding, rows []int32) {
	chooses := s.coalition(b.side).Agent
	parallel.Each(len(b.v), 4096, func(from, to int) {
		for state := int32(from); state < int32(to); state++ {
			if !s.open[state] || b.compare(s.bound(b.side, state), state) != b.side.Sign() {
				continue
			}
			s.setBound(b.side, state, b.v[state])
			if chooses {
				s.e.Policy.Row[state] = rows[state]
			}
		}
	})
	s.e.Bits = max(s.e.Bits, b.bits)
	s.claimInfinite(b.side)
}
