package qualitative

import (
	"context"
	"slices"
)

// Layers ranks the states from which a coalition can, with positive probability, make a run go on for ever in some way.
//
// In a state with a rank the coalition can have the step go to a lower rank with positive
// probability, or else stay within the rank. A run that stays goes on as wanted, almost surely.
type Layers struct {
	Rank  []int32 // by state: from 1, and 0 for the others
	Order []int32 // the states with a rank, by rank; within one, by their distance from a good edge
}

// Has reports whether a state has a rank.
func (l *Layers) Has(s int32) bool { return l.Rank[s] > 0 }

// Recurrent returns the states from which the coalition can, with positive probability, take
// good edges infinitely often and bad ones only finitely often. From the others, its
// opponents can prevent that almost surely. A given policy gets the options of an agent of the coalition.
//
// With the edges that enter a target as bad and all as good, the others are the
// states from which the opponents reach the target with probability 1.
func (c Coalition) Recurrent(ctx context.Context, good, bad Edges, policy []int32) (*Layers, error) {
	n := c.M.States()
	search := &recurrence{Coalition: c, Layers: &Layers{Rank: make([]int32, n)}, policy: policy, alive: make([]bool, n), near: make([]bool, n)}
	search.advance = good.or(func(_, e int32) bool { return search.near[c.M.To[e]] })
	search.stray = bad.or(func(_, e int32) bool { return !search.alive[c.M.To[e]] })
	return search.Layers, c.eachComponent(ctx, func(members []int32) error {
		if c.Cyclic(int(c.components.Of[members[0]])) {
			return search.settle(ctx, members)
		}
		search.attracts(members[0])
		return nil
	})
}

// recurrence is the search of Recurrent, in one strongly connected component at a time.
type recurrence struct {
	Coalition
	*Layers
	policy []int32
	ranks  int32

	alive []bool // the states that may yet be in the next layer; all false between components
	near  []bool // those of them that are known to lead to a good edge

	won            Edges // into the states with a rank; nil while there are none
	advance, stray Edges
}

// attracts gives a state a rank of its own, if the coalition can step from it to one that has a rank.
func (c *recurrence) attracts(s int32) bool {
	if c.won == nil || !c.achievesIn(s, Aim{Won: c.won}, c.policy) {
		return false
	}
	c.addLayer(s)
	return true
}

func (c *recurrence) addLayer(states ...int32) {
	c.ranks++
	if c.won == nil {
		c.won = c.Into(c.Has)
	}
	for _, s := range states {
		c.Rank[s], c.alive[s] = c.ranks, false
	}
	c.Order = append(c.Order, states...)
}

func (c *recurrence) settle(ctx context.Context, members []int32) error {
	for rest := slices.Clone(members); len(rest) > 0; {
		for _, s := range rest {
			c.alive[s] = true
		}
		if err := c.spread(ctx, rest, c.isAlive, c.attracts); err != nil {
			return err
		}
		rest = slices.DeleteFunc(rest, c.Has)
		layer, err := c.nextLayer(ctx, slices.Clone(rest))
		if err != nil || len(layer) == 0 {
			return err
		}
		c.addLayer(layer...)
		rest = slices.DeleteFunc(rest, c.Has)
	}
	return nil
}

func (c *recurrence) isAlive(s int32) bool { return c.alive[s] }

// nextLayer returns the largest part of the states that are alive in which the coalition
// can stay, and from all of which it can get to a good edge. No other state is left alive.
func (c *recurrence) nextLayer(ctx context.Context, states []int32) ([]int32, error) {
	for {
		err := c.spread(ctx, states, c.isAlive, func(s int32) bool {
			c.alive[s] = c.achievesIn(s, Aim{c.won, AllEdges, c.stray}, nil)
			return !c.alive[s]
		})
		if err != nil {
			return nil, err
		}
		states = slices.DeleteFunc(states, func(s int32) bool { return !c.alive[s] })
		var order []int32
		err = c.spread(ctx, states, func(s int32) bool { return c.alive[s] && !c.near[s] }, func(s int32) bool {
			c.near[s] = c.achievesIn(s, Aim{c.won, c.advance, c.stray}, c.policy)
			if c.near[s] {
				order = append(order, s)
			}
			return c.near[s]
		})
		for _, s := range states {
			c.alive[s], c.near[s] = c.near[s], false
		}
		if err != nil || len(order) == len(states) {
			return order, err
		}
		states = order
	}
}
