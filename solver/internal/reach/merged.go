package reach

import (
	"context"
	"errors"
	"slices"

	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/graph"
	"example.org/rmdp/internal/parallel"
)

// playMerged seeks a bound on a side where the coalition's opponents may be able to wait for ever.
// Where they can linger long but not for ever, merging states of nearly equal value spares a smaller δ.
func (s *search) playMerged(ctx context.Context, p precision, side flat.Side, enough func() bool) (err error) {
	t := terms{bias: side.Sign(), scale: -p.floor, anchor: &s.guess, free: make([]bool, len(s.open)), owner: !side, merging: true}
	limit, states := s.limit(side), make([]int32, 0, len(s.order))
	for _, state := range s.order {
		// A state near the end of the range can do with that as its bound.
		if limit.IsInf() || !s.guess.isNear(state, limit, p.tolerance(), p.floor) {
			states = append(states, state)
			t.free[state] = s.goal != flat.Total || !s.guess.exceeds(state, -t.bias, -p.floor-p.tolerance())
		}
	}
	free := slices.DeleteFunc(slices.Clone(states), func(state int32) bool { return !t.free[state] })
	leader := s.first.leader
	if s.goal != flat.Reach {
		leader, err = s.mergeEndComponents(ctx, !side, free)
		if err != nil {
			return err
		}
	}
	var before []int32
	for _, bits := range []int{0, p.tolerance(), (p.width + p.stop) / 2} {
		if bits > 0 {
			leader = s.mergeLevel(free, t.free, bits, p.floor)
		}
		if slices.Equal(leader, before) {
			continue
		}
		err = s.offerMerged(ctx, p, t, states, leader)
		if err != nil || enough() {
			return err
		}
		before = leader
	}
	return nil
}

// offerMerged solves a game on some states from the guess, and keeps what it improves.
func (s *search) offerMerged(ctx context.Context, p precision, t terms, states, leader []int32) error {
	side, v, rows := !t.owner, s.guess.clone(), slices.Clone(s.chosen)
	if len(states) < len(s.order) {
		limit := s.limit(side)
		for _, state := range s.order {
			if !t.free[state] {
				v.set(state, limit)
			}
		}
	}
	for leader != nil {
		g, err := s.newGame(ctx, t, states, leader, rows)
		if err != nil {
			return err
		}
		g.quitting = s.goal == flat.Total
		g.maxChange = float64(max(-p.width/2, -12)) // a value that moves so far shows that δ is too large, and a later attempt will do better
		err = g.play(ctx, &v, p.stop)
		if errors.Is(err, errDiverged) {
			return nil
		} else if err != nil {
			return err
		}
		g.chosenRows(rows)
		leader = g.untrapped()
	}
	b := s.boundingFrom(side, &v, p)
	sound, err := b.confirm(ctx, states, rows)
	if sound {
		s.adopt(b, rows)
	}
	return err
}

// endComponentRounds ends a search for end components. One that is missed only costs precision.
const endComponentRounds = 64

// mergeEndComponents gives one leader to the states among which a side's coalition moves freely.
// They have one value, however long the way.
func (s *search) mergeEndComponents(ctx context.Context, side flat.Side, states []int32) (leader []int32, err error) {
	coalition := s.coalition(side)
	var components []int32
	if coalition.Agent || coalition.Nature {
		components, err = coalition.EndComponents(ctx, states, s.paid, endComponentRounds)
	}
	if components == nil {
		return parallel.Ascending(s.M.States()), err
	}
	return lead(states, components), nil
}

// mergeLevel gives one leader to states that lead to each other by unpaid steps between nearly equal values.
// Every set in which a player can wait for ever at no loss is of that kind, and merging
// states whose values are truly equal changes no value.
func (s *search) mergeLevel(states []int32, free []bool, bits, floor int) (leader []int32) {
	level := graph.Collect(len(free), func(state int32, to []int32) []int32 {
		for e := s.M.FirstEdge[s.M.FirstRow[state]]; free[state] && e < s.M.FirstEdge[s.M.FirstRow[state+1]]; e++ {
			t := s.M.To[e]
			if t != state && s.nearPayoff(e) == 0 && s.guess.level(state, t, bits, floor) && free[t] {
				to = append(to, t)
			}
		}
		return to
	})
	return lead(states, level.Components().Of)
}

// lead returns each state's leader: among the given states, the first with its label, if it has one, and else itself.
func lead(states, labels []int32) []int32 {
	leader, first := parallel.Ascending(len(labels)), slices.Repeat([]int32{-1}, len(labels))
	for _, s := range states {
		if labels[s] < 0 {
			continue
		}
		if first[labels[s]] < 0 {
			first[labels[s]] = s
		}
		leader[s] = first[labels[s]]
	}
	return leader
}
