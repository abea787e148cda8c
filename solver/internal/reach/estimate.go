package reach

import (
	"math"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/parallel"
)

// estimate is a value for each state, in float64 or beyond. One that is infinite has 0.
type estimate struct {
	near    []float64
	precise []exact.Number // nil while the floats are all there is

	// size, if payoffs have both signs, is that of the terms that a value in float64 is made of, which may cancel.
	size []float64
}

func finiteFloat(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func (v *estimate) clone() estimate {
	return estimate{slices.Clone(v.near), slices.Clone(v.precise), slices.Clone(v.size)}
}

func (v *estimate) at(s int32) exact.Number {
	switch {
	case v.precise != nil:
		return v.precise[s]
	case finiteFloat(v.near[s]):
		return exact.Near(v.near[s])
	}
	return exact.Number{}
}

func (v *estimate) set(s int32, value exact.Number) {
	v.near[s] = value.Float64()
	if v.precise != nil {
		v.precise[s] = value
	}
}

func (v *estimate) sizeOf(s int32) float64 {
	if v.size == nil {
		return math.Abs(v.near[s])
	}
	return v.size[s]
}

// follow gives every state its leader's value.
func (v *estimate) follow(leader []int32) {
	for s, c := range leader {
		v.near[s] = v.near[c]
		if v.precise != nil {
			v.precise[s] = v.precise[c]
		}
	}
}

// decimals returns the values as decimals, each within 2^-bits of its size or of 2^-floor.
func (v *estimate) decimals(bits, floor int) []exact.Number {
	if v.precise != nil {
		return slices.Clone(v.precise)
	}
	digits := int(math.Ceil(float64(bits-1)*math.Log10(2))) + 1
	places := int(math.Ceil(float64(bits+floor-1) * math.Log10(2)))
	numbers := make([]exact.Number, len(v.near))
	parallel.Each(len(numbers), 4096, func(from, to int) {
		for s := from; s < to; s++ {
			if finiteFloat(v.near[s]) {
				numbers[s] = exact.About(v.near[s], digits, places)
			}
		}
	})
	return numbers
}

// largest returns about the binary logarithm of the largest of some values.
func (v *estimate) largest(states []int32) int {
	bits := math.MinInt32
	for _, s := range states {
		if v.precise != nil && !v.precise[s].IsZero() {
			bits = max(bits, v.precise[s].Log2()+1)
		} else if v.near[s] != 0 && finiteFloat(v.near[s]) {
			bits = max(bits, math.Ilogb(v.near[s])+1)
		}
	}
	return bits
}

// exceeds reports whether a value has a sign, and about a size of more than 2^bits.
func (v *estimate) exceeds(s int32, sign, bits int) bool {
	if v.precise != nil {
		return v.precise[s].Sign() == sign && v.precise[s].Log2() > bits
	}
	return float64(sign)*v.near[s] > math.Ldexp(1, bits)
}

// level reports whether two states' values are within 2^-bits·(their size + 2^-floor).
func (v *estimate) level(s, t int32, bits, floor int) bool {
	if v.precise != nil {
		return v.isNear(s, v.precise[t], bits, floor)
	}
	return v.isNearFloat(s, v.near[t], bits, floor)
}

// isNear is level for a state and a number.
func (v *estimate) isNear(s int32, x exact.Number, bits, floor int) bool {
	if v.precise == nil {
		return v.isNearFloat(s, x.Float64(), bits, floor)
	}
	gap, size := v.precise[s].Sub(x), -floor
	if !x.IsZero() {
		size = max(size, x.Log2())
	}
	return gap.IsZero() || gap.Log2() < size-bits
}

func (v *estimate) isNearFloat(s int32, x float64, bits, floor int) bool {
	return math.Abs(v.near[s]-x) <= twoTo(-bits)*max(v.sizeOf(s), twoTo(-floor))
}

// twoTo is math.Ldexp(1, n) for the hot loops. It stops at the ends of float64's range.
func twoTo(n int) float64 { return math.Float64frombits(uint64(min(max(n, -1022), 1023)+1023) << 52) }
