package sweep

import (
	"math"

	"example.org/rmdp/solver/internal/ball"
	"example.org/rmdp/solver/internal/interval"
)

// moveLp shifts x within an Lp ball, and leaves the solution in k.curve.
func (k *Kernel) moveLp() {
	c, radius := &k.curve, k.radiusOf(k.row)
	c.P = int(k.Set(k.row).Norm)
	c.Tolerance = ball.Float(depth(len(k.y)) * unit)
	c.Y = c.Y[:0]
	c.Cap = c.Cap[:0]
	for j, y := range k.y {
		c.Y = append(c.Y, ball.Float(y/k.spread))
		c.Cap = append(c.Cap, ball.Float(min(k.x[j]/radius, 2)))
	}
	if c.P > 2 || !ball.SolveEuclidean(c) {
		c.Solve()
	}
	for j, t := range c.Shift {
		if math.Abs(float64(t)) <= 2 { // not NaN
			k.x[j] = max(0, k.x[j]+radius*float64(t))
		}
	}
}

// bracketLp is bracket in an Lp ball, given the margin of a point's row.
func (k *Kernel) bracketLp(margin, enough float64) (lo, hi float64) {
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
	return k.around(interval.I{Lo: least, Hi: most}, margin)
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
