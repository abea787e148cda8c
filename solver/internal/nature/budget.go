package nature

import (
	"iter"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
)

// Budget is nature's task in one ball for some rows: for one row if it has
// weights, and for all of a state if it is shared (s-rectangular).
type Budget struct {
	P      int
	Radius exact.Number
	Parts  []Part

	// Pi are the parts' probabilities, all above 0, and nature maximises Σ π·x·Z.
	// If there are none it maximises the least Cost + x·Z, and the agent chooses them.
	Pi []exact.Number
}

// Part is a row of a budget with its gains.
type Part struct {
	Row *flat.Row
	Z   []exact.Number
}

// Spending is a solution of a budget from both sides. Each holds exactly, however far it is from the optimum.
type Spending struct {
	X [][]exact.Number // by part: distributions that are within the budget together

	Pi []exact.Number // by part: at least 0, and summing to 1
	N  exact.Number
	T  [][]exact.Number // by part; nil where it is 0 or not needed
}

// Budget returns the budget of a row with a weighted ball.
func (p *Problem) Budget() *Budget {
	return &Budget{P: p.Row.P, Radius: p.Row.Radius, Parts: []Part{{&p.Row, p.Z}}, Pi: []exact.Number{exact.One}}
}

// Solve solves the budget: exactly if P is 1, and else to about so many bits.
func (p *Budget) Solve(bits int) Spending {
	if p.P == 1 {
		return p.solveL1()
	}
	return p.solveLp(bits)
}

// Attempts yields the solution at a precision, and then an exact one if it can guess that.
func (p *Budget) Attempts(bits int) iter.Seq[Spending] {
	return func(yield func(Spending) bool) {
		near := p.Solve(bits)
		if yield(near) && p.P > 1 {
			guess, found := p.rational(near, bits)
			if found {
				yield(guess)
			}
		}
	}
}

// Gain returns Σ π·x·Z.
func (p *Budget) Gain(s Spending) exact.Number {
	return exact.SumOf(len(p.Parts), func(a int) exact.Number { return s.Pi[a].Mul(exact.Dot(s.X[a], p.Parts[a].Z)) })
}

// Least returns the least Cost + x·Z of any part.
func (p *Budget) Least(s Spending) (least exact.Number) {
	for a, part := range p.Parts {
		level := part.Row.Cost.Add(exact.Dot(s.X[a], part.Z))
		if a == 0 || level.Less(least) {
			least = level
		}
	}
	return least
}

// Bound returns a number that Σ π·x·Z exceeds for no x within the budget, by the rule for shared balls.
func (p *Budget) Bound(s Spending) exact.Number {
	return p.Radius.Mul(s.N).Add(exact.SumOf(len(p.Parts), func(a int) (sum exact.Number) {
		part := p.Parts[a]
		if s.Pi[a].IsZero() {
			return sum
		}
		z, reach := make([]exact.Number, len(part.Z)), make([]exact.Number, len(part.Z))
		var mu exact.Number
		for j := range z {
			z[j] = s.Pi[a].Mul(part.Z[j])
			switch {
			case p.P == 1:
				reach[j] = s.N.Mul(part.Row.Weight(j))
			case s.T[a] != nil:
				reach[j] = s.N.Mul(part.Row.Weight(j)).Mul(s.T[a][j].Pow(p.P - 1))
			}
			least := z[j].Sub(reach[j])
			if j == 0 || mu.Less(least) {
				mu = least
			}
		}
		return exact.SumOf(len(z), func(j int) exact.Number { return part.Row.Centre[j].Mul(exact.Max(z[j], mu.Sub(reach[j]))) })
	}))
}

// unspent returns the spending that leaves every part at its centre.
func (p *Budget) unspent() Spending {
	n := len(p.Parts)
	s := Spending{X: make([][]exact.Number, n), Pi: make([]exact.Number, n), T: make([][]exact.Number, n)}
	copy(s.Pi, p.Pi)
	for a, part := range p.Parts {
		s.X[a] = slices.Clone(part.Row.Centre)
	}
	return s
}

// base returns the part's level at its centre.
func (part Part) base() exact.Number { return part.Row.Cost.Add(exact.Dot(part.Row.Centre, part.Z)) }

// byBase returns the parts by ascending level at their centres, and those levels by part.
func (p *Budget) byBase() (order []int32, bases []exact.Number) {
	for _, part := range p.Parts {
		bases = append(bases, part.base())
	}
	order = parallel.Ascending(len(bases))
	slices.SortStableFunc(order, func(a, b int32) int { return bases[a].Cmp(bases[b]) })
	return order, bases
}
