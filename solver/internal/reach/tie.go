package reach

import (
	"context"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/enclosure"
)

// tieBounding returns a side's bounding for values that may tie. A total gets its strict bounds as the second ones, if it needs any.
func (s *search) tieBounding(side flat.Side, v []exact.Number) (b *bounding, possible bool) {
	b = s.bounding(side, v, s.e.Bits)
	if s.goal == flat.Reach || !s.strict(side, s.limit(!side)) {
		return b, true
	}
	second := s.bounds(side)
	return b.withSecond(second), !slices.ContainsFunc(s.order, func(state int32) bool { return second[state].IsInf() })
}

// settleTies moves one side's bounds at some states onto guesses, and moves back every state that then does not hold, until all do.
//
// A state that keeps its old bound needs no new check, since its successors' bounds have only improved.
func (s *search) settleTies(ctx context.Context, side flat.Side, guess func(state int32) (exact.Number, bool)) error {
	const rounds = 32 // each is a pass over the model; a chain of nested end components could need one a state
	b, possible := s.tieBounding(side, s.bounds(side))
	if !possible {
		return nil
	}
	moved := make([]bool, len(b.v))
	states := slices.DeleteFunc(slices.Clone(s.order), func(state int32) bool {
		x, found := guess(state)
		if found && !x.Equal(b.v[state]) {
			moved[state] = true
			b.set(state, x)
		}
		return !moved[state]
	})
	drop := func(state int32) {
		moved[state] = false
		b.set(state, s.bound(side, state))
	}
	k, ranked := newRanking(b, slices.Clone(s.chosen)), s.goal == flat.Reach && side == flat.Below
	test := k.proves
	if ranked {
		test = func(state, r int32) bool {
			return slices.ContainsFunc(s.Successors(state, r), func(t int32) bool { return t != state }) && k.holds(state, r)
		}
	}
	for round := 0; round < rounds && len(states) > 0; round++ {
		err := s.Spread(ctx, func(state int32) bool { return moved[state] }, func(state int32) bool {
			if !k.passes(state, k.rows, test) {
				drop(state)
			}
			return !moved[state]
		})
		states = slices.DeleteFunc(states, func(state int32) bool { return !moved[state] })
		var stuck []int32
		if ranked && err == nil {
			clear(k.rank)
			stuck, err = k.rankAll(ctx, states)
		}
		if err != nil {
			return err
		}
		if len(stuck) == 0 {
			s.adoptTied(b, k.rows)
			return nil
		}
		for _, state := range stuck {
			drop(state)
		}
	}
	return nil
}

func (s *search) adoptTied(b *bounding, rows []int32) {
	s.adopt(b, rows)
	if b.second != nil {
		s.second[b.side] = b.second.v
	}
}

// trySettleTies settles the ties of some sides, and undoes that unless the bounds are then enough.
// Beside later bounds, the witnesses of the ties might need any precision.
func (s *search) trySettleTies(ctx context.Context, sides []flat.Side, guess func(state int32) (exact.Number, bool), enough func() bool) error {
	before := *s.e
	before.Lower, before.Upper, before.Policy = slices.Clone(s.e.Lower), slices.Clone(s.e.Upper), s.e.Policy.Clone()
	var err error
	for i := 0; i < len(sides) && err == nil; i++ {
		err = s.settleTies(ctx, sides[i], guess)
	}
	if !enough() {
		*s.e = before
		clear(s.second)
	}
	return err
}

// shortFraction guesses a value that looks rational.
func (s *search) shortFraction(state int32) (exact.Number, bool) {
	guess, found := enclosure.ShortFraction(s.e.Lower[state], s.e.Upper[state])
	return s.M.AsCost(guess), found
}

// zero guesses 0 for a value whose bounds allow it.
func (s *search) zero(state int32) (exact.Number, bool) { return exact.Number{}, s.mayBeZero(state) }

func (s *search) mayBeZero(state int32) bool {
	return s.e.Lower[state].Sign() <= 0 && s.e.Upper[state].Sign() >= 0
}
