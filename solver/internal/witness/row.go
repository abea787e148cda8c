// Package witness turns bounds into certificates: it finds the witnesses of a row (Row), of
// a state (State) and of a pair of bounds (Draft.Level), and has the checker confirm them (Draft.Seal).
package witness

import (
	"iter"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/nature"
)

// Row looks for a witness that bounds nature's optimum in a row from a side, by a gain that holds
// accepts. It tries up to about so many bits. It leaves the state and the action to the caller.
func Row(p *nature.Problem, side flat.Side, bits int, holds func(gain exact.Number) bool) (w certificate.Witness, found bool) {
	accept := func(offer certificate.Witness, gain exact.Number) bool {
		w = offer
		return holds(gain)
	}
	for precision := range precisions(bits, p.Row.Shape.Curved()) {
		if offers(p, side, precision, accept) {
			return w, true
		}
	}
	return w, false
}

// precisions yields ever more bits for the witnesses of bounds that took so many. Polyhedral sets need just one try.
func precisions(bits int, curved bool) iter.Seq[int] {
	return func(yield func(int) bool) {
		for precision := nature.FloatBits; ; precision = max(2*precision, bits+32) {
			more := yield(precision)
			if !more || !curved || precision > 3*bits {
				return
			}
		}
	}
}

// acceptor reports whether a witness, with the gain that it proves, is good enough.
type acceptor func(w certificate.Witness, gain exact.Number) bool

// offers shows a row's witnesses at one precision, the shortest first, until one is accepted.
// This is where the package chooses by kind of set.
func offers(p *nature.Problem, side flat.Side, precision int, accept acceptor) bool {
	attain, shape := side == flat.Below, p.Row.Shape
	if shape == flat.Point || attain && shape != flat.Box && shape != flat.Corners {
		found := accept(certificate.Witness{Rule: certificate.Centre}, exact.Dot(p.Row.Centre, p.Z))
		if found || shape == flat.Point {
			return found
		}
	}
	switch shape {
	case flat.Lp:
		return lpOffers(p, attain, precision, accept)
	case flat.WeightedL1, flat.WeightedLp:
		return weightedOffers(p, attain, precision, accept)
	case flat.Corners:
		index, gain := p.Scenario()
		if attain {
			return accept(certificate.Witness{Rule: certificate.Scenario, Index: certificate.Number(exact.Int(index))}, gain)
		}
		return accept(certificate.Witness{Rule: certificate.Scenarios}, gain)
	default:
		x, pivot := p.Vertex()
		w := certificate.Witness{Rule: certificate.Box, Mu: certificate.Number(p.Z[pivot])}
		if attain {
			w = exhibit(x)
		} else if shape == flat.L1 {
			w = certificate.Witness{Rule: certificate.L1, Theta: w.Mu}
		}
		return accept(w, exact.Dot(x, p.Z))
	}
}

func exhibit(x []exact.Number) certificate.Witness {
	return certificate.Witness{Rule: certificate.Distribution, X: written(x)}
}

func written(xs []exact.Number) []certificate.Number {
	out := make([]certificate.Number, len(xs))
	for j, x := range xs {
		out[j] = certificate.Number(x)
	}
	return out
}
