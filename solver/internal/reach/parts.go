package reach

import (
	"slices"

	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/graph"
)

// parts is the structure of the chain of a group's recorded moves. Under one
// policy a real model's component mostly falls apart into small ones, each soon solved.
type parts struct {
	*graph.Components           // whose members are leaders; nil if they were not sought
	closed            [][]int32 // those that no move leads out of
}

// split finds the parts of a group. Once most of it has proved to be one, it notes that as tangled, and then seeks only closed sets.
func (g *game) split(p player, leaders []int32, tangled *bool) (found parts) {
	if *tangled && (g.goal == flat.Reach && !g.merging || g.soonLeaves(p, leaders)) {
		return found
	}
	found.Components = graph.Collect(len(leaders), func(i int32, to []int32) []int32 {
		for _, t := range p.exits(leaders[i]) {
			if at, inside := g.placeIn(leaders, t); inside {
				to = append(to, at)
			}
		}
		return to
	}).Components()
	for c := range int32(found.Len()) {
		members, closed := found.Members(int(c)), true
		outside := func(t int32) bool {
			at, inside := g.placeIn(leaders, t)
			return !inside || found.Of[at] != c
		}
		for k, i := range members {
			members[k] = leaders[i]
			closed = closed && len(p.exits(members[k])) > 0 && !slices.ContainsFunc(p.exits(members[k]), outside)
		}
		if closed {
			found.closed = append(found.closed, members)
		}
		*tangled = *tangled || 2*len(members) > len(leaders)
	}
	return found
}

// soonLeaves reports whether two sweeps find a way out of a group for all its leaders.
func (g *game) soonLeaves(p player, leaders []int32) bool {
	leaks, left := make([]bool, len(leaders)), len(leaders)
	leaking := func(t int32) bool {
		at, inside := g.placeIn(leaders, t)
		return !inside || leaks[at]
	}
	for round := 0; round < 2 && left > 0; round++ {
		for i := range leaders {
			c := inTurn(leaders, i, round)
			if exits := p.exits(c); !leaks[g.place[c]] && (len(exits) == 0 || slices.ContainsFunc(exits, leaking)) {
				leaks[g.place[c]] = true
				left--
			}
		}
	}
	return left == 0
}

// trap merges in trapped the closed sets in which the movers of a merging game wait, and reports whether there are any.
func (g *game) trap(p player, closed [][]int32) (found bool) {
	for _, set := range closed {
		if !g.merging || len(set) == 1 || slices.ContainsFunc(set, func(c int32) bool { return !g.free[c] || p.pays(c) }) {
			continue
		}
		if g.trapped == nil {
			g.trapped = slices.Clone(g.leader)
		}
		for _, c := range set {
			g.trapped[c] = set[0]
		}
		found = true
	}
	return found
}
