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
	// with solves the row for other gains in place of +∞ and −∞, and for the finite ones times a factor.
	with := func(above, below, factor exact.Number, bits int) ([]exact.Number, exact.Number, exact.Number) {
		finite := Problem{Row: p.Row, Z: slices.Clone(p.Z)}
		for j, z := range p.Z {
			switch {
			case z.Equal(plus):
				finite.Z[j] = above
			case z.Equal(minus):
				finite.Z[j] = below
			default:
				finite.Z[j] = z.Mul(factor)
			}
		}
		return finite.Solve(bits)
	}
	meets := func(x []exact.Number, infinity exact.Number) bool {
		for j, z := range p.Z {
			if z.Equal(infinity) && !x[j].IsZero() {
				return true
			}
		}
		return false
	}
	x, _, mostUp := with(exact.One, zero, zero, bits)
	safe, _, mostSafe := with(zero, exact.Int(-1), zero, bits)
	if mostUp.Sign() > 0 {
		if meets(x, minus) {
			x, _, _ = with(exact.One, exact.One.Shift(64).Neg(), zero, bits+64)
		}
		if meets(x, minus) || !meets(x, plus) {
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
		x, gain, most = with(zero, size.Shift(4<<try).Neg(), exact.One, bits+4<<try)
		if !meets(x, minus) {
			return x, gain, most
		}
	}
	if meets(safe, minus) {
		return safe, minus, most
	}
	return safe, exact.SumOf(len(safe), func(j int) exact.Number {
		if p.Z[j].IsInf() {
			return zero
		}
		return safe[j].Mul(p.Z[j])
	}), most
}
