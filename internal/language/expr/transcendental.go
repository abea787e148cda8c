package expr

import (
	"math"
	"math/big"
	"sync"

	"example.org/rmdp/internal/exact"
)

// Powers and logarithms are computed with math/big, far past the precision
// of a float64. Those of package math differ in the last place between
// processors, which would give one text two digests.

const precision = 160

func newFloat() *big.Float { return new(big.Float).SetPrec(precision) }

func floatOf(n int) *big.Float { return newFloat().SetInt64(int64(n)) }

// logRatio returns ln((1+z)/(1-z)) = 2(z + z³/3 + z⁵/5 + ...), for |z| ≤ 1/3.
func logRatio(z *big.Float) *big.Float {
	sum, power, square := newFloat(), newFloat().Set(z), newFloat().Mul(z, z)
	for k := 1; k < precision*2/3; k += 2 {
		sum.Add(sum, newFloat().Quo(power, floatOf(k)))
		power.Mul(power, square)
	}
	return sum.Add(sum, sum)
}

var ln2 = sync.OnceValue(func() *big.Float { return logRatio(exact.Frac(1, 3).Float(precision)) })

// ln returns the natural logarithm of x > 0.
func ln(x exact.Number) *big.Float {
	twos := 0
	if x.Less(exact.Frac(1, 2)) || exact.Int(2).Less(x) {
		mantissa := newFloat()
		twos = x.Float(precision).MantExp(mantissa)
		x = exact.FromFloat(mantissa)
	}
	log := logRatio(x.Sub(exact.One).Quo(x.Add(exact.One)).Float(precision))
	return log.Add(log, newFloat().Mul(floatOf(twos), ln2()))
}

func floatLogarithm(x, base exact.Number) *big.Float { return newFloat().Quo(ln(x), ln(base)) }

// floatPower returns x^y = 2^k·e^r for x > 0, where y·ln x = k·ln 2 + r.
func floatPower(x, y exact.Number) *big.Float {
	if y.Equal(exact.Frac(1, 2)) { // the usual case, and far quicker
		return newFloat().Sqrt(x.Float(precision))
	}
	r := newFloat().Mul(y.Float(precision), ln(x))
	k, _ := newFloat().Quo(r, ln2()).Float64()
	if math.Abs(k) > 2000 {
		return newFloat().SetInf(false)
	}
	r.Sub(r, newFloat().Mul(floatOf(int(k)), ln2()))
	sum, term := floatOf(1), floatOf(1)
	for n := 1; n < precision/4; n++ {
		term.Mul(term, r).Quo(term, floatOf(n))
		sum.Add(sum, term)
	}
	return sum.SetMantExp(sum, int(k))
}
