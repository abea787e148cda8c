package qualitative

import (
	"context"
	"fmt"
	"math/big"
	"math/bits"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
)

const size = 5

// game has two actions in each state and two scenarios in each action, given by their supports. Sets of states are bit masks.
type game struct {
	support [size][2][2]uint
	Coalition
}

func drawGame(t *rapid.T) *game {
	g, spec := new(game), model.Spec{Discount: big.NewRat(1, 2)}
	for s := range size {
		state := model.State{Name: fmt.Sprint(s), Actions: []model.Action{{Name: "x"}, {Name: "y"}}}
		for i := range 4 {
			support := uint(1)<<rapid.IntRange(0, size-1).Draw(t, "to") | uint(1)<<rapid.IntRange(max(s-1, 0), s).Draw(t, "and")
			if rapid.Bool().Draw(t, "sure") {
				support = 1 << bits.Len(support) >> 1
			}
			var next []model.Transition
			for to := range size {
				if in(support, to) {
					next = append(next, model.Transition{To: fmt.Sprint(to), P: big.NewRat(1, int64(bits.OnesCount(support)))})
				}
			}
			g.support[s][i/2][i%2] = support
			state.Actions[i/2].Scenarios = append(state.Actions[i/2].Scenarios, next)
		}
		spec.States = append(spec.States, state)
	}
	g.Coalition = Coalition{New(flat.Of(sample.Build(t, spec))), rapid.Bool().Draw(t, "agent"), rapid.Bool().Draw(t, "nature")}
	return g
}

func in(set uint, s int) bool { return set>>s&1 == 1 }

func maskOf(states []int32) (set uint) {
	for _, s := range states {
		set |= 1 << s
	}
	return set
}

func (g *game) into(set uint) Edges { return g.Into(func(s int32) bool { return in(set, int(s)) }) }

// closure returns for each state those that it leads to in one step or more.
func closure(next [size]uint) [size]uint {
	for via := range size {
		for s := range next {
			if in(next[s], via) {
				next[s] |= next[via]
			}
		}
	}
	return next
}

// wins tries all pairs of policies, or all of nature against a given one, for the states in which the chain passes a test.
func (g *game) wins(policy []int32, test func(leads [size]uint, s int) bool) uint {
	over := func(ours bool, each func(choice int) uint) uint {
		set := each(0)
		for choice := range 1 << size {
			if ours {
				set |= each(choice)
			} else {
				set &= each(choice)
			}
		}
		return set
	}
	return over(g.Agent, func(agent int) uint {
		return over(g.Nature, func(nature int) (won uint) {
			var next [size]uint
			for s := range next {
				action := agent >> s & 1
				if policy != nil {
					action = int(policy[s] % 2)
				}
				next[s] = g.support[s][action][nature>>s&1]
			}
			leads := closure(next)
			for s := range next {
				if test(leads, s) {
					won |= 1 << s
				}
			}
			return won
		})
	})
}

func TestAttractorEqualsBruteForce(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		g, target := drawGame(t), uint(1)<<rapid.IntRange(0, size-1).Draw(t, "target")
		policy := slices.Clone(g.M.FirstRow[:size])
		order, err := g.Attractor(context.Background(), nil, g.into(target), nil, policy)
		sample.Must(t, err)
		enters := func(leads [size]uint, s int) bool { return leads[s]&target != 0 }
		if got, want, by := maskOf(order), g.wins(nil, enters), g.wins(policy, enters); got != want || by != want {
			t.Fatalf("got %05b, with the policy %05b, want %05b", got, by, want)
		}
	})
}

func TestRecurrentEqualsBruteForce(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		g, good, bad := drawGame(t), rapid.UintRange(1, 1<<size-1).Draw(t, "good"), uint(1)<<rapid.IntRange(0, size).Draw(t, "bad")
		policy := slices.Clone(g.M.FirstRow[:size])
		layers, err := g.Recurrent(context.Background(), g.into(good), g.into(bad), policy)
		sample.Must(t, err)
		recurs := func(leads [size]uint, s int) bool { // s leads to a bottom component with a good state and no bad one
			for bottom, members := range leads {
				closed := in(leads[s], bottom)
				for other := range leads {
					closed = closed && (!in(members, other) || in(leads[other], bottom))
				}
				if closed && members&good != 0 && members&bad == 0 {
					return true
				}
			}
			return false
		}
		if !g.Agent {
			policy = nil
		}
		got, want := maskOf(layers.Order), g.wins(nil, recurs)
		// An opponent who must choose between the bad edges and the good ones for ever needs no memory either.
		if by := g.wins(policy, recurs); got != want || by != want {
			t.Fatalf("got %05b, with the policy %05b, want %05b", got, by, want)
		}
	})
}

func TestEndComponentsEqualBruteForce(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		g := drawGame(t)
		g.Agent, g.Nature = true, true
		var want [size]uint
		for set := range uint(1 << size) {
			var next [size]uint
			for i := range 4 * size {
				if support := g.support[i/4][i/2%2][i%2]; in(set, i/4) && support&^set == 0 {
					next[i/4] |= support
				}
			}
			leads, connected := closure(next), bits.OnesCount(set) > 1
			for s := range size {
				connected = connected && (!in(set, s) || leads[s] == set)
			}
			for s := range size {
				if connected && in(set, s) {
					want[s] |= set
				}
			}
		}
		of, err := g.EndComponents(context.Background(), parallel.Ascending(size), nil, 2*size)
		sample.Must(t, err)
		for i := range size * size {
			if s, other := i/size, i%size; (of[s] >= 0 && of[s] == of[other]) != in(want[s], other) {
				t.Fatalf("got %v, want %05b", of, want)
			}
		}
	})
}
