// Package qualitative is the graph analysis of a robust MDP: what the agent and
// nature can bring about with positive probability or almost surely, whatever the values.
//
// Nature can close an edge whose lower end is 0, so the listed successors do not
// tell. All rests on two exact questions about a row's set (support.go): can nature
// keep its mass off some edges, and can it then still use some others? From those
// follow attractors, end components and the states of probability 0 and 1, by the
// usual fixed points (Baier and Katoen, Principles of Model Checking, section 10.6).
//
// The agent picks among a state's options. An option is one row or, under a given
// randomised policy, all the state's rows. It goes by the number of its first row.
package qualitative

import (
	"context"

	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/graph"
)

// Graph is a model with the structures that its analyses share. It serves one
// thread, except for the methods on options, which any number may call.
type Graph struct {
	M *flat.Model

	// Randomised says that each state has one option, of all its rows.
	Randomised bool

	reversed   *graph.Graph
	components *graph.Components
	queued     []bool // all false between calls of Spread
	prober     Prober
}

// New prepares the analysis of a model.
func New(m *flat.Model) *Graph {
	return &Graph{M: m, Randomised: m.Plan != nil && !m.Plan.Timed, prober: Prober{M: m}}
}

// Components returns the strongly connected components of the listed successors.
func (g *Graph) Components() *graph.Components {
	if g.components == nil {
		g.components = g.M.Graph().Components()
	}
	return g.components
}

// Predecessors returns the states that list s as a successor.
func (g *Graph) Predecessors(s int32) []int32 {
	if g.reversed == nil {
		g.reversed = new(g.M.Graph().Reversed())
	}
	return g.reversed.Next(s)
}

// After returns the end of the rows of state s's option r, which is where its next option starts.
func (g *Graph) After(s, r int32) int32 {
	if g.Randomised {
		return g.M.FirstRow[s+1]
	}
	return r + 1
}

// Successors returns those of state s's option r, edge by edge.
func (g *Graph) Successors(s, r int32) []int32 {
	return g.M.To[g.M.FirstEdge[r]:g.M.FirstEdge[g.After(s, r)]]
}

// Find returns an option of a state that passes a test, trying the hint first.
func (g *Graph) Find(s, hint int32, test func(r int32) bool) (int32, bool) {
	if test(hint) {
		return hint, true
	}
	for r := g.M.FirstRow[s]; r < g.M.FirstRow[s+1]; r = g.After(s, r) {
		if r != hint && test(r) {
			return r, true
		}
	}
	return hint, false
}

// Every reports whether all of a state's options pass a test.
func (g *Graph) Every(s int32, test func(r int32) bool) bool {
	_, fails := g.Find(s, g.M.FirstRow[s], func(r int32) bool { return !test(r) })
	return !fails
}

// Spread grows a set backward from some candidates. It asks joins about each, and
// again about a pending state whenever a successor has joined, until none does.
// A state with many edges is dear to ask about, and waits until no other is left.
func (g *Graph) Spread(ctx context.Context, candidates []int32, pending, joins func(s int32) bool) error {
	const wide = 256 // edges
	if g.queued == nil {
		g.queued = make([]bool, g.M.States())
	}
	var queues [2][]int32
	push := func(s int32) {
		if g.queued[s] || !pending(s) {
			return
		}
		tier := 0
		if g.M.FirstEdge[g.M.FirstRow[s+1]]-g.M.FirstEdge[g.M.FirstRow[s]] > wide {
			tier = 1
		}
		g.queued[s] = true
		queues[tier] = append(queues[tier], s)
	}
	for _, s := range candidates {
		push(s)
	}
	for turn := 0; len(queues[0])+len(queues[1]) > 0; turn++ {
		if turn%64 == 0 && ctx.Err() != nil {
			clear(g.queued)
			return ctx.Err()
		}
		tier := 1 - min(1, len(queues[0]))
		s := queues[tier][0]
		g.queued[s], queues[tier] = false, queues[tier][1:]
		if !joins(s) {
			continue
		}
		for _, before := range g.Predecessors(s) {
			push(before)
		}
	}
	return nil
}

// Edges is a set of edges, each given with its row. Nil is the empty set.
type Edges func(r, e int32) bool

func (set Edges) has(r, e int32) bool { return set != nil && set(r, e) }

func (set Edges) or(other Edges) Edges {
	switch {
	case set == nil:
		return other
	case other == nil:
		return set
	}
	return func(r, e int32) bool { return set(r, e) || other(r, e) }
}

// AllEdges is the set of all edges.
func AllEdges(_, _ int32) bool { return true }

// Into returns the edges that lead to the marked states.
func (g *Graph) Into(marked func(s int32) bool) Edges {
	return func(_, e int32) bool { return marked(g.M.To[e]) }
}

// listing returns the states that list an edge of a set.
func (g *Graph) listing(set Edges) (states []int32) {
	for s := int32(0); set != nil && int(s) < g.M.States(); s++ {
		lists := false
		for r := g.M.FirstRow[s]; r < g.M.FirstRow[s+1]; r++ {
			for e := g.M.FirstEdge[r]; e < g.M.FirstEdge[r+1]; e++ {
				lists = lists || set(r, e)
			}
		}
		if lists {
			states = append(states, s)
		}
	}
	return states
}
