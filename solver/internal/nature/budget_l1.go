package nature

import (
	"slices"
	"sort"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/parallel"
)

// At a price n on an L1 budget, a row's receiver is the successor with the largest
// z − n·w, and every successor whose z + n·w is below that gives all it has. As the price falls, donors
// join one by one, and the mass moves on to better receivers of greater weight.
// So the gain is piecewise linear in what the row spends, and each piece is a segment.

// segment moves some mass from one successor to another.
type segment struct {
	from, to    int
	mass, price exact.Number // the price is the gain for a unit of budget
	spent, gain exact.Number // of the row, up to the segment's end
}

// ascent is a row's segments, by falling price.
type ascent []segment

// slope returns the price at which the mass moves on from one receiver to a heavier one.
func (part Part) slope(from, to int) exact.Number {
	return part.Z[to].Sub(part.Z[from]).Quo(part.Row.Weight(to).Sub(part.Row.Weight(from)))
}

// receivers lists the receivers by falling price, and the prices at which each hands on: the upper hull of the points (w, z).
func (part Part) receivers() (hull []int, prices []exact.Number) {
	order := parallel.Ascending(len(part.Z))
	slices.SortStableFunc(order, func(a, b int32) int { return part.Row.Weight(int(a)).Cmp(part.Row.Weight(int(b))) })
	for _, next := range order {
		j := int(next)
		if len(hull) > 0 && part.Z[j].AtMost(part.Z[hull[len(hull)-1]]) {
			continue
		}
		for n := len(hull); n > 0; n-- {
			if part.Row.Weight(hull[n-1]).Less(part.Row.Weight(j)) {
				price := part.slope(hull[n-1], j)
				if n == 1 || price.Less(prices[n-2]) {
					prices = append(prices, price)
					break
				}
			}
			hull, prices = hull[:n-1], prices[:max(n-2, 0)]
		}
		hull = append(hull, j)
	}
	return hull, prices
}

// climb lists a part's segments until they spend more than the budget.
func (part Part) climb(budget exact.Number) (segments ascent) {
	row, z := part.Row, part.Z
	hull, prices := part.receivers()
	var steps []segment
	for i, price := range prices {
		steps = append(steps, segment{from: hull[i], to: hull[i+1], price: price})
	}
	for j, b := range row.Centre {
		if b.IsZero() || z[j].Equal(z[hull[len(hull)-1]]) {
			continue
		}
		paid := func(i int) exact.Number { return z[hull[i]].Sub(z[j]).Quo(row.Weight(hull[i]).Add(row.Weight(j))) }
		i := sort.Search(len(prices), func(i int) bool { return prices[i].Less(paid(i)) })
		steps = append(steps, segment{from: j, to: hull[i], mass: b, price: paid(i)})
	}
	slices.SortStableFunc(steps, func(a, b segment) int { return b.price.Cmp(a.price) }) // at one price, handing on comes first
	var moved, spent, gain exact.Number
	for _, s := range steps {
		cost := row.Weight(s.to).Add(row.Weight(s.from))
		if s.mass.IsZero() {
			s.mass, cost = moved, row.Weight(s.to).Sub(row.Weight(s.from))
		} else {
			moved = moved.Add(s.mass)
		}
		if s.mass.IsZero() {
			continue
		}
		spent, gain = spent.Add(s.mass.Mul(cost)), gain.Add(s.mass.Mul(z[s.to].Sub(z[s.from])))
		s.spent, s.gain = spent, gain
		segments = append(segments, s)
		if budget.Less(spent) {
			break
		}
	}
	return segments
}

// spend shifts x as far as an amount of budget goes. It returns the price of the last segment taken, or 0 if they ran out first.
func (segments ascent) spend(x []exact.Number, amount exact.Number) (price exact.Number) {
	var before exact.Number
	for _, s := range segments {
		mass := s.mass
		if amount.Less(s.spent) {
			mass = mass.Mul(amount.Sub(before).Quo(s.spent.Sub(before))).Reduce()
		}
		x[s.from], x[s.to], before = x[s.from].Sub(mass), x[s.to].Add(mass), s.spent
		if amount.AtMost(s.spent) {
			return s.price
		}
	}
	return price
}

// peak returns the gain of all the segments.
func (segments ascent) peak() (gain exact.Number) {
	if len(segments) > 0 {
		gain = segments[len(segments)-1].gain
	}
	return gain
}

// need returns the least budget for a gain, which is at most the peak.
func (segments ascent) need(gain exact.Number) (amount exact.Number) {
	if gain.Sign() <= 0 {
		return amount
	}
	s := segments[sort.Search(len(segments)-1, func(i int) bool { return gain.AtMost(segments[i].gain) })]
	return s.spent.Sub(s.gain.Sub(gain).Quo(s.price))
}

func (p *Budget) solveL1() Spending {
	if p.Pi == nil {
		return p.saddleL1()
	}
	type piece struct {
		part        int
		price, cost exact.Number
	}
	var pieces []piece
	ascents, amounts := make([]ascent, len(p.Parts)), make([]exact.Number, len(p.Parts))
	for a, part := range p.Parts {
		ascents[a] = part.climb(p.Radius)
		var before exact.Number
		for _, s := range ascents[a] {
			pieces, before = append(pieces, piece{a, p.Pi[a].Mul(s.price), s.spent.Sub(before)}), s.spent
		}
	}
	if len(p.Parts) > 1 {
		slices.SortStableFunc(pieces, func(a, b piece) int { return b.price.Cmp(a.price) })
	}
	s, left := p.unspent(), p.Radius
	for _, piece := range pieces {
		amounts[piece.part] = amounts[piece.part].Add(exact.Min(left, piece.cost))
		if left.Less(piece.cost) {
			s.N = piece.price
			break
		}
		left = left.Sub(piece.cost)
	}
	for a, amount := range amounts {
		ascents[a].spend(s.X[a], amount)
	}
	return s
}

// saddleL1 lifts the lowest parts to the highest common level. It bisects among
// the ends of the segments for the two levels between which the budget runs out.
func (p *Budget) saddleL1() Spending {
	order, bases := p.byBase()
	ascents := make([]ascent, len(p.Parts))
	var levels []exact.Number
	var high exact.Number
	lowest := order[0]
	for i, a := range order {
		if i > 0 && high.AtMost(bases[a]) {
			order = order[:i]
			break
		}
		ascents[a], levels = p.Parts[a].climb(p.Radius), append(levels, bases[a])
		peak := bases[a].Add(ascents[a].peak())
		if i == 0 || peak.Less(high) {
			high, lowest = peak, a
		}
		for _, s := range ascents[a] {
			levels = append(levels, bases[a].Add(s.gain))
		}
	}
	need := func(level exact.Number) exact.Number {
		return exact.SumOf(len(order), func(i int) exact.Number { return ascents[order[i]].need(level.Sub(bases[order[i]])) })
	}
	s, level := p.unspent(), high
	tight := p.Radius.Less(need(high))
	if tight {
		levels = slices.DeleteFunc(levels, high.Less)
		slices.SortFunc(levels, exact.Number.Cmp)
		i := sort.Search(len(levels), func(i int) bool { return p.Radius.Less(need(levels[i])) })
		low, below := levels[i-1], need(levels[i-1])
		level = low.Add(levels[i].Sub(low).Mul(p.Radius.Sub(below)).Quo(need(levels[i]).Sub(below))).Reduce()
	}
	for _, a := range order {
		amount := ascents[a].need(level.Sub(bases[a]))
		if amount.Sign() > 0 {
			s.Pi[a] = exact.One.Quo(ascents[a].spend(s.X[a], amount))
		}
	}
	if !tight { // the budget is enough to lift all to the lowest peak
		clear(s.Pi)
		s.Pi[lowest] = exact.One
		return s
	}
	s.N = exact.One.Quo(exact.Sum(s.Pi)).Reduce()
	for a := range s.Pi {
		s.Pi[a] = s.Pi[a].Mul(s.N).Reduce()
	}
	return s
}

// Reaching returns the cheapest distributions that lift every part of an L1 budget to a
// level, if the budget allows. Their numbers are far shorter than the saddle's.
func (p *Budget) Reaching(level exact.Number) (s Spending, found bool) {
	s = p.unspent()
	amounts := make([]exact.Number, len(p.Parts))
	for a, part := range p.Parts {
		gain := level.Sub(part.base())
		if gain.Sign() <= 0 {
			continue
		}
		segments := part.climb(p.Radius)
		if segments.peak().Less(gain) {
			return s, false
		}
		amounts[a] = segments.need(gain)
		segments.spend(s.X[a], amounts[a])
	}
	return s, exact.Sum(amounts).AtMost(p.Radius)
}
