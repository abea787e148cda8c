// Package writing holds what the writers of all formats share.
package writing

import (
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
)

// Numbers writes numbers, and remembers if one could not be read back.
type Numbers struct{ Err error }

// Text returns a number in full.
func (n *Numbers) Text(x exact.Number) string {
	s := x.Text()
	if x.Bits() > exact.MaxDigits {
		if _, err := exact.Parse(s); err != nil {
			n.Err = fault.Limit("a number of the model is past the limit of 10^6 digits, and could not be read back", "use smaller numbers")
		}
	}
	return s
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
