package nature

import (
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// This file is where the package chooses by kind of set.

// Vertex returns nature's best distribution in a polyhedral row, and in an L1
// ball or a box the edge whose gain is the best witness for the dual bound.
func (p *Problem) Vertex() (x []exact.Number, pivot int) {
	switch p.Row.Shape {
	case flat.L1:
		return moveL1(&p.Row, p.ranked())
	case flat.Box:
		return fillBox(&p.Row, p.ranked())
	case flat.WeightedL1:
		return p.Budget().Solve(0).X[0], 0
	case flat.Corners:
		index, _ := p.Scenario()
		return Corner(&p.Row, index), 0
	default:
		return slices.Clone(p.Row.Centre), 0
	}
}

// Start returns the distribution from which the paper's method starts: the centre
// if there is one, and else the vertex that favours the first successors or scenario.
func (p *Problem) Start() []exact.Number {
	if len(p.Row.Centre) > 0 && p.Row.Shape != flat.Corners {
		return slices.Clone(p.Row.Centre)
	}
	level := Problem{Row: p.Row, Z: make([]exact.Number, len(p.Z))}
	x, _ := level.Vertex()
	return x
}

// Solve returns a distribution that is in the set exactly, its gain, and a number that no gain exceeds.
// The two are equal if the row is polyhedral, and else agree to about so many bits.
func (p *Problem) Solve(bits int) (x []exact.Number, gain, most exact.Number) {
	switch p.Row.Shape {
	case flat.Lp:
		c := NewCurve(&p.Row, p.Z)
		c.Search(bits)
		x = c.Distribution()
		return x, exact.Dot(x, p.Z), c.Bound(c.Dual())
	case flat.WeightedLp:
		budget := p.Budget()
		s := budget.Solve(bits)
		return s.X[0], budget.Gain(s), budget.Bound(s)
	default:
		x, _ = p.Vertex()
		gain = exact.Dot(x, p.Z)
		return x, gain, gain
	}
}
