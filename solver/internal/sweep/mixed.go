package sweep

import (
	"cmp"
	"math"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/interval"
)

// A state is mixed if its step is not that of a single row: the model gives it a randomised policy, or its rows share a ball.

// IsMixed reports whether a state is mixed.
func (m *Model) IsMixed(s int) bool {
	return m.isCoupled(s) || m.Plan != nil && m.HasChoice(s)
}

// mix takes the step of a mixed state. It leaves the rows that matter under the budget, with their probabilities and shifts, and
// returns about the state's value. If pi is not nil, it holds by row those that a free agent must keep.
func (k *Kernel) mix(s, step int, v []float64, pi []float64) float64 {
	first, end := k.RowsOf(s)
	k.openBudget(k.sharedRow(s))
	k.drawn = k.Drawn(step, s, k.drawn)
	switch {
	case k.drawn != nil && !k.isCoupled(s):
		return k.mixRows(v)
	case k.drawn != nil:
		for _, d := range k.drawn {
			k.gather(d.Row, v, 0)
			k.join(d.P.Float64())
		}
		k.spendAgainst()
	case pi != nil:
		for r := first; r < end; r++ {
			if pi[r] > 0 {
				k.gather(r, v, 0)
				k.join(pi[r])
			}
		}
		k.spendAgainst()
	default:
		k.saddle(first, end, v)
	}
	return k.mean(k.parts)
}

func (m *Model) isCoupled(s int) bool { return m.coupled != nil && m.coupled[s] }

// sharedRow returns a row that has a coupled state's ball.
func (m *Model) sharedRow(s int) int {
	r, end := m.RowsOf(s)
	for r < end-1 && m.shape[r] == flat.Point {
		r++
	}
	return r
}

// mean returns about the mean Q-value of some parts. It adds differences, since the probabilities sum to 1 only nearly.
func (k *Kernel) mean(parts []part) float64 {
	origin, rest := likeliest(parts).top, 0.0
	for i := range parts {
		p := &parts[i]
		if p.pi > 0 {
			rest += p.pi * (p.top - origin + k.sign*p.gain())
		}
	}
	return origin + rest
}

func likeliest(parts []part) *part {
	best := &parts[0]
	for i := range parts {
		if parts[i].pi > best.pi {
			best = &parts[i]
		}
	}
	return best
}

// mixRows is mix for drawn rows that each have their own set.
func (k *Kernel) mixRows(v []float64) float64 {
	// A weighted row needs the budget for itself, so the drawn rows are collected beside it.
	k.aside = k.aside[:0]
	for _, d := range k.drawn {
		k.gather(d.Row, v, 0)
		k.respond()
		k.parts, k.aside = k.aside, k.parts
		p := k.join(d.P.Float64())
		for j, x := range k.x {
			p.d[j] = x - p.b[j]
		}
		k.parts, k.aside = k.aside, k.parts
	}
	k.parts, k.aside = k.aside, k.parts
	return k.mean(k.parts)
}

// saddle has both players choose in a coupled state. A row joins only if its centre is below a ceiling on the answer.
func (k *Kernel) saddle(first, end int, v []float64) {
	k.centres = k.centres[:0]
	lowest := 0
	for r := first; r < end; r++ {
		k.centres = append(k.centres, k.atLeast(r, v))
		if k.centres[r-first] < k.centres[lowest] {
			lowest = r - first
		}
	}
	k.origin = k.centres[lowest]
	ceiling := k.enter(first+lowest, v, math.Inf(1))
	for i, q := range k.centres {
		if i != lowest && q-k.origin < ceiling {
			ceiling = min(ceiling, k.enter(first+i, v, ceiling))
		}
	}
	if k.norm == 1 {
		k.saddleL1()
	} else {
		k.saddleLp()
	}
	all := 0.0
	for i := range k.parts {
		all += k.parts[i].pi
	}
	if !(math.Abs(all-1) < 1e-6) { // the search broke down, and any policy will do
		for i := range k.parts {
			k.parts[i].pi = float64(1 / (i + 1))
		}
	}
}

func (k *Kernel) enter(r int, v []float64, ceiling float64) float64 {
	k.gather(r, v, 0)
	p := k.join(0)
	if k.norm == 1 {
		return k.enterL1(p, ceiling)
	}
	return k.enterLp(p)
}

// BracketMixed bounds the Bellman operator at a mixed state, for every vector within 3 roundings of v, and also
// the value of the choice that Choice then returns. step counts from 0 at the start, for a schedule.
func (k *Kernel) BracketMixed(s, step int, v []float64) (lo, hi float64) {
	if !k.isCoupled(s) {
		k.drawn = k.Drawn(step, s, k.drawn)
		k.offsets = k.offsets[:0]
		for _, d := range k.drawn {
			lo, hi := k.Bracket(d.Row, v, math.Inf(1))
			k.offsets = append(k.offsets, interval.I{Lo: lo, Hi: hi})
		}
		q := k.expected(k.offsets, k.givenPi, interval.I{})
		return q.Lo, q.Hi
	}
	k.mix(s, step, v, nil)
	k.offsets = k.offsets[:0]
	for i := range k.parts {
		k.offsets = append(k.offsets, k.offsetOf(&k.parts[i]))
	}
	if k.drawn == nil {
		return k.bracketSaddle(s, v)
	}
	shrinkage := k.shrinkage()
	k.gains = k.gains[:0]
	for i := range k.parts {
		k.gains = append(k.gains, k.givenPi(i).Scale(k.attained(&k.parts[i], shrinkage)))
	}
	gain := interval.I{Lo: interval.Sum(k.gains).Lo, Hi: k.dualBound(k.givenPi)}
	if k.sign < 0 {
		gain = gain.Neg()
	}
	q := k.expected(k.offsets, k.givenPi, gain)
	return q.Lo, q.Hi
}

func (k *Kernel) givenPi(i int) interval.I { return converted(k.drawn[i].P.Float64()) }

// offsetOf returns an interval O such that under any distribution x the part's Q-value lies in O ± x·y.
func (k *Kernel) offsetOf(p *part) interval.I {
	return interval.Within(p.top, margin(k.withSteps(p.size, p.first, len(p.y)), k.cost[p.row], gathering*p.spread))
}

// expected encloses Σ π·q + rest. The probabilities sum to exactly 1, so they need multiply only the differences of the q.
func (k *Kernel) expected(qs []interval.I, piOf func(i int) interval.I, rest interval.I) interval.I {
	var origin interval.I
	most := 0.0
	for i, q := range qs {
		pi := piOf(i)
		if pi.Hi > most {
			origin, most = interval.Of(q.Lo), pi.Hi
		}
	}
	k.terms = append(k.terms[:0], rest)
	for i, q := range qs {
		pi := piOf(i)
		if pi.Hi > 0 {
			k.terms = append(k.terms, pi.Mul(q.Sub(origin)))
		}
	}
	return origin.Add(interval.Sum(k.terms))
}

// wholePi is the denominator of the probabilities that floats find, which are then exact and print as short decimals.
const wholePi = 1_000_000_000_000_000

// bracketSaddle proves the saddle under the budget: from below by nature's shifts, and from above by the agent's probabilities, once they are rounded.
func (k *Kernel) bracketSaddle(s int, v []float64) (lo, hi float64) {
	rest, all := float64(wholePi), 0.0
	for i := range k.parts {
		all += k.parts[i].pi
	}
	for i := range k.parts {
		k.parts[i].pi = math.Round(k.parts[i].pi / all * wholePi)
		rest -= k.parts[i].pi
	}
	likeliest(k.parts).pi += rest
	piOf := func(i int) interval.I {
		if k.parts[i].pi == 0 {
			return interval.I{}
		}
		return interval.Around(k.parts[i].pi/wholePi, 1)
	}
	hi = k.expected(k.offsets, piOf, interval.Of(k.dualBound(piOf))).Hi

	lo = math.Inf(1)
	shrinkage, first := k.shrinkage(), int(k.FirstRow[s])
	for i := range k.parts {
		lo = min(lo, k.offsets[i].Add(interval.Of(k.attained(&k.parts[i], shrinkage))).Lo)
		k.centres[k.parts[i].row-first] = math.Inf(1)
	}
	for i, q := range k.centres {
		if !math.IsInf(q, 1) { // the row is not under the budget, and stays at its centre
			k.gather(first+i, v, 0)
			lo = min(lo, k.q(dot(k.y, k.centre[k.first:]))-k.margin(k.madeOf(), pointRoundings(len(k.y))))
		}
	}
	return lo, hi
}

// Choice returns the probabilities that BracketMixed proved.
func (k *Kernel) Choice() enclosure.Choice {
	if k.drawn != nil {
		return enclosure.Randomised(slices.Clone(k.drawn))
	}
	var draws []flat.Draw
	for i := range k.parts {
		p := &k.parts[i]
		if p.pi == wholePi {
			return enclosure.Choice{Row: int32(p.row)}
		} else if p.pi > 0 {
			draws = append(draws, flat.Draw{Row: p.row, P: exact.Near(p.pi).Mul(piUnit)})
		}
	}
	slices.SortFunc(draws, func(a, b flat.Draw) int { return cmp.Compare(a.Row, b.Row) })
	return enclosure.Randomised(draws)
}

var piUnit = exact.Near(1.0 / wholePi)
