package exact

import "math/big"

// Span is a lower and an upper bound on a number. Either may be infinite.
type Span struct{ Lower, Upper Number }

// Signs tell which bounds of a span are infinite: ±1 for ±∞, and 0 for a finite one.
type Signs = struct{ Lower, Upper int }

// SpanOf reads bounds in the form that the library's users get: an infinite one is nil, and has a sign.
func SpanOf(lower, upper *big.Rat, infinite Signs) Span {
	bound := func(x *big.Rat, sign int) Number {
		if sign != 0 {
			return Inf(sign)
		}
		return FromRat(x)
	}
	return Span{bound(lower, infinite.Lower), bound(upper, infinite.Upper)}
}

// Rats is the inverse of [SpanOf].
func (s Span) Rats() (lower, upper *big.Rat, infinite Signs) {
	bound := func(x Number) (*big.Rat, int) {
		if x.IsInf() {
			return nil, x.Sign()
		}
		return x.Rat(), 0
	}
	lower, infinite.Lower = bound(s.Lower)
	upper, infinite.Upper = bound(s.Upper)
	return lower, upper, infinite
}

// Finite reports whether both bounds are.
func (s Span) Finite() bool { return !s.Lower.IsInf() && !s.Upper.IsInf() }

// Meets reports whether two spans have a number in common.
func (s Span) Meets(t Span) bool { return s.Lower.AtMost(t.Upper) && t.Lower.AtMost(s.Upper) }

// Middle returns the number halfway between finite bounds, and else an infinite bound.
func (s Span) Middle() Number {
	switch {
	case s.Upper.IsInf():
		return s.Upper
	case s.Lower.IsInf():
		return s.Lower
	}
	return s.Lower.Add(s.Upper).Mul(Frac(1, 2))
}

// Simplest is [Span.Middle] in no more digits than the bounds settle.
func (s Span) Simplest() Number {
	if !s.Finite() {
		return s.Middle()
	}
	return Simplest(s.Lower, s.Upper)
}

// Outward writes the bounds with the fewest digits that keep them apart by about
// their width. A bound stays as it is if rounding would change what holds says of it.
func (s Span) Outward(holds func(Number) bool) (lower, upper string) {
	if s.Lower.Equal(s.Upper) {
		return s.Lower.String(), s.Upper.String()
	}
	digits := 6
	if s.Finite() {
		digits = max(digits, (Max(s.Lower.Abs(), s.Upper.Abs()).Log2()-s.Upper.Sub(s.Lower).Log2())*3/10+4)
	}
	write := func(x Number, way Direction) string {
		if short := x.Round(digits, way); holds(short) == holds(x) {
			return short.Text()
		}
		return x.Text()
	}
	return write(s.Lower, Down), write(s.Upper, Up)
}
