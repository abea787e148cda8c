package exact

import (
	"math"
	"math/bits"
)

// Excess returns the sum of entries from..to-1, less 1. Decimals of up to 36
// places are added in 128 bits, so that a row of printed floats costs no allocation.
func (c *Column) Excess(from, to int) Number {
	var cells []cell
	if c.wide() {
		cells = c.cells[from:to]
	} else {
		cells = c.appendCells(make([]cell, 0, 32), from, to)
	}
	if excess, ok := decimalExcess(cells); ok {
		return excess
	}
	return SumOf(to-from, func(i int) Number { return c.At(from + i) }).Sub(One)
}

// appendCells decodes some entries. A large number shows only as such.
func (c *Column) appendCells(cells []cell, from, to int) []cell {
	for _, code := range c.codes[from:to] {
		x := &c.table[code]
		if x.ref != nil {
			return append(cells, cell{den: byReference})
		}
		cells = append(cells, cell{x.num, x.den})
	}
	return cells
}

func decimalExcess(cells []cell) (Number, bool) {
	var least int64
	for _, x := range cells {
		if x.den > 0 || x.den < -2*36 || x.den&1 != 0 || x.num < 0 {
			return Number{}, false
		}
		least = min(least, x.den)
	}
	var hi, lo, carry uint64
	for _, x := range cells {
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
