package ball

import "example.org/rmdp/solver/internal/stall"

// The saddle: nature lifts the lowest rows to one level, and the agent draws among them.
//
// A row's level is concave in its share of the radius, and linear until a cap
// binds. So each round replaces every row by a tangent, finds the shares that bring
// the tangents to one level, and solves the rows there. That is Newton's method on
// convex functions: the level falls to the answer from above, in one round if no cap binds.

// Enter readies the row that was added last for Saddle. It returns a ceiling on
// the answer: a row whose centre reaches that need not be added.
func (p *Budget[T]) Enter() T {
	m := &p.Rows[len(p.Rows)-1]
	if len(p.Rows) == 1 || m.Top.Less(p.ceiling) {
		p.ceiling = m.Top
	}
	m.level = m.Top
	if m.Spread.Sign() > 0 {
		m.level = p.base(m)
	}
	if m.level.Less(p.ceiling) {
		p.tangent(m, p.zero)
		p.ceiling = least(p.ceiling, m.level.Add(m.rate))
	}
	return p.ceiling
}

func (p *Budget[T]) base(m *Member[T]) T {
	p.terms = p.terms[:0]
	for j, b := range m.Centre {
		p.terms = append(p.terms, b.Mul(m.Y[j]))
	}
	return m.Top.Add(m.Spread.Mul(total(p.terms)))
}

// tangent moves a row's tangent to a share. A row that reaches its Top keeps its rate, which is still right below it.
func (p *Budget[T]) tangent(m *Member[T], share T) {
	p.solve(m, share)
	if m.N.Sign() > 0 {
		m.rate = m.Spread.Mul(m.N)
	}
	m.level = p.base(m).Add(share.Mul(m.Spread).Mul(m.gain()))
}

// Saddle maximises the least level of the rows, and sets the Pi that hold nature to it.
func (p *Budget[T]) Saddle() {
	const patience, maxRounds = 4, 1 << 10
	lowest := &p.Rows[0]
	for i := range p.Rows {
		p.Rows[i].Pi = p.zero
		if p.Rows[i].Top.Less(lowest.Top) {
			lowest = &p.Rows[i]
		}
	}
	var misses, levels stall.Counter[T]
	var level T
	tight := false
	for range maxRounds {
		level, tight = p.aim(lowest.Top)
		miss := p.zero
		for m := range p.live {
			if m.wanted.Sign() > 0 || m.share.Sign() > 0 {
				p.tangent(m, m.wanted)
			}
			if m.share.Sign() > 0 || m.level.Less(level) {
				miss = greatest(miss, abs(level.Sub(m.level)).Quo(m.Spread.Mul(m.noise)))
			}
		}
		levels.Note(level)
		if levels.Rounds == 0 { // a row may have to approach a lower level from afar
			misses = stall.Counter[T]{}
		}
		misses.Note(miss)
		if !p.Tolerance.Less(miss) || misses.Rounds > patience {
			break
		}
	}
	sum := p.zero
	for m := range p.live {
		m.take()
		m.Pi, tight = m.share.Pow(p.P-1).Quo(m.rate), tight && (m.N.Sign() > 0 || m.share.Sign() == 0)
		sum = sum.Add(m.Pi)
	}
	p.N = p.zero
	if tight && sum.Sign() > 0 {
		p.N = p.one.Quo(sum)
	}
	for m := range p.live {
		m.Pi = m.Pi.Mul(p.N)
	}
	if p.N.Sign() == 0 { // the budget is enough to lift all to the lowest Top
		lowest.Pi = p.one
	}
}

// aim sets the wanted shares that bring the tangents to one level, at most the given one.
// It reports whether they take all the budget.
//
// It lowers the shares themselves and not only the level, whose rounding would swamp a row of tiny rate.
func (p *Budget[T]) aim(level T) (_ T, tight bool) {
	var owner *Member[T]
	for m := range p.live {
		alone := m.level.Add(m.rate.Mul(p.one.Sub(m.share)))
		if !level.Less(alone) {
			level, owner = alone, m
		}
	}
	for m := range p.live {
		m.wanted = greatest(p.zero, least(p.one, m.share.Add(level.Sub(m.level).Quo(m.rate))))
		if m == owner {
			m.wanted, tight = p.one, true
		}
	}
	for before, first := p.zero, true; ; first = false {
		p.terms = p.terms[:0]
		for m := range p.live {
			p.terms = append(p.terms, m.wanted)
		}
		norm := p.norm(p.terms)
		if !p.one.Less(norm) || !first && !norm.Less(before) {
			return level, tight
		}
		slope := p.zero
		for m := range p.live {
			slope = slope.Add(m.wanted.Quo(norm).Pow(p.P - 1).Quo(m.rate))
		}
		fall := norm.Sub(p.one).Quo(slope)
		for m := range p.live {
			m.wanted = greatest(p.zero, m.wanted.Sub(fall.Quo(m.rate)))
		}
		level, before, tight = level.Sub(fall), norm, true
	}
}
