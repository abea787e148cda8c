package reach

import (
	"context"
	"errors"
	"math"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/graph"
)

// playLower solves the game for lower bounds, from where it was left.
func (s *Search) playLower(ctx context.Context, p Precision) (err error) {
	if err := s.findZeros(ctx); err != nil {
		return err
	}
	if s.toll == nil || s.unmerged && s.toll.merged {
		if err := s.setUpLower(ctx); err != nil {
			return err
		}
	}
	g := s.toll
	// Stopping comes second: from a quit region, each round would win back only a few states.
	g.quitting = false
	clear(g.quit)
	if err = g.play(ctx, &s.guess, p.Stop); err == nil && slices.Min(s.guess.near) < -math.Ldexp(1, -min(p.tolerance(), 1000)) {
		g.quitting = true
		err = g.play(ctx, &s.guess, p.Stop)
	}
	if g.chosenRows(s.chosen); errors.Is(err, errLeap) {
		s.guess.follow(g.leader)
		return nil
	}
	return err
}

func (s *Search) setUpLower(ctx context.Context) (err error) {
	leader := flat.Ascending(s.m.States())
	if !s.unmerged {
		components, err := s.maximisers.EndComponents(ctx, s.order, 64)
		if err != nil {
			return err
		}
		if components != nil {
			leader = lead(s.order, components)
		}
	}
	toll, err := s.newGame(ctx, flat.Below, s.order, leader, s.chosen)
	if err == nil {
		s.toll, s.guess = toll, s.firstGuess()
	}
	return err
}

// offerLower keeps what the toll game's solution improves, if it is a lower bound.
func (s *Search) offerLower(ctx context.Context, p Precision) error {
	b, g := s.bounding(flat.Below, s.guess.clipped(), p.bits()), s.toll
	var exits, inside []int32
	for _, state := range s.order {
		if c := g.leader[state]; g.first[c] == g.first[c+1] || g.options[g.choice[c]].state == state {
			exits = append(exits, state)
		} else if !b.trivial(state) {
			inside = append(inside, state)
		}
	}
	sound, err := b.confirm(ctx, exits, s.chosen)
	if !sound {
		return err
	}
	stuck, err := (&ranking{judge: b.judge(), rows: s.chosen}).rankAll(ctx, inside)
	if err == nil && len(stuck) == 0 {
		s.adopt(flat.Below, b.v, s.chosen, p.bits())
	}
	s.unmerged = s.unmerged || err == nil && len(stuck) > 0
	return err
}

// firstGuess falls with the distance from the targets, so that the first policy heads for them.
func (s *Search) firstGuess() estimate {
	v := estimate{near: make([]float64, s.m.States())}
	for state, known := range s.known {
		if known == one {
			v.near[state] = 1
		}
	}
	for i, state := range s.order {
		if v.near[state] = 1 - float64(i+1)/float64(len(s.order)+1); s.Start != nil {
			const share = 0x1p-30 // of the distance, which breaks the ties of the values
			v.near[state] = min(1, max(0, s.Start[state]))*(1-share) + v.near[state]*share
		}
	}
	return v
}

// unsure returns the open states that are not nearly worth 1. The others can do with that as their upper bound.
func (s *Search) unsure(p Precision) []int32 {
	certain := int32(slices.Index(s.known, one))
	return slices.DeleteFunc(slices.Clone(s.order), func(state int32) bool { return s.guess.level(state, certain, p.tolerance()) })
}

// playUpper solves the game for upper bounds on some states from the toll game's solution, and keeps what it improves.
func (s *Search) playUpper(ctx context.Context, p Precision, states, leader []int32) error {
	v := s.guess.clone()
	for _, state := range s.order {
		v.fix(int(state), 1)
	}
	for _, state := range states {
		if v.near[state] = s.guess.near[state]; v.precise != nil {
			v.precise[state] = s.guess.precise[state]
		}
	}
	for rows, again := slices.Clone(s.chosen), true; again; {
		g, err := s.newGame(ctx, flat.Above, states, leader, rows)
		if err != nil {
			return err
		}
		g.leap = float64(max(-p.Width/2, -12)) // a value that leaps shows that the toll is too large, and a later attempt will do better
		switch err = g.play(ctx, &v, p.Stop); {
		case errors.Is(err, errLeap):
			return nil
		case err != nil:
			return err
		}
		if again = g.trapped != nil; again {
			leader = g.trapped
			g.chosenRows(rows)
		}
	}
	u := v.clipped()
	sound, err := s.bounding(flat.Above, u, p.bits()).confirm(ctx, states, s.chosen)
	if sound {
		s.adopt(flat.Above, u, s.chosen, p.bits())
	}
	return err
}

// merge gives one leader to states that lead to each other by steps between nearly equal values.
// Every set in which the maximisers can stay against the best minimiser is of that kind, and merging
// states whose values are truly equal changes no value.
func (s *Search) merge(states []int32, bits int) (leader []int32) {
	whole, playing := s.m.Graph(), make([]bool, s.m.States())
	for _, state := range states {
		playing[state] = true
	}
	first, level := make([]int32, whole.N+1), []int32(nil)
	for state := range int32(whole.N) {
		for _, t := range whole.Next(state) {
			if playing[state] && t != state && s.guess.level(state, t, bits) && playing[t] {
				level = append(level, t)
			}
		}
		first[state+1] = int32(len(level))
	}
	classes := graph.Graph{N: whole.N, Next: func(state int32) []int32 { return level[first[state]:first[state+1]] }}.Components()
	return lead(states, classes.Of)
}

// lead returns each state's leader: among the given states, the first with its label, if it has one, and else itself.
func lead(states, labels []int32) []int32 {
	leader, first := flat.Ascending(len(labels)), slices.Repeat([]int32{-1}, len(labels))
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

// findZeros finds the states of probability 0, and orders the others by their distance. It does so once.
func (s *Search) findZeros(ctx context.Context) error {
	if s.order != nil {
		return nil
	}
	targets := slices.DeleteFunc(flat.Ascending(len(s.known)), func(t int32) bool { return s.known[t] != one })
	order, err := s.maximisers.Attractor(ctx, targets, nil, nil, s.chosen)
	if err != nil {
		return err
	}
	inside := make([]bool, len(s.known))
	for _, t := range order {
		inside[t] = true
	}
	for t := range inside {
		if !inside[t] && s.known[t] != one {
			s.known[t], s.upper[t] = zero, exact.Number{}
		}
	}
	s.order = append([]int32{}, order...)
	s.policy = slices.Clone(s.chosen)
	return nil
}
