package reach

import (
	"context"
	"errors"
	"math"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/solver/internal/stall"
)

// player is policy iteration on a game in some arithmetic. Changes and
// residuals are binary logarithms, relative to a value's size plus 2^scale.
type player interface {
	// settle gives the leaders of a group without cycles their values.
	settle(ctx context.Context, leaders []int32)
	// improve is a Bellman sweep in place that records both players' moves, and returns its
	// largest change. With frozen set, the player who waits keeps its moves.
	improve(ctx context.Context, leaders []int32, round int, frozen bool) (change float64)
	// evaluate solves the chain of the recorded moves, to about the given residual.
	evaluate(ctx context.Context, leaders []int32, parts parts, aim float64) error
	// exits returns the leaders to which a class's recorded move leads.
	exits(c int32) []int32
	// pays reports whether a class's recorded move has a mean payoff other than 0.
	pays(c int32) bool
	// finish leaves the values in the estimate that it started from.
	finish()
}

var errLeap = errors.New("a value has leapt")

// play solves a game for δ = 2^-bits, well enough that the margin outweighs every residual, or as well as it can.
func (g *game) play(ctx context.Context, v *estimate, bits int) error {
	for _, c := range g.idle {
		v.set(c, exact.Number{})
	}
	var p player
	if bits <= floatStop && g.floats != nil && max(g.scale, -g.scale) <= floatRange+2*floatStop {
		v.precise, p = nil, g.inFloats(v, bits)
	} else {
		p = g.precisely(v, bits)
	}
	for _, group := range g.groups {
		if !group.cyclic {
			p.settle(ctx, group.leaders)
		} else if err := g.solveGroup(ctx, p, group.leaders, float64(-bits-2)); err != nil {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	p.finish()
	if g.merged {
		v.follow(g.leader)
	}
	for s := range g.trapped {
		g.trapped[s] = g.trapped[g.leader[s]]
	}
	return nil
}

// solveGroup lets both players move at once. That is Newton's method, which is fast but can
// cycle. After a run of rounds without progress one waits until the other has settled, which cannot.
func (g *game) solveGroup(ctx context.Context, p player, leaders []int32, goal float64) error {
	const (
		hopeless = 300 // rounds without progress
		gain     = 5   // bits that an evaluation aims below the last change
		noise    = 4   // bits above the goal within which rounding may stop the progress
	)
	var progress stall.Counter[stall.Float]
	noisy, wait, tangled := 0, false, false
	for round := 0; progress.Rounds < hopeless; round++ {
		change := p.improve(ctx, leaders, round, false)
		progress.Note(stall.Float(change))
		if change > g.leap {
			return errLeap
		}
		noisy++
		if change > goal+noise {
			noisy = 0
		}
		if !(change > goal) || noisy > careful/4 || ctx.Err() != nil {
			return ctx.Err()
		}
		wait = wait || progress.Rounds > careful
		aim := max(goal-1, change-gain)
		if wait {
			aim = goal - 1
		}
		if trapped, err := g.evaluate(ctx, p, leaders, aim, wait, &tangled); trapped || err != nil {
			return err
		}
	}
	return nil
}

// careful is the number of rounds without progress after which the players take turns.
const careful = 24

// evaluate values the recorded moves and, if one player waits, lets the other improve until it has settled.
func (g *game) evaluate(ctx context.Context, p player, leaders []int32, aim float64, wait bool, tangled *bool) (trapped bool, err error) {
	var progress stall.Counter[stall.Float]
	for turn := 0; progress.Rounds < careful; turn++ {
		parts := g.split(p, leaders, tangled)
		if g.trap(p, parts.closed) {
			return true, nil
		}
		if len(parts.closed) > 0 {
			g.leap = math.Inf(1) // a prover who has come to wait sends the values to the ending, and then leaves
		}
		if err := p.evaluate(ctx, leaders, parts, aim); err != nil || !wait {
			return false, err
		}
		change := p.improve(ctx, leaders, turn, true)
		if !(change > aim+1) {
			break
		}
		progress.Note(stall.Float(change))
	}
	return false, nil
}

// inTurn returns the i-th leader of a sweep, which goes forward in even rounds and backward in odd ones.
func inTurn(leaders []int32, i, round int) int32 {
	if round%2 == 1 {
		return leaders[len(leaders)-1-i]
	}
	return leaders[i]
}

// reachable returns a size that no policy's value in a game exceeds.
func (g *game) reachable(bits int) float64 {
	size := 2 + twoTo(g.scale)
	if g.payoff != nil {
		size += twoTo(g.payoffBits + bits)
	}
	if g.anchor != nil {
		size *= 4
	}
	return math.Min(size, math.MaxFloat64)
}
