package enclosure

import (
	"cmp"
	"fmt"
	"math"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/memory"
)

// Size is an estimate of a vector of exact values, in bits of numerators and denominators together.
type Size struct{ Bits, Longest float64 }

// bytesPerBit allows for each value being held about four times: discounted and not, and as digits or a candidate while it is found.
const bytesPerBit = 4.0 / 8

const defaultLimit = 4 << 30

// Check refuses values that would need more than so many bytes, with 0 for 4 GiB, or more than the process may use.
func (s Size) Check(limit int64) error {
	limit, bytes := cmp.Or(limit, defaultLimit), s.Bits*bytesPerBit
	what := fmt.Sprintf("exact values would be fractions of up to about %.0f digits and need about %.3g GiB", s.Longest*math.Log10(2), bytes/(1<<30))
	const remedy = "use plain rmdp solve, without --exact, for proven bounds at any --epsilon; or "
	if bytes > float64(limit) {
		return fault.Limit(fmt.Sprintf("%s, past the memory limit of %.3g GiB", what, float64(limit)/(1<<30)), remedy+"raise --max-memory")
	}
	if memory.Need(int64(bytes), "exact values") != nil {
		left := memory.Left()
		return fault.Limit(fmt.Sprintf("%s, and only %s of memory is free (%s)", what, memory.Size(max(left.Free, 0)), left.Source), remedy+"allow more memory")
	}
	return nil
}

// MostBits returns the most Bits that Check would accept.
func MostBits(limit int64) float64 {
	return float64(min(cmp.Or(limit, defaultLimit), memory.Left().Free)) / bytesPerBit
}
