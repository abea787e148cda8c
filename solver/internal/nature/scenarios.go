package nature

import (
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// Scenario returns the first of the best scenarios in a row of corners, and its gain.
func (p *Problem) Scenario() (index int, gain exact.Number) {
	for k, to := range p.Row.Cuts[1:] {
		from := p.Row.Cuts[k]
		g := exact.Dot(p.Row.Centre[from:to], p.Z[from:to])
		if k == 0 || gain.Less(g) {
			index, gain = k, g
		}
	}
	return index, gain
}

// Corner returns one scenario as a distribution over all of its row's edges.
func Corner(row *flat.Row, index int) []exact.Number {
	x := make([]exact.Number, len(row.To))
	copy(x[row.Cuts[index]:], row.Centre[row.Cuts[index]:row.Cuts[index+1]])
	return x
}
