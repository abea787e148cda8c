package certificate

import (
	"errors"
	"fmt"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
)

// Each rule returns a number on one side of nature's optimum
//
//	G = max of x·z over the distributions x in the row's set,
//
// or says which of its conditions the witness breaks.

// boundGain applies the witness's rule, if it is one that bounds G from the given side.
func boundGain(side flat.Side, row *flat.Row, z []exact.Number, w *Witness) (exact.Number, error) {
	switch below := side == flat.Below; {
	case w.Rule == Centre && (row.Shape == flat.Point || (below && row.Shape != flat.Box)):
		return centreRule(row, z), nil
	case w.Rule == Distribution && below && row.Shape != flat.Point:
		return distributionRule(row, z, numbers(w.X))
	case w.Rule == L1 && !below && row.Shape == flat.L1:
		return l1Rule(row, z, exact.Number(w.Theta))
	case w.Rule == Box && !below && row.Shape == flat.Box:
		return boxRule(row, z, exact.Number(w.Mu)), nil
	case w.Rule == Lp && !below && row.Shape == flat.Lp:
		return lpRule(row, z, exact.Number(w.Mu), exact.Number(w.N), numbers(w.T))
	}
	return exact.Number{}, fmt.Errorf("the rule %s does not apply to this set and side", fault.Quote(string(w.Rule)))
}

// centreRule: the centre lies in its ball, and a point is its only distribution.
func centreRule(row *flat.Row, z []exact.Number) exact.Number { return exact.Dot(row.Centre, z) }

// distributionRule: G ≥ x·z for any x in the set.
func distributionRule(row *flat.Row, z, x []exact.Number) (gain exact.Number, err error) {
	switch {
	case len(x) != len(z):
		return gain, fmt.Errorf("x has %d entries for %d successors", len(x), len(z))
	case slices.ContainsFunc(x, negative):
		return gain, errors.New("x has a negative entry")
	case !exact.Sum(x).Equal(exact.One):
		return gain, errors.New("x does not sum to 1")
	case !inside(row, x):
		return gain, errors.New("x lies outside the uncertainty set")
	}
	return exact.Dot(x, z), nil
}

func inside(row *flat.Row, x []exact.Number) bool {
	if row.Shape == flat.Box {
		for j := range x {
			if x[j].Less(row.Lo[j]) || row.Hi[j].Less(x[j]) {
				return false
			}
		}
		return true
	}
	distance := exact.SumOf(len(x), func(j int) exact.Number { return x[j].Sub(row.Centre[j]).Abs().Pow(row.P) })
	return distance.AtMost(row.Radius.Pow(row.P))
}

// l1Rule: G ≤ Σ b·max(z, θ) + (δ/2)·(max z − θ) for any θ ≤ max z.
// Raising z to max(z, θ) cannot lower G, and then moving δ/2 of mass gains at most max z − θ on each unit.
func l1Rule(row *flat.Row, z []exact.Number, theta exact.Number) (gain exact.Number, err error) {
	top := slices.MaxFunc(z, exact.Number.Cmp)
	if top.Less(theta) {
		return gain, errors.New("theta is above every z")
	}
	raised := exact.SumOf(len(z), func(j int) exact.Number { return row.Centre[j].Mul(exact.Max(z[j], theta)) })
	return raised.Add(row.Radius.Mul(exact.Frac(1, 2)).Mul(top.Sub(theta))), nil
}

// boxRule: G ≤ μ + Σ hi·max(z − μ, 0) − Σ lo·max(μ − z, 0) for any μ, because x·z = μ + x·(z − μ).
func boxRule(row *flat.Row, z []exact.Number, mu exact.Number) exact.Number {
	return mu.Add(exact.SumOf(len(z), func(j int) exact.Number {
		excess := z[j].Sub(mu)
		if negative(excess) {
			return row.Lo[j].Mul(excess)
		}
		return row.Hi[j].Mul(excess)
	}))
}

// lpRule: G ≤ Σ b·y + δ·N with y = max(z, μ − N·t^(p−1)), if N, t ≥ 0, Σ t^p ≤ 1 and z − μ ≤ N·t^(p−1).
// Then y ≥ z and |y − μ| ≤ N·t^(p−1), so Hölder's inequality gives (x − b)·(y − μ) ≤ δ·N.
func lpRule(row *flat.Row, z []exact.Number, mu, n exact.Number, t []exact.Number) (gain exact.Number, err error) {
	switch {
	case len(t) != len(z):
		return gain, fmt.Errorf("t has %d entries for %d successors", len(t), len(z))
	case negative(n) || slices.ContainsFunc(t, negative):
		return gain, errors.New("n or an entry of t is negative")
	case exact.One.Less(exact.SumOf(len(t), func(j int) exact.Number { return t[j].Pow(row.P) })):
		return gain, errors.New("t lies outside the unit ball")
	}
	y := make([]exact.Number, len(z))
	for j := range z {
		reach := n.Mul(t[j].Pow(row.P - 1))
		if reach.Less(z[j].Sub(mu)) {
			return gain, fmt.Errorf("z - mu exceeds n*t^(p-1) at successor %d", j+1)
		}
		y[j] = exact.Max(z[j], mu.Sub(reach))
	}
	return exact.Dot(row.Centre, y).Add(row.Radius.Mul(n)), nil
}

func negative(x exact.Number) bool { return x.Sign() < 0 }

func numbers(xs []Number) []exact.Number {
	out := make([]exact.Number, len(xs))
	for j, x := range xs {
		out[j] = exact.Number(x)
	}
	return out
}
