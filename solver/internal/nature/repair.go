package nature

import (
	"math"
	"math/big"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/ball"
)

// This file carries numbers to and from package ball, and mends what its searches return until it holds exactly.

// FloatBits is the precision at which a curve is searched in float64.
const FloatBits = 53

func digitsOf(bits int) int { return exact.Digits(bits) + 2 }

func toFloat(x exact.Number) ball.Float { return ball.Float(x.Float64()) }

func fromFloat(x ball.Float) (n exact.Number) {
	if math.Abs(float64(x)) < math.MaxFloat64 {
		n = exact.Near(float64(x))
	}
	return n
}

// bigConversions is toFloat and fromFloat for a search at so many bits in an Lp ball.
func bigConversions(bits, p int) (from func(exact.Number) ball.Big, to func(ball.Big) exact.Number) {
	from = func(x exact.Number) ball.Big { return ball.Big{F: x.Float(uint(bits))} }
	return from, func(x ball.Big) exact.Number {
		if x.F.MantExp(nil) < -2*bits*p { // too small to matter, and too long to write
			x.F = new(big.Float)
		}
		return exact.FromFloat(x.F).Round(digitsOf(bits), exact.Nearest)
	}
}

// InBall reports whether a distribution lies in a row's ball.
func InBall(row *flat.Row, x []exact.Number) bool {
	return within(distances(row, x), row.Radius, row.P)
}

// distances returns each successor's w·|x − b|.
func distances(row *flat.Row, x []exact.Number) []exact.Number {
	d := make([]exact.Number, len(x))
	for j, b := range row.Centre {
		d[j] = x[j].Sub(b).Abs().Mul(row.Weight(j))
	}
	return d
}

// within reports whether the p-norm of some numbers, none of them negative, is at most a radius.
func within(sizes []exact.Number, radius exact.Number, p int) bool {
	return !slices.ContainsFunc(sizes, radius.Less) &&
		exact.SumOf(len(sizes), func(j int) exact.Number { return sizes[j].Pow(p) }).AtMost(radius.Pow(p))
}

// shrunk returns |t| to so many digits, pulled toward 0 until it is exactly inside the unit ball.
func shrunk(t []exact.Number, p, digits int) []exact.Number {
	inside := make([]exact.Number, len(t))
	for right := digits - 2; right > 0; right = min(right-1, right*15/16+3) {
		factor := exact.One.Sub(exact.Int(10).Pow(-right))
		for j := range t {
			inside[j] = t[j].Abs().Mul(factor).Round(digits, exact.Down)
		}
		if within(inside, exact.One, p) {
			return inside
		}
	}
	clear(inside)
	return inside
}

// shifted returns the centre moved by some sizes, with the given signs, as a distribution.
// Clipping and balancing only shorten the shift, so it stays in any ball that it was in.
func shifted(centre, sizes, signs []exact.Number) []exact.Number {
	d := slices.Clone(sizes)
	for j, b := range centre {
		if signs[j].Sign() < 0 {
			d[j] = exact.Min(d[j], b).Neg()
		}
	}
	excess := exact.Sum(d)
	for j, b := range centre {
		if d[j].Sign() == excess.Sign() {
			cut := excess
			if d[j].Abs().Less(excess.Abs()) {
				cut = d[j]
			}
			d[j], excess = d[j].Sub(cut), excess.Sub(cut)
		}
		d[j] = b.Add(d[j])
	}
	return d
}

// shorten replaces each move, in units of the radius over the weight, by the simplest fraction within a window, or by the
// move that empties its successor. Among the successors that keep some mass it returns those of the largest and the smallest gain, or -1.
func shorten(moves []exact.Number, row *flat.Row, z []exact.Number, window exact.Number) (high, low int) {
	high, low = -1, -1
	for j, move := range moves {
		moves[j] = row.Centre[j].Mul(row.Weight(j)).Quo(row.Radius).Neg()
		if move.Sub(window).AtMost(moves[j]) {
			continue
		}
		moves[j] = exact.Simplest(move.Sub(window), move.Add(window))
		if high < 0 || z[high].Less(z[j]) {
			high = j
		}
		if low < 0 || z[j].Less(z[low]) {
			low = j
		}
	}
	return high, low
}
