package ball

import (
	"math"
	"math/big"
)

// Float is a float64 as a Real.
type Float float64

// Add returns x + y.
func (x Float) Add(y Float) Float { return x + y }

// Sub returns x − y.
func (x Float) Sub(y Float) Float { return x - y }

// Mul returns x·y.
func (x Float) Mul(y Float) Float { return x * y }

// Quo returns x/y.
func (x Float) Quo(y Float) Float { return x / y }

// Neg returns −x.
func (x Float) Neg() Float { return -x }

// Less reports whether x < y.
func (x Float) Less(y Float) bool { return x < y }

// Of returns f.
func (Float) Of(f float64) Float { return Float(f) }

// Sign returns -1, 0 or 1.
func (x Float) Sign() (sign int) {
	if x > 0 {
		sign = 1
	}
	if x < 0 {
		sign = -1
	}
	return sign
}

// Pow returns x^n for n ≥ 1 by multiplications alone, with a relative error of at most n−1 roundings.
func (x Float) Pow(n int) Float {
	power := x
	for n--; n > 0; n, x = n/2, x*x {
		if n%2 == 1 {
			power *= x
		}
	}
	return power
}

// Root returns the n-th root of x ≥ 0.
func (x Float) Root(n int) Float {
	for ; n%2 == 0; n /= 2 {
		x = Float(math.Sqrt(float64(x)))
	}
	switch {
	case n == 1 || x == 0:
		return x
	case n == 3:
		return Float(math.Cbrt(float64(x)))
	}
	return Float(math.Exp(math.Log(float64(x)) / float64(n)))
}

// Big is a big.Float as a Real. Results have the precision of the receiver.
type Big struct{ F *big.Float }

func (x Big) fresh() *big.Float { return new(big.Float).SetPrec(x.F.Prec()) }

// Add returns x + y.
func (x Big) Add(y Big) Big { return Big{x.fresh().Add(x.F, x.aligned(y))} }

// Sub returns x − y.
func (x Big) Sub(y Big) Big { return Big{x.fresh().Sub(x.F, x.aligned(y))} }

// aligned returns y, or 0 if it is too small to change x. big.Float would shift x all the way down to it.
func (x Big) aligned(y Big) *big.Float {
	if x.F.Sign() != 0 && x.F.MantExp(nil)-y.F.MantExp(nil) > 2*int(x.F.Prec()) {
		return new(big.Float)
	}
	return y.F
}

// Mul returns x·y.
func (x Big) Mul(y Big) Big { return Big{x.fresh().Mul(x.F, y.F)} }

// Quo returns x/y. The divisor must not be 0.
func (x Big) Quo(y Big) Big { return Big{x.fresh().Quo(x.F, y.F)} }

// Neg returns −x.
func (x Big) Neg() Big { return Big{x.fresh().Neg(x.F)} }

// Less reports whether x < y.
func (x Big) Less(y Big) bool { return x.F.Cmp(y.F) < 0 }

// Of returns f.
func (x Big) Of(f float64) Big { return Big{x.fresh().SetFloat64(f)} }

// Sign returns -1, 0 or 1.
func (x Big) Sign() int { return x.F.Sign() }

// Pow returns x^n for n ≥ 1.
func (x Big) Pow(n int) Big {
	switch {
	case n == 1:
		return x
	case n%2 == 1:
		return x.Pow(n - 1).Mul(x)
	}
	half := x.Pow(n / 2)
	return half.Mul(half)
}

// Root returns the n-th root of x ≥ 0, by Newton's method from float64's.
func (x Big) Root(n int) Big {
	if n == 1 || x.Sign() == 0 {
		return x
	}
	mantissa := new(big.Float)
	exponent := x.F.MantExp(mantissa)
	start, _ := mantissa.Float64()
	root := x.Of(math.Pow(math.Ldexp(start, exponent%n), 1/float64(n)))
	root.F.SetMantExp(root.F, exponent/n)
	degree := x.Of(float64(n))
	for right := 44; right < int(x.F.Prec()); right = 2*right - 6 {
		root = root.Add(x.Quo(root.Pow(n - 1)).Sub(root).Quo(degree))
	}
	return root
}
