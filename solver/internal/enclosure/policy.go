package enclosure

import (
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// Choice is what the agent does in a state.
type Choice struct {
	Row   int32       // the likeliest, and the first among equals
	Draws []flat.Draw // nil if Row is certain; else two or more by ascending row, above 0 and summing to 1
}

// Randomised returns the choice among draws, which it keeps. They ascend by row, are above 0 and sum to 1.
func Randomised(draws []flat.Draw) Choice {
	c := Choice{Row: int32(slices.MaxFunc(draws, func(a, b flat.Draw) int { return a.P.Cmp(b.P) }).Row)}
	if len(draws) > 1 {
		c.Draws = draws
	}
	return c
}

// Equal reports whether two choices take the same rows with the same probabilities.
func (c Choice) Equal(other Choice) bool {
	return c.Row == other.Row && slices.EqualFunc(c.Draws, other.Draws, func(x, y flat.Draw) bool { return x.Row == y.Row && x.P.Equal(y.P) })
}

// Drawn returns the rows that the choice may take, with their probabilities.
func (c Choice) Drawn() []flat.Draw {
	if c.Draws == nil {
		return []flat.Draw{{Row: int(c.Row), P: exact.One}}
	}
	return c.Draws
}

// Rounded returns the choice with the same rows, and probabilities of so many significant digits but for the likeliest.
func (c Choice) Rounded(digits int) Choice {
	if c.Draws == nil {
		return c
	}
	draws, rest, likeliest := slices.Clone(c.Draws), exact.One, 0
	for i, d := range draws {
		if d.Row == int(c.Row) {
			likeliest = i
			continue
		}
		draws[i].P = d.P.Round(digits, exact.Down)
		rest = rest.Sub(draws[i].P)
	}
	draws[likeliest].P = rest
	return Randomised(draws)
}

// Policy is a Choice for each state. Different states may be set at once.
type Policy struct {
	Row   []int32
	Draws [][]flat.Draw // nil if no state of the model can be randomised
}

// FirstRows returns a new policy that takes each state's first action, or what the model gives it at the start.
func FirstRows(m *flat.Model) Policy {
	p := Policy{Row: slices.Clone(m.FirstRow[:m.States()])}
	if m.Shared || m.Plan != nil {
		p.Draws = make([][]flat.Draw, m.States())
	}
	for s := 0; s < m.States() && m.Plan != nil; s++ {
		drawn := m.Drawn(0, s, nil)
		if drawn != nil {
			p.Set(s, Randomised(drawn))
		}
	}
	return p
}

// At returns a state's choice.
func (p Policy) At(s int) Choice {
	if p.Draws == nil {
		return Choice{Row: p.Row[s]}
	}
	return Choice{p.Row[s], p.Draws[s]}
}

// Set changes a state's choice, whose draws must not be written afterwards.
func (p Policy) Set(s int, c Choice) {
	p.Row[s] = c.Row
	if p.Draws != nil || c.Draws != nil {
		p.Draws[s] = c.Draws
	}
}

// Clone returns a copy that may be set on its own.
func (p Policy) Clone() Policy { return Policy{slices.Clone(p.Row), slices.Clone(p.Draws)} }
