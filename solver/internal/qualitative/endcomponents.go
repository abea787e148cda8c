package qualitative

import (
	"context"
	"slices"

	"example.org/rmdp/internal/graph"
)

// EndComponents returns for each state the number of its maximal end component among the
// given states, or −1. That is a set of two or more states in which the coalition can stay for
// ever without a banned edge, and which is connected by the edges that it can then be sure to take with positive probability.
//
// Each round is a pass over what is left, and nested components could need one a state. So the
// search gives up after so many rounds, and returns nil.
func (c Coalition) EndComponents(ctx context.Context, states []int32, banned Edges, rounds int) ([]int32, error) {
	d := &decomposition{Coalition: c, banned: banned, of: slices.Repeat([]int32{-1}, c.M.States())}
	components := c.Components()
	states = slices.DeleteFunc(slices.Clone(states), func(s int32) bool {
		return len(components.Members(int(components.Of[s]))) == 1 || !c.Agent && c.After(s, c.M.FirstRow[s]) < c.M.FirstRow[s+1] ||
			!c.lists(s, func(r, e int32) bool { return !banned.has(r, e) })
	})
	if len(states) == 0 {
		return d.of, nil
	}
	for _, s := range states {
		d.of[s] = components.Of[s]
	}
	outside := func(s int32) bool { return d.of[s] < 0 }
	count := -1
	for range rounds {
		before := len(states)
		if err := c.Spread(ctx, func(s int32) bool { return !outside(s) }, d.expel); err != nil {
			return nil, err
		}
		states = slices.DeleteFunc(states, outside)
		if len(states) == 0 {
			return d.of, nil
		}
		parts := d.split(states)
		if parts == count && len(states) == before {
			return d.of, nil
		}
		count = parts
	}
	return nil, nil
}

// decomposition is a partition that is refined to the maximal end components.
type decomposition struct {
	Coalition
	banned Edges
	of     []int32 // by state: its part, or -1
}

func (d *decomposition) leaving(s int32) Edges {
	return func(r, e int32) bool { return d.of[d.M.To[e]] != d.of[s] || d.banned.has(r, e) }
}

// expel takes a state out of its part if it has no way to move on within it.
func (d *decomposition) expel(s int32) bool {
	if d.achievesIn(s, Aim{Wanted: func(_, e int32) bool { return d.M.To[e] != s }, Banned: d.leaving(s)}, nil) {
		return false
	}
	d.of[s] = -1
	return true
}

// split divides the parts by the moves that stay within them, and returns their new number.
func (d *decomposition) split(states []int32) (count int) {
	moves := graph.Collect(len(d.of), func(s int32, to []int32) []int32 {
		for r := d.M.FirstRow[s]; d.of[s] >= 0 && r < d.M.FirstRow[s+1]; r = d.After(s, r) {
			to = d.appendMoves(to, s, r)
		}
		return to
	})
	components := moves.Components()
	for _, s := range states {
		d.of[s] = components.Of[s]
		if components.Index[s] == 0 {
			count++
		}
	}
	return count
}

// appendMoves appends the successors to which the coalition can send some of an option's mass, with all of it in the part.
func (d *decomposition) appendMoves(to []int32, s, option int32) []int32 {
	const most = 64 // edges of a row that are asked about, each at the cost of the whole row
	leaving := d.leaving(s)
	if !d.Achieves(&d.prober, s, option, Aim{Wanted: AllEdges, Banned: leaving}) {
		return to
	}
	for r := option; r < d.After(s, option); r++ {
		for e := d.M.FirstEdge[r]; e < d.M.FirstEdge[r+1]; e++ {
			t := d.M.To[e]
			entering := func(_, other int32) bool { return d.M.To[other] == t }
			var moves bool
			switch {
			case t == s || leaving(r, e):
			case d.M.AlwaysTaken(int(r), int(e)) || d.Nature && d.M.Shape(int(r)).Curved():
				moves = true
			case e-d.M.FirstEdge[r] >= most:
			case d.Nature:
				moves = d.prober.CanUse(r, entering, leaving)
			default:
				moves = !d.prober.CanAvoid(r, entering)
			}
			if moves {
				to = append(to, t)
			}
		}
	}
	return to
}
