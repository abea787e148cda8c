package etr

import (
	"fmt"

	"example.org/rmdp/internal/flat"
)

// legend explains the symbols that the formula has.
func (b *bellman) legend() []string {
	m := b.m
	has := func(shapes ...flat.Shape) (found bool) {
		for _, shape := range shapes {
			found = found || b.shapes[shape]
		}
		return found
	}
	ball := has(flat.L1, flat.Lp, flat.WeightedL1, flat.WeightedLp)
	moves := ball || has(flat.Box)
	value, gain := "as a "+m.Unit(), "payoff + discount * v"
	if m.Objective == flat.Probability {
		value = "the probability of reaching a target"
	}
	if b.least {
		value += " in the least solution, and no less in any other"
	}
	if gainSign(m).Sign() < 0 {
		gain = "-(" + gain + ")"
	}
	lines := []string{"", "S is a state, R a row (a state with one of its actions) and J the place of a successor in its row, all from 0.",
		"The comments below give their names."}
	for _, entry := range []struct {
		used            bool
		symbol, meaning string
	}{
		{true, "v_S", "the value of the state, " + value},
		{true, "q_R", "the value of taking the action, against nature's choice"},
		{true, "z_R_J", "what nature gains from the successor: " + gain},
		{moves, "x_R_J", "the probability that nature gives it"},
		{ball, "d_R_J", "a bound on |x - b|, where b is the centre of the ball"},
		{moves, "mu_R", "the multiplier of: the x sum to 1"},
		{ball, "alpha_R_J", "the multiplier of: x >= 0"},
		{moves, "beta_R_J", "the multiplier of: x - b <= d in a ball, x <= its upper end in an interval"},
		{moves, "eta_R_J", "the multiplier of: b - x <= d in a ball, x >= its lower end in an interval"},
		{ball, "nu_R", "the multiplier of: the sum of (weight * d)^p is at most radius^p"},
		{b.roots > 0, "rho_R", "how far x moves, in a row where its direction is known"},
		{has(flat.Corners) && b.literal, "g_R", "what nature gains from its best scenario"},
		{b.coupled, "price_S", "nu for a ball that the state's actions share"},
		{b.coupled && m.Plan == nil, "pi_R", "the probability with which the agent takes the action"},
		{len(b.stages) > 1, "..._kK", "the same for a horizon of K steps; a name without it is for the whole horizon"},
	} {
		if entry.used {
			lines = append(lines, fmt.Sprintf("  %-10s %s", entry.symbol, entry.meaning))
		}
	}
	return append(lines, "")
}
