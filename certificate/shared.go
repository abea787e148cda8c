package certificate

import (
	"errors"
	"fmt"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
)

// In a state with a shared ball, nature picks an x for every action, with one
// budget for all of them, before the action is drawn.

// checkBudget makes sure that nature can play all the exhibited distributions at
// once. Each has passed its rule. A centre spends nothing.
func checkBudget(ball *flat.Set, moves []move) error {
	total := exact.SumOf(len(moves), func(i int) exact.Number {
		if moves[i].Rule == Centre {
			return exact.Number{}
		}
		return spent(&moves[i].row, numbers(moves[i].X))
	})
	if ball.Radius.Pow(int(ball.Norm)).Less(total) {
		return errors.New("the distributions together lie outside the shared ball")
	}
	return nil
}

// sharedRule bounds the cost of drawing the actions with probabilities π: the
// model's if they are given, and else the witnesses' own. It is weightedRule on
// all the rows at once, with the gains π·z, one μ for each row, and δ·n only once.
func sharedRule(m *flat.Model, ball *flat.Set, moves []move, given bool) (cost exact.Number, err error) {
	n := exact.Number(moves[0].N)
	chances, used, costs := make([]exact.Number, len(moves)), make([]exact.Number, len(moves)), make([]exact.Number, len(moves))
	for i := range moves {
		a := &moves[i]
		chances[i] = a.chance
		if !given {
			chances[i] = exact.Number(a.P)
		}
		var reach []exact.Number
		switch {
		case a.Rule != Shared:
			err = misapplied(a.Witness)
		case !n.Equal(exact.Number(a.N)):
			err = errors.New("its n differs from that of another action")
		case chances[i].Sign() <= 0:
			err = errors.New("p is not above 0")
		default:
			reach, used[i], err = reaches(a.Witness, int(ball.Norm), len(a.z))
		}
		if err != nil {
			return cost, fmt.Errorf("action %s: %w", fault.Quote(a.Action), err)
		}
		for j := range a.z {
			a.z[j] = chances[i].Mul(a.z[j])
		}
		costs[i] = chances[i].Mul(a.row.Cost).Add(m.AsGain(raised(a.row.Centre, a.z, weigh(&a.row, reach))))
	}
	switch {
	case !exact.Sum(chances).Equal(exact.One):
		return cost, errors.New("the p of its actions do not sum to 1")
	case exact.One.Less(exact.Sum(used)):
		return cost, errUnitBall
	}
	return exact.Sum(costs).Add(m.AsGain(ball.Radius.Mul(n))), nil
}
