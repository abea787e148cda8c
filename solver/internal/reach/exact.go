package reach

import (
	"context"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/graph"
	"example.org/rmdp/internal/linear"
)

// Guess plays the toll game alone, and returns the agent's rows in it.
func (s *Search) Guess(ctx context.Context, p Precision) ([]int32, error) {
	err := s.playLower(ctx, p)
	return s.chosen, err
}

// Confirm values the moves of the latest Guess exactly and without the toll, for a polyhedral
// model. If that gives the least fixed point, it makes it both bounds and reports so.
//
// Both players have finitely many moves, so the best under a small enough toll are best without one.
func (s *Search) Confirm(ctx context.Context, p Precision, solve func(*linear.System) ([]exact.Number, error)) (bool, error) {
	g := s.toll
	if slices.Contains(g.quit, true) {
		return false, nil
	}
	guess := s.guess.clone()
	player := g.precisely(&guess, p.Stop)
	for _, state := range s.order {
		if c := g.leader[state]; c != state {
			player.moves[state] = move{[]exit{{c, exact.One}}, exact.One}
		} else if _, player.moves[state] = player.value(g.options[g.choice[state]]); ctx.Err() != nil {
			return false, ctx.Err()
		}
	}
	if !s.ends(player.moves) {
		return false, nil
	}
	v, err := solve(s.system(player.moves))
	if err != nil {
		return false, err
	}
	if sound, err := s.bounding(flat.Above, v, s.bits).confirm(ctx, s.order, s.chosen); !sound {
		return false, err
	}
	k := &ranking{judge: s.bounding(flat.Below, v, s.bits).judge(), rows: slices.Clone(s.chosen)}
	positive := slices.DeleteFunc(slices.Clone(s.order), k.trivial)
	if stuck, err := k.rankAll(ctx, positive); err != nil || len(stuck) > 0 {
		s.unmerged = s.unmerged || err == nil && p.Stop > FloatStop
		return false, err
	}
	if err := exact.ReduceAll(ctx, v); err != nil {
		return false, err
	}
	s.lower, s.upper, s.policy = v, v, k.rows
	return true, nil
}

// ends reports whether the moves lead from every open state to a known one.
func (s *Search) ends(moves []move) bool {
	chain := graph.Graph{N: len(moves), Next: func(state int32) (to []int32) {
		for _, e := range moves[state].exits {
			to = append(to, e.to)
		}
		return to
	}}
	components := chain.Components()
	leaves := make([]bool, components.Len())
	for state, m := range moves {
		c := components.Of[state]
		leaves[c] = leaves[c] || s.known[state] != open || slices.ContainsFunc(m.exits, func(e exit) bool { return components.Of[e.to] != c })
	}
	return !slices.Contains(leaves, false)
}

// system returns the equations of every state's value under the moves.
func (s *Search) system(moves []move) *linear.System {
	system := linear.NewSystem()
	for state, m := range moves {
		for _, e := range m.exits {
			system.Add(e.to, e.mass.Quo(m.left).Reduce())
		}
		if s.known[state] == one {
			system.EndRow(exact.One)
		} else {
			system.EndRow(exact.Number{})
		}
	}
	return system
}
