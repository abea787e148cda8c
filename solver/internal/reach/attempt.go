package reach

import (
	"context"
	"errors"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/graph"
	"example.org/rmdp/solver/internal/enclosure"
)

// precision is one attempt at bounds, in bits.
type precision struct {
	width int // the bounds should be within 2^-width·(|value| + 2^-floor)
	floor int
	stop  int // δ is 2^-stop, which serves for runs of about 2^(stop−width) steps
}

// floatStop is the smallest stopping probability that stands clear of the rounding of float64.
const floatStop = 47

// endComponentRounds ends a search for end components. One that is missed only costs precision.
const endComponentRounds = 64

// bits is the precision that the witnesses of an attempt may need.
func (p precision) bits() int { return max(enclosure.FloatBits, p.stop+p.floor+16) }

// tolerance returns the bits of the difference below which two values count as equal.
// It must vanish with δ, but far more slowly, since the effect of δ itself must stay below it.
func (p precision) tolerance() int { return p.width + 2 + (p.stop-p.width)/16 }

// attempt tries to tighten the bounds, and takes no more pains than are needed for enough. It
// returns the game whose moves are the best that it knows, which s.guess solves.
//
// The first game stops a run with a fixed ending, and so needs no idea of the values. If all payoffs
// have one sign it is one of the bounds. The others come from games whose endings lie just beside its solution.
func (s *search) attempt(ctx context.Context, p precision, enough func() bool) (*game, error) {
	g, err := s.playEstimate(ctx, p)
	for err == nil && s.lowerFloor(&p) {
		g, err = s.playEstimate(ctx, p)
	}
	if err != nil {
		return nil, err
	}
	if g.slack != 0 {
		err = s.offerStrict(ctx, p, g)
	}
	for _, side := range sides {
		if err == nil && outward(side) != g.slack {
			err = s.playMerged(ctx, p, side, enough)
		}
	}
	return g, err
}

// playEstimate brings the guess as near to the values as the precision allows.
func (s *search) playEstimate(ctx context.Context, p precision) (*game, error) {
	g, err := s.playFirst(ctx, p)
	if err != nil || s.goal != flat.Until {
		return g, err
	}
	// The first ending of until is too far from the small values.
	anchored := *g
	anchored.anchor, anchored.scale = new(s.guess.clone()), -p.floor
	return &anchored, s.played(&anchored, anchored.play(ctx, &s.guess, p.stop))
}

// lowerFloor puts the floor below the values that need a relative width, as far as the guess
// tells and the attempt allows, and reports whether it has moved. A high floor keeps the numbers short.
func (s *search) lowerFloor(p *precision) bool {
	floor, deepest := p.floor, 64*p.stop
	if p.stop <= floatStop {
		deepest = floatRange
	}
	for _, state := range s.relative {
		switch {
		case !s.open[state]:
		case s.guess.isNear(state, exact.Number{}, p.width, p.floor):
			floor = max(floor, 2*p.floor+p.width)
		default:
			floor = max(floor, -s.guess.at(state).Log2()-2)
		}
	}
	floor = min(floor, deepest)
	moved := floor > p.floor
	p.floor = max(p.floor, floor)
	return moved
}

// playFirst solves the first game, from where it was left.
func (s *search) playFirst(ctx context.Context, p precision) (*game, error) {
	if s.first == nil || s.unmerged && s.first.merged {
		if err := s.setUpFirst(ctx); err != nil {
			return nil, err
		}
	}
	var err error
	switch g := s.first; {
	case s.goal == flat.Until:
		err = s.playToArrive(ctx, p)
	case g.slack == 0:
		// A value that should be 0 shows only in the residual δ·value, so that must be seen far below the width.
		g.scale = -p.floor - p.width
		err = g.play(ctx, &s.guess, p.stop)
	default:
		// Quitting comes second: from a region that has quit, each round would win back only a few states.
		g.scale, g.quitting = -p.floor, false
		clear(g.quit)
		err = g.play(ctx, &s.guess, p.stop)
		if err == nil && s.guess.exceeds(s.order, g.slack, -p.floor-p.tolerance()) {
			g.quitting = true
			err = g.play(ctx, &s.guess, p.stop)
		}
	}
	return s.first, s.played(s.first, err)
}

// played notes the rows of a game that has updated the guess. A leap leaves one that is no bound, but may serve a finer attempt.
func (s *search) played(g *game, err error) error {
	g.chosenRows(s.chosen)
	if errors.Is(err, errLeap) {
		s.guess.follow(g.leader)
		return nil
	}
	return err
}

func (s *search) setUpFirst(ctx context.Context) error {
	t, leader := terms{}, flat.Ascending(s.M.States())
	switch {
	case s.goal == flat.Until:
		t.slack, t.scale = 1, s.payoffBits
	case !s.limit(flat.Below).IsInf():
		t = terms{slack: -1, free: s.open, mover: flat.Below}
	case !s.limit(flat.Above).IsInf():
		t = terms{slack: 1, free: s.open, mover: flat.Above}
	}
	// Only the certificate of a probability has ranks, with which a bound can be constant where it should be strict.
	if s.goal == flat.Reach && !s.unmerged {
		var err error
		if leader, err = s.mergeEndComponents(ctx, flat.Below, s.order); err != nil {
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

// mergeEndComponents gives one leader to the states among which a side's provers move freely. They have one value, however long the way.
func (s *search) mergeEndComponents(ctx context.Context, side flat.Side, states []int32) (leader []int32, err error) {
	if provers := s.provers(side); provers.Agent || provers.Nature {
		components, err := provers.EndComponents(ctx, states, s.paid, endComponentRounds)
		if err != nil || components != nil {
			return lead(states, components), err
		}
	}
	return flat.Ascending(s.M.States()), nil
}

// playToArrive solves the first game of until, raising its ending until that is worse than any way to arrive.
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

// offerStrict keeps what the guess improves, if it is a bound on the side of its game's ending.
func (s *search) offerStrict(ctx context.Context, p precision, g *game) error {
	b := s.boundingFrom(flat.Side(g.slack > 0), &s.guess, p)
	exits, inside := s.order, []int32(nil)
	if g.merged {
		exits = nil
		for _, state := range s.order {
			if c := g.leader[state]; g.first[c] == g.first[c+1] || g.chosen(c).state == state {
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

// playMerged seeks a bound on a side where the provers' opponents may be able to wait for ever.
// Where they can linger long but not for ever, merging states of nearly equal value spares a smaller δ.
func (s *search) playMerged(ctx context.Context, p precision, side flat.Side, enough func() bool) (err error) {
	t := terms{slack: outward(side), scale: -p.floor, anchor: &s.guess, free: make([]bool, len(s.open)), mover: !side, merging: true}
	limit, states := s.limit(side), make([]int32, 0, len(s.order))
	for _, state := range s.order {
		// A state near the end of the range can do with that as its bound.
		if limit.IsInf() || !s.guess.isNear(state, limit, p.tolerance(), p.floor) {
			states = append(states, state)
			t.free[state] = s.goal != flat.Total || !s.guess.exceeds([]int32{state}, -t.slack, -p.floor-p.tolerance())
		}
	}
	free := slices.DeleteFunc(slices.Clone(states), func(state int32) bool { return !t.free[state] })
	leader := s.first.leader
	if s.goal != flat.Reach {
		if leader, err = s.mergeEndComponents(ctx, !side, free); err != nil {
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
		if err := s.offerMerged(ctx, p, t, states, leader); err != nil || enough() {
			return err
		}
		before = leader
	}
	return nil
}

// offerMerged solves a game on some states from the guess, and keeps what it improves.
func (s *search) offerMerged(ctx context.Context, p precision, t terms, states, leader []int32) error {
	side, v, rows := !t.mover, s.guess.clone(), slices.Clone(s.chosen)
	if limit := s.limit(side); len(states) < len(s.order) {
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
		g.leap = float64(max(-p.width/2, -12)) // a value that leaps shows that δ is too large, and a later attempt will do better
		if err := g.play(ctx, &v, p.stop); errors.Is(err, errLeap) {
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

// mergeLevel gives one leader to states that lead to each other by unpaid steps between nearly equal values.
// Every set in which a player can wait for ever at no loss is of that kind, and merging
// states whose values are truly equal changes no value.
func (s *search) mergeLevel(states []int32, free []bool, bits, floor int) (leader []int32) {
	level := graph.Collect(len(free), func(state int32, to []int32) []int32 {
		for e := s.M.FirstEdge[s.M.FirstRow[state]]; free[state] && e < s.M.FirstEdge[s.M.FirstRow[state+1]]; e++ {
			if t := s.M.To[e]; t != state && s.nearPayoff(e) == 0 && s.guess.level(state, t, bits, floor) && free[t] {
				to = append(to, t)
			}
		}
		return to
	})
	return lead(states, level.Components().Of)
}

// lead returns each state's leader: among the given states, the first with its label, if it has one, and else itself.
func lead(states, labels []int32) []int32 {
	leader, first := flat.Ascending(len(labels)), slices.Repeat([]int32{-1}, len(labels))
	for i := 0; i < len(states) && labels != nil; i++ {
		s := states[i]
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
