package etr

import (
	"slices"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
)

// omitted returns the witness that a certificate of version 3 may leave out, for the gains z.
// The script states its conditions like any other's, so a fault here cannot make a false bound pass.
func omitted(row *flat.Row, z []exact.Number, side flat.Side) *certificate.Witness {
	if side == flat.Above {
		return &certificate.Witness{Rule: kindOf(row).above[0].name, T: make([]certificate.Number, len(z))}
	}
	switch row.Shape {
	case flat.Box:
		return filled(z, row.Lo, func(j int32, _ bool) exact.Number { return row.Hi[j] })
	case flat.L1: // the best successor may take δ/2 more, and no other more than it has
		return filled(z, make([]exact.Number, len(z)), func(j int32, best bool) exact.Number {
			if best {
				return row.Centre[j].Add(row.Radius.Mul(exact.Frac(1, 2)))
			}
			return row.Centre[j]
		})
	case flat.Corners:
		var worth []exact.Number
		for k := range len(row.Cuts) - 1 {
			worth = append(worth, exact.Dot(row.Centre[row.Cuts[k]:row.Cuts[k+1]], z[row.Cuts[k]:row.Cuts[k+1]]))
		}
		return &certificate.Witness{Rule: certificate.Scenario, Index: certificate.Number(exact.Int(int(bestFirst(worth)[0])))}
	default:
		return &certificate.Witness{Rule: certificate.Centre}
	}
}

// filled exhibits the distribution that gives each successor its least, and the rest from the greatest gain down.
func filled(z, least []exact.Number, most func(j int32, best bool) exact.Number) *certificate.Witness {
	x, rest := make([]certificate.Number, len(z)), exact.One.Sub(exact.Sum(least))
	for i, j := range bestFirst(z) {
		more := exact.Min(rest, most(j, i == 0).Sub(least[j]))
		x[j], rest = certificate.Number(least[j].Add(more)), rest.Sub(more)
	}
	return &certificate.Witness{Rule: certificate.Distribution, X: x}
}

// bestFirst orders the places of z from its greatest entry down, and among equals the earlier first.
func bestFirst(z []exact.Number) []int32 {
	order := parallel.Ascending(len(z))
	slices.SortStableFunc(order, func(i, j int32) int { return z[j].Cmp(z[i]) })
	return order
}
