package exact

import "math/big"

// The infinities are held as ±1/0.
var infinities = [2]fraction{{num: *big.NewInt(-1), lowest: true}, {num: *big.NewInt(1), lowest: true}}

// Inf returns +∞ if sign is at least 0, and else −∞. An infinity is a bound and
// no operand: it may be negated, compared, rounded and printed, and takes part in no other arithmetic.
func Inf(sign int) Number {
	if sign < 0 {
		return Number{ref: &infinities[0]}
	}
	return Number{ref: &infinities[1]}
}

// IsInf reports whether x is +∞ or −∞.
func (x Number) IsInf() bool { return x.ref != nil && x.ref.den.Sign() == 0 }
