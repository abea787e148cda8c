// Package writing holds what the writers of all formats share.
package writing

import (
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
)

// CheckLength refuses a number that could not be read back.
func CheckLength(x exact.Number) error {
	if x.Bits() > exact.MaxDigits {
		if _, err := exact.Parse(x.Text()); err != nil {
			return fault.Limit("a number of the model is past the limit of 10^6 digits, and could not be read back", "use smaller numbers")
		}
	}
	return nil
}

// CommonBall returns the ball that most rows with a choice of distributions have.
func CommonBall(m *flat.Model) flat.Set {
	count := make([]int, len(m.Sets))
	for r, set := range m.SetOf {
		if m.Branches(r) {
			count[set]++
		}
	}
	ball, most := flat.Set{Norm: 1}, -1
	for i, set := range m.Sets {
		if set.Ball() && count[i] > most {
			ball, most = set, count[i]
		}
	}
	return ball
}
