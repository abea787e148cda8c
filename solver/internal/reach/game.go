package reach

import (
	"context"
	"errors"
	"iter"
	"math"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/graph"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/solver/internal/qualitative"
	"example.org/rmdp/solver/internal/stall"
)

// game is the model with some states merged into classes, and a toll δ on every move out of a class.
//
// A class has one value, which its leader holds, and the options of all its states.
// Moves within it are free and can be repeated, so an option is worth what it gives
// when it leaves: the mean of (1 − δ)·u(j) + δ·ending over the mass that does.
// An option that need never leave is worth nothing, and is left out.
type game struct {
	*problem
	side flat.Side // of the bound that it gives

	leader  []int32 // by state
	merged  bool    // some class has several states
	first   []int32 // a leader's options are first[s] to first[s+1]-1; any other state has none
	options []option
	choice  []int32 // by leader: the option in use

	// Stopping lets the maximisers take 0 at any time. It keeps a state of little value that is slow to leave from passing on −1.
	quitting bool
	quit     []bool // by leader

	groups [][]int32 // of leaders, each depending only on itself and those before
	leap   float64   // the binary logarithm of a change at which to give up, with errLeap

	// The game for upper bounds cannot value moves that never lead out of some classes. It then
	// stops short, and sets trapped to the leaders with which to play again, those classes merged.
	trapped []int32
	place   []int32 // by leader: its place in its group
}

var errLeap = errors.New("a value has leapt")

type option struct {
	state, row int32
	stays      bool // nature seeks, and can keep all the mass within the class or let some out
}

// ending is what a run is worth that the toll ends.
func (g *game) ending() int {
	if g.side == flat.Below {
		return -1
	}
	return 2
}

// newGame sets up the game on some states, given in the order for sweeps; the others have fixed values.
// rows is where each state starts. A minimiser keeps to it in the game for upper bounds, which thus proves that policy.
func (p *problem) newGame(ctx context.Context, side flat.Side, states, leader, rows []int32) (*game, error) {
	const block = 1024
	n := p.m.States()
	g := &game{
		problem: p, side: side, leader: leader, leap: math.Inf(1),
		first: make([]int32, n+1), choice: make([]int32, n), quit: make([]bool, n), place: make([]int32, n),
	}
	g.merged = slices.ContainsFunc(states, func(s int32) bool { return leader[s] != s })
	found := make([][]option, parallel.Blocks(len(states), block))
	err := parallel.For(ctx, len(states), block, func(from, to int) error {
		prober := &qualitative.Prober{M: p.m}
		for _, s := range states[from:to] {
			found[from/block] = g.appendOptions(found[from/block], prober, s, rows[s])
		}
		return nil
	})
	g.file(slices.Concat(found...), rows)
	g.group(states)
	return g, err
}

func (g *game) appendOptions(options []option, prober *qualitative.Prober, s, kept int32) []option {
	leave := qualitative.Aim{Won: g.Into(func(t int32) bool { return g.leaderOf(t) != g.leaderOf(s) })}
	for r := g.m.FirstRow[s]; r < g.m.FirstRow[s+1]; r = g.After(s, r) {
		if g.side == flat.Above && !g.maximisers.Agent && r != kept {
			continue
		}
		must := qualitative.Coalition{Graph: g.Graph}.Achieves(prober, s, r, leave)
		if must || g.maximisers.Achieves(prober, s, r, leave) {
			options = append(options, option{s, r, !must})
		}
	}
	return options
}

// file sorts the options by leader.
func (g *game) file(options []option, rows []int32) {
	for _, o := range options {
		g.first[g.leader[o.state]+1]++
	}
	for s := range g.choice {
		g.first[s+1] += g.first[s]
	}
	next := slices.Clone(g.first)
	g.options = make([]option, len(options))
	copy(g.choice, g.first)
	for _, o := range options {
		c := g.leader[o.state]
		if g.options[next[c]] = o; o.state == c && o.row == rows[c] {
			g.choice[c] = next[c]
		}
		next[c]++
	}
}

// group sorts the leaders by component. It keeps their order within each, along which news
// travels fastest, except in one so large that the order of memory matters more.
func (g *game) group(states []int32) {
	whole, playing := g.m.Graph(), make([]bool, g.m.States())
	for _, s := range states {
		playing[s] = true
	}
	components := graph.Graph{N: whole.N, Next: func(s int32) []int32 {
		if !playing[s] {
			return nil
		}
		return whole.Next(s)
	}}.Components()
	groups, room := make([][]int32, components.Len()), make([]int32, whole.N)
	for c := range groups {
		size := len(components.Members(c))
		groups[c], room = room[:0:size], room[size:]
	}
	for _, s := range states {
		if c := components.Of[s]; g.first[s] < g.first[s+1] {
			groups[c] = append(groups[c], s)
		}
	}
	g.groups = slices.DeleteFunc(groups, func(group []int32) bool { return len(group) == 0 })
	for _, group := range g.groups {
		if len(group) >= 1<<14 {
			slices.Sort(group)
		}
		for i, c := range group {
			g.place[c] = int32(i)
		}
	}
}

// chosenRows writes down the options in use.
func (g *game) chosenRows(rows []int32) {
	for c, choice := range g.choice {
		if g.first[c] < g.first[c+1] {
			rows[g.options[choice].state] = g.options[choice].row
		}
	}
}

// placeIn returns where a leader stands in a group, if it does.
func (g *game) placeIn(leaders []int32, c int32) (int32, bool) {
	at := g.place[c]
	return at, int(at) < len(leaders) && leaders[at] == c
}

// trap reports whether the recorded moves never lead out of some of a group's classes, and merges those in trapped.
func (g *game) trap(p player, leaders []int32) (found bool) {
	if g.side == flat.Below || len(leaders) == 1 {
		return false
	}
	first, to, leaks := make([]int32, len(leaders)+1), []int32(nil), make([]bool, len(leaders))
	for i, c := range leaders {
		for t := range p.exits(c) {
			if at, inside := g.placeIn(leaders, t); inside {
				to = append(to, at)
			} else {
				leaks[i] = true
			}
		}
		first[i+1] = int32(len(to))
	}
	chain := graph.Graph{N: len(leaders), Next: func(i int32) []int32 { return to[first[i]:first[i+1]] }}
	components := chain.Components()
	for c := range components.Len() {
		members := components.Members(c)
		if len(members) == 1 || slices.ContainsFunc(members, func(i int32) bool {
			return leaks[i] || slices.ContainsFunc(chain.Next(i), func(at int32) bool { return int(components.Of[at]) != c })
		}) {
			continue
		}
		if found = true; g.trapped == nil {
			g.trapped = slices.Clone(g.leader)
		}
		for _, i := range members {
			g.trapped[leaders[i]] = leaders[members[0]]
		}
	}
	return found
}

// leaderOf spares the lookup, which in a large model misses the cache, where there is nothing to look up.
func (g *game) leaderOf(s int32) int32 {
	if g.merged {
		return g.leader[s]
	}
	return s
}

// rowsOf returns the range of an option's rows.
func (g *game) rowsOf(o option) (from, to int32) { return o.row, g.After(o.state, o.row) }

// seeks reports whether a maximiser picks a class's option. It is always one who picks among the states of a class.
func (g *game) maximises(c int32) bool {
	return g.maximisers.Agent || g.options[g.first[c]].state != g.options[g.first[c+1]-1].state
}

// keepsOption and keepsQuit say what the player who waits in Hoffman and Karp's algorithm decides.
func (g *game) keepsOption(c int32) bool { return g.maximises(c) != g.maximisers.Nature }
func (g *game) keepsQuit() bool          { return !g.maximisers.Nature }

// player is policy iteration on a game in some arithmetic. Sizes are binary logarithms.
type player interface {
	// improve is a Bellman sweep in place that records both players' moves, and returns its
	// largest change. With frozen set, the player who waits keeps its moves.
	improve(ctx context.Context, leaders []int32, round int, frozen bool) (change float64)
	// evaluate solves the chain of the recorded moves, to about the given residual.
	evaluate(ctx context.Context, leaders []int32, aim float64) error
	// exits yields the leaders to which a class's recorded move leads.
	exits(c int32) iter.Seq[int32]
	// finish leaves the values in the estimate that it started from.
	finish()
}

// play solves a game for the toll 2^-bits, well enough that the toll outweighs every residual, or as well as it can.
func (g *game) play(ctx context.Context, v *estimate, bits int) error {
	var p player
	if bits <= FloatStop && g.floats != nil {
		v.precise, p = nil, g.inFloats(v.near, bits)
	} else {
		p = g.precisely(v, bits)
	}
	for _, leaders := range g.groups {
		if err := g.solveGroup(ctx, p, leaders, float64(-bits-2)); err != nil {
			return err
		}
	}
	p.finish()
	v.follow(g.leader)
	for s := range g.trapped {
		g.trapped[s] = g.trapped[g.leader[s]]
	}
	return nil
}

// solveGroup lets both players move at once. That is Newton's method, which is fast but can
// cycle. After a run of rounds without progress one waits until the other has settled, which cannot.
func (g *game) solveGroup(ctx context.Context, p player, leaders []int32, goal float64) error {
	const (
		careful, hopeless = 24, 300 // rounds without progress
		gain              = 5       // bits that an evaluation aims below the last change
		noise             = 4       // bits above the goal within which rounding may stop the progress
	)
	var progress stall.Counter[stall.Float]
	for round, noisy, wait := 0, 0, false; progress.Rounds < hopeless; round++ {
		change := p.improve(ctx, leaders, round, false)
		progress.Note(stall.Float(change))
		if change > g.leap {
			return errLeap
		}
		if noisy++; change > goal+noise {
			noisy = 0
		}
		if !(change > goal) || noisy > careful/4 || ctx.Err() != nil || g.trap(p, leaders) {
			break
		}
		aim := max(goal-1, change-gain)
		if wait = wait || progress.Rounds > careful; wait {
			aim = goal - 1
		}
		err := p.evaluate(ctx, leaders, aim)
		var inner stall.Counter[stall.Float]
		for turn := 0; wait && err == nil && inner.Rounds < careful; turn++ {
			if change = p.improve(ctx, leaders, turn, true); !(change > goal) || g.trap(p, leaders) {
				break
			}
			inner.Note(stall.Float(change))
			err = p.evaluate(ctx, leaders, aim)
		}
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

// inTurn returns the i-th leader of a sweep, which goes forward in even rounds and backward in odd ones.
func inTurn(leaders []int32, i, round int) int32 {
	if round%2 == 1 {
		return leaders[len(leaders)-1-i]
	}
	return leaders[i]
}

// estimate is a value for each state, in float64 or beyond.
type estimate struct {
	near    []float64
	precise []exact.Number // nil while the floats are all there is
}

func (v *estimate) clone() estimate { return estimate{slices.Clone(v.near), slices.Clone(v.precise)} }

func (v *estimate) fix(s int, value int) {
	if v.near[s] = float64(value); v.precise != nil {
		v.precise[s] = exact.Int(value)
	}
}

// follow gives every state its leader's value.
func (v *estimate) follow(leader []int32) {
	for s, c := range leader {
		if v.near[s] = v.near[c]; v.precise != nil {
			v.precise[s] = v.precise[c]
		}
	}
}

// numbers returns the values as decimals.
func (v *estimate) numbers() []exact.Number {
	if v.precise != nil {
		return slices.Clone(v.precise)
	}
	numbers := make([]exact.Number, len(v.near))
	parallel.Each(len(numbers), 4096, func(from, to int) {
		for s := from; s < to; s++ {
			if math.Abs(v.near[s]) < 4 { // not NaN
				numbers[s] = exact.Near(v.near[s])
			}
		}
	})
	return numbers
}

// clipped returns the values as decimals within [0, 1].
func (v *estimate) clipped() []exact.Number {
	numbers := v.numbers()
	for s, x := range numbers {
		numbers[s] = exact.Min(exact.Max(x, exact.Number{}), exact.One)
	}
	return numbers
}

// level reports whether two states' values are within 2^-bits.
func (v *estimate) level(s, t int32, bits int) bool {
	gap := math.Abs(v.near[s] - v.near[t])
	if v.precise == nil || gap > 0x1p-50 {
		return gap <= math.Ldexp(1, -bits)
	}
	difference := v.precise[s].Sub(v.precise[t])
	return difference.IsZero() || difference.Log2() < -bits
}
