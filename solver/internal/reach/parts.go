package reach

import (
	"slices"

	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/graph"
)

// recordedMoves is the chain of both players' moves in a group, by the places of its leaders.
type recordedMoves interface {
	next(k int32) []int32 // within the group
	leaks(k int32) bool   // the move may leave the group, or there is none
	pays(k int32) bool    // its mean payoff is not 0
}

// parts is the structure of such a chain. Under one policy a real
// model's component mostly falls apart into small ones, each soon solved.
type parts struct {
	*graph.Components           // nil if they were not sought
	closed            [][]int32 // those that no move leads out of
}

// split finds the parts of the recorded moves. Once most of the group has proved to be one, it seeks only closed sets.
func (it *iteration) split() (found parts) {
	moves, n := it.recorded(), len(it.leaders)
	if it.connected && (it.goal == flat.Reach && !it.merging || soonLeaves(moves, n)) {
		return found
	}
	found.Components = graph.Graph{N: n, Next: moves.next}.Components()
	for c := range int32(found.Len()) {
		members := found.Members(int(c))
		if !slices.ContainsFunc(members, func(k int32) bool {
			return moves.leaks(k) || slices.ContainsFunc(moves.next(k), func(t int32) bool { return found.Of[t] != c })
		}) {
			found.closed = append(found.closed, members)
		}
		it.connected = it.connected || 2*len(members) > n
	}
	return found
}

// soonLeaves reports whether a sweep there and back finds a way out of a group for all its leaders.
func soonLeaves(moves recordedMoves, n int) bool {
	leaves, left := make([]bool, n), n
	for i := 0; i < 2*n && left > 0; i++ {
		k := int32(min(i, 2*n-1-i))
		if !leaves[k] && (moves.leaks(k) || slices.ContainsFunc(moves.next(k), func(t int32) bool { return leaves[t] })) {
			leaves[k] = true
			left--
		}
	}
	return left == 0
}

// trap notes the closed sets in which the owners of a merging game wait, and reports whether there are any.
func (it *iteration) trap(closed [][]int32) (found bool) {
	for _, set := range closed {
		if !it.merging || len(set) == 1 || slices.ContainsFunc(set, func(k int32) bool { return !it.free[it.leaders[k]] || it.recorded().pays(k) }) {
			continue
		}
		for _, k := range set {
			it.trapped[it.leaders[k]] = it.leaders[set[0]]
		}
		found = true
	}
	return found
}
