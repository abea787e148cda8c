package sample

import (
	"math/big"

	"pgregory.net/rapid"

	"example.org/rmdp/model"
)

// The weights to draw from.
var (
	Near  = []string{"1", "2", "1/2", "7/3", "1"}
	Apart = []string{"1", "3", "1/1000000", "1000000", "7/1000", "1e12", "1"}
)

// Weigh gives weights to the successors in most of a model's balls.
func Weigh(t *rapid.T, spec *model.Spec, weights []string) {
	for _, state := range spec.States {
		for _, action := range state.Actions {
			if action.Ball != nil && rapid.IntRange(0, 3).Draw(t, "unweighted") < 3 {
				for j := range action.Next {
					action.Next[j].Weight = Rat(rapid.SampledFrom(weights).Draw(t, "weight"))
				}
			}
		}
	}
}

// Share makes the actions of each state share the ball of the first, which must have a finite norm.
// It brings their payoffs together, so that randomising often pays.
func Share(spec *model.Spec) {
	spec.Shared = true
	for s, state := range spec.States {
		for a := range state.Actions {
			action := &state.Actions[a]
			action.Ball, action.Payoff = state.Actions[0].Ball, add(big.NewRat(int64(3*s), 1), mul(action.Payoff, big.NewRat(1, 16)))
		}
	}
}

// Lots gives a model a randomised policy.
func Lots(t *rapid.T, spec *model.Spec) {
	spec.Lots = map[string]map[string]string{}
	for _, state := range spec.States {
		parts := rapid.SliceOfN(rapid.SampledFrom([]int64{1, 2, 0, 1000}), len(state.Actions), len(state.Actions)).Draw(t, "lots")
		parts[0]++
		spec.Lots[state.Name] = map[string]string{}
		for a, action := range state.Actions {
			spec.Lots[state.Name][action.Name] = big.NewRat(parts[a], total(parts)).RatString()
		}
	}
}

func total(parts []int64) (sum int64) {
	for _, part := range parts {
		sum += part
	}
	return sum
}

func drawScenarios(t *rapid.T, names []string) model.Action {
	action := drawAction(t, names, 1)
	action.Ball, action.Next, action.Scenarios = nil, nil, [][]model.Transition{action.Next}
	for range 3 - rapid.IntRange(0, 3).Draw(t, "fewer scenarios") {
		action.Scenarios = append(action.Scenarios, drawAction(t, names, 1).Next)
	}
	return action
}
