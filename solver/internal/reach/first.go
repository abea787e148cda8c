package reach

import (
	"context"
	"errors"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
)

// playFirst solves the first game, from where it was left.
func (s *search) playFirst(ctx context.Context, p precision) (*game, error) {
	if s.first == nil || s.unmerged && s.first.merged {
		if err := s.setUpFirst(ctx); err != nil {
			return nil, err
		}
	}
	var err error
	g := s.first
	switch {
	case s.goal == flat.Until:
		err = s.playToArrive(ctx, p)
	case g.bias == 0:
		// A value that should be 0 shows only in the residual δ·value, so that must be seen far below the width.
		g.scale = -p.floor - p.width
		err = g.play(ctx, &s.guess, p.stop)
	default:
		// Quitting comes second: from a region that has quit, each round would win back only a few states.
		g.scale, g.quitting = -p.floor, false
		clear(g.quit)
		err = g.play(ctx, &s.guess, p.stop)
		overshoots := func(state int32) bool { return s.guess.exceeds(state, g.bias, -p.floor-p.tolerance()) }
		if err == nil && slices.ContainsFunc(s.order, overshoots) {
			g.quitting = true
			err = g.play(ctx, &s.guess, p.stop)
		}
	}
	return g, s.played(g, err)
}

// played notes the rows of a game that has updated the guess. One that has diverged leaves one that is no bound, but may serve a finer attempt.
func (s *search) played(g *game, err error) error {
	g.chosenRows(s.chosen)
	if errors.Is(err, errDiverged) {
		s.guess.follow(g.leader)
		return nil
	}
	return err
}

func (s *search) setUpFirst(ctx context.Context) error {
	t, leader := terms{}, parallel.Ascending(s.M.States())
	switch {
	case s.goal == flat.Until:
		t.bias, t.scale = 1, s.payoffBits
	case !s.limit(flat.Below).IsInf():
		t = terms{bias: -1, free: s.open, owner: flat.Below}
	case !s.limit(flat.Above).IsInf():
		t = terms{bias: 1, free: s.open, owner: flat.Above}
	}
	// Only the certificate of a probability has ranks, with which a bound can be constant where it should be strict.
	if s.goal == flat.Reach && !s.unmerged {
		var err error
		leader, err = s.mergeEndComponents(ctx, flat.Below, s.order)
		if err != nil {
			return err
		}
	}
	s.Release()
	first, err := s.newGame(ctx, t, s.order, leader, s.chosen)
	if err == nil {
		s.first, s.guess = first, s.firstGuess()
	}
	return err
}

// playToArrive solves the first game of until, raising its terminal payoff until that is worse than any way to arrive.
func (s *search) playToArrive(ctx context.Context, p precision) error {
	const headroom = 18 // bits
	g := s.first
	for g.scale = max(g.scale, s.payoffBits+headroom); ; {
		if err := g.play(ctx, &s.guess, p.stop); err != nil {
			return err
		}
		largest := s.guess.largest(s.order)
		if largest < g.scale-2 || g.scale > s.payoffBits+p.stop {
			return nil
		}
		g.scale = max(largest+headroom, 2*g.scale-s.payoffBits)
	}
}

// firstGuess gets worse with the distance, so that the first policy heads the right way.
func (s *search) firstGuess() estimate {
	const share = 0x1p-30 // of the distance in a warm start, which breaks the ties of the values
	v := estimate{near: make([]float64, s.M.States())}
	if s.mixed() {
		v.size = make([]float64, len(v.near))
	}
	for state := range int32(len(v.near)) {
		if !s.open[state] && !s.isInfinite(state) {
			v.near[state] = s.bound(flat.Below, state).Float64()
		}
	}
	unit := float64(s.heads) * exact.One.Shift(min(s.payoffBits, floatRange)).Float64()
	towardPayoffs := s.goal != flat.Until && s.paying(-s.heads) == nil
	for i, state := range s.order {
		guess := -unit * float64(i+1)
		if towardPayoffs {
			guess = unit + guess/float64(len(s.order)+1)
		}
		if s.Start != nil && finiteFloat(s.Start[state].Value) {
			guess = s.M.CostSign()*s.Start[state].Value*(1-share) + guess*share
		}
		v.near[state] = min(max(s.bound(flat.Below, state).Float64(), guess), s.bound(flat.Above, state).Float64())
	}
	return v
}

// offerStrict keeps what the guess improves, if it is a bound on the side of its game's terminal payoff.
func (s *search) offerStrict(ctx context.Context, p precision, g *game) error {
	b := s.boundingFrom(flat.Side(g.bias > 0), &s.guess, p)
	exits, inside := s.order, []int32(nil)
	if g.merged {
		exits = nil
		for _, state := range s.order {
			c := g.leader[state]
			if !g.hasOptions(c) || g.chosen(c).state == state {
				exits = append(exits, state)
			} else if !b.trivial(state) {
				inside = append(inside, state)
			}
		}
	}
	sound, err := b.confirm(ctx, exits, s.chosen)
	if sound && len(inside) > 0 {
		var stuck []int32
		stuck, err = newRanking(b, s.chosen).rankAll(ctx, inside)
		sound = err == nil && len(stuck) == 0
		s.unmerged = s.unmerged || err == nil && !sound
	}
	if sound {
		s.adopt(b, s.chosen)
	}
	return err
}
