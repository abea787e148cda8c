package reach

import (
	"context"
	"errors"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/graph"
	"example.org/rmdp/internal/linear"
	"example.org/rmdp/solver/internal/iterate"
	"example.org/rmdp/solver/internal/nature"
)

// tryExact values the best moves of a game exactly, and with no stopping, for a polyhedral
// model. If that gives the value, it makes it both bounds and reports so.
//
// Both players have finitely many moves, so the best under a small enough δ are best without one.
func (s *search) tryExact(ctx context.Context, p precision) (found bool, err error) {
	var g *game
	if s.goal == flat.Reach {
		g, err = s.playFirst(ctx, p)
	} else { // ties need the strict bounds of this δ
		g, err = s.attempt(ctx, p, never)
	}
	if err != nil || slices.Contains(g.quit, true) {
		return false, err
	}
	system, err := s.systemOf(ctx, g, p)
	if system == nil {
		return false, err
	}
	v, err := s.solveExactly(ctx, system)
	if err != nil {
		return false, err
	}
	for state := range int32(len(v)) {
		if s.isInfinite(state) {
			v[state] = exact.Inf(int(s.infinite[state]))
		}
	}
	return s.confirmExact(ctx, p, v)
}

// confirmExact makes some values both bounds, if they hold as both.
func (s *search) confirmExact(ctx context.Context, p precision, v []exact.Number) (found bool, err error) {
	proofs, rows := map[flat.Side]*bounding{}, map[flat.Side][]int32{}
	for _, side := range []flat.Side{flat.Above, flat.Below} {
		b, sound := s.tieBounding(side, v)
		proofs[side], rows[side] = b, slices.Clone(s.chosen)
		if s.goal == flat.Reach && side == flat.Below {
			var stuck []int32
			stuck, err = newRanking(b, rows[side]).rankAll(ctx, slices.DeleteFunc(slices.Clone(s.order), b.trivial))
			sound = err == nil && len(stuck) == 0
			s.unmerged = s.unmerged || err == nil && !sound && p.stop > floatStop
		} else if sound {
			sound, err = b.confirm(ctx, s.order, rows[side])
		}
		if !sound {
			return false, err
		}
	}
	if err := exact.ReduceAll(ctx, v); err != nil {
		return false, err
	}
	for _, side := range sides {
		s.adoptTied(proofs[side], rows[side])
	}
	return true, nil
}

// systemOf returns the equations of every state's value under a game's moves, or nil if those pay for ever or fail to arrive.
func (s *search) systemOf(ctx context.Context, g *game, p precision) (*linear.System, error) {
	guess := s.guess.clone()
	player := g.precisely(&guess, p.stop)
	moves := player.moves
	for _, state := range s.order {
		c := g.leader[state]
		if c != state {
			moves[state] = move{exits: []nature.Move{{To: c, P: exact.One}}, left: exact.One}
		} else if g.hasOptions(c) {
			_, moves[state] = player.value(g.chosen(state))
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	chain := graph.Collect(len(moves), func(state int32, to []int32) []int32 {
		for _, exit := range moves[state].exits {
			to = append(to, exit.To)
		}
		return to
	})
	components := chain.Components()
	leaves := make([]bool, components.Len())
	for state, c := range components.Of {
		leaves[c] = leaves[c] || !s.open[state] || slices.ContainsFunc(chain.Next(int32(state)), func(t int32) bool { return components.Of[t] != c })
	}
	system := linear.NewSystem()
	for state, m := range moves {
		var rhs exact.Number
		waits := !leaves[components.Of[state]]
		switch {
		case waits && (g.bias != 0 || !m.paid.IsZero()):
			return nil, nil
		case waits || s.isInfinite(int32(state)):
		case !s.open[state]:
			rhs = s.bound(flat.Below, int32(state))
		default:
			for _, exit := range m.exits {
				system.Add(exit.To, exit.P.Quo(m.left).Reduce())
			}
			rhs = m.paid.Quo(m.left).Reduce()
		}
		system.EndRow(rhs)
	}
	return system, nil
}

func (s *search) solveExactly(ctx context.Context, system *linear.System) ([]exact.Number, error) {
	maxBits, refusal := iterate.Allowance(ctx, s.M, s.chosen, s.MaxMemory)
	s.solved, system.MaxBits = s.solved+1, maxBits
	s.Report("solving exactly")
	values, err := system.Solve(ctx)
	if errors.Is(err, linear.ErrTooLong) {
		return nil, refusal
	}
	return values, err
}
