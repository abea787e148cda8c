package ball

import (
	"math"
	"slices"
)

// Budget is one weighted Lp ball for one or more rows. It may be reused, and then does not allocate.
//
// Row a moves the mass t_aj·Ease_aj to successor j, where Ease is the radius over
// the weight, and Σ|t|^p ≤ 1 over all rows. Its level is Top + Spread·(x·Y).
type Budget[T Real[T]] struct {
	P         int
	Tolerance T                   // of a level, as a part of its row's Spread
	Quick     func(*Step[T]) bool // if set, is tried on a step before the general search

	Rows []Member[T]
	N    T // the dual bound has the reach N·Slope^(p−1)/Ease, and adds N

	zero, one T
	ceiling   T // no way to spend the budget lifts all rows above it
	terms     []T
	ends      [2][]T
}

// Member is a row of a Budget.
type Member[T Real[T]] struct {
	Step[T]     // the caller sets Y and Ease; Y is not read if Spread is 0
	Centre      []T
	Top, Spread T
	Pi          T // given to Against, and found by Saddle

	Move, Slope []T // the solution: t, and the dual bound's |t|

	// With a share r of the radius the row reaches about level + rate·(r − share), and never more.
	share, level, rate T
	wanted             T
	noise              T // by how much the sums over its successors magnify a rounding
}

// Reset empties the budget.
func (p *Budget[T]) Reset(norm int, tolerance T) {
	p.P, p.Tolerance, p.Rows = norm, tolerance, p.Rows[:0]
	p.zero, p.one = tolerance.Of(0), tolerance.Of(1)
}

// Add appends a row of so many successors, for the caller to fill in before it adds another.
func (p *Budget[T]) Add(width int) *Member[T] {
	p.Rows = slices.Grow(p.Rows, 1)[:len(p.Rows)+1]
	m := &p.Rows[len(p.Rows)-1]
	m.Y = sized(m.Y, width)
	m.Ease = sized(m.Ease, width)
	m.Cap = sized(m.Cap, width)
	m.Centre = sized(m.Centre, width)
	m.Move, m.Slope = sized(m.Move, width), sized(m.Slope, width)
	m.P, m.Top, m.share, m.rate = p.P, p.zero, p.zero, p.zero
	m.noise = p.one.Of(math.Sqrt(float64(width)))
	for j := range width {
		m.Move[j], m.Slope[j] = p.zero, p.zero
	}
	return m
}

// pose sets up a row's step in units of a share of the radius, which may be 0 for the limit.
func (p *Budget[T]) pose(m *Member[T], share T) {
	two, easiest := p.one.Add(p.one), p.zero
	for j, b := range m.Centre {
		unit := share.Mul(m.Ease[j])
		switch {
		case b.Sign() == 0:
			m.Cap[j] = b
		case b.Less(two.Mul(unit)):
			m.Cap[j] = b.Quo(unit)
		default:
			m.Cap[j] = two
		}
		easiest = greatest(easiest, m.Ease[j])
	}
	m.Tolerance = p.Tolerance.Mul(m.noise).Mul(least(easiest, p.one))
}

// solve takes a row's step with a share of the radius.
func (p *Budget[T]) solve(m *Member[T], share T) {
	p.pose(m, share)
	if p.Quick == nil || !p.Quick(&m.Step) {
		m.Solve()
	}
	m.share = share
}

// take makes a row's solved step its part of the solution.
func (m *Member[T]) take() {
	for j, t := range m.Shift {
		m.Move[j], m.Slope[j] = m.share.Mul(t), m.share.Mul(abs(m.Dual[j]))
	}
}

// norm returns the p-norm of the terms, which it overwrites.
func (p *Budget[T]) norm(terms []T) T {
	largest := p.zero
	for _, t := range terms {
		largest = greatest(largest, abs(t))
	}
	if largest.Sign() == 0 || len(terms) == 1 {
		return largest
	}
	for i, t := range terms {
		terms[i] = abs(t).Quo(largest).Pow(p.P)
	}
	return largest.Mul(total(terms).Root(p.P))
}

// Against maximises the sum of Pi times level.
//
// At a common price on the budget the rows are independent, and what they spend
// grows with κ. So it searches for the κ that spends all, and mixes the two ends of the bracket.
func (p *Budget[T]) Against() {
	p.N = p.zero
	var only *Member[T]
	live, spent := 0, p.zero
	for i := range p.Rows {
		m := &p.Rows[i]
		if m.Pi.Mul(m.Spread).Sign() > 0 {
			only, live = m, live+1
			m.rate = m.Pi.Mul(m.Spread).Root(p.P - 1)
		}
	}
	if live == 1 {
		p.solve(only, p.one)
		only.take()
		p.N = only.Pi.Mul(only.Spread).Mul(only.N)
		return
	}
	for m := range p.live {
		p.pose(m, p.one)
		m.prepare()
		spent = spent.Add(m.weightedCorner())
		copy(m.Move, m.Shift)
	}
	if p.one.Less(spent) {
		p.searchPrice()
	}
}

// live yields the rows that nature can gain from.
func (p *Budget[T]) live(yield func(*Member[T]) bool) {
	for i := range p.Rows {
		if p.Rows[i].rate.Sign() > 0 && !yield(&p.Rows[i]) {
			return
		}
	}
}

// end is one end of the bracket on κ.
type end[T any] struct{ kappa, excess, damped T }

func (p *Budget[T]) searchPrice() {
	const maxSteps = 1 << 12 // only guards against NaN
	half, kappa, growth := p.one.Of(0.5), p.firstPrice(), p.one
	ends := [2]end[T]{{p.zero, p.one.Neg(), p.one.Neg()}, {p.zero, p.zero, p.zero}}
	last := 0
	nearest := p.zero
	p.ends[0], p.ends[1] = p.ends[0][:0], p.ends[1][:0]
	for step := range maxSteps {
		excess := p.spendAt(kappa).Sub(p.one)
		if step == 0 || !nearest.Less(abs(excess)) {
			nearest = abs(excess)
			p.takeDual(kappa)
		}
		side := max(0, excess.Sign())
		p.keep(side)
		if side == last {
			ends[1-side].damped = ends[1-side].damped.Mul(half) // the Illinois rule
		}
		ends[side], last = end[T]{kappa, excess, excess}, side
		low, high := &ends[0], &ends[1]
		if !p.Tolerance.Less(nearest) {
			break
		}
		if high.kappa.Sign() == 0 { // if no cap binds, the spending is proportional to κ
			kappa = kappa.Mul(growth).Quo(greatest(excess.Add(p.one), p.one.Of(0x1p-32)))
			growth = least(greatest(growth.Mul(growth), p.one.Of(2)), p.one.Of(0x1p64))
			continue
		}
		width := high.kappa.Sub(low.kappa)
		kappa = low.kappa.Add(width.Mul(low.damped).Quo(low.damped.Sub(high.damped)))
		if low.kappa.Sign() > 0 && (step%8 == 7 || low.kappa.Mul(p.one.Of(4)).Less(width) || !between(kappa, low.kappa, high.kappa)) {
			kappa = low.kappa.Root(2).Mul(high.kappa.Root(2))
		}
		if !between(kappa, low.kappa, high.kappa) || !p.Tolerance.Mul(low.kappa).Less(nearest.Mul(width).Mul(p.one.Of(float64(p.P*p.P)))) {
			break
		}
	}
	p.mixEnds(ends[0].excess, ends[1].excess)
}

// firstPrice returns a κ at which no t exceeds 1.
func (p *Budget[T]) firstPrice() T {
	pull := p.zero
	for m := range p.live {
		for _, ease := range m.Ease {
			pull = greatest(pull, m.Pi.Mul(m.Spread).Mul(ease))
		}
	}
	return p.one.Quo(pull.Root(p.P - 1))
}

// spendAt solves every row at κ, and returns the norm of all their shifts.
func (p *Budget[T]) spendAt(kappa T) T {
	p.terms = p.terms[:0]
	for m := range p.live {
		m.solveAt(kappa.Mul(m.rate))
		p.terms = append(p.terms, m.Shift...)
	}
	return p.norm(p.terms)
}

// keep stores the rows' shifts as one end of the bracket.
func (p *Budget[T]) keep(side int) {
	p.ends[side] = p.ends[side][:0]
	for m := range p.live {
		p.ends[side] = append(p.ends[side], m.Shift...)
	}
}

// takeDual scales the rows' duals at κ to the norm 1.
func (p *Budget[T]) takeDual(kappa T) {
	p.terms = p.terms[:0]
	for m := range p.live {
		p.terms = append(p.terms, m.Dual...)
	}
	norm := p.norm(p.terms)
	if norm.Sign() == 0 {
		return
	}
	p.N = norm.Quo(kappa).Pow(p.P - 1)
	for m := range p.live {
		for j, t := range m.Dual {
			m.Slope[j] = abs(t).Quo(norm)
		}
	}
}

// mixEnds combines the ends, whose norms miss 1 by so much, into a shift within the ball. An absent end is 0.
func (p *Budget[T]) mixEnds(under, over T) {
	weight, at := p.zero, 0
	if over.Sign() > 0 {
		weight = under.Quo(under.Sub(over))
	}
	for m := range p.live {
		for j := range m.Move {
			m.Move[j] = p.zero
			if len(p.ends[0]) > 0 {
				m.Move[j] = p.ends[0][at].Mul(p.one.Sub(weight))
			}
			if len(p.ends[1]) > 0 {
				m.Move[j] = m.Move[j].Add(p.ends[1][at].Mul(weight))
			}
			at++
		}
	}
}
