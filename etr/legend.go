package etr

import (
	"fmt"
	"slices"

	"example.org/rmdp/internal/flat"
)

// preface returns the comments that open the script.
func (b *bellman) preface(whole *flat.Model) []string {
	lines := []string{"Bellman equations and KKT conditions of a robust MDP, presolved."}
	if b.literal {
		lines[0] = "Bellman equations and KKT conditions of a robust MDP, as the paper gives them."
	}
	return slices.Concat(lines, meaning(whole, b.negated), b.legend())
}

// meaning says what the script asks, and what its verdicts mean.
func meaning(m *flat.Model, negated bool) []string {
	lines := []string{"The value is " + m.Asked(m.Initial) + "."}
	if m.Threshold == nil {
		return lines
	}
	yes, no := "sat", "unsat"
	if negated {
		yes, no = no, yes
	}
	where := flat.Where(m.Names.At(m.Initial), "")
	return append(lines, fmt.Sprintf("%s means that the value of %s is %s %s; %s, that it is not.", yes, where, m.Relation.Words(), m.Threshold.Brief(), no))
}

// legend explains the symbols that the formula has.
func (b *bellman) legend() []string {
	m := b.m
	ball := b.shapes[flat.L1] || b.shapes[flat.Lp] || b.shapes[flat.WeightedL1] || b.shapes[flat.WeightedLp]
	moves := ball || b.shapes[flat.Box]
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
		{b.shapes[flat.Corners] && b.literal, "g_R", "what nature gains from its best scenario"},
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
