package sweep

import (
	"math"
	"slices"

	"example.org/rmdp/internal/parallel"
)

// Prove returns bounds on every state's value and on its value under the policy.
// They remain bounds, and remain a valid certificate, if each is printed to the nearest shortest decimal.
//
// Let e(s) bound |Tv − v| at s, and the same for the policy's own operator. If
// w(s) ≥ e(s) + γ·w(t) for every successor t, then v − w ≤ T(v − w) and
// v + w ≥ T(v + w). One w for all states, max e/(1−γ), does that. Once the
// components are known each gets its own, so that states with small values are
// not charged for the rounding of large ones that they cannot reach.
//
// Forming and printing v ± w moves it by 2u·(|v| + w). Bracket allows for the
// first part at the successors, residual at the state, and widen for the second.
func (s *Search) Prove() (lower, upper []float64) {
	lower, upper = make([]float64, len(s.V)), make([]float64, len(s.V))
	width := upper // first e, then w
	parallel.Each(len(s.V), block, func(from, to int) {
		for state := from; state < to; state++ {
			width[state] = s.residual(s.kernels[from/block], state)
		}
	})
	if s.components == nil {
		w := s.widen(slices.Max(width), 0, true)
		for state := range width {
			width[state] = w
		}
	} else {
		s.widenByComponents(width)
	}
	for state, v := range s.V {
		lower[state], upper[state] = v-width[state], v+width[state]
	}
	return lower, upper
}

func (s *Search) residual(k *Kernel, state int) float64 {
	v, chosen := s.V[state], int(s.Policy.Row[state])
	var lo, hi float64
	if s.IsMixed(state) {
		lo, hi = k.BracketMixed(state, 0, s.V)
		s.Policy.Set(state, k.Choice())
	} else {
		lo, hi = k.Bracket(chosen, s.V, math.Inf(1))
		for r, end := s.RowsOf(state); r < end; r++ {
			if r != chosen {
				other, _ := k.Bracket(r, s.V, v)
				lo = min(lo, other)
			}
		}
	}
	return max(v-lo, hi-v, 0) + 3*unit*math.Abs(v)
}

// widen returns a w with w ≥ e + γ·beyond, and w ≥ e + γ·w on a cycle, allowing for 8 roundings of w.
func (s *Search) widen(e, beyond float64, cyclic bool) float64 {
	w := (e + s.discount*beyond) * (1 + 16*unit)
	if cyclic {
		w = max(w, slack*e/(s.stopping-16*unit))
	}
	return w
}

func (s *Search) widenByComponents(width []float64) {
	g := s.Graph()
	for c := range s.components.Len() {
		members := s.components.Members(c)
		var e, beyond float64
		for _, state := range members {
			e = max(e, width[state])
			for _, t := range g.Next(state) {
				if int(s.components.Of[t]) != c {
					beyond = max(beyond, width[t])
				}
			}
		}
		w := s.widen(e, beyond, g.Cyclic(members))
		for _, state := range members {
			width[state] = w
		}
	}
}
