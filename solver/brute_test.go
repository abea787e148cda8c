package solver

import (
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
)

// In the games of this file each of three states has two actions of two scenarios, and two more states absorb.
var gameStates = []string{"a", "b", "c", "lost", "won"}

const (
	choosing = 3
	won      = 4
	paid     = 5 // the column of a chain's payoffs
	endless  = 6 // and that of its runs that are worth +∞
)

// huge stands for +∞.
var huge = big.NewRat(1<<60, 1)

// chainValue returns the value of a chain's first state, by eliminating one state after another.
func chainValue(chain [][]*big.Rat, spec *model.Spec) *big.Rat {
	for k := range won {
		leaves := new(big.Rat).Sub(big.NewRat(1, 1), chain[k][k])
		chain[k][k] = new(big.Rat)
		if leaves.Sign() == 0 && spec.Target == nil && (spec.Until != nil || chain[k][paid].Sign() > 0) {
			chain[k][endless] = big.NewRat(1, 1)
		}
		for j := 0; j <= endless && leaves.Sign() > 0; j++ {
			chain[k][j] = new(big.Rat).Quo(chain[k][j], leaves)
		}
		for i := range won {
			through := chain[i][k]
			for j := range chain[i] {
				chain[i][j] = new(big.Rat).Add(chain[i][j], new(big.Rat).Mul(through, chain[k][j]))
			}
			chain[i][k] = new(big.Rat)
		}
	}
	switch {
	case spec.Target != nil:
		return chain[0][won]
	case chain[0][endless].Sign() > 0:
		return huge
	}
	return chain[0][paid]
}

func drawGame(t *rapid.T) model.Spec {
	spec := model.Spec{Discount: big.NewRat(1, 1), Rewards: rapid.Bool().Draw(t, "maximise"), Helpful: rapid.Bool().Draw(t, "helpful")}
	switch rapid.IntRange(0, 2).Draw(t, "objective") {
	case 0:
		spec.Target, spec.Minimize = gameStates[won:], !spec.Rewards
	case 1:
		spec.Until = gameStates[won:]
	}
	for s, name := range gameStates {
		state := model.State{Name: name, Actions: []model.Action{{Name: "x"}, {Name: "y"}}}
		for i := range 4 {
			pair, p := rapid.Permutation(gameStates).Draw(t, "to"), big.NewRat(rapid.Int64Range(0, 3).Draw(t, "p"), 3)
			payoff := big.NewRat(max(0, rapid.Int64Range(-2, 3).Draw(t, "payoff")), 1)
			if s >= choosing {
				pair, p = []string{name, "a"}, big.NewRat(1, 1)
			}
			if s >= choosing || spec.Target != nil {
				payoff = nil
			}
			action := &state.Actions[i/2]
			action.Scenarios = append(action.Scenarios, []model.Transition{{To: pair[0], P: p, Payoff: payoff}, {To: pair[1], P: new(big.Rat).Sub(big.NewRat(1, 1), p)}})
		}
		spec.States = append(spec.States, state)
	}
	return spec
}

func TestUndiscountedValuesEqualBruteForce(t *testing.T) {
	best := func(highest bool, value func(choice int) *big.Rat) *big.Rat {
		found := value(0)
		for choice := 1; choice < 1<<choosing; choice++ {
			if x := value(choice); x.Cmp(found) > 0 == highest {
				found = x
			}
		}
		return found
	}
	sample.Check(t, func(t *rapid.T) {
		spec := drawGame(t)
		want := best(spec.Rewards, func(agent int) *big.Rat {
			return best(spec.Rewards == spec.Helpful, func(nature int) *big.Rat {
				chain := make([][]*big.Rat, len(gameStates))
				for s := range chain {
					chain[s] = slices.Repeat([]*big.Rat{new(big.Rat)}, endless+1)
					for _, next := range spec.States[s].Actions[agent>>s&1].Scenarios[nature>>s&1] {
						chain[s][slices.Index(gameStates, next.To)] = next.P
						if next.Payoff != nil {
							chain[s][paid] = new(big.Rat).Mul(next.P, next.Payoff)
						}
					}
				}
				return chainValue(chain, &spec)
			})
		})
		result, err := Exact(background, sample.Build(t, spec), Options{})
		sample.Must(t, err)
		got := result.Value(0)
		if result.Infinite(0).Lower > 0 {
			got = huge
		}
		if got.Cmp(want) != 0 {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}
