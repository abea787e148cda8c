package enclosure

import (
	"math"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
)

// Width is the Question whether upper − lower ≤ Epsilon·max(1, |value|) in every state.
type Width struct {
	Epsilon  exact.Number
	Relative []int32 // if not nil, it asks instead for upper − lower ≤ Epsilon·|value|, in these states only
}

// states returns the states whose width matters, of so many.
func (w Width) states(n int) []int32 {
	if w.Relative != nil {
		return w.Relative
	}
	return parallel.Ascending(n)
}

// Floor returns the size below which a value is not allowed a smaller width: 1, or 0.
func (w Width) Floor() int {
	if w.Relative != nil {
		return 0
	}
	return 1
}

// Missing returns 0 if the bounds are within the width, and else about how many more bits they need.
func (w Width) Missing(e *Enclosure) (bits int) {
	epsilon := w.Epsilon.Float64()
	for _, s := range w.states(len(e.Lower)) {
		bits = max(bits, w.missingAt(e, s, epsilon))
	}
	return bits
}

// missingAt is Missing for one state. Where its value's size is not known yet, that is as many bits as the bounds have.
func (w Width) missingAt(e *Enclosure, s int32, epsilon float64) (bits int) {
	lo, hi := e.Lower[s], e.Upper[s]
	if w.narrow(lo.Float64(), hi.Float64(), epsilon) || lo.Equal(hi) {
		return 0
	}
	size := exact.Max(exact.Int(w.Floor()), exact.Max(lo, hi.Neg()))
	if size.IsZero() || lo.IsInf() || hi.IsInf() {
		return max(e.Bits, FloatBits)
	}
	width, allowed := hi.Sub(lo), w.Epsilon.Mul(size)
	if width.AtMost(allowed) {
		return 0
	}
	return max(1, width.Log2()-allowed.Log2()+2)
}

// Settled reports whether the bounds are within the width.
func (w Width) Settled(e *Enclosure) bool {
	epsilon := w.Epsilon.Float64()
	return !slices.ContainsFunc(w.states(len(e.Lower)), func(s int32) bool { return w.missingAt(e, s, epsilon) > 0 })
}

// Tie reports whether a value may be 0, at which only the bounds 0 and 0 have a relative width.
func (w Width) Tie(e *Enclosure) (Tie, bool) {
	tie := Tie{Sides: []flat.Side{flat.Below, flat.Above}}
	for _, s := range w.Relative {
		if lo, hi := e.Lower[s], e.Upper[s]; lo.Sign() <= 0 && hi.Sign() >= 0 && lo.Less(hi) {
			tie.States = append(tie.States, s)
		}
	}
	return tie, tie.States != nil
}

// MetBy reports whether float bounds are surely within the width.
func (w Width) MetBy(lower, upper []float64) bool {
	epsilon := w.Epsilon.Float64()
	for _, s := range w.states(len(lower)) {
		if !w.narrow(lower[s], upper[s], epsilon) {
			return false
		}
	}
	return true
}

// narrow allows for its own roundings, for three of each bound, and for underflow.
func (w Width) narrow(lo, hi, epsilon float64) bool {
	width := hi - lo + 0x1p-51*(math.Abs(lo)+math.Abs(hi)) + 0x1p-1000
	return width*(1+0x1p-40) <= epsilon*max(float64(w.Floor()), lo, -hi) && width < math.MaxFloat64
}
