package chart

import (
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/plot"

	"example.org/rmdp/internal/exact"
)

// Axis maps exact numbers to floats that can be told apart, whatever their size.
type Axis struct {
	Low, High exact.Number // of the finite numbers; 0 if there are none

	infinite     [2]bool // −∞ and +∞ are among the numbers
	origin, unit exact.Number
	exponent     int
}

// NewAxis returns an axis that spans the finite ones among some numbers.
func NewAxis(numbers []exact.Number) *Axis {
	a, first := &Axis{unit: exact.One}, true
	for _, x := range numbers {
		switch {
		case x.IsInf():
			a.infinite[max(x.Sign(), 0)] = true
		case first:
			a.Low, a.High, first = x, x, false
		default:
			a.Low, a.High = exact.Min(a.Low, x), exact.Max(a.High, x)
		}
	}
	size, span := exact.Max(a.Low.Abs(), a.High.Abs()), a.High.Sub(a.Low)
	if !span.IsZero() && span.Mul(exact.Int(10_000)).Less(size) {
		a.origin, size = a.Low.RoundPlaces(-exact.Digits(span.Log2()), exact.Down), span
	}
	if !size.IsZero() && (size.Log2() > 20 || size.Log2() < -14) {
		a.exponent = exact.Digits(size.Log2())
		a.unit = exact.Int(10).Pow(a.exponent)
	}
	return a
}

// Place returns where a number lies on the axis. An infinite one lies a little past its end.
func (a *Axis) Place(x exact.Number) float64 {
	if !x.IsInf() {
		return x.Sub(a.origin).Quo(a.unit).Float64()
	}
	low, high := a.Ends(0.2)
	if x.Sign() < 0 {
		return low
	}
	return high
}

// Holds reports whether a number is within the axis.
func (a *Axis) Holds(x exact.Number) bool { return a.Low.AtMost(x) && x.AtMost(a.High) }

// Ends returns the places of the ends, moved out by a part of the span.
func (a *Axis) Ends(margin float64) (low, high float64) {
	low, high = a.Place(a.Low), a.Place(a.High)
	span := high - low
	if span == 0 {
		span = max(math.Abs(low), 1)
	}
	return low - margin*span, high + margin*span
}

// Apply sets a plot's axis, with a part of the span as a margin, and with a tick for each infinity.
func (a *Axis) Apply(to *plot.Axis, label string, margin float64) {
	if !a.origin.IsZero() {
		label += ", less " + a.origin.Brief()
	}
	if a.exponent != 0 {
		label += fmt.Sprintf(", in units of 1e%d", a.exponent)
	}
	to.Label.Text = label
	to.Min, to.Max = a.Ends(margin)
	ticks := roundTicks(to.Min, to.Max)
	low, high := a.Ends(0.2 + margin)
	if a.infinite[0] {
		to.Min, ticks = low, append(ticks, plot.Tick{Value: a.Place(exact.Inf(-1)), Label: "-inf"})
	}
	if a.infinite[1] {
		to.Max, ticks = high, append(ticks, plot.Tick{Value: a.Place(exact.Inf(1)), Label: "inf"})
	}
	to.Tick.Marker = plot.ConstantTicks(ticks)
}

// roundTicks labels five to twelve multiples of a round step.
func roundTicks(low, high float64) (ticks []plot.Tick) {
	step := RoundAbove(exact.Near((high - low) / 12))
	for i := int(math.Ceil(low / step.Float64())); float64(i)*step.Float64() <= high; i++ {
		at := step.Mul(exact.Int(i)).Float64()
		ticks = append(ticks, plot.Tick{Value: at, Label: strconv.FormatFloat(at, 'f', -1, 64)})
	}
	return ticks
}

// RoundAbove returns the least number of the form 1, 2 or 5 times a power of ten that is at least x > 0.
func RoundAbove(x exact.Number) exact.Number {
	power := exact.Int(10).Pow(exact.Digits(x.Log2()) - 2)
	for ; ; power = power.Mul(exact.Int(10)) {
		for _, lead := range []int{1, 2, 5} {
			if round := power.Mul(exact.Int(lead)); x.AtMost(round) {
				return round.Round(1, exact.Nearest)
			}
		}
	}
}
