package sample

import (
	"cmp"
	"math/big"

	"example.org/rmdp/model"
)

// Under is one step in a state whose actions are drawn with the given probabilities,
// in a polyhedral model or one with shared L1 balls.
func Under(spec model.Spec, state model.State, policy []*big.Rat, values []*big.Rat) *big.Rat {
	if spec.Shared {
		return underBudget(spec, state.Actions, policy, values)
	}
	mean := new(big.Rat)
	for a, action := range state.Actions {
		mean = add(mean, mul(policy[a], Q(spec, action, values)))
	}
	return mean
}

// underBudget solves a weighted or shared L1 ball by its dual: a convex function of the
// budget's price, which it tries at every price where two successors of an action could tie.
func underBudget(spec model.Spec, actions []model.Action, policy, values []*big.Rat) *big.Rat {
	sign, payoff := big.NewRat(1, 1), new(big.Rat)
	if spec.Rewards != spec.Helpful {
		sign.Neg(sign)
	}
	gains, prices := make([][]*big.Rat, len(actions)), []*big.Rat{new(big.Rat)}
	for a, action := range actions {
		payoff = add(payoff, mul(policy[a], action.Payoff))
		for j, next := range action.Next {
			gains[a] = append(gains[a], mul(mul(sign, policy[a]), worth(spec, next, values)))
			for i, other := range action.Next[:j] {
				for _, cost := range []*big.Rat{add(weight(next), weight(other)), sub(weight(next), weight(other))} {
					if cost.Sign() != 0 {
						prices = append(prices, cost.Abs(cost.Quo(sub(gains[a][j], gains[a][i]), cost)))
					}
				}
			}
		}
	}
	var bounds []*big.Rat
	for _, price := range prices {
		bound := mul(price, actions[0].Ball.Radius)
		for a, action := range actions {
			for j, from := range action.Next {
				options := []*big.Rat{gains[a][j]}
				for i, to := range action.Next {
					options = append(options, sub(gains[a][i], mul(price, add(weight(from), weight(to)))))
				}
				bound = add(bound, mul(from.P, extreme(options, true)))
			}
		}
		bounds = append(bounds, bound)
	}
	return add(payoff, mul(sign, extreme(bounds, false)))
}

func weight(next model.Transition) *big.Rat { return cmp.Or(next.Weight, big.NewRat(1, 1)) }
