package nature

import (
	"slices"

	"example.org/rmdp/internal/exact"
)

// SolveExtended is Solve for gains that may be infinite. A successor without mass adds nothing, whatever its gain.
// If mass may go to both infinities, the bounds can be as far apart as those.
func (p *Problem) SolveExtended(bits int) (x []exact.Number, gain, most exact.Number) {
	if !slices.ContainsFunc(p.Z, exact.Number.IsInf) {
		return p.Solve(bits)
	}
	plus, minus, zero := exact.Inf(1), exact.Inf(-1), exact.Number{}
	x, _, mostUp := p.solveWith(exact.One, zero, zero, bits)
	safe, _, mostSafe := p.solveWith(zero, exact.Int(-1), zero, bits)
	if mostUp.Sign() > 0 {
		if p.meets(x, minus) {
			x, _, _ = p.solveWith(exact.One, exact.One.Shift(64).Neg(), zero, bits+64)
		}
		if p.meets(x, minus) || !p.meets(x, plus) {
			return x, minus, plus
		}
		return x, plus, plus
	}
	if mostSafe.Sign() < 0 {
		return safe, minus, minus
	}
	// Any penalty in place of −∞ bounds the gain from above. In a polyhedron, one that is large enough keeps all mass away.
	size, tries := exact.One, 16
	for _, z := range p.Z {
		if !z.IsInf() {
			size = exact.Max(size, z.Abs())
		}
	}
	if p.Row.Shape.Curved() {
		tries = 4
	}
	for try := range tries {
		x, gain, most = p.solveWith(zero, size.Shift(4<<try).Neg(), exact.One, bits+4<<try)
		if !p.meets(x, minus) {
			return x, gain, most
		}
	}
	if p.meets(safe, minus) {
		return safe, minus, most
	}
	return safe, exact.SumOf(len(safe), func(j int) exact.Number {
		if p.Z[j].IsInf() {
			return zero
		}
		return safe[j].Mul(p.Z[j])
	}), most
}

// solveWith solves the row for other gains in place of +∞ and −∞, and for the finite ones times a factor.
func (p *Problem) solveWith(above, below, factor exact.Number, bits int) (x []exact.Number, gain, most exact.Number) {
	finite := Problem{Row: p.Row, Z: slices.Clone(p.Z)}
	for j, z := range p.Z {
		switch {
		case !z.IsInf():
			finite.Z[j] = z.Mul(factor)
		case z.Sign() > 0:
			finite.Z[j] = above
		default:
			finite.Z[j] = below
		}
	}
	return finite.Solve(bits)
}

// meets reports whether a distribution gives mass to an edge of some gain.
func (p *Problem) meets(x []exact.Number, gain exact.Number) bool {
	for j, z := range p.Z {
		if z.Equal(gain) && !x[j].IsZero() {
			return true
		}
	}
	return false
}
