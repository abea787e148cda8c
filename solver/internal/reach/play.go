package reach

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/solver/internal/stall"
)

// player is policy iteration on a game in some arithmetic. Changes and
// residuals are binary logarithms, relative to a value's size plus 2^scale.
type player interface {
	// fork returns a player that may work on another group at the same time.
	fork() player
	// settle gives the leaders of a group without cycles their values.
	settle(ctx context.Context, leaders []int32)

	// begin turns to a group with cycles.
	begin(leaders []int32)
	// improve is a Bellman sweep in place that records both players' moves, and returns its
	// largest change. With frozen set, the player who waits keeps its moves.
	improve(ctx context.Context, round int, frozen bool) (change float64)
	recorded() recordedMoves
	// evaluate solves the chain of the recorded moves, to about the given residual.
	evaluate(ctx context.Context, parts parts, aim float64) error

	// finish leaves the values in the estimate that it started from.
	finish()
}

// errDiverged ends a game whose values have moved too far, or past what its arithmetic can hold.
var errDiverged = errors.New("policy iteration has diverged")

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
	for groups := g.groups; len(groups) > 0; {
		together := groups[:groups[0].together]
		if err := g.solveGroups(ctx, p, together, bits); err != nil {
			return err
		}
		groups = groups[len(together):]
	}
	p.finish()
	if g.merged {
		v.follow(g.leader)
	}
	return nil
}

// solveGroups solves some groups of which none depends on another. A failure does not stop the others, so that the values do not depend on the threads.
func (g *game) solveGroups(ctx context.Context, p player, groups []group, bits int) error {
	solve := func(p player, leaders []int32) error {
		p.begin(leaders)
		return (&iteration{game: g, player: p, leaders: leaders, aim: float64(-bits - 2), maxChange: g.maxChange}).run(ctx)
	}
	switch {
	case !groups[0].cyclic:
		p.settle(ctx, groups[0].leaders)
		return ctx.Err()
	case len(groups) == 1:
		return solve(p, groups[0].leaders)
	}
	failures := make([]error, len(groups))
	parallel.Each(len(groups), 1, func(i, _ int) { failures[i] = solve(p.fork(), groups[i].leaders) })
	return cmp.Or(failures...)
}

// iteration is policy iteration in one group.
type iteration struct {
	*game
	player
	leaders   []int32
	aim       float64 // the residual at which it ends
	maxChange float64
	connected bool // see split

	// unsettled counts the chains that had a closed set with payoffs, in a model that has both signs.
	// Sweeps in floats gain only δ a round on such a set, which would pass for progress without end.
	unsettled int
}

// After so many rounds without progress the players take turns, and then the rest is left to higher precision.
const careful, hopeless = 24, 300

// run lets both players move at once. That is Newton's method, which is fast but can
// cycle. After a run of rounds without progress one waits until the other has settled, which cannot.
func (it *iteration) run(ctx context.Context) error {
	const (
		gain  = 5 // bits that an evaluation aims below the last change
		noise = 4 // bits above the aim within which rounding may stop the progress
	)
	var progress stall.Counter[stall.Float]
	noisy, wait := 0, false
	for round := 0; max(progress.Rounds, it.unsettled) < hopeless; round++ {
		change := it.improve(ctx, round, false)
		progress.Note(stall.Float(change))
		if change > it.maxChange {
			return errDiverged
		}
		noisy++
		if change > it.aim+noise {
			noisy = 0
		}
		if !(change > it.aim) || noisy > careful/4 || ctx.Err() != nil {
			return ctx.Err()
		}
		wait = wait || progress.Rounds > careful
		aim := max(it.aim-1, change-gain)
		if wait {
			aim = it.aim - 1
		}
		trapped, err := it.value(ctx, aim, wait)
		if trapped || err != nil {
			return err
		}
	}
	return nil
}

// value evaluates the recorded moves and, if one player waits, lets the other improve until it has settled.
func (it *iteration) value(ctx context.Context, aim float64, wait bool) (trapped bool, err error) {
	var progress stall.Counter[stall.Float]
	for turn := 0; progress.Rounds < careful && it.unsettled < hopeless; turn++ {
		parts := it.split()
		if it.trap(parts.closed) {
			return true, nil
		}
		if it.mixed() && slices.ContainsFunc(slices.Concat(parts.closed...), it.recorded().pays) {
			it.unsettled++
		}
		if len(parts.closed) > 0 {
			it.maxChange = math.Inf(1) // a player who has come to wait sends the values to the terminal payoff, and then leaves
		}
		err := it.evaluate(ctx, parts, aim)
		if err != nil || !wait {
			return false, err
		}
		change := it.improve(ctx, turn, true)
		if !(change > it.aim) {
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
