package qualitative

import (
	"context"
	"slices"

	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/graph"
)

// Coalition is the players who work for an aim. Whoever is not among them works against it.
type Coalition struct {
	*Graph
	Agent, Nature bool
}

// Opponents returns the other players.
func (c Coalition) Opponents() Coalition { return Coalition{c.Graph, !c.Agent, !c.Nature} }

// Aim is what a step should do: give mass to an edge in Won, or else give mass to one in Wanted and none to those in Banned.
type Aim struct{ Won, Wanted, Banned Edges }

// Achieves reports whether the coalition can make state s's option r meet an aim.
func (c Coalition) Achieves(p *Prober, s, r int32, aim Aim) bool {
	if c.After(s, r) == r+1 && c.M.Shape(int(r)) == flat.Point {
		return p.pointAchieves(r, aim)
	}
	advances, strays := false, false
	for end := c.After(s, r); r < end; r++ {
		switch {
		case c.Nature && p.CanUse(r, aim.Won, nil), !c.Nature && aim.Won != nil && !p.CanAvoid(r, aim.Won):
			return true
		case strays:
		case c.Nature:
			strays = aim.Banned != nil && !p.CanAvoid(r, aim.Banned)
			advances = advances || p.CanUse(r, aim.Wanted, aim.Banned)
		default:
			strays = p.CanUse(r, aim.Banned, aim.Won)
			advances = advances || aim.Wanted != nil && !p.CanAvoid(r, aim.Wanted.or(aim.Won))
		}
	}
	return advances && !strays
}

// Forces reports whether the coalition can have a state's option pass a test: some
// option if the agent is among them, which it returns, and else all. It tries the hint first.
func (c Coalition) Forces(s, hint int32, test func(r int32) bool) (int32, bool) {
	if c.Agent {
		return c.Find(s, hint, test)
	}
	return hint, c.Every(s, test)
}

// achievesIn is Achieves for a state. An agent of the coalition notes its option in the policy, if one is given.
func (c Coalition) achievesIn(s int32, aim Aim, policy []int32) bool {
	r, achieves := c.Forces(s, c.M.FirstRow[s], func(r int32) bool { return c.Achieves(&c.prober, s, r, aim) })
	if achieves && c.Agent && policy != nil {
		policy[s] = r
	}
	return achieves
}

// Attractor returns the states from which the coalition can, with positive probability, enter a
// target or have a wanted edge taken, and never a banned one on the way. They come without the targets, by
// component and then by their distance.
// From the other states its opponents can prevent that for ever: there the probability is 0.
//
// If a policy is given, it gets the agent's options: inside the attractor if the agent is of the coalition, and else outside.
func (c Coalition) Attractor(ctx context.Context, targets []int32, wanted, banned Edges, policy []int32) ([]int32, error) {
	inside := make([]bool, c.M.States())
	for _, s := range targets {
		inside[s] = true
	}
	aim := Aim{Wanted: wanted.or(func(_, e int32) bool { return inside[c.M.To[e]] }), Banned: banned}
	var order, candidates []int32
	outside := func(s int32) bool { return !inside[s] }
	joins := func(s int32) bool {
		inside[s] = c.achievesIn(s, aim, policy)
		if inside[s] {
			order = append(order, s)
		}
		return inside[s]
	}
	err := c.eachComponent(ctx, func(members []int32) error {
		if len(members) > 1 {
			candidates = slices.DeleteFunc(append(candidates[:0], members...), func(s int32) bool { return !c.lists(s, aim.Wanted) })
			members = candidates
		}
		return c.spread(ctx, members, outside, joins)
	})
	if err != nil || c.Agent || policy == nil {
		return order, err
	}
	for s := range int32(len(inside)) {
		if !inside[s] {
			policy[s], _ = c.Find(s, c.M.FirstRow[s], func(r int32) bool { return !c.Achieves(&c.prober, s, r, aim) })
		}
	}
	return order, nil
}

// Distances returns for each state the fewest steps after which a run may have met a payoff or a
// state that is worth something at the start, whoever helps. With fewer it is worth 0. None is MaxInt32.
func Distances(m *flat.Model) []int32 {
	const none = 1<<31 - 1
	g, distance := New(m), slices.Repeat([]int32{none}, m.States())
	var queue []int32
	visit := func(s, steps int32, wanted Edges) {
		for r := m.FirstRow[s]; r < m.FirstRow[s+1] && distance[s] == none; r++ {
			if g.prober.CanUse(r, wanted, nil) {
				distance[s], queue = steps, append(queue, s)
			}
		}
	}
	for s := range int32(len(distance)) {
		if !m.Start(int(s)).IsZero() {
			visit(s, 0, AllEdges)
		}
	}
	paid := func(r, e int32) bool { return !m.PayoffOf(int(r), int(e)).IsZero() }
	for s := range int32(len(distance)) {
		visit(s, 1, paid)
	}
	if len(queue) == len(distance) {
		return distance
	}
	before := graph.Collect(len(distance), func(s int32, to []int32) []int32 {
		if distance[s] != none {
			return to
		}
		return append(to, m.Graph().Next(s)...)
	}).Reversed()
	var steps int32
	nearer := g.Into(func(t int32) bool { return distance[t] < steps })
	for i := 0; i < len(queue); i++ {
		steps = distance[queue[i]] + 1
		for _, s := range before.Next(queue[i]) {
			visit(s, steps, nearer)
		}
	}
	return distance
}
