package experiment

import (
	"math"
	"math/bits"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// setTicks makes an axis run from its first tick to its last.
func setTicks(axis *plot.Axis, ticks []plot.Tick) {
	axis.Min, axis.Max, axis.Tick.Marker = ticks[0].Value, ticks[len(ticks)-1].Value, plot.ConstantTicks(ticks)
}

func tickAt(n int) plot.Tick { return plot.Tick{Value: float64(n), Label: strconv.Itoa(n)} }

// doublings returns two or more powers of two that span a range.
func doublings(least, most int) []plot.Tick {
	n := 1 << (bits.Len(uint(least)) - 1)
	ticks := []plot.Tick{tickAt(n)}
	for ; n < most || len(ticks) < 2; n *= 2 {
		ticks = append(ticks, tickAt(2*n))
	}
	return ticks
}

// roundCounts returns 1, 2, 5, 10, 20 and so on, until a count is reached.
func roundCounts(most int) (ticks []plot.Tick) {
	for decade := 1; ; decade *= 10 {
		for _, digit := range []int{1, 2, 5} {
			ticks = append(ticks, tickAt(digit*decade))
			if digit*decade >= most {
				return ticks
			}
		}
	}
}

// decades returns from two to four evenly spaced powers of ten that span a range.
func decades(least, most float64) (ticks []plot.Tick) {
	superscript := strings.NewReplacer("0", "⁰", "1", "¹", "2", "²", "3", "³", "4", "⁴", "5", "⁵", "6", "⁶", "7", "⁷", "8", "⁸", "9", "⁹")
	first := int(math.Log10(least))
	last := max(int(math.Ceil(math.Log10(most))), first+1)
	step := (last - first + 2) / 3
	for e := first; e < last+step; e += step {
		ticks = append(ticks, plot.Tick{Value: math.Pow10(e), Label: "10" + superscript.Replace(strconv.Itoa(e))})
	}
	return ticks
}
