package reach

import (
	"context"
	"math"
	"slices"

	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/solver/internal/qualitative"
)

// terms say how a game differs from the model.
//
// Each step stops the run with the probability δ, and it is then worth its state's terminal payoff:
// bias·2^scale, or with an anchor, that state's value there plus bias·(its size + 2^scale).
type terms struct {
	bias   int // −1 for a lower bound, +1 for an upper one, and 0 for plain discounting
	scale  int // residuals, too, are measured against a value's size plus 2^scale
	anchor *estimate

	// In a class of free states, unpaid moves within it never stop the run and can be repeated. So
	// an option is worth what it gives when it leaves, and one that need never leave is left out.
	free  []bool    // nil if no state is
	owner flat.Side // the side whose coalition owns the classes, and picks among their states

	// merging says that the owners are the opponents of the bound, who would gain by waiting for the run to stop.
	merging bool
}

// game is the model on some terms, with some states merged into classes. A class
// has one value, which its leader holds, and the options of all its states.
type game struct {
	*problem
	terms

	leader []int32 // by state
	merged bool    // some class has several states
	first  []int32 // a leader's options are first[s] to first[s+1]-1; any other state has none
	rows   []int32 // by option: its first row, or the complement of that if it stays
	states []int32 // by option, if some class has several
	plain  []bool  // by leader: all its options are single distributions that leave it, and no payoffs can cancel
	choice []int32 // by leader: the option in use
	idle   []int32 // the leaders without options, which are worth 0

	// Quitting lets the owners take 0 in a free class, as they could by waiting. In the first
	// game it keeps a state of little value that is slow to leave from passing on the terminal payoff.
	quitting bool
	quit     []bool // by leader

	groups    []group // each depends only on itself and those before
	place     []int32 // by leader: its place in its group
	maxChange float64 // the binary logarithm of a change at which to give up, with errDiverged

	// A merging game cannot value unpaid moves that never lead out of some classes. It then
	// stops short, and gives them one leader in trapped, with which to play again.
	trapped []int32 // by leader
}

// option is one of a class's.
type option struct {
	state, row int32
	stays      bool // nature is an owner, and can keep all the mass within the class or let some out
}

func (g *game) option(c, i int32) option {
	o := option{state: c, row: g.rows[i]}
	if g.merged {
		o.state = g.states[i]
	}
	if o.row < 0 {
		o.row, o.stays = ^o.row, true
	}
	return o
}

// hasOptions reports whether a state is a leader that has any.
func (g *game) hasOptions(c int32) bool { return g.first[c] < g.first[c+1] }

// chosen returns the option in use.
func (g *game) chosen(c int32) option { return g.option(c, g.choice[c]) }

// newGame sets up the game on some states, given in the order for sweeps; the others have fixed values.
// rows is where each state starts. In the free states of a merging game an agent who is no owner keeps to it,
// and the bound thus proves that policy.
func (p *problem) newGame(ctx context.Context, t terms, states, leader, rows []int32) (*game, error) {
	n := p.M.States()
	g := &game{
		problem: p, terms: t, leader: leader, maxChange: math.Inf(1),
		first: make([]int32, n+1), choice: make([]int32, n), plain: make([]bool, n), quit: make([]bool, n), place: make([]int32, n),
	}
	g.merged = slices.ContainsFunc(states, func(s int32) bool { return leader[s] != s })
	if t.merging {
		g.trapped = parallel.Ascending(n)
	}
	playing := make([]bool, n)
	for _, s := range states {
		playing[s] = true
	}
	uses := make([]use, p.M.Rows())
	err := parallel.For(ctx, n, 1024, func(from, to int) error {
		prober := &qualitative.Prober{M: p.M}
		for s := int32(from); s < int32(to); s++ {
			if playing[s] {
				g.findUses(uses, prober, s, rows[s])
			}
		}
		return nil
	})
	g.listOptions(uses, rows)
	g.group(states)
	return g, err
}

// use is what a game makes of the option that starts with a row.
type use uint8

const (
	unused use = iota
	leaves
	stays
)

func (g *game) findUses(uses []use, prober *qualitative.Prober, s, kept int32) {
	from, to := g.M.FirstRow[s], g.M.FirstRow[s+1]
	if g.merging && g.free[s] && !g.coalition(g.owner).Agent {
		from, to = kept, kept+1
	}
	c := g.leaderOf(s)
	plain := !g.merged && !g.Randomised && g.floats != nil && !g.mixed()
	for r := from; r < to; r = g.After(s, r) {
		returns := g.isFree(c) && slices.ContainsFunc(g.Successors(s, r), func(t int32) bool { return g.leaderOf(t) == c })
		switch {
		case !g.finite(prober, s, r):
		case !returns:
			uses[r] = leaves
		default:
			uses[r] = g.useOfLoop(prober, s, r)
		}
		plain = plain && (uses[r] == unused || !returns && g.floats.Point(int(r)) != nil)
	}
	g.plain[s] = plain
}

// useOfLoop judges an option that lists a successor in its own free class.
func (g *game) useOfLoop(prober *qualitative.Prober, s, r int32) use {
	aim := qualitative.Aim{Wanted: func(_, e int32) bool { return !g.within(g.leaderOf(s), e) }}
	if (qualitative.Coalition{Graph: g.Graph}).Achieves(prober, s, r, aim) {
		return leaves
	}
	aim.Banned = g.intoInfinite()
	if g.coalition(g.owner).Achieves(prober, s, r, aim) {
		return stays
	}
	return unused
}

// listOptions sorts the options by leader.
func (g *game) listOptions(uses []use, rows []int32) {
	each := func(visit func(s, r int32)) {
		for s := range int32(len(g.choice)) {
			for r := g.M.FirstRow[s]; r < g.M.FirstRow[s+1]; r++ {
				if uses[r] != unused {
					visit(s, r)
				}
			}
		}
	}
	each(func(s, _ int32) { g.first[g.leaderOf(s)+1]++ })
	for s := range g.choice {
		g.first[s+1] += g.first[s]
	}
	g.rows = make([]int32, g.first[len(g.choice)])
	if g.merged {
		g.states = make([]int32, len(g.rows))
	}
	next := g.place // which is not in use yet
	copy(next, g.first)
	copy(g.choice, g.first)
	each(func(s, r int32) {
		c := g.leaderOf(s)
		g.rows[next[c]] = r
		if uses[r] == stays {
			g.rows[next[c]] = ^r
		}
		if g.merged {
			g.states[next[c]] = s
		}
		if s == c && r == rows[c] {
			g.choice[c] = next[c]
		}
		next[c]++
	})
}

// untrapped returns the leaders with which to play again, or nil if there is no need.
func (g *game) untrapped() (leader []int32) {
	for s, c := range g.leader {
		if g.trapped[c] == c {
			continue
		}
		if leader == nil {
			leader = slices.Clone(g.leader)
		}
		leader[s] = g.trapped[c]
	}
	return leader
}

// chosenRows writes down the options in use.
func (g *game) chosenRows(rows []int32) {
	for c := range int32(len(g.choice)) {
		if g.hasOptions(c) {
			o := g.chosen(c)
			rows[o.state] = o.row
		}
	}
}

// placeIn returns where a leader stands in a cyclic group, if it does.
func (g *game) placeIn(leaders []int32, c int32) (int32, bool) {
	at := g.place[c]
	return at, int(at) < len(leaders) && leaders[at] == c
}

// leaderOf spares the lookup, which in a large model misses the cache, where there is nothing to look up.
func (g *game) leaderOf(s int32) int32 {
	if g.merged {
		return g.leader[s]
	}
	return s
}

func (g *game) isFree(c int32) bool { return g.free != nil && g.free[c] }

// within reports whether an edge is a free move within class c.
func (g *game) within(c, e int32) bool {
	return g.leaderOf(g.M.To[e]) == c && g.nearPayoff(e) == 0 && g.isFree(c)
}

// maximises reports whether a maximiser picks a class's option. It is always an owner who picks among the states of a class.
func (g *game) maximises(c int32) bool {
	if g.merged && g.states[g.first[c]] != g.states[g.first[c+1]-1] {
		return g.owner == flat.Below
	}
	return g.maximisers.Agent
}

// quits reports whether the owners would rather take 0 in a class than a value of some sign.
func (g *game) quits(c int32, sign int) bool {
	return g.quitting && g.isFree(c) && sign == g.owner.Sign()
}

// keepsOption and keepsQuit say what the player who waits in Hoffman and Karp's algorithm decides.
func (g *game) keepsOption(c int32) bool { return g.maximises(c) != g.maximisers.Nature }
func (g *game) keepsQuit() bool          { return !g.coalition(g.owner).Nature }

// bestExit returns the place in a row of the edge that leaves the class for nature's greatest gain, or -1.
//
// A curved ball that reaches into the class can let out mass along any one edge and no other.
// If it only touches the class, it can do so in the limit, which a search would approach too slowly.
func (g *game) bestExit(o option, r int32, less func(i, j int) bool) int {
	best := -1
	for e := g.M.FirstEdge[r]; e < g.M.FirstEdge[r+1]; e++ {
		j := int(e - g.M.FirstEdge[r])
		if !g.within(g.leader[o.state], e) && (best < 0 || less(best, j)) {
			best = j
		}
	}
	return best
}
