package exact

import (
	"math/big"
	"math/bits"
)

// Total is a running sum to which a decimal of up to 36 places can be added
// without allocation, however many digits the sum has. The zero value is 0.
type Total struct {
	// The sums of the decimals of up to 18 places, times 10^18, and of the longer ones, times 10^36.
	// Each is in two's complement, lowest word first, and large enough for 2^64 terms.
	scaled [2][3]uint64
	rest   Number // the sum of the other numbers
}

const totalPlaces = len(powersOfTen) - 1

// Add adds n·x.
func (t *Total) Add(x Number, n int64) {
	places := 0
	if x.den < 1 {
		places = -x.exponent()
	}
	product, small := multiply(x.num, n)
	if x.ref != nil || x.den > 1 || !small || places < 0 || places > 2*totalPlaces {
		t.rest = t.rest.Add(x.Mul(FromInt(big.NewInt(n))))
		return
	}
	sum := &t.scaled[0]
	if places > totalPlaces {
		sum, places = &t.scaled[1], places-totalPlaces
	}
	hi, lo := bits.Mul64(magnitude(product), uint64(powersOfTen[totalPlaces-places]))
	flip := uint64(product >> 63) // a negative term is added as its complement plus 1
	carry := flip & 1
	sum[0], carry = bits.Add64(sum[0], lo^flip, carry)
	sum[1], carry = bits.Add64(sum[1], hi^flip, carry)
	sum[2] += flip + carry
}

// Sum returns the total.
func (t *Total) Sum() Number {
	total := t.rest
	for i, words := range t.scaled {
		n := big.NewInt(int64(words[2]))
		for _, word := range [...]uint64{words[1], words[0]} {
			n.Add(n.Lsh(n, 64), new(big.Int).SetUint64(word))
		}
		total = total.Add(FromInt(n).Mul(decimal(1, -(i+1)*totalPlaces)))
	}
	return total
}
