//go:build proof

package proof_test

import (
	"math/big"
	"math/rand/v2"

	"example.org/rmdp/model"
)

type dice struct{ *rand.Rand }

func pick[T any](d dice, among ...T) T { return among[d.IntN(len(among))] }

func (d dice) oneIn(n int) bool { return d.IntN(n) == 0 }

// distribution has small denominators and many zeros, so that ties are common.
func (d dice) distribution(n int) []*big.Rat {
	parts := pick[int64](d, 1, 2, 4, 4, 7, 10)
	x := make([]*big.Rat, n)
	for j := range x {
		x[j] = new(big.Rat)
	}
	for range parts {
		share := pick(d, x...)
		share.Add(share, big.NewRat(1, parts))
	}
	return x
}

// names need every kind of escape in JSON, and look like parts of the canonical text.
var names = []string{"a", "b", "10", "9", "x target", "new\nstate 1:a", `"\/`, "é", "\U0001F600", "\uFFFD\u2028", "\t\x01"}

func (d dice) names(n int) []string {
	var some []string
	for _, i := range d.Perm(len(names))[:n] {
		some = append(some, names[i])
	}
	return some
}

// kind is an objective with a kind of set.
type kind struct {
	goal, sets string
	sign       int64 // of the payoffs of a total
}

func (d dice) spec(k kind, states int) model.Spec {
	all := d.names(states)
	k.sign = 1
	if k.goal == "total" {
		k.sign = pick[int64](d, 1, -1)
	}
	spec := model.Spec{
		Discount: big.NewRat(pick[int64](d, 0, 5, 5, 9), 10), Rewards: d.oneIn(2), Helpful: d.oneIn(3),
		Shared: k.sets == "shared", Threshold: big.NewRat(int64(d.IntN(5)), 4),
	}
	if k.goal == "horizon" {
		spec.Horizon, spec.Discount = new(d.IntN(4)), pick(d, spec.Discount, big.NewRat(1, 1))
	}
	if k.goal == "reach" || k.goal == "horizon" && d.oneIn(2) {
		spec.Target, spec.Minimize = all[states-1:], d.oneIn(2)
		if states > 2 && !d.oneIn(3) {
			spec.Avoid = all[states-2 : states-1]
		}
	}
	switch k.goal {
	case "reach":
		spec.Discount = nil
	case "total":
		spec.Discount = big.NewRat(1, 1)
	case "until":
		spec.Discount, spec.Until = nil, all[states-1:]
	}
	if d.oneIn(3) { // which needs version 3
		spec.Relation = pick(d, ">", "<=", "<")
	}
	if k.goal == "horizon" && spec.Target == nil && d.oneIn(2) {
		spec.Final = map[string]*big.Rat{pick(d, all...): big.NewRat(int64(d.IntN(7)-3), 2)}
	}
	for _, name := range all {
		state, ball := model.State{Name: name}, d.ball(k)
		for _, label := range d.names(1 + d.IntN(3)) {
			if !spec.Shared {
				ball = d.ball(k)
			}
			state.Actions = append(state.Actions, d.action(k, label, ball, all, spec.Target == nil))
		}
		spec.States = append(spec.States, state)
	}
	d.givePolicy(&spec, states-len(spec.Target)-len(spec.Avoid)-len(spec.Until))
	return spec
}

func (d dice) ball(k kind) *model.Ball {
	ball := &model.Ball{Norm: pick(d, 1, 1, 1, 2, 2, 3), Radius: big.NewRat(pick[int64](d, 0, 1, 2, 5, 10, 50), 20)}
	if k.sets != "shared" && d.oneIn(6) {
		ball.Norm = model.Infinity
	}
	return ball
}

// payoff is often 0 in a total, so that some are finite, and then of one sign, so that the solver can prove it.
func (d dice) payoff(k kind) *big.Rat {
	if k.goal == "total" || k.goal == "until" {
		return big.NewRat(k.sign*pick[int64](d, 0, 0, 0, 1, 2), 2)
	}
	return big.NewRat(int64(d.IntN(7)-2), 2)
}

func (d dice) action(k kind, name string, ball *model.Ball, states []string, pays bool) model.Action {
	transitions := func() (next []model.Transition) {
		order := d.Perm(len(states))
		for j, p := range d.distribution(1 + d.IntN(len(states))) {
			next = append(next, model.Transition{To: states[order[j]], P: p})
			if pays {
				next[j].Payoff = d.payoff(k)
			}
		}
		return next
	}
	if k.sets == "scenarios" && !d.oneIn(4) {
		return model.Action{Name: name, Scenarios: [][]model.Transition{transitions(), transitions(), transitions()}[:2+d.IntN(2)]}
	}
	a := model.Action{Name: name, Next: transitions()}
	if k.sets == "plain" && d.oneIn(4) {
		for j := range a.Next {
			t := &a.Next[j]
			t.P, t.Upper = new(big.Rat).Mul(t.P, big.NewRat(int64(d.IntN(3)), 2)), pick(d, t.P, big.NewRat(1, 1))
		}
		return a
	}
	if a.Ball = ball; k.sets == "weighted" || k.sets == "shared" && d.oneIn(2) {
		for j := range a.Next {
			a.Next[j].Weight = big.NewRat(pick[int64](d, 1, 2, 6), 2)
		}
	}
	return a
}

// givePolicy gives one model in three a randomised policy or a schedule for its first states, which are open.
func (d dice) givePolicy(spec *model.Spec, open int) {
	draws := func() map[string]map[string]string {
		all := map[string]map[string]string{}
		for _, state := range spec.States[:open] {
			all[state.Name] = map[string]string{}
			for a, p := range d.distribution(len(state.Actions)) {
				all[state.Name][state.Actions[a].Name] = p.RatString()
			}
		}
		return all
	}
	switch {
	case !d.oneIn(3):
	case spec.Horizon != nil && !d.oneIn(3):
		for range *spec.Horizon {
			spec.Schedule = append(spec.Schedule, draws())
		}
	default:
		spec.Lots = draws()
	}
}
