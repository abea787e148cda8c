package exact

import (
	"math"
	"math/bits"
)

// Excess returns the sum of entries from..to-1, less 1. Decimals of up to 36
// places are added in 128 bits, so that a row of printed floats costs no allocation.
func (c *Column) Excess(from, to int) Number {
	if excess, ok := c.decimalExcess(from, to); ok {
		return excess
	}
	return SumOf(to-from, func(i int) Number { return c.At(from + i) }).Sub(One)
}

func (c *Column) decimalExcess(from, to int) (Number, bool) {
	var least int64
	for i := from; i < to; i++ {
		x := c.At(i)
		if x.ref != nil || x.den > 0 || x.den < -2*36 || x.den&1 != 0 || x.num < 0 {
			return Number{}, false
		}
		least = min(least, x.den)
	}
	var hi, lo, carry uint64
	for i := from; i < to; i++ {
		x := c.At(i)
		shift := (x.den - least) / 2
		if shift >= int64(len(powersOfTen)) {
			if x.num == 0 {
				continue
			}
			return Number{}, false
		}
		termHi, termLo := bits.Mul64(uint64(x.num), uint64(powersOfTen[shift]))
		lo, carry = bits.Add64(lo, termLo, 0)
		hi += termHi + carry
		if hi > 1<<62 {
			return Number{}, false
		}
	}
	places := int(-least / 2)
	oneHi, oneLo := bits.Mul64(uint64(powersOfTen[places/2]), uint64(powersOfTen[places-places/2]))
	lo, carry = bits.Sub64(lo, oneLo, 0)
	hi -= oneHi + carry
	excess := int64(lo)
	return decimal(excess, -places), int64(hi) == excess>>63 && excess != math.MinInt64
}
