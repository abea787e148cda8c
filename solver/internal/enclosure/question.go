package enclosure

import (
	"math"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// Question is something that narrow enough bounds settle, unless a value lies exactly on a given number.
type Question interface {
	Settled(e *Enclosure) bool
	// Tie reports whether the bounds suggest such a value.
	Tie(e *Enclosure) (tie Tie, likely bool)
}

// Tie names the bounds, in cost terms, that must land on their states' values.
type Tie struct {
	States []int32
	Sides  []flat.Side
}

// The answers to a model's threshold.
const (
	Yes     = "yes"
	No      = "no"
	Unknown = "unknown"
)

// Answer returns what the bounds say to their model's threshold.
func (e *Enclosure) Answer() string {
	switch lower, upper := e.OwnBounds(e.M.Initial); {
	case e.M.Threshold.AtMost(lower):
		return Yes
	case upper.Less(*e.M.Threshold):
		return No
	}
	return Unknown
}

// TieSide returns the side, in cost terms, that must land on the threshold if the value equals it.
func (e *Enclosure) TieSide() flat.Side { return e.M.CostSide(flat.Below) }

// LooksTied reports whether the initial state's bounds suggest that its value is the threshold.
func (e *Enclosure) LooksTied() bool {
	guess, found := e.ShortFraction(e.M.Initial)
	return found && e.M.AsCost(guess).Equal(*e.M.Threshold)
}

// Threshold is the model's own Question.
type Threshold struct{}

// Settled reports whether the answer is known.
func (Threshold) Settled(e *Enclosure) bool { return e.Answer() != Unknown }

// Tie reports whether the value looks equal to the threshold.
func (Threshold) Tie(e *Enclosure) (Tie, bool) {
	return Tie{[]int32{int32(e.M.Initial)}, []flat.Side{e.TieSide()}}, e.LooksTied()
}

// Width asks that upper − lower ≤ Epsilon·max(1, |value|) in every state.
type Width struct {
	Epsilon exact.Number
}

// Missing returns 0 if the bounds are within the width, and else about how many more bits they need.
func (w Width) Missing(e *Enclosure) (bits int) {
	for s, lo := range e.Lower {
		allowed := w.Epsilon.Mul(exact.Max(exact.One, exact.Max(lo, e.Upper[s].Neg())))
		if width := e.Upper[s].Sub(lo); allowed.Less(width) {
			bits = max(bits, width.Log2()-allowed.Log2()+2)
		}
	}
	return bits
}

// Narrow reports whether float bounds are within epsilon, allowing for the roundings of this test and of printing.
func Narrow(lower, upper []float64, epsilon float64) bool {
	for s, lo := range lower {
		hi := upper[s]
		width := hi - lo + 0x1p-51*(math.Abs(lo)+math.Abs(hi))
		if !(width*(1+0x1p-40) <= epsilon*max(1, lo, -hi)) {
			return false
		}
	}
	return true
}
