package sweep

import (
	"math"
	"slices"

	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/solver/internal/ball"
)

// The rounding bound.
//
// Let u = 2⁻⁵³. Take a row with cost c whose sums have the depth k (sum.go), let M
// bound every |step_j| + γ·|v_j|, and let S be the spread of the gains. The exact Q-value is
// c ± G(z), where G(z) = max of x·z over the set. G moves by no more than its
// argument does in the maximum norm, and G(top + y) = top + G(y). To first order in u:
//
//	source                                                    error, in u
//	z: a step converted (3); γ and its product (2); the sum   4·M
//	each v_j may stand for a number 3 roundings away          3·M
//	top + gain; the cost converted (3); the last sum;
//	and adding this very bound                                3·M + 5·|c|
//	y = z − top                                               S
//	the centre: a weight (3), their sum (k+2), the quotient   (k+6)·S
//	the product x·y                                           k·S
//
// The centre's line holds because every dual formula for G (docs/certificates.md)
// is linear in b, with coefficients within [−S, 0]. That is (2k+7)·S for a point. Further:
//
// L1, with h = δ/2 ≤ 1. The greedy step is exact for the converted centre and
// for the mass that it really moves, which differs from h by 3 roundings of the
// conversion and k′ of the running remainder: (k′+3)·h·S. Here k′ is the number of
// successors up to 20, since 16 plain steps precede the compensated ones. Storing x costs S.
//
// Box. By the dual formula, only the lower ends and the upper ends that are
// reached matter, and each of those sets sums to at most 1. An end is off by at
// most k+9 roundings, a width and x by one each, and the remainder by 2k: with
// the product and y, (5k+21)·S, which replaces the lines above.
//
// Lp. Nothing is assumed of the search; see lpGain.
//
// The terms of second order are below 2⁻⁴⁰ of these, and the factor slack
// covers them, with the roundings in computing the bound itself. A fused
// multiply-add only removes a rounding. Underflow is covered by tiny.
const (
	unit  = 0x1p-53
	slack = 1 + 0x1p-20
)

// Bracket returns bounds on a row's exact Q-value that hold for every vector
// within 3 roundings of v. If it soon sees that the lower one reaches enough, it may leave them wide.
func (k *Kernel) Bracket(r int, v []float64, enough float64) (lo, hi float64) {
	k.gather(r, v)
	n, size := depth(len(k.y)), k.size()
	if k.step != nil {
		steps := k.step[k.first:][:len(k.y)]
		size += 2 * max(slices.Max(steps), -slices.Min(steps))
	}
	roundings := 2*n + 8
	switch k.shape[r] {
	case flat.L1:
		roundings += (float64(min(len(k.y), fewSuccessors+4)) + 3) * k.radiusOf(r) / 2
	case flat.Box:
		roundings = 5*n + 21
	case flat.Point, flat.Lp:
	}
	margin := slack*unit*(10*size+5*math.Abs(k.cost[r])+roundings*k.spread) + tiny
	if k.shape[r] != flat.Lp || k.spread == 0 {
		q := k.q(k.respond())
		return q - margin, q + margin
	}
	central := dot(k.y, k.centre[k.first:])
	least, most := central, 0.0 // the centre is in the ball, and no y is positive
	if min(k.q(least), k.q(most))-margin < enough {
		k.respond()
		// The comparisons are false for NaN, which leaves the plain bounds.
		below, above := k.lpGain(central)
		if below > least {
			least = below
		}
		if above < most {
			most = above
		}
	}
	return min(k.q(least), k.q(most)) - margin, max(k.q(least), k.q(most)) + margin
}

// lpGain bounds G(y) from the search's result, up to the roundings of a point's row. central is b·y.
//
// Below. The shift d = δ·t, divided by max(1, Σ|t|^p) and clipped at −b, would
// be in the ball and keep x ≥ 0 but for rounding. Shrinking it by k+p+12 roundings
// mends that, and shrinking its heavier side by |Σ d| makes it balance. With the
// two sums' own roundings, that loses at most S·(|Σ d| + (3k+p+16)·u·Σ|d|).
//
// Above. For any μ in [−S, 0] and w ≥ 0, let e ≥ 0 bound every y_j − μ − w_j.
// Hölder's inequality gives G ≤ Σ b_j·max(y_j, μ − w_j) + e + δ·‖w‖_q. With
// w = N·|t|^(p−1), ‖w‖_q ≤ N·max(1, Σ|t|^p), up to k+2p+6 roundings with δ's.
// Computing e and μ − w, and the last sums, costs 8·S.
func (k *Kernel) lpGain(central float64) (below, above float64) {
	c, radius, centre := &k.curve, k.radiusOf(k.row), k.centre[k.first:][:len(k.y)]
	n, p := depth(len(k.y)), float64(c.P)

	var gain, imbalance, moved sum
	scale := radius / max(1, powerSum(c.Shift, c.P))
	for j, t := range c.Shift {
		d := max(scale*float64(t), -centre[j])
		gain.add(d * k.y[j])
		imbalance.add(d)
		moved.add(math.Abs(d))
	}
	below = central + gain.value() - slack*k.spread*(math.Abs(imbalance.value())+((3*n+p+16)*moved.value()+4)*unit)

	var raised sum
	var excess float64
	mu, reach := k.spread*min(0, max(-1, float64(c.Mu))), k.spread*math.Abs(float64(c.N))
	for j, t := range c.Dual {
		w := reach * float64(ball.Float(math.Abs(float64(t))).Pow(c.P-1))
		raised.add(centre[j] * max(k.y[j], mu-w))
		excess = max(excess, k.y[j]-mu-w)
	}
	holder := radius * reach * max(1, powerSum(c.Dual, c.P))
	return below, raised.value() + excess + holder + slack*unit*((n+2*p+6)*holder+8*k.spread)
}

func powerSum(t []ball.Float, p int) float64 {
	var s sum
	for _, x := range t {
		s.add(math.Abs(float64(x.Pow(p))))
	}
	return s.value()
}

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
	v, chosen := s.V[state], int(s.Policy[state])
	lo, hi := k.Bracket(chosen, s.V, math.Inf(1))
	for r, end := s.RowsOf(state); r < end; r++ {
		if r != chosen {
			other, _ := k.Bracket(r, s.V, v)
			lo = min(lo, other)
		}
	}
	return max(v-lo, hi-v, 0) + 3*unit*math.Abs(v)
}

// widen returns a w with w ≥ e + γ·beyond, and w ≥ e + γ·w on a cycle, with room for 8 roundings of w.
func (s *Search) widen(e, beyond float64, cyclic bool) float64 {
	w := (e + s.discount*beyond) * (1 + 16*unit)
	if cyclic {
		w = max(w, slack*e/(s.leak-16*unit))
	}
	return w
}

func (s *Search) widenByComponents(width []float64) {
	graph := s.Graph()
	for c := range s.components.Len() {
		members := s.components.Members(c)
		var e, beyond float64
		for _, state := range members {
			e = max(e, width[state])
			for _, t := range graph.Next(state) {
				if int(s.components.Of[t]) != c {
					beyond = max(beyond, width[t])
				}
			}
		}
		w := s.widen(e, beyond, graph.Cyclic(members))
		for _, state := range members {
			width[state] = w
		}
	}
}
