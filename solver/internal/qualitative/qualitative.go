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
	"slices"

	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/graph"
)

// Graph is a model with the structures that its analyses share. It serves one
// thread, except for the methods on options, which any number may call.
type Graph struct {
	M *flat.Model

	// Randomised says that each state has one option, of all its rows.
	Randomised bool

	components *graph.Components
	cyclic     []bool       // by component
	within     *graph.Graph // the edges within components, reversed
	queued     []bool       // all false between calls of spread
	prober     Prober
}

// New prepares the analysis of a model.
func New(m *flat.Model) *Graph {
	return &Graph{M: m, Randomised: m.Plan != nil && !m.Plan.Timed, prober: Prober{M: m}}
}

// Components returns the strongly connected components of the listed successors.
func (g *Graph) Components() *graph.Components {
	if g.components != nil {
		return g.components
	}
	whole := g.M.Graph()
	g.components = whole.Components()
	g.cyclic = make([]bool, g.components.Len())
	for s, c := range g.components.Of {
		g.cyclic[c] = g.cyclic[c] || g.components.Index[s] > 0 || slices.Contains(whole.Next(int32(s)), int32(s))
	}
	return g.components
}

// Cyclic reports whether one of the Components holds a cycle.
func (g *Graph) Cyclic(component int) bool { return g.cyclic[component] }

// predecessors returns the states of its own component that list s as a successor.
func (g *Graph) predecessors(s int32) []int32 {
	if g.within == nil {
		whole, of := g.M.Graph(), g.components.Of
		var next []int32
		g.within = new(graph.Graph{N: whole.N, Next: func(s int32) []int32 {
			next = next[:0]
			if !g.cyclic[of[s]] {
				return nil
			}
			for _, t := range whole.Next(s) {
				if of[t] == of[s] {
					next = append(next, t)
				}
			}
			return next
		}}.Reversed())
	}
	return g.within.Next(s)
}

// Release lets go of the reversed graph, which is built again if it is needed.
func (g *Graph) Release() { g.within = nil }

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

// Spread grows a set backward among the pending states. It asks joins about each, and
// again whenever a successor has joined, until none does.
func (g *Graph) Spread(ctx context.Context, pending, joins func(s int32) bool) error {
	return g.eachComponent(ctx, func(members []int32) error { return g.spread(ctx, members, pending, joins) })
}

// eachComponent visits the components, each after those that it leads to.
func (g *Graph) eachComponent(ctx context.Context, visit func(members []int32) error) error {
	components := g.Components()
	for i := range components.Len() {
		if i%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if err := visit(components.Members(i)); err != nil {
			return err
		}
	}
	return nil
}

// spread is Spread from some candidates of one component. A state with many
// edges is dear to ask about, and waits until no other is left.
func (g *Graph) spread(ctx context.Context, candidates []int32, pending, joins func(s int32) bool) error {
	const wide = 256 // edges
	if len(candidates) == 1 && len(g.components.Members(int(g.components.Of[candidates[0]]))) == 1 {
		if pending(candidates[0]) {
			joins(candidates[0])
		}
		return nil
	}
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
		for _, before := range g.predecessors(s) {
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

// lists reports whether a state lists an edge of a set.
func (g *Graph) lists(s int32, set Edges) bool {
	for r := g.M.FirstRow[s]; r < g.M.FirstRow[s+1]; r++ {
		for e := g.M.FirstEdge[r]; e < g.M.FirstEdge[r+1]; e++ {
			if set(r, e) {
				return true
			}
		}
	}
	return false
}
