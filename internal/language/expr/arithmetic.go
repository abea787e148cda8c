package expr

import (
	"fmt"
	"math"
	"math/big"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/language/syntax"
)

// This file holds the operations that can fail.

// fail aborts an evaluation.
func (e *Expr) fail(remedy, format string, args ...any) {
	syntax.Abort(e.Fault(e.Quote()+" "+fmt.Sprintf(format, args...), remedy))
}

const guardIt = "keep it from being evaluated there, with a guard or with ?:"

func (e *Expr) overflow() {
	e.fail("use doubles, as in 2.0 for 2", "overflows an int, which has 32 bits")
}

func (e *Expr) fit(n int64) int64 {
	if n != int64(int32(n)) {
		e.overflow()
	}
	return n
}

// product is safe also for the variables of a table, which may have 64 bits.
func (e *Expr) product(a, b int64) int64 { return e.fit(e.fit(a) * e.fit(b)) }

func (e *Expr) mod(a, b int64) int64 {
	if b <= 0 {
		e.fail("use a positive divisor", "takes %d modulo %d", a, b)
	}
	if a%b < 0 {
		return a%b + b
	}
	return a % b
}

func (e *Expr) intPower(base, exponent int64) int64 {
	if exponent < 0 {
		e.fail("make the base a double, as in 2.0 for 2", "raises an int to the negative exponent %d", exponent)
	}
	power := int64(1)
	for ; exponent > 0; exponent >>= 1 {
		if exponent&1 != 0 {
			power = e.product(power, base)
		}
		if exponent > 1 {
			base = e.product(base, base)
		}
	}
	return power
}

func (e *Expr) quotient(x, y exact.Number) exact.Number {
	if y.IsZero() {
		e.fail(guardIt, "divides by 0")
	}
	return x.Quo(y)
}

// maxBits is the size of a number of exact.MaxDigits digits.
const maxBits = exact.MaxDigits * 10 / 3

func (e *Expr) tooLong() {
	syntax.Abort(e.Place(fault.Limit(e.Quote()+" is past the limit of 10^6 digits", "use a smaller number")))
}

func (e *Expr) bounded(x exact.Number) exact.Number {
	if x.Bits() > maxBits {
		e.tooLong()
	}
	return x
}

// power is exact whenever x^y is rational.
func (e *Expr) power(x, y exact.Number) exact.Number {
	x = x.Reduce()
	num, den := y.Reduce().Parts()
	switch {
	case x.IsZero() && y.Sign() < 0:
		e.fail(guardIt, "divides by 0")
	case x.Sign() < 0 && den.BitLen() > 1:
		e.fail(guardIt, "takes a root of the negative number %s", x.Brief())
	case y.IsZero(), x.Equal(exact.One):
		return exact.One
	case x.IsZero():
		return x
	}
	root, rational := x, den.BitLen() == 1
	if !rational && den.IsInt64() && den.Int64() <= int64(x.Bits()) { // a higher root lies strictly between two integers
		root, rational = x.Root(int(den.Int64()))
	}
	if !rational {
		return e.nearest(floatPower(x, y))
	}
	if num.BitLen() > 31 || int64(root.Bits()-2)*max(num.Int64(), -num.Int64()) > maxBits {
		e.tooLong()
	}
	return root.Pow(int(num.Int64()))
}

// logarithm is exact whenever it is a fraction with a denominator of at most 64.
func (e *Expr) logarithm(x, base exact.Number) exact.Number {
	if x.Sign() <= 0 || base.Sign() <= 0 || base.Equal(exact.One) {
		e.fail(guardIt, "takes the logarithm of %s to the base %s", x.Brief(), base.Brief())
	}
	x, base = x.Reduce(), base.Reduce()
	near, _ := floatLogarithm(x, base).Float64()
	for den := 1; den <= 64; den++ {
		num := math.Round(near * float64(den))
		plausible := math.Abs(near*float64(den)-num) < 1e-9 && math.Abs(num) <= float64(den*x.Bits())
		if plausible && den*x.Bits() < maxBits && base.Pow(int(num)).Equal(x.Pow(den)) {
			return exact.Frac(int(num), den)
		}
	}
	return e.nearest(floatLogarithm(x, base))
}

// nearest returns the float64 nearest to an irrational value, and notes that it did.
func (e *Expr) nearest(value *big.Float) exact.Number {
	f, _ := value.Float64()
	if f == 0 || math.IsInf(f, 0) {
		e.fail("use a smaller exponent", "is irrational, and beyond the range of a float64")
	}
	for first := e.rounded.Load(); first == nil || e.Before(*first); first = e.rounded.Load() {
		e.rounded.CompareAndSwap(first, &e.Span)
	}
	return exact.FromFloat(newFloat().SetFloat64(f))
}
