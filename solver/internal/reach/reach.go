// Package reach proves bounds on the probability of reaching a target, at discount 1.
//
// The value is the least fixed point of the Bellman operator T. Call a player who
// wants that probability high a maximiser, and one who wants it low a minimiser.
//
// The states of value 0 are found first, from the sets alone (support.go), and the
// rooms in which the maximisers move freely (rooms.go). Each bound then comes from a game (game.go) in which every move to another state ends
// the run with a tiny probability δ, the toll. Such a game has one fixed point,
// which policy iteration finds, in float64 or at any precision.
//
//   - If a run that ends so is worth −1, the fixed point l has l < Tl wherever it is
//     above 0. That is a lower bound, with room of δ for every error of the search.
//   - If it is worth 2, the fixed point has u > Tu. But a maximiser who can stay for
//     ever would collect the 2, so such states are merged into one, within which
//     moves are free. u is then constant there, as it must be.
//
// Both bounds tend to the value as δ does to 0, and a model that mixes slowly just
// needs a smaller toll. The games only search: a bound counts once check.go has
// confirmed the conditions of the certificate, and rank.go where they hold with equality.
//
// Values here are probabilities, and not costs.
package reach

import (
	"context"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/sweep"
)

// Search narrows the bounds of one model.
type Search struct {
	*problem

	lower, upper []exact.Number
	policy       []int32 // proves the lower bounds for a maximiser, and the upper ones for a minimiser
	bits         int     // the greatest precision that went into the bounds

	known  []status
	order  []int32  // the open states, from the targets outward
	toll   *game    // for lower bounds; nil until it is played, and when more states become known
	guess  estimate // its latest solution
	chosen []int32  // and the agent's rows in it

	// Start, if set before the first search, is about the values, and spares it most of its rounds.
	Start []float64

	unmerged bool // a room has failed its proof, so the toll game goes without
}

// status is what is known of a state's value without any arithmetic on values.
type status uint8

const (
	open status = iota
	zero
	one
)

// New starts from the bounds 0 and 1.
func New(m *flat.Model) *Search {
	n := m.States()
	s := &Search{
		problem: newProblem(m, sweep.New(m)), bits: enclosure.FloatBits, known: make([]status, n),
		lower: make([]exact.Number, n), upper: slices.Repeat([]exact.Number{exact.One}, n),
		policy: slices.Clone(m.FirstRow[:n]), chosen: slices.Clone(m.FirstRow[:n]),
	}
	for state, end := range m.Ends {
		if end == flat.Target {
			s.known[state], s.lower[state] = one, exact.One
		}
	}
	return s
}

// Precision is one attempt at bounds, in bits.
type Precision struct {
	Width int // the bounds should be within 2^-Width
	Stop  int // δ is 2^-Stop, which serves for runs of about 2^(Stop−Width) steps
}

// FloatStop is the smallest toll that stands clear of the rounding of float64.
const FloatStop = 47

// Narrow tries to tighten the bounds, and stops early once they are enough.
func (s *Search) Narrow(ctx context.Context, p Precision, enough func() bool) error {
	if err := s.playLower(ctx, p); err != nil {
		return err
	}
	if err := s.offerLower(ctx, p); err != nil {
		return err
	}
	// Where a maximiser can linger long but not for ever, merging states of nearly equal value spares a smaller toll.
	var before []int32
	for _, bits := range []int{0, p.tolerance(), (p.Width + p.Stop) / 2} {
		states, leader := s.unsure(p), s.toll.leader
		if bits > 0 {
			leader = s.merge(states, bits)
		}
		if slices.Equal(leader, before) {
			continue
		}
		if err := s.playUpper(ctx, p, states, leader); err != nil || enough() {
			return err
		}
		before = leader
	}
	return nil
}

// Enclosure returns the bounds so far, in cost terms.
func (s *Search) Enclosure() *enclosure.Enclosure {
	e := &enclosure.Enclosure{M: s.m, Lower: s.costs(s.lower), Upper: s.costs(s.upper), Policy: s.choices(s.policy), Bits: s.bits}
	if s.m.CostSide(flat.Below) == flat.Above {
		e.Lower, e.Upper = e.Upper, e.Lower
	}
	return e
}

func (s *Search) costs(values []exact.Number) []exact.Number {
	costs := make([]exact.Number, len(values))
	for state, v := range values {
		costs[state] = s.m.AsCost(v)
	}
	return costs
}

// Bounds returns a state's bounds so far.
func (s *Search) Bounds(state int) (lower, upper exact.Number) { return s.lower[state], s.upper[state] }

// Within reports whether no two bounds are further apart than the width.
func (s *Search) Within(width exact.Number) bool {
	near := width.Float64()
	for state, upper := range s.upper {
		if upper.Float64()-s.lower[state].Float64()+0x1p-49 > near && width.Less(upper.Sub(s.lower[state])) {
			return false
		}
	}
	return true
}

// adopt takes the better bound at each state. The better of two sound bounds is sound, by the row of whichever it came from.
func (s *Search) adopt(side flat.Side, bounds []exact.Number, rows []int32, bits int) {
	kept, better := s.lower, 1
	if side == flat.Above {
		kept, better = s.upper, -1
	}
	for state, bound := range bounds {
		if bound.Cmp(kept[state]) != better {
			continue
		}
		if kept[state] = bound; s.chooses(side) {
			s.policy[state] = rows[state]
		}
	}
	s.bits = max(s.bits, bits)
}

// bits is the precision that the witnesses of an attempt may need.
func (p Precision) bits() int { return max(enclosure.FloatBits, p.Stop+16) }

// tolerance returns the bits of the difference below which two values count as equal.
// It must vanish with the toll, but far more slowly, since the toll's own effect must stay below it.
func (p Precision) tolerance() int { return p.Width + 2 + (p.Stop-p.Width)/16 }
