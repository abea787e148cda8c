package linear

import (
	"math/big"
	"math/bits"
)

// prime is arithmetic modulo a prime below 2^62.
type prime uint64

// primeBits is a lower bound on the logarithm of every prime that is used.
const primeBits = 61

// firstPrime is the largest prime below 2^62.
const firstPrime prime = 1<<62 - 57

// next returns the largest prime below p. The test is exact below 2^64.
func (p prime) next() prime {
	for p -= 2; !p.big().ProbablyPrime(0); {
		p -= 2
	}
	return p
}

func (p prime) big() *big.Int { return new(big.Int).SetUint64(uint64(p)) }

// of returns the residue of n.
func (p prime) of(n int64) uint64 {
	n %= int64(p)
	if n < 0 {
		n += int64(p)
	}
	return uint64(n)
}

func (prime) zero() uint64 { return 0 }

func (p prime) sub(a, b uint64) uint64 {
	d := a - b
	return d + uint64(p)&uint64(int64(d)>>63)
}

func (p prime) mul(a, b uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	_, rest := bits.Div64(hi, lo, uint64(p))
	return rest
}

// inverse is the extended Euclidean algorithm.
func (p prime) inverse(a uint64) (uint64, bool) {
	r, nextR, t, nextT := int64(p), int64(a), int64(0), int64(1)
	for nextR != 0 {
		q := r / nextR
		r, nextR, t, nextT = nextR, r-q*nextR, nextT, t-q*nextT
	}
	return p.of(t), a != 0
}

// subtractRow multiplies by Shoup's method, which needs one division for the whole row.
func (p prime) subtractRow(row []uint64, cols []int32, values []uint64, factor uint64) {
	if factor == 0 {
		return
	}
	scaled, _ := bits.Div64(factor, 0, uint64(p))
	values = values[:len(cols)]
	for e, j := range cols {
		quotient, _ := bits.Mul64(scaled, values[e])
		product := factor*values[e] - quotient*uint64(p) // below 2p
		row[j] = p.sub(row[j], p.sub(product, uint64(p)))
	}
}

// dot adds in three words and reduces once.
func (p prime) dot(cols []int32, values, x []uint64) uint64 {
	var top, hi, lo, carry uint64
	values = values[:len(cols)]
	for e, j := range cols {
		h, l := bits.Mul64(values[e], x[j])
		lo, carry = bits.Add64(lo, l, 0)
		hi, carry = bits.Add64(hi, h, carry)
		top, _ = bits.Add64(top, 0, carry)
	}
	if top > 0 || hi >= uint64(p) {
		_, hi = bits.Div64(top, hi, uint64(p))
	}
	_, lo = bits.Div64(hi, lo, uint64(p))
	return lo
}

// wordInverse returns the inverse of p modulo 2^64, by Newton's iteration.
func (p prime) wordInverse() uint64 {
	x := uint64(p)
	for range 5 {
		x *= 2 - uint64(p)*x
	}
	return x
}
