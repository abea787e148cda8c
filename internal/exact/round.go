package exact

import (
	"math"
	"math/big"
	"strconv"
)

// Direction says which way to round, by the sign of the error that it allows.
type Direction int

// The directions of rounding.
const (
	Down    Direction = -1 // toward -∞
	Nearest Direction = 0
	Up      Direction = 1 // toward +∞
)

// whole rounds x to an integer.
func (x Number) whole(way Direction) *big.Int {
	switch way {
	case Up:
		n := x.Neg().whole(Down)
		return n.Neg(n)
	case Nearest:
		return x.Add(Frac(1, 2)).whole(Down)
	default:
		return new(big.Int).Div(x.Parts())
	}
}

// Round rounds x to a decimal of the given number of significant digits.
func (x Number) Round(digits int, way Direction) Number {
	if x.IsInf() || x.IsZero() {
		return x
	}
	lead := int(math.Floor(float64(x.Log2()-1) * math.Log10(2)))
	for decimal(1, lead+1).AtMost(x.Abs()) {
		lead++
	}
	return x.RoundPlaces(digits-1-lead, way)
}

// Digits returns how many decimal digits so many bits are worth, rounded toward 0.
func Digits(bits int) int { return bits * 30103 / 100000 }

// RoundPlaces rounds x to a multiple of 10^-places.
func (x Number) RoundPlaces(places int, way Direction) Number {
	if x.IsInf() {
		return x
	}
	n := x.Mul(decimal(1, places)).whole(way)
	if n.BitLen() < 64 {
		return decimal(n.Int64(), -places)
	}
	return FromInt(n).Mul(decimal(1, -places))
}

// Shift returns x·2^n.
func (x Number) Shift(n int) Number {
	num, den := x.Parts()
	if n >= 0 {
		return FromParts(new(big.Int).Lsh(num, uint(n)), den)
	}
	return FromParts(num, new(big.Int).Lsh(den, uint(-n)))
}

// Float64 returns x after at most three roundings to nearest, so with a relative
// error of at most 3·2⁻⁵³ to first order, unless the result overflows or is subnormal.
func (x Number) Float64() float64 {
	if x.ref == nil {
		if x.den > 0 {
			return float64(x.num) / float64(x.den)
		}
		if e := -x.exponent(); e >= 0 && e < len(floatPowersOfTen) {
			return float64(x.num) / floatPowersOfTen[e]
		}
		if e := x.exponent(); e > 400 || e < -400 {
			return float64(x.num) * math.Pow10(e)
		}
	}
	if x.IsInf() {
		return math.Inf(x.Sign())
	}
	f, _ := x.Float(128).Float64()
	return f
}

var floatPowersOfTen = [...]float64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
	1e20, 1e21, 1e22, 1e23, 1e24, 1e25, 1e26, 1e27, 1e28, 1e29, 1e30, 1e31, 1e32, 1e33, 1e34, 1e35, 1e36, 1e37,
}

// Float returns x to the given precision, after three roundings.
func (x Number) Float(precision uint) *big.Float {
	num, den := x.Parts()
	f := new(big.Float).SetPrec(precision).SetInt(num)
	return f.Quo(f, new(big.Float).SetPrec(precision).SetInt(den))
}

// FromFloat returns the value of a finite f.
func FromFloat(f *big.Float) Number {
	shift := int(f.MinPrec()) - f.MantExp(nil)
	n, _ := new(big.Float).SetMantExp(f, shift).Int(nil)
	return FromInt(n).Shift(-shift)
}

// Near returns the shortest decimal that rounds to a finite f. It differs from
// f by at most half a unit in f's last place.
func Near(f float64) Number {
	var scratch [32]byte
	text := strconv.AppendFloat(scratch[:0], math.Abs(f), 'e', -1, 64)
	mantissa, places := int64(text[0]-'0'), 0
	for text = text[1:]; text[0] != 'e'; text = text[1:] {
		if text[0] != '.' {
			mantissa, places = mantissa*10+int64(text[0]-'0'), places+1
		}
	}
	exponent, _ := strconv.Atoi(string(text[1:]))
	if f < 0 {
		mantissa = -mantissa
	}
	return decimal(mantissa, exponent-places)
}

// About rounds a finite float to so many significant digits, or to so many decimal places if that is coarser.
// It may miss by a unit of the last place, and is several times faster than Near, which it is for more than 15 digits.
func About(f float64, digits, places int) Number {
	_, bits := math.Frexp(f)
	lead := 1 + int(math.Floor(float64(bits-1)*math.Log10(2))) // the digits before the point, or one fewer
	if lead < 300 && math.Abs(f) >= math.Pow10(lead) {
		lead++
	}
	places = min(places, digits-lead)
	if f == 0 || lead+places > 15 || places < 0 || places > 300 {
		return Near(f)
	}
	return decimal(int64(math.Round(f*math.Pow10(places))), -places)
}

// Simplest returns the fraction with the least denominator in [lo, hi], which
// it finds from the common start of the two continued fractions.
func Simplest(lo, hi Number) Number {
	switch {
	case hi.Sign() < 0:
		return Simplest(hi.Neg(), lo.Neg()).Neg()
	case lo.Sign() <= 0:
		return Number{}
	}
	a, b := lo.Parts()
	c, d := hi.Parts()
	p, pBefore, q, qBefore := big.NewInt(1), big.NewInt(0), big.NewInt(0), big.NewInt(1)
	for {
		term, loRest := new(big.Int).QuoRem(a, b, new(big.Int))
		hiTerm, hiRest := new(big.Int).QuoRem(c, d, new(big.Int))
		last := loRest.Sign() == 0 || term.Cmp(hiTerm) < 0
		if last && loRest.Sign() != 0 {
			term.Add(term, big.NewInt(1))
		}
		p, pBefore = pBefore.Add(pBefore, new(big.Int).Mul(term, p)), p
		q, qBefore = qBefore.Add(qBefore, term.Mul(term, q)), q
		if last {
			return FromLowest(p, q)
		}
		a, b, c, d = d, hiRest, b, loRest
	}
}
