package nature

import (
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/ball"
)

// lpBudget turns the search in an Lp budget into numbers that hold exactly, whatever the search returned.
type lpBudget struct {
	*Budget
	tops, spreads []exact.Number // by part: of its gains
	origin, scale exact.Number   // the search's levels are (level − origin)/scale
	lift          exact.Number   // how far above the lowest top the other parts are to be lifted
	bits          int
	dynamic       int // the bits by which a radius over a weight can differ from 1
}

func (p *Budget) lp(bits int) *lpBudget {
	p = p.trimmed()
	c := &lpBudget{Budget: p, bits: max(bits, FloatBits)}
	for a, part := range p.Parts {
		top := slices.MaxFunc(part.Z, exact.Number.Cmp)
		c.tops = append(c.tops, top)
		c.spreads = append(c.spreads, top.Sub(slices.MinFunc(part.Z, exact.Number.Cmp)))
		c.scale = exact.Max(c.scale, c.spreads[a])
		if a == 0 || c.top(a).Less(c.origin) {
			c.origin = c.top(a)
		}
		for j := range part.Z {
			ease := p.Radius.Log2() - part.Row.Weight(j).Log2()
			c.dynamic = max(c.dynamic, ease, -ease)
		}
	}
	const withinFloat64 = 200
	if c.bits > FloatBits || c.dynamic > withinFloat64 {
		c.bits += c.dynamic
	}
	return c
}

// trimmed returns the budget with a radius at most twice what any distributions can use, since a vast one would need as many bits.
func (p *Budget) trimmed() *Budget {
	var ample exact.Number
	for _, part := range p.Parts {
		heaviest := part.Row.Weight(0)
		for _, w := range part.Row.W {
			heaviest = exact.Max(heaviest, w)
		}
		ample = ample.Add(heaviest.Mul(exact.Int(4)))
	}
	return &Budget{P: p.P, Radius: exact.Min(p.Radius, ample), Parts: p.Parts, Pi: p.Pi}
}

// top returns the highest level of a part.
func (c *lpBudget) top(a int) exact.Number { return c.Parts[a].Row.Cost.Add(c.tops[a]) }

func (p *Budget) solveLp(bits int) Spending {
	c := p.lp(bits)
	s, found := c.corners()
	if found {
		return s
	}
	return c.search()
}

// corners returns the optimum if it is a plain one: against probabilities, all mass on the largest gains.
func (c *lpBudget) corners() (s Spending, found bool) {
	s = c.unspent()
	if c.Pi == nil {
		order, _ := c.byBase()
		s.Pi[order[0]] = exact.One
		return s, c.spreads[order[0]].IsZero()
	}
	for a := range c.Parts {
		s.X[a] = c.corner(a)
		if s.X[a] == nil {
			return s, false
		}
	}
	return s, c.affords(s.X)
}

// corner returns the nearest distribution with all its mass on a part's largest gains, rounded
// if that is irrational. It returns nil if it soon sees that the budget is too small.
func (c *lpBudget) corner(a int) []exact.Number {
	row, z := c.Parts[a].Row, c.Parts[a].Z
	x, shares := make([]exact.Number, len(z)), make([]exact.Number, len(z))
	for j, b := range row.Centre {
		if z[j].Equal(c.tops[a]) {
			x[j] = b
		} else if c.Radius.Less(b.Mul(row.Weight(j))) {
			return nil
		}
	}
	spilt, first := exact.One.Sub(exact.Sum(x)), slices.IndexFunc(z, c.tops[a].Equal)
	if spilt.IsZero() {
		return x
	}
	for j := range z {
		if z[j].Equal(c.tops[a]) { // its share goes as w^(−p/(p−1))
			ease := row.Weight(first).Quo(row.Weight(j))
			root, rational := ease.Root(c.P - 1)
			if !rational {
				root = exact.FromFloat(ball.Big{F: ease.Float(uint(c.bits))}.Root(c.P - 1).F)
			}
			shares[j] = ease.Mul(root)
		}
	}
	spilt = spilt.Quo(exact.Sum(shares))
	for j, share := range shares {
		x[j] = x[j].Add(spilt.Mul(share)).Reduce()
	}
	return x
}

// affords reports whether some distributions are within the budget together.
func (p *Budget) affords(x [][]exact.Number) bool {
	var all []exact.Number
	for a, part := range p.Parts {
		all = append(all, distances(part.Row, x[a])...)
	}
	return within(all, p.Radius, p.P)
}

func (c *lpBudget) search() Spending {
	if c.bits == FloatBits {
		return searchBudget(c, toFloat, fromFloat)
	}
	from, to := bigConversions(c.bits, c.P)
	return searchBudget(c, from, to)
}

func searchBudget[T ball.Real[T]](c *lpBudget, from func(exact.Number) T, to func(T) exact.Number) Spending {
	var search ball.Budget[T]
	search.Reset(c.P, from(exact.Int(4).Shift(-c.bits)))
	order, bases := c.byBase()
	var ceiling exact.Number
	for i, a := range order {
		if c.Pi == nil && i > 0 && ceiling.AtMost(bases[a].Sub(c.lift)) {
			order = order[:i]
			break
		}
		part := c.Parts[a]
		m := search.Add(len(part.Z))
		for j, z := range part.Z {
			m.Ease[j], m.Centre[j] = from(c.Radius.Quo(part.Row.Weight(j))), from(part.Row.Centre[j])
			if !c.spreads[a].IsZero() {
				m.Y[j] = from(z.Sub(c.tops[a]).Quo(c.spreads[a]))
			}
		}
		m.Spread = from(c.spreads[a].Quo(c.scale))
		if c.Pi != nil {
			m.Pi = from(c.Pi[a])
			continue
		}
		above := c.top(int(a)).Sub(c.origin)
		m.Top = from(above.Sub(exact.Min(c.lift, above.Mul(exact.Frac(1, 2)))).Quo(c.scale))
		ceiling = c.origin.Add(to(search.Enter()).Mul(c.scale))
	}
	if c.Pi == nil {
		search.Saddle()
	} else {
		search.Against()
	}
	var moves, slopes, pi []exact.Number
	for _, m := range search.Rows {
		for j := range m.Move {
			moves, slopes = append(moves, to(m.Move[j])), append(slopes, to(m.Slope[j]))
		}
		pi = append(pi, to(m.Pi))
	}
	return c.spending(order, moves, slopes, pi, to(search.N))
}

// spending repairs what the search found for some parts, whose moves and slopes follow one another.
func (c *lpBudget) spending(parts []int32, moves, slopes, pi []exact.Number, n exact.Number) Spending {
	s, digits := c.unspent(), digitsOf(c.bits)
	s.N = n.Abs().Mul(c.scale).Quo(c.Radius).Round(digits, exact.Nearest)
	sizes, slopes := shrunk(moves, c.P, digits), shrunk(slopes, c.P, digits)
	for i, a := range parts {
		row := c.Parts[a].Row
		width := len(row.Centre)
		for j := range width {
			sizes[j] = sizes[j].Mul(c.Radius).Quo(row.Weight(j)).RoundPlaces(digits+exact.Digits(c.dynamic), exact.Down)
		}
		s.X[a], s.T[a] = shifted(row.Centre, sizes[:width], moves), slopes[:width:width]
		moves, sizes, slopes = moves[width:], sizes[width:], slopes[width:]
		if c.Pi == nil {
			s.Pi[a] = exact.Min(pi[i].Abs(), exact.One).RoundPlaces(digits, exact.Down)
		}
	}
	if c.Pi == nil {
		likeliest := slices.IndexFunc(s.Pi, slices.MaxFunc(s.Pi, exact.Number.Cmp).Equal)
		s.Pi[likeliest] = s.Pi[likeliest].Add(exact.One.Sub(exact.Sum(s.Pi)))
		if s.Pi[likeliest].Sign() < 0 {
			clear(s.Pi) // the search broke down, and any policy will do
			s.Pi[likeliest] = exact.One
		}
	}
	return s
}

// rational guesses that the optimum near a spending is made of short fractions.
func (p *Budget) rational(near Spending, bits int) (s Spending, found bool) {
	c := p.lp(bits)
	window := exact.One.Shift(-c.bits / 3)
	if near.N.IsZero() {
		return c.saturated(window)
	}
	s = p.unspent()
	rates := make([]exact.Number, len(p.Parts)) // N over the probability
	for a, part := range p.Parts {
		s.T[a] = make([]exact.Number, len(part.Z))
		rates[a] = p.guess(part, near.X[a], s.X[a], s.T[a], window)
		switch {
		case !exact.Sum(s.X[a]).Equal(exact.One):
			return s, false
		case rates[a].IsZero():
		case p.Pi == nil:
			s.Pi[a] = exact.One.Quo(rates[a])
		default:
			s.N = rates[a].Mul(p.Pi[a]).Reduce()
		}
	}
	all := exact.Sum(s.Pi)
	if p.Pi == nil && !all.IsZero() {
		s.N = exact.One.Quo(all).Reduce()
		for a := range s.Pi {
			s.Pi[a] = s.Pi[a].Mul(s.N).Reduce()
		}
	}
	return s, s.N.Sign() > 0 && p.affords(s.X)
}

// guess sets x and t to short fractions near a part's distribution. It returns the gain
// for a unit of w·t^(p−1), which the successors that keep some mass must agree on, or 0 if they do not tell it.
func (p *Budget) guess(part Part, near, x, t []exact.Number, window exact.Number) (rate exact.Number) {
	row := part.Row
	if row.Shape == flat.Point { // it has no ball, even in a shared state
		return rate
	}
	for j, b := range row.Centre {
		t[j] = near[j].Sub(b).Mul(row.Weight(j)).Quo(p.Radius)
	}
	high, low := shorten(t, row, part.Z, window)
	pulls := make([]exact.Number, len(x))
	for j, move := range t {
		x[j] = row.Centre[j].Add(move.Mul(p.Radius).Quo(row.Weight(j))).Reduce()
		t[j] = move.Abs().Reduce()
		pulls[j] = row.Weight(j).Mul(move).Mul(t[j].Pow(p.P - 2))
	}
	if high < 0 || !pulls[low].Less(pulls[high]) {
		return rate
	}
	return part.Z[high].Sub(part.Z[low]).Quo(pulls[high].Sub(pulls[low]))
}

// saturated tries for an exact saddle at the lowest top: the parts with that top take their corners, and the others go a little higher.
func (c *lpBudget) saturated(window exact.Number) (s Spending, found bool) {
	if c.Pi != nil || c.scale.IsZero() {
		return s, false
	}
	c.lift = window.Mul(c.scale)
	s = c.search()
	clear(s.Pi)
	s.N = exact.Number{}
	lowest := 0
	for a := range c.Parts {
		if c.top(a).Equal(c.origin) {
			s.X[a], lowest = c.corner(a), a
			if s.X[a] == nil {
				return s, false
			}
		}
	}
	s.Pi[lowest] = exact.One
	return s, c.affords(s.X)
}
