package exact

import (
	"cmp"
	"math"
	"math/big"
	"math/bits"
)

// workspace is the result of one operation together with the storage that the
// operation needs, so that numbers of a few words cost one allocation.
type workspace struct {
	fraction
	operands [2]spare
	storage  [8]big.Word
}

func newWorkspace() *workspace {
	w := new(workspace)
	w.num.SetBits(w.storage[:0:4])
	w.den.SetBits(w.storage[4:4])
	return w
}

// multiply returns a·b, if it fits.
func multiply(a, b int64) (int64, bool) {
	hi, lo := bits.Mul64(magnitude(a), magnitude(b))
	return a * b, hi == 0 && lo <= math.MaxInt64
}

// Sign returns -1, 0 or 1.
func (x Number) Sign() int {
	if x.ref != nil {
		return x.ref.num.Sign()
	}
	return cmp.Compare(x.num, 0)
}

// IsZero reports whether x = 0.
func (x Number) IsZero() bool { return x.ref == nil && x.num == 0 }

// Neg returns -x.
func (x Number) Neg() Number {
	if x.ref == nil {
		return Number{num: -x.num, den: x.den}
	}
	if x.IsInf() {
		return Inf(-x.Sign())
	}
	f := *x.ref
	f.num.Neg(&f.num) // flips the copy's sign and leaves the shared digits alone
	return Number{ref: &f}
}

// Abs returns |x|.
func (x Number) Abs() Number {
	if x.Sign() < 0 {
		return x.Neg()
	}
	return x
}

// Add returns x + y.
func (x Number) Add(y Number) Number { return x.combine(y, 1) }

// Sub returns x - y.
func (x Number) Sub(y Number) Number { return x.combine(y, -1) }

// combine returns x + sign·y.
func (x Number) combine(y Number, sign int64) Number {
	switch {
	case y.IsZero():
		return x
	case x.IsZero() && sign > 0:
		return y
	}
	if a, b, ok := x.words(); ok {
		if c, d, ok := y.words(); ok {
			if sum, ok := addWords(a, b, sign*c, d); ok {
				return sum
			}
		}
	}
	w := newWorkspace()
	a, b := x.expand(&w.operands[0])
	c, d := y.expand(&w.operands[1])
	if sign < 0 {
		c.Neg(&c)
	}
	w.setSum(&a, &b, &c, &d)
	return w.number()
}

// addWords returns a/b + c/d, if it fits.
func addWords(a, b, c, d int64) (Number, bool) {
	if b != d {
		g := int64(gcd(uint64(b), uint64(d)))
		left, okLeft := multiply(a, d/g)
		right, okRight := multiply(c, b/g)
		den, okDen := multiply(b, d/g)
		if !okLeft || !okRight || !okDen {
			return Number{}, false
		}
		a, b, c = left, den, right
	}
	sum := a + c
	return Number{num: sum, den: b}, (sum > a) == (c > 0) && sum != math.MinInt64
}

// cheapDenominators is the size in bits up to which two denominators are
// multiplied outright. Past it their least common multiple is worth its gcd,
// which also keeps the denominator of a long sum from growing with every term.
const cheapDenominators = 256

// setSum sets f to a/b + c/d.
func (f *fraction) setSum(a, b, c, d *big.Int) {
	if b.Cmp(d) == 0 {
		f.num.Add(a, c)
		f.den = *b
		return
	}
	left, right := d, b
	if b.BitLen()+d.BitLen() > cheapDenominators {
		g := new(big.Int).GCD(nil, nil, b, d)
		left, right = new(big.Int).Quo(d, g), g.Quo(b, g)
	}
	f.num.Mul(a, left)
	f.num.Add(&f.num, f.den.Mul(c, right))
	f.den.Mul(b, left)
}

// Mul returns x·y.
func (x Number) Mul(y Number) Number {
	if x.IsZero() || y.IsZero() {
		return Number{}
	}
	if a, b, ok := x.words(); ok {
		if a == b {
			return y
		}
		if c, d, ok := y.words(); ok {
			num, okNum := multiply(a, c)
			if den, okDen := multiply(b, d); okNum && okDen {
				return Number{num: num, den: den}
			}
		}
	}
	w := newWorkspace()
	a, b := x.expand(&w.operands[0])
	c, d := y.expand(&w.operands[1])
	w.num.Mul(&a, &c)
	w.den.Mul(&b, &d)
	return w.number()
}

// Quo returns x/y. The divisor must not be 0.
func (x Number) Quo(y Number) Number {
	if y.Sign() < 0 {
		x, y = x.Neg(), y.Neg()
	}
	c, d, ok := y.words()
	if !ok {
		num, den := y.Parts()
		return x.Mul(FromParts(den, num))
	}
	if a, b, ok := x.words(); ok {
		g := int64(gcd(uint64(b), uint64(d)))
		x, d = Number{num: a, den: b / g}, d/g
	}
	return x.Mul(Number{num: d, den: c})
}

// Pow returns x^n. A negative power of 0 must not be asked for.
func (x Number) Pow(n int) Number {
	switch {
	case n < 0:
		return One.Quo(x).Pow(-n)
	case n == 0:
		return One
	case n%2 == 1:
		return x.Pow(n - 1).Mul(x)
	}
	half := x.Pow(n / 2)
	return half.Mul(half)
}

// Cmp returns -1, 0 or 1 as x is less than, equal to or greater than y.
func (x Number) Cmp(y Number) int {
	if x.ref == y.ref && x.den == y.den {
		return cmp.Compare(x.num, y.num)
	}
	sx, sy := x.Sign(), y.Sign()
	if sx != sy || sx == 0 {
		return cmp.Compare(sx, sy)
	}
	if a, b, ok := x.words(); ok {
		if c, d, ok := y.words(); ok {
			leftHi, leftLo := bits.Mul64(magnitude(a), uint64(d))
			rightHi, rightLo := bits.Mul64(magnitude(c), uint64(b))
			if leftHi != rightHi {
				leftLo, rightLo = leftHi, rightHi
			}
			return sx * cmp.Compare(leftLo, rightLo)
		}
	}
	if x.ref == nil && y.ref == nil && x.den <= 0 && y.den <= 0 {
		return sx * cmpDecimals(x, y)
	}
	return cmpLarge(x, y)
}

// cmpDecimals compares the magnitudes of two inline decimals that are not 0, whatever their exponents.
func cmpDecimals(x, y Number) int {
	shift := x.exponent() - y.exponent()
	switch {
	case shift < 0:
		return -cmpDecimals(y, x)
	case shift >= len(powersOfTen): // no mantissa reaches 10^19
		return 1
	}
	hi, lo := bits.Mul64(magnitude(x.num), uint64(powersOfTen[shift]))
	if hi > 0 {
		return 1
	}
	return cmp.Compare(lo, magnitude(y.num))
}

func cmpLarge(x, y Number) int {
	w := newWorkspace()
	a, b := x.expand(&w.operands[0])
	c, d := y.expand(&w.operands[1])
	if b.Cmp(&d) == 0 {
		return a.Cmp(&c)
	}
	return w.num.Mul(&a, &d).Cmp(w.den.Mul(&c, &b))
}

// Equal reports whether x = y.
func (x Number) Equal(y Number) bool { return x.Cmp(y) == 0 }

// Less reports whether x < y.
func (x Number) Less(y Number) bool { return x.Cmp(y) < 0 }

// AtMost reports whether x ≤ y.
func (x Number) AtMost(y Number) bool { return x.Cmp(y) <= 0 }

// Max returns the greater of x and y.
func Max(x, y Number) Number {
	if x.Less(y) {
		return y
	}
	return x
}

// Min returns the lesser of x and y.
func Min(x, y Number) Number {
	if y.Less(x) {
		return y
	}
	return x
}

// SumOf returns term(0) + ... + term(n-1). It adds in a balanced tree, so that
// many unrelated denominators do not cost quadratic time.
func SumOf(n int, term func(i int) Number) Number { return sumRange(0, n, term) }

func sumRange(from, to int, term func(i int) Number) (sum Number) {
	if to-from > 8 {
		middle := (from + to) / 2
		return sumRange(from, middle, term).Add(sumRange(middle, to, term))
	}
	for i := from; i < to; i++ {
		sum = sum.Add(term(i))
	}
	return sum
}

// Sum returns the sum of xs.
func Sum(xs []Number) Number {
	return SumOf(len(xs), func(i int) Number { return xs[i] })
}

// Dot returns the inner product of two vectors of one length.
func Dot(xs, ys []Number) Number {
	return SumOf(len(xs), func(i int) Number { return xs[i].Mul(ys[i]) })
}
