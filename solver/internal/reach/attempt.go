package reach

import (
	"context"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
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

// bits is the precision that the witnesses of an attempt may need.
func (p precision) bits() int { return max(enclosure.FloatBits, p.stop+p.floor+16) }

// tolerance returns the bits of the difference below which two values count as equal.
// It must vanish with δ, but far more slowly, since the effect of δ itself must stay below it.
func (p precision) tolerance() int { return p.width + 2 + (p.stop-p.width)/16 }

// attempt tries to tighten the bounds, and takes no more pains than are needed for enough. It
// returns the game whose moves are the best that it knows, which s.guess solves.
//
// The first game (first.go) has one terminal payoff for all states, and so needs no idea of the values. If all payoffs have one
// sign it is one of the bounds. The others come from games whose terminal payoffs lie just beside its solution (merged.go).
func (s *search) attempt(ctx context.Context, p precision, enough func() bool) (*game, error) {
	g, err := s.playEstimate(ctx, p)
	for err == nil && s.lowerFloor(&p) {
		g, err = s.playEstimate(ctx, p)
	}
	if err != nil {
		return nil, err
	}
	if g.bias != 0 {
		err = s.offerStrict(ctx, p, g)
	}
	for _, side := range sides {
		if err == nil && side.Sign() != g.bias {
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
	// The first terminal payoff of until is too far from the small values.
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
