package sweep

import (
	"math"
	"slices"

	"example.org/rmdp/solver/internal/ball"
	"example.org/rmdp/solver/internal/interval"
)

// A budget is one ball for some rows: for one row if it has weights, and for all of a state if it is shared.
// The searches are in budget_l1.go and budget_lp.go. This file has what they share, and the
// proof, which assumes nothing of them: it evaluates the certificate's rules in intervals.

// part is a row that takes part in a state's step.
type part struct {
	row, first int
	y, b, w    []float64 // its gains less the largest, its centre and its weights
	spread     float64
	top, size  float64 // the Q-value at y = 0, and a bound on what a gain is made of
	pi         float64

	d, t     []float64 // nature's shift x − b, and for p ≥ 2 the dual bound's t
	segments []segment
	base     float64 // in a saddle: the Q-value at the centre, less the budget's origin
}

// budget is a kernel's buffers for the rows under one budget.
type budget struct {
	parts  []part
	norm   int
	delta  float64 // the radius
	price  float64 // the dual bound's n
	origin float64 // in a saddle: a Q-value from which the others are measured

	hull   []int32
	offers []offer
	levels []float64
	ball   ball.Budget[ball.Float]
}

// openBudget empties the budget, and gives it the ball of row r.
func (k *Kernel) openBudget(r int) {
	k.parts, k.norm, k.delta, k.price = k.parts[:0], int(k.Set(r).Norm), k.fullRadiusOf(r), 0
}

// join adds the gathered row to the budget, unshifted.
func (k *Kernel) join(pi float64) *part {
	k.parts = slices.Grow(k.parts, 1)[:len(k.parts)+1]
	p, n := &k.parts[len(k.parts)-1], len(k.y)
	if n > cap(p.d) {
		// The spare capacity keeps the arrays of different threads out of one cache line.
		buffer := make([]float64, 3*n+16)
		p.y, p.d, p.t = buffer[:n:n], buffer[n:2*n:2*n], buffer[2*n:3*n:3*n]
	}
	p.row, p.first, p.spread, p.top, p.size, p.pi = k.row, k.first, k.spread, k.q(0), k.size(), pi
	p.y = p.y[:n]
	p.d = p.d[:n]
	p.t = p.t[:n]
	p.b = k.centre[k.first:][:n]
	p.w = k.weightsOf(k.first, n)
	for j, y := range k.y {
		p.y[j], p.d[j], p.t[j] = y, 0, 0
	}
	return p
}

// gain returns about x·y.
func (p *part) gain() float64 { return dot(p.b, p.y) + dot(p.d, p.y) }

// spendAgainst finds nature's best use of the budget against the parts' probabilities.
func (k *Kernel) spendAgainst() {
	if k.norm == 1 {
		k.againstL1()
	} else {
		k.againstLp()
	}
}

// moveWeighted shifts x within a weighted ball, and leaves the solution in k.parts.
func (k *Kernel) moveWeighted() {
	k.openBudget(k.row)
	p := k.join(1)
	k.spendAgainst()
	for j, d := range p.d {
		k.x[j] = max(0, k.x[j]+d)
	}
}

// weightedGain encloses the greatest x·y in the gathered row.
func (k *Kernel) weightedGain() interval.I {
	k.respond()
	p := &k.parts[0]
	return interval.I{Lo: k.attained(p, k.shrinkage()), Hi: k.dualBound(func(int) interval.I { return interval.Of(1) })}
}

// centreOf encloses a probability of a part's centre. Its roundings are those of prove.go.
func (p *part) centreOf(j int) interval.I {
	b := interval.Around(p.b[j], depth(len(p.b))+6)
	return interval.I{Lo: max(0, b.Lo), Hi: b.Hi}
}

// converted encloses the number that exact.Number.Float64 turned into x.
func converted(x float64) interval.I { return interval.Around(x, 3) }

// shrinkage encloses a factor that brings the parts' shifts within the budget.
// If they spend s > 1 of it, 1/(1 + (s−1)/p) does, by Bernoulli's inequality.
func (k *Kernel) shrinkage() interval.I {
	k.terms = k.terms[:0]
	one, delta := interval.Of(1), converted(k.delta)
	for i := range k.parts {
		p := &k.parts[i]
		for j, d := range p.d {
			if d != 0 {
				k.terms = append(k.terms, converted(p.w[j]).Scale(math.Abs(d)).Quo(delta).Pow(k.norm))
			}
		}
	}
	spent := interval.Sum(k.terms).Hi
	if spent <= 1 {
		return one
	}
	return one.Quo(one.Add(interval.Of(spent).Sub(one).Quo(interval.Of(float64(k.norm)))))
}

// attained returns a number below x·y for a distribution x whose shift is no longer
// than the part's times the shrinkage. It clips the shift at −b, and scales the heavier side down to the lighter.
func (k *Kernel) attained(p *part, shrinkage interval.I) float64 {
	k.terms = k.terms[:0]
	for j, y := range p.y {
		k.terms = append(k.terms, p.centreOf(j).Scale(y))
	}
	central := interval.Sum(k.terms)
	side := func(sign float64) (mass, mean interval.I) {
		k.terms, k.others = k.terms[:0], k.others[:0]
		for j, d := range p.d {
			d *= sign
			if d > 0 {
				if sign < 0 {
					d = min(d, p.centreOf(j).Lo)
				}
				k.terms = append(k.terms, interval.Of(d))
				k.others = append(k.others, interval.Of(d).Scale(p.y[j]))
			}
		}
		mass = interval.Sum(k.terms)
		return mass, interval.Sum(k.others).Quo(mass)
	}
	given, from := side(-1)
	taken, to := side(1)
	moved := min(given.Lo, taken.Lo)
	if moved > 0 {
		lo := central.Add(to.Sub(from).Scale(moved).Mul(shrinkage)).Lo
		if lo > central.Lo { // false for NaN
			return lo
		}
	}
	return central.Lo
}

// dualBound returns a number above the greatest Σ π·x·y within the budget, by the
// rule for shared balls. If Σ t^p = s > 1, Hölder's inequality still holds with δ·n·s for δ·n.
func (k *Kernel) dualBound(piOf func(part int) interval.I) float64 {
	price := interval.Of(math.Abs(k.price))
	k.terms = k.terms[:0]
	for i := range k.parts {
		p, pi := &k.parts[i], piOf(i)
		if pi.Hi == 0 {
			continue
		}
		k.others = k.others[:0]
		mu := interval.Of(math.Inf(-1))
		for j, y := range p.y {
			reach := price.Mul(converted(p.w[j]))
			if k.norm > 1 {
				reach = reach.Mul(interval.Of(math.Abs(p.t[j])).Pow(k.norm - 1))
			}
			k.others, mu = append(k.others, reach), mu.Max(pi.Scale(y).Sub(reach))
		}
		for j, reach := range k.others {
			k.terms = append(k.terms, p.centreOf(j).Mul(pi.Scale(p.y[j]).Max(mu.Sub(reach))))
		}
	}
	raised, holder := interval.Sum(k.terms), price.Mul(converted(k.delta))
	k.terms = k.terms[:0]
	if k.norm > 1 {
		for i := range k.parts {
			for _, t := range k.parts[i].t {
				k.terms = append(k.terms, interval.Of(math.Abs(t)).Pow(k.norm))
			}
		}
		holder = holder.Mul(interval.Sum(k.terms).Max(interval.Of(1)))
	}
	hi := raised.Add(holder).Hi
	if hi < 0 { // false for NaN
		return hi
	}
	return 0 // no y is positive
}
