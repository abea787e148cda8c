// Package exact is rational arithmetic without rounding.
//
// A Number is an immutable value. Small fractions and decimals are held
// inline and cost no allocation; the rest are held by reference. Operations do
// not bring their results to lowest terms, because the gcd would cost more than
// the operation: a long recurrence calls Reduce on what it keeps. Only the
// functions that say so round, and each names its direction.
package exact

import (
	"math"
	"math/big"
	"math/bits"
)

// Number is a rational number. The zero value is 0.
type Number struct {
	_ [0]func() // equal numbers can differ in form, so == must not compile

	// With ref nil, the number is num/den if den > 0, and otherwise the decimal
	// num·10^e, where e is the exponent that den encodes. num is never MinInt64.
	num, den int64
	ref      *fraction
}

// fraction is a number too large to be held inline. Its integers may share
// storage with those of other fractions and are never written again.
type fraction struct {
	num, den big.Int // den > 0
	lowest   bool    // known to be in lowest terms
}

// One is the number 1.
var One = Int(1)

var powersOfTen = [...]int64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9,
	1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18,
}

// Int returns the integer n.
func Int(n int) Number { return Frac(n, 1) }

// Frac returns num/den. The denominator must be positive.
func Frac(num, den int) Number {
	if int64(num) == math.MinInt64 {
		return FromParts(big.NewInt(int64(num)), big.NewInt(int64(den)))
	}
	return Number{num: int64(num), den: int64(den)}
}

// FromInt returns the integer n, which the caller must not change afterwards.
func FromInt(n *big.Int) Number { return FromLowest(n, big.NewInt(1)) }

// FromParts returns num/den for den > 0. The caller must not change either afterwards.
func FromParts(num, den *big.Int) Number {
	return (&fraction{num: *num, den: *den}).number()
}

// FromLowest is FromParts for integers that are known to be coprime.
func FromLowest(num, den *big.Int) Number {
	return (&fraction{num: *num, den: *den, lowest: true}).number()
}

// FromRat returns the value of r, and 0 for nil.
func FromRat(r *big.Rat) Number {
	if r == nil {
		return Number{}
	}
	return FromLowest(new(big.Int).Set(r.Num()), new(big.Int).Set(r.Denom()))
}

// decimal returns mantissa·10^exponent.
func decimal(mantissa int64, exponent int) Number {
	if exponent > 0 {
		return Number{num: mantissa, den: int64(1 - 2*exponent)}
	}
	return Number{num: mantissa, den: int64(2 * exponent)}
}

// exponent is the inverse of decimal's encoding.
func (x Number) exponent() int {
	if x.den&1 != 0 {
		return int(1-x.den) / 2
	}
	return int(x.den / 2)
}

// number returns f, inline if it fits.
func (f *fraction) number() Number {
	if f.num.Sign() == 0 {
		return Number{}
	}
	if f.num.BitLen() < 64 && f.den.BitLen() < 64 {
		return Number{num: f.num.Int64(), den: f.den.Int64()}
	}
	return Number{ref: f}
}

// words returns x as a quotient of machine words, if it has that form.
func (x Number) words() (num, den int64, ok bool) {
	switch {
	case x.ref != nil:
		return 0, 0, false
	case x.den > 0:
		return x.num, x.den, true
	}
	e := x.exponent()
	switch {
	case e <= 0 && -e < len(powersOfTen):
		return x.num, powersOfTen[-e], true
	case e > 0 && e < len(powersOfTen):
		num, ok = multiply(x.num, powersOfTen[e])
		return num, 1, ok
	}
	return 0, 0, false
}

// spare is storage for the big form of an inline number.
type spare struct{ num, den [64 / bits.UintSize]big.Word }

// expand returns x as big integers, which may be stored in scratch.
func (x Number) expand(scratch *spare) (num, den big.Int) {
	if x.ref != nil {
		return x.ref.num, x.ref.den
	}
	if n, d, ok := x.words(); ok {
		return setWord(scratch.num[:], n), setWord(scratch.den[:], d)
	}
	e := x.exponent()
	if e < 0 {
		return setWord(scratch.num[:], x.num), *tenTo(-e)
	}
	return *new(big.Int).Mul(big.NewInt(x.num), tenTo(e)), setWord(scratch.den[:], 1)
}

func setWord(scratch []big.Word, n int64) (z big.Int) {
	for i := range scratch {
		scratch[i] = big.Word(magnitude(n) >> (i * bits.UintSize))
	}
	z.SetBits(scratch)
	if n < 0 {
		z.Neg(&z)
	}
	return z
}

var smallTens = func() (tens [128]big.Int) {
	tens[0].SetInt64(1)
	for e := 1; e < len(tens); e++ {
		tens[e].Mul(&tens[e-1], big.NewInt(10))
	}
	return tens
}()

// tenTo returns 10^e, which the caller must not change.
func tenTo(e int) *big.Int {
	if e < len(smallTens) {
		return &smallTens[e]
	}
	return IntPow(big.NewInt(10), e)
}

// Parts returns a numerator and a positive denominator of x, which need not be
// coprime. The caller must not change them.
func (x Number) Parts() (num, den *big.Int) {
	if x.ref != nil {
		return &x.ref.num, &x.ref.den
	}
	n, d := x.expand(new(spare))
	return &n, &d
}

// Reduce returns x in lowest terms.
func (x Number) Reduce() Number {
	if x.ref != nil && x.ref.lowest {
		return x
	}
	if n, d, ok := x.words(); ok {
		g := int64(gcd(magnitude(n), uint64(d)))
		return Number{num: n / g, den: d / g}
	}
	n, d := x.Parts()
	g := new(big.Int).GCD(nil, nil, n, d)
	return FromLowest(new(big.Int).Quo(n, g), new(big.Int).Quo(d, g))
}

// Rat returns x as a new big.Rat.
func (x Number) Rat() *big.Rat {
	n, d := x.Reduce().Parts()
	r := big.NewRat(1, 2) // not an integer, so Denom is a reference into r
	r.Num().Set(n)
	r.Denom().Set(d)
	return r
}

// Integer returns x as a new big.Int, if x is a whole number.
func (x Number) Integer() (*big.Int, bool) {
	n, d := x.Parts()
	q, r := new(big.Int).QuoRem(n, d, new(big.Int))
	return q, r.Sign() == 0
}

// Int64 returns x, if it is a whole number that fits.
func (x Number) Int64() (int64, bool) {
	if n, d, ok := x.words(); ok {
		return n / d, n%d == 0
	}
	n, whole := x.Integer()
	return n.Int64(), whole && n.IsInt64()
}

// Bits returns about how many bits the numerator and denominator of x take together.
func (x Number) Bits() int {
	switch {
	case x.ref != nil:
		return x.ref.num.BitLen() + x.ref.den.BitLen()
	case x.den > 0:
		return bits.Len64(magnitude(x.num)) + bits.Len64(uint64(x.den))
	}
	e := x.exponent()
	return bits.Len64(magnitude(x.num)) + max(e, -e)*10/3 + 1
}

// Log2 returns an integer within 1 of log₂|x|. The number must not be 0.
func (x Number) Log2() int {
	n, d := x.expand(new(spare))
	return n.BitLen() - d.BitLen()
}

func magnitude(n int64) uint64 { return uint64(max(n, -n)) }

// gcd is Stein's algorithm.
func gcd(a, b uint64) uint64 {
	if a == 0 || b == 0 {
		return a | b
	}
	if a == 1 || b == 1 {
		return 1
	}
	twos := bits.TrailingZeros64(a | b)
	a >>= bits.TrailingZeros64(a)
	for b != 0 {
		b >>= bits.TrailingZeros64(b)
		a, b = min(a, b), max(a, b)-min(a, b)
	}
	return a << twos
}

// Identical reports whether x and y are held in the same way. That is quicker than Equal, and implies it.
func (x Number) Identical(y Number) bool { return x.num == y.num && x.den == y.den && x.ref == y.ref }

// Hash is the same for identical numbers, and in every run.
func (x Number) Hash() uint32 {
	const odd = 0x9E3779B97F4A7C15 // 2^64 over the golden ratio
	word := uint64(x.num)*odd + uint64(x.den)
	if x.ref != nil && x.ref.num.Sign() != 0 {
		word = uint64(x.ref.num.Bits()[0]) + uint64(x.ref.den.BitLen()*x.ref.num.Sign())
	}
	return uint32(word * odd >> 32)
}
