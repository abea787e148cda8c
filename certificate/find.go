package certificate

import (
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// findWitness sets w to the witness that version 3 lets a certificate leave out. For a point, a plain L1 ball,
// a box and scenarios it is the best. It is checked like any other, so soundness asks nothing of it.
func findWitness(w *Witness, side flat.Side, row *flat.Row, z []exact.Number) {
	w.X, w.T, w.Index = nil, nil, Number{}
	if side == flat.Above {
		w.Rule = rules[row.Shape].above[0].name
		if w.Rule == Lp {
			w.T = make([]Number, len(z))
		}
		return
	}
	switch row.Shape {
	case flat.L1:
		w.Rule, w.X = Distribution, bestInL1(row, descending(z))
	case flat.Box:
		w.Rule, w.X = Distribution, bestInBox(row, descending(z))
	case flat.Corners:
		gains := scenarioGains(row, z)
		w.Rule, w.Index = Scenario, Number(exact.Int(slices.IndexFunc(gains, greatest(gains).Equal)))
	case flat.Point, flat.Lp, flat.WeightedL1, flat.WeightedLp:
		w.Rule = Centre
	}
}

// bestInL1 moves as much mass as it may to the first successor of an order, from the last one up.
func bestInL1(row *flat.Row, order []int32) []Number {
	x, first := make([]Number, len(order)), order[0]
	moved := exact.Min(row.Radius.Mul(exact.Frac(1, 2)), exact.One.Sub(row.Centre[first]))
	x[first] = Number(row.Centre[first].Add(moved))
	for _, j := range slices.Backward(order[1:]) {
		taken := exact.Min(moved, row.Centre[j])
		x[j], moved = Number(row.Centre[j].Sub(taken)), moved.Sub(taken)
	}
	return x
}

// bestInBox fills the intervals from their lower ends, in an order.
func bestInBox(row *flat.Row, order []int32) []Number {
	x, rest := make([]Number, len(order)), exact.One.Sub(exact.Sum(row.Lo))
	for _, j := range order {
		given := exact.Min(rest, row.Hi[j].Sub(row.Lo[j]))
		x[j], rest = Number(row.Lo[j].Add(given)), rest.Sub(given)
	}
	return x
}
