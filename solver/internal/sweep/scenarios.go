package sweep

import (
	"math"

	"example.org/rmdp/solver/internal/interval"
)

// convertCorners keeps the scenarios' probabilities in low, and makes the first scenario the centre.
func (m *Model) convertCorners(from, to int) {
	copy(m.low[from:to], m.centre[from:to])
	clear(m.centre[m.ScenarioEnd(from, to):to])
}

// scenarios yields the borders of the gathered row's scenarios among its edges.
func (k *Kernel) scenarios(yield func(from, to int) bool) {
	for from, end := k.first, k.first+len(k.y); from < end; {
		to := k.ScenarioEnd(from, end)
		if !yield(from-k.first, to-k.first) {
			return
		}
		from = to
	}
}

// pickCorner sets x to the best scenario.
func (k *Kernel) pickCorner() {
	p, best := k.low[k.first:], math.Inf(-1)
	var start, end int
	for from, to := range k.scenarios {
		gain := dot(p[from:to], k.y[from:to])
		if gain > best {
			best, start, end = gain, from, to
		}
	}
	clear(k.x)
	copy(k.x[start:end], p[start:end])
}

// cornersGain encloses the greatest x·y.
func (k *Kernel) cornersGain() interval.I {
	p, best := k.low[k.first:], interval.Of(math.Inf(-1))
	for from, to := range k.scenarios {
		k.terms = k.terms[:0]
		for j := from; j < to; j++ {
			k.terms = append(k.terms, converted(p[j]).Scale(k.y[j]))
		}
		best = best.Max(interval.Sum(k.terms))
	}
	return best
}
