package reach

import (
	"context"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/qualitative"
)

// findings is what graph analysis has settled.
type findings struct {
	open  []bool  // by state: its value is left to the games; nil before the analysis
	order []int32 // the open states, by their distance from where the first policy should head
	heads int     // +1 if the values fall with that distance, and −1 if they rise

	infinities map[flat.Side]*infinity // nil on a side that has none; +∞ is for the lower side to prove
	hasCertain bool                    // the states of probability 1 were sought
}

// analyse finds the states whose value is 0 or infinite, and orders the others. It does so once.
func (s *search) analyse(ctx context.Context) error {
	if s.open != nil {
		return nil
	}
	if err := s.findInfinite(ctx); err != nil {
		return err
	}
	// The agent's own attractor goes first, so that the rows that keep out of its opponents' are left in the end.
	attracted := map[flat.Side][]int32{}
	own := flat.Side(!s.maximisers.Agent)
	for _, side := range []flat.Side{own, !own} {
		order, err := s.findZeros(ctx, side)
		if err != nil {
			return err
		}
		attracted[side] = order
	}
	copy(s.e.Policy.Row, s.chosen)
	open := make([]bool, s.M.States())
	for state := range int32(len(open)) {
		open[state] = !s.isInfinite(state) && !s.bound(flat.Below, state).Equal(s.bound(flat.Above, state))
	}
	order, heads := attracted[own], -own.Sign()
	var err error
	switch {
	case s.goal == flat.Reach:
		order, heads = attracted[flat.Below], 1
	case s.goal == flat.Until || s.paying(own.Sign()) != nil:
		order, heads, err = s.orderByEnds(ctx, open)
	}
	if err != nil {
		return err
	}
	s.open, s.heads = open, heads
	s.order = slices.DeleteFunc(order, func(state int32) bool { return !open[state] })
	for _, side := range sides {
		if len(s.order) == 0 || !s.limit(side).IsInf() {
			s.claimInfinite(side)
		}
	}
	return nil
}

// findZeros returns the states from which a side's coalition can get at a target, or at a payoff that they want.
// In all others the opposite bound is 0, and an agent who is not in the coalition is given a row that keeps it so.
func (s *search) findZeros(ctx context.Context, side flat.Side) ([]int32, error) {
	wanted := s.paying(-side.Sign())
	var targets []int32
	switch {
	case s.goal == flat.Reach && side == flat.Below:
		targets = s.statesWhere(func(state int32) bool { return s.M.End(int(state)) == flat.Target })
	case s.goal == flat.Until || wanted == nil:
		return nil, nil
	}
	order, err := s.coalition(side).Attractor(ctx, targets, wanted, nil, s.chosen)
	if err != nil {
		return nil, err
	}
	inside := make([]bool, s.M.States())
	for _, state := range slices.Concat(targets, order) {
		inside[state] = true
	}
	for state := range int32(len(inside)) {
		if !inside[state] {
			s.setBound(!side, state, exact.Number{})
		}
	}
	return order, nil
}

// orderByEnds orders all states by their distance from those of a known finite value, for the players who would get there.
func (s *search) orderByEnds(ctx context.Context, open []bool) (order []int32, heads int, err error) {
	side := flat.Side(s.goal == flat.Until || !s.maximisers.Agent)
	ends := s.statesWhere(func(state int32) bool { return !open[state] && !s.isInfinite(state) })
	rows := slices.Clone(s.chosen)
	order, err = s.coalition(side).Attractor(ctx, ends, nil, s.intoInfinite(), rows)
	listed := make([]bool, len(open))
	for _, state := range order {
		listed[state] = true
		// A row that is known to lose nothing is a better start.
		if !s.bound(side, state).IsZero() {
			s.chosen[state] = rows[state]
		}
	}
	return append(order, s.statesWhere(func(state int32) bool { return !listed[state] })...), -side.Sign(), err
}

func (p *problem) intoInfinite() qualitative.Edges {
	if p.infinite == nil {
		return nil
	}
	return p.Into(p.isInfinite)
}

func (p *problem) statesWhere(test func(s int32) bool) (states []int32) {
	for s := range int32(p.M.States()) {
		if test(s) {
			states = append(states, s)
		}
	}
	return states
}

// findCertain sets aside the states of probability 1, however long they take to arrive. It does so once.
func (s *search) findCertain(ctx context.Context) error {
	err := s.analyse(ctx)
	if err != nil || s.hasCertain || s.goal != flat.Reach {
		return err
	}
	isTarget := func(state int32) bool { return s.M.End(int(state)) == flat.Target }
	failing, err := s.coalition(flat.Above).Recurrent(ctx, qualitative.AllEdges, s.Into(isTarget), nil)
	if err != nil {
		return err
	}
	rows := slices.Clone(s.chosen)
	certain, err := s.maximisers.Attractor(ctx, s.statesWhere(isTarget), nil, s.Into(failing.Has), rows)
	if err != nil {
		return err
	}
	for _, state := range slices.DeleteFunc(certain, failing.Has) {
		s.open[state], s.first = false, nil
		s.setBound(flat.Below, state, exact.One)
		if s.maximisers.Agent {
			s.chosen[state], s.e.Policy.Row[state] = rows[state], rows[state]
		}
	}
	s.order = slices.DeleteFunc(s.order, func(state int32) bool { return !s.open[state] })
	s.hasCertain = true
	return nil
}
