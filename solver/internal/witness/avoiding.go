package witness

import (
	"math"
	"slices"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/nature"
)

// Exhibited returns the distribution that a witness names.
func Exhibited(row *flat.Row, w *certificate.Witness) []exact.Number {
	switch w.Rule {
	case certificate.Centre:
		return slices.Clone(row.Centre)
	case certificate.Scenario:
		index, _ := exact.Number(w.Index).Int64()
		return nature.Corner(row, int(index))
	}
	x := make([]exact.Number, len(row.To))
	for j, p := range w.X {
		x[j] = exact.Number(p)
	}
	return x
}

// Avoiding is Row from below, for a distribution that gives the closed edges no mass at all. Their gains must be low enough to keep nature off them.
func Avoiding(p *nature.Problem, closed []bool, bits int, holds func(gain exact.Number) bool) (w certificate.Witness, found bool) {
	accept := func(offer certificate.Witness, gain exact.Number) bool {
		w = offer
		for j, x := range Exhibited(&p.Row, &w) {
			if closed[j] && !x.IsZero() {
				return false
			}
		}
		return holds(gain)
	}
	if !p.Row.Shape.Curved() {
		return w, offers(p, flat.Below, nature.FloatBits, accept)
	}
	if !slices.Contains(closed, false) {
		return w, false
	}
	// A search in a curved ball leaves dust on the edges that it means to close. Sweeping that
	// up may leave the ball, and a small step toward the nearest point of the face leads back in.
	nearest := nearestAvoiding(&p.Row, closed)
	for precision := range precisions(bits, true) {
		if offers(p, flat.Below, precision, accept) {
			return w, true
		}
		x, _, _ := p.Solve(precision)
		x = swept(x, closed)
		for _, step := range []exact.Number{exact.Int(10).Pow(-exact.Digits(precision * 3 / 4)), exact.One} {
			y := make([]exact.Number, len(x))
			for j := range y {
				y[j] = x[j].Add(step.Mul(nearest[j].Sub(x[j])))
			}
			if nature.InBall(&p.Row, y) && accept(exhibit(y), exact.Dot(y, p.Z)) {
				return w, true
			}
		}
	}
	return w, false
}

// swept moves the mass of the closed edges to the largest of the others.
func swept(x []exact.Number, closed []bool) []exact.Number {
	x, largest := slices.Clone(x), slices.Index(closed, false)
	for j := range x {
		if !closed[j] && x[largest].Less(x[j]) {
			largest = j
		}
	}
	for j := range x {
		if closed[j] {
			x[j], x[largest] = exact.Number{}, x[largest].Add(x[j])
		}
	}
	return x
}

// nearestAvoiding returns about the distribution nearest to a ball's centre that avoids the
// closed edges. It hands their mass to the others in proportion to w^(−p/(p−1)).
func nearestAvoiding(row *flat.Row, closed []bool) []exact.Number {
	x, shares := make([]exact.Number, len(closed)), make([]exact.Number, len(closed))
	var moved exact.Number
	open := row.Weight(slices.Index(closed, false))
	for j, b := range row.Centre {
		if closed[j] {
			moved = moved.Add(b)
			continue
		}
		share := math.Pow(open.Quo(row.Weight(j)).Float64(), float64(row.P)/float64(row.P-1))
		x[j], shares[j] = b, exact.Near(min(share, math.MaxFloat64))
	}
	moved = moved.Quo(exact.Sum(shares))
	for j := range x {
		x[j] = x[j].Add(moved.Mul(shares[j])).Reduce()
	}
	return x
}
