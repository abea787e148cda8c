package sweep

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// This is the search of package nature's budget_l1.go, which explains it, made to bear rounding. One generic
// text for both makes a whole solve 30 to 40% slower, since Go does not inline a type parameter's methods.

// segment moves some mass from one successor to another.
type segment struct {
	from, to    int32
	mass, price float64 // the price is the gain for a unit of budget, and never rises
	spent, gain float64 // of the row, up to the segment's end
}

// offer is a donor with the price at which it gives, or a segment with the part that it belongs to.
type offer struct {
	price, cost float64
	index       int32
}

// receivers lists the row's receivers by falling price: the upper hull of the points (w, y), up to the largest y.
func (k *Kernel) receivers(p *part) []int32 {
	y, w, best := p.y, p.w, 0
	for j := range y {
		if y[j] > y[best] || y[j] == y[best] && w[j] < w[best] {
			best = j
		}
	}
	lighter := k.hull[:0]
	for j := range y {
		if w[j] < w[best] {
			lighter = append(lighter, int32(j))
		}
	}
	if len(lighter) > 1 {
		slices.SortFunc(lighter, func(a, b int32) int { return cmp.Or(cmp.Compare(w[a], w[b]), cmp.Compare(y[b], y[a])) })
	}
	lighter = append(lighter, int32(best))
	k.hull = lighter
	hull := k.hull[:1]
	for _, j := range k.hull[1:] {
		if y[j] <= y[hull[len(hull)-1]] {
			continue
		}
		for n := len(hull); n > 1 && p.slope(hull[n-2], hull[n-1]) <= p.slope(hull[n-1], j); n-- {
			hull = hull[:n-1]
		}
		hull = append(hull, j)
	}
	return hull
}

// slope returns the price at which the mass moves on from one receiver to a heavier one.
func (p *part) slope(from, to int32) float64 { return (p.y[to] - p.y[from]) / (p.w[to] - p.w[from]) }

// donors returns a heap of the successors that can give, each with the highest price that a receiver pays it.
func (k *Kernel) donors(p *part, hull []int32) []offer {
	heap := k.offers[:0]
	for j, y := range p.y {
		if y == 0 || p.b[j] == 0 {
			continue
		}
		paid := func(i int) float64 { return (p.y[hull[i]] - y) / (p.w[hull[i]] + p.w[j]) }
		i := 0
		if len(hull) > 1 {
			i = sort.Search(len(hull)-1, func(i int) bool { return p.slope(hull[i], hull[i+1]) < paid(i) })
		}
		heap = append(heap, offer{price: paid(i), index: int32(j)})
	}
	k.offers = heap
	return heaped(heap)
}

func heaped(heap []offer) []offer {
	for i := len(heap)/2 - 1; i >= 0; i-- {
		sink(heap, i)
	}
	return heap
}

// popped removes the dearest offer.
func popped(heap []offer) []offer {
	heap[0] = heap[len(heap)-1]
	sink(heap[:len(heap)-1], 0)
	return heap[:len(heap)-1]
}

func sink(heap []offer, i int) {
	for child := 2*i + 1; child < len(heap); i, child = child, 2*child+1 {
		if child+1 < len(heap) && heap[child+1].price > heap[child].price {
			child++
		}
		if heap[child].price <= heap[i].price {
			return
		}
		heap[i], heap[child] = heap[child], heap[i]
	}
}

// climb lists a part's segments until they spend more than the budget, or gain more than enough.
func (k *Kernel) climb(p *part, enough float64) {
	p.segments = p.segments[:0]
	hull := k.receivers(p)
	heap := k.donors(p, hull)
	var spent, gain sum
	for moved, price := 0.0, math.Inf(1); spent.value() <= k.delta && gain.value() <= enough; {
		s := segment{to: hull[0]}
		var cost float64
		switch {
		case len(hull) > 1 && (len(heap) == 0 || p.slope(hull[0], hull[1]) >= heap[0].price || p.y[hull[0]] <= p.y[heap[0].index]):
			s.from, s.to, s.mass, hull = hull[0], hull[1], moved, hull[1:]
			cost = p.w[s.to] - p.w[s.from]
		case len(heap) > 0:
			s.from, s.mass = heap[0].index, p.b[heap[0].index]
			cost, moved, heap = p.w[s.to]+p.w[s.from], moved+s.mass, popped(heap)
		default:
			return
		}
		if s.mass > 0 {
			rise := p.y[s.to] - p.y[s.from]
			spent.add(s.mass * cost)
			gain.add(s.mass * rise)
			price = min(price, max(rise/cost, minPrice))
			s.price, s.spent, s.gain = price, spent.value(), gain.value()
			p.segments = append(p.segments, s)
		}
	}
}

// minPrice keeps the reciprocals of prices finite.
const minPrice = 1e-280

// spend shifts a part by its segments as far as an amount of budget goes.
// It returns the price of the last one taken, or 0 if they ran out first.
func (p *part) spend(amount float64) (price float64) {
	before := 0.0
	for i := range p.segments {
		s := &p.segments[i]
		mass := s.mass
		if amount < s.spent {
			mass *= (amount - before) / (s.spent - before)
		}
		p.d[s.from] -= mass
		p.d[s.to] += mass
		before = s.spent
		if amount <= s.spent {
			return s.price
		}
	}
	return 0
}

// againstL1 takes the segments of all parts by falling price times probability.
func (k *Kernel) againstL1() {
	for i := range k.parts {
		k.climb(&k.parts[i], math.Inf(1))
	}
	if len(k.parts) == 1 {
		k.price = k.parts[0].pi * k.parts[0].spend(k.delta)
		return
	}
	heap := k.offers[:0]
	k.levels = k.levels[:0] // what each part spends
	for i := range k.parts {
		before := 0.0
		for _, s := range k.parts[i].segments {
			heap = append(heap, offer{k.parts[i].pi * s.price, s.spent - before, int32(i)})
			before = s.spent
		}
		k.levels = append(k.levels, 0)
	}
	k.offers = heap
	left := sum{rounded: k.delta}
	for heap = heaped(heap); len(heap) > 0; heap = popped(heap) {
		k.levels[heap[0].index] += min(heap[0].cost, left.value())
		if heap[0].cost >= left.value() {
			k.price = heap[0].price
			break
		}
		left.add(-heap[0].cost)
	}
	for i, amount := range k.levels {
		if amount > 0 {
			k.parts[i].spend(amount)
		}
	}
}

// enterL1 readies a part for saddleL1, and returns the highest level that its segments reach.
func (k *Kernel) enterL1(p *part, ceiling float64) float64 {
	p.base = p.top - k.origin + dot(p.b, p.y)
	k.climb(p, ceiling-p.base)
	return p.peak()
}

func (p *part) peak() float64 {
	if len(p.segments) == 0 {
		return p.base
	}
	return p.base + p.segments[len(p.segments)-1].gain
}

// need returns the least budget that lifts a part to a level, which is at most its peak.
func (p *part) need(level float64) float64 {
	if level <= p.base || len(p.segments) == 0 {
		return 0
	}
	i := sort.Search(len(p.segments)-1, func(i int) bool { return p.base+p.segments[i].gain >= level })
	var before segment
	if i > 0 {
		before = p.segments[i-1]
	}
	s, from := &p.segments[i], p.base+before.gain
	return min(s.spent, before.spent+(s.spent-before.spent)*min(1, (level-from)/(p.base+s.gain-from)))
}

func (k *Kernel) needOfAll(level float64) float64 {
	var all sum
	for i := range k.parts {
		all.add(k.parts[i].need(level))
	}
	return all.value()
}

// saddleL1 lifts the parts to the highest common level, and sets their probabilities.
//
// It bisects among the ends of the segments for the two levels between which the budget runs out. There it
// interpolates the spendings and not the level, whose rounding would swamp a part that gains little for much.
func (k *Kernel) saddleL1() {
	lowest := &k.parts[0]
	for i := range k.parts {
		if k.parts[i].peak() < lowest.peak() {
			lowest = &k.parts[i]
		}
	}
	low, high := math.Inf(-1), lowest.peak()
	needLow, needHigh := 0.0, k.needOfAll(high)
	if needHigh <= k.delta {
		for i := range k.parts {
			k.parts[i].spend(k.parts[i].need(high))
		}
		lowest.pi, k.price = 1, lowest.priceAt(k.delta)
		return
	}
	k.levels = k.levels[:0]
	for i := range k.parts {
		p := &k.parts[i]
		k.levels = append(k.levels, p.base)
		for _, s := range p.segments {
			k.levels = append(k.levels, p.base+s.gain)
		}
	}
	slices.Sort(k.levels)
	for levels := k.levels[:sort.SearchFloat64s(k.levels, high)]; len(levels) > 0; {
		middle := len(levels) / 2
		need := k.needOfAll(levels[middle])
		if need <= k.delta {
			low, needLow, levels = levels[middle], need, levels[middle+1:]
		} else {
			high, needHigh, levels = levels[middle], need, levels[:middle]
		}
	}
	fraction, all := (k.delta-needLow)/(needHigh-needLow), 0.0
	for i := range k.parts {
		p := &k.parts[i]
		from, to := p.need(low), p.need(high)
		amount := min(to, from+fraction*(to-from))
		if amount > 0 {
			p.pi = 1 / p.spend(amount)
			all += p.pi
		}
	}
	k.price = 1 / all
	for i := range k.parts {
		k.parts[i].pi *= k.price
	}
}

// priceAt returns the price of the segment in which an amount of budget runs out, or 0.
func (p *part) priceAt(amount float64) float64 {
	i := slices.IndexFunc(p.segments, func(s segment) bool { return s.spent > amount })
	if i >= 0 {
		return p.segments[i].price
	}
	return 0
}
